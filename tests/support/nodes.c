#include "support/nodes.h"

#include "base/small.h"

#include <check.h>

Document nodes_read(const char *path) {
    Document document;
    Log log = {0};
    ck_assert_msg(document_read(&document, path, &log) == STATUS_OK, "%s", log.error);
    log_free(&log);
    return document;
}

void nodes_write(Document *document, const char *path) {
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    Log log = {0};
    ck_assert_int_eq(document_write(document, document->format, (WriteOptions){0}, file, &log),
                     STATUS_OK);
    ck_assert_int_eq(fclose(file), 0);
    log_free(&log);
    document_free(document);
}

double nodes_distance_scaled(const char *path, const char *other, double scale,
                             const double offset[3]) {
    Document a = nodes_read(path);
    Document b = nodes_read(other);
    ck_assert_int_eq(a.vertex_count, b.vertex_count);
    double greatest = 0;
    for (Count v = 0; v < a.vertex_count; v++) {
        double back[3];
        for (int k = 0; k < 3; k++) {
            back[k] = (b.x[3 * v + k] - offset[k]) / scale;
        }
        greatest = real_max(greatest, small_distance(3, a.x + 3 * v, back));
    }
    document_free(&a);
    document_free(&b);
    return greatest;
}

double nodes_distance(const char *path, const char *other) {
    return nodes_distance_scaled(path, other, 1, (const double[3]){0});
}

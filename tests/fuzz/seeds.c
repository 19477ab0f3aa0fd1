/* seeds FOLDER FILE...: writes each mesh or solution into the folder in every format that we read,
 * so that the project need keep no binary samples. */
#include "support/documents.h"
#include "support/vtu.h"

#include <stdlib.h>

/* Our writer keeps a file's encoding, but makes only two of its own. */
static Status write_vtu_encodings(const char *stem, Pool *pool, Log *log) {
    for (int encoding = 0; encoding < VTU_ENCODINGS; encoding++) {
        FILE *file = fopen(pool_format(pool, "%s.encoding%d", stem, encoding), "wb");
        if (!file) {
            return FAIL(log, STATUS_SYSTEM, "%s: cannot write it", stem);
        }
        Text text = vtu_in_encoding(encoding);
        fwrite(text.bytes, 1, (size_t)text.size, file);
        fclose(file);
        text_free(&text);
    }
    return STATUS_OK;
}

static Status write_seeds(const Document *document, const char *stem, Pool *pool, Log *log) {
    for (Count f = 0; f < ALL_FORMATS; f++) {
        if (TEST_FORMATS[f].family != document->format.family) {
            continue;
        }
        FILE *file = fopen(pool_format(pool, "%s.%td", stem, f), "wb");
        if (!file) {
            return FAIL(log, STATUS_SYSTEM, "%s: cannot write it", stem);
        }
        const Status status =
            document_write(document, TEST_FORMATS[f], (WriteOptions){0}, file, log);
        fclose(file);
        TRY(status);
    }
    return document->format.family == FORMAT_VTU ? write_vtu_encodings(stem, pool, log) : STATUS_OK;
}

int main(int argc, char **argv) {
    Log log = {0};
    Pool pool = {0};
    Status status = STATUS_OK;
    for (int i = 2; i < argc && status == STATUS_OK; i++) {
        Document document;
        status = document_read_any(&document, argv[i], &log);
        if (status == STATUS_OK) {
            status = write_seeds(&document, pool_format(&pool, "%s/%d", argv[1], i), &pool, &log);
        }
        document_free(&document);
    }
    if (status != STATUS_OK) {
        fprintf(stderr, "seeds: %s\n", log.error);
    }
    pool_free(&pool);
    log_free(&log);
    return (int)status;
}

/* seeds FOLDER FILE...: writes each mesh or solution into the folder in every format that we read,
 * so that the project need keep no binary samples. */
#include "support/documents.h"

#include <stdlib.h>

static Status write_seeds(const Document *document, const char *stem, Pool *pool, Log *log) {
    for (Count f = 0; f < READABLE_FORMATS; f++) {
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
    return STATUS_OK;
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

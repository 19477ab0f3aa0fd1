#include "io/unread.h"

#include "io/source.h"

enum { MAX_UNREAD = 64 };

bool unread_add(Document *document, const char *name, Log *log) {
    Source *source = document->source;
    if (source->unread_count == MAX_UNREAD) {
        return false;
    }
    DOCUMENT_APPEND(document, source->unread, source->unread_count,
                    (Unread){name, pool_format(&document->pool, "%s", log->error)});
    log_warn(log, "%s (the section is not read, and so is neither transferred nor converted)",
             log->error);
    return true;
}

Status unread_check(const Document *document, const char *name, Log *log) {
    for (Count i = 0; i < document->source->unread_count; i++) {
        const Unread *unread = &document->source->unread[i];
        if (!name || !unread->name || strcasecmp(unread->name, name) == 0) {
            return FAIL(log, STATUS_DATA, "%s", unread->error);
        }
    }
    return STATUS_OK;
}

#include "api/report_text.h"

#include "api/heap.h"

#include <string.h>

typedef struct {
    const Report *report;
    FILE *stream;
    char *text;
    size_t size;
} Writing;

static ssize_t append_text(void *context, const char *bytes, size_t count) {
    Writing *writing = context;
    char *longer = heap_resize(writing->text, writing->size + count + 1);
    if (!longer) {
        return 0; /* No jump may leave the C library. */
    }
    memcpy(longer + writing->size, bytes, count);
    writing->text = longer;
    writing->size += count;
    longer[writing->size] = '\0';
    return (ssize_t)count;
}

static void write_report(void *context) {
    Writing *writing = context;
    report_write_json(writing->report, writing->stream);
    if (fflush(writing->stream) != 0 || ferror(writing->stream)) {
        heap_exhausted();
    }
}

static void close_report(void *context) {
    (void)fclose(((Writing *)context)->stream);
}

char *report_text(const Report *report) {
    Writing writing = {.report = report};
    writing.stream = fopencookie(&writing, "w", (cookie_io_functions_t){.write = append_text});
    if (!writing.stream) {
        heap_exhausted();
    }
    heap_protect(write_report, close_report, &writing);
    return writing.text;
}

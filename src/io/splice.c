#include "io/splice.h"

#include <assert.h>
#include <stdarg.h>

typedef struct {
    Span whole;
    const Span *spans;
    SpanWriter *write;
    const void *context;
} Splice;

static void write_spans(Sink *sink, const void *context, Count begin, Count end) {
    const Splice *job = context;
    const char *at = begin > 0 ? job->spans[begin - 1].end : job->whole.begin;
    for (Count i = begin; i < end; i++) {
        assert(at <= job->spans[i].begin);
        sink_span(sink, (Span){at, job->spans[i].begin});
        if (!job->write(sink, job->context, i)) {
            sink_span(sink, job->spans[i]);
        }
        at = job->spans[i].end;
    }
}

void splice_spans(Sink *sink, Span whole, const Span *spans, Count count, SpanWriter *write,
                  const void *context) {
    sink_rows(sink, count, write_spans, &(Splice){whole, spans, write, context});
    sink_span(sink, (Span){count > 0 ? spans[count - 1].end : whole.begin, whole.end});
}

void sink_list(Sink *sink, const double *values, Count count, char separator) {
    for (Count i = 0; i < count; i++) {
        char *end = number_format(sink_room(sink, NUMBER_ROOM), values[i]);
        *end = separator;
        sink->size = end - sink->bytes + (i + 1 < count);
    }
}

void sink_format(Sink *sink, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const Count length = vsnprintf(NULL, 0, format, arguments);
    vsnprintf(sink_room(sink, length + 1), (size_t)length + 1, format, again);
    sink->size += length;
    va_end(again);
    va_end(arguments);
}

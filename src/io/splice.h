/* Writes a file as it was read, with some stretches of it replaced. */
#pragma once

#include "io/sink.h"
#include "io/source.h"

/* Writes what replaces span `i`, or returns false to have it copied. */
typedef bool SpanWriter(Sink *sink, const void *context, Count i);

/* The spans lie in `whole`, in order and apart. Threads share them. */
void splice_spans(Sink *sink, Span whole, const Span *spans, Count count, SpanWriter *write,
                  const void *context);

static inline Span source_whole(const Source *source) {
    return (Span){source->text.bytes, source->text.bytes + source->text.size};
}

static inline void sink_span(Sink *sink, Span span) {
    sink_bytes(sink, span.begin, span.end - span.begin);
}

static inline void sink_character(Sink *sink, char character) {
    *sink_room(sink, 1) = character;
    sink->size++;
}

/* Writes reals as text, with `separator` between them and nothing after the last. */
void sink_list(Sink *sink, const double *values, Count count, char separator);

void sink_format(Sink *sink, const char *format, ...) __attribute__((format(printf, 2, 3)));

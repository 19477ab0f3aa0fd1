/* Writes numbers as text or as binary, so that one writer serves both. */
#pragma once

#include "base/number.h"

#include <stdio.h>
#include <string.h>

/* Starts as {0} with the first three members set. Without a file it gathers its bytes in memory. */
typedef struct {
    FILE *file;
    bool binary; /* What comes next. */
    bool swapped;
    char *bytes;
    Count size, capacity;
    Count flushed;
} Sink;

/* Writes out what is left, and releases the buffer. */
void sink_close(Sink *sink);

static inline Count sink_offset(const Sink *sink) {
    return sink->flushed + sink->size;
}

void sink_make_room(Sink *sink, Count size);

/* Where the next `size` bytes may go. */
static inline char *sink_room(Sink *sink, Count size) {
    if (sink->capacity - sink->size < size) {
        sink_make_room(sink, size);
    }
    return sink->bytes + sink->size;
}

void sink_bytes(Sink *sink, const char *bytes, Count size);

static inline void sink_string(Sink *sink, const char *string) {
    sink_bytes(sink, string, (Count)strlen(string));
}

static inline void sink_bits(Sink *sink, uint64_t bits, int width) {
    char *at = sink_room(sink, sizeof bits);
    if (width == sizeof bits) {
        bits = sink->swapped ? __builtin_bswap64(bits) : bits;
        memcpy(at, &bits, sizeof bits);
    } else {
        const uint32_t low = sink->swapped ? __builtin_bswap32((uint32_t)bits) : (uint32_t)bits;
        memcpy(at, &low, sizeof low);
    }
    sink->size += width;
}

/* A space follows each number of text, and sink_end_row turns the last into a line end. */
static inline void sink_end_number(Sink *sink, char *end) {
    *end = ' ';
    sink->size = end + 1 - sink->bytes;
}

static inline void sink_end_row(Sink *sink) {
    if (!sink->binary && sink->size > 0 && sink->bytes[sink->size - 1] == ' ') {
        sink->bytes[sink->size - 1] = '\n';
    }
}

static inline void sink_integer(Sink *sink, int64_t value, int width) {
    if (sink->binary) {
        sink_bits(sink, (uint64_t)value, width);
    } else {
        sink_end_number(sink, number_format_integer(sink_room(sink, NUMBER_ROOM), value));
    }
}

/* An integer that is a row of its own. */
static inline void sink_count(Sink *sink, int64_t value, int width) {
    sink_integer(sink, value, width);
    sink_end_row(sink);
}

void sink_reals(Sink *sink, const double *values, Count count, int width);

/* Writes rows that threads format, in order. */
typedef void RowWriter(Sink *sink, const void *context, Count begin, Count end);
void sink_rows(Sink *sink, Count count, RowWriter *write, const void *context);

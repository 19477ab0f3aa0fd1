#include "io/sink.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <stdlib.h>

enum { BUFFER = 1 << 16 };

static void write_out(Sink *sink, const char *bytes, Count size) {
    if (size > 0) {
        fwrite(bytes, 1, (size_t)size, sink->file);
    }
    sink->flushed += size;
}

static void flush(Sink *sink) {
    if (sink->file) {
        write_out(sink, sink->bytes, sink->size);
        sink->size = 0;
    }
}

void sink_close(Sink *sink) {
    flush(sink);
    free(sink->bytes);
    *sink = (Sink){0};
}

void sink_make_room(Sink *sink, Count size) {
    flush(sink);
    if (sink->capacity - sink->size < size) {
        sink->capacity = count_max(2 * (sink->size + size), BUFFER);
        sink->bytes = memory_resize(sink->bytes, sink->capacity, 1);
    }
}

void sink_bytes(Sink *sink, const char *bytes, Count size) {
    if (sink->file && size >= BUFFER) {
        flush(sink);
        write_out(sink, bytes, size);
    } else if (size > 0) {
        memcpy(sink_room(sink, size), bytes, (size_t)size);
        sink->size += size;
    }
}

void sink_reals(Sink *sink, const double *values, Count count, int width) {
    for (Count i = 0; i < count; i++) {
        if (!sink->binary) {
            sink_end_number(sink, number_format(sink_room(sink, NUMBER_ROOM), values[i]));
        } else if (width == sizeof(double)) {
            uint64_t bits;
            memcpy(&bits, &values[i], sizeof bits);
            sink_bits(sink, bits, width);
        } else {
            const float single = (float)values[i];
            uint32_t bits;
            memcpy(&bits, &single, sizeof bits);
            sink_bits(sink, bits, width);
        }
    }
}

/* While one thread hands its piece to the system, the others format theirs. */
void sink_rows(Sink *sink, Count count, RowWriter *write, const void *context) {
    const Count pieces = (count + PARALLEL_GRAIN - 1) / PARALLEL_GRAIN;
    if (pieces <= 1) {
        write(sink, context, 0, count);
        return;
    }
#pragma omp parallel
    {
        Sink own = {.binary = sink->binary, .swapped = sink->swapped};
#pragma omp for ordered schedule(static, 1)
        for (Count piece = 0; piece < pieces; piece++) {
            own.size = 0;
            write(&own, context, piece * PARALLEL_GRAIN,
                  count_min((piece + 1) * PARALLEL_GRAIN, count));
#pragma omp ordered
            sink_bytes(sink, own.bytes, own.size);
        }
        sink_close(&own);
    }
}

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

/* Pieces on their way out. Whichever thread finds the next in order ready writes it, so that none
 * ever waits for another: on a busy machine, that would cost a time slice for each piece. */
typedef struct {
    Sink *formatted; /* [piece]; without bytes until it is ready. One more marks the end. */
    Sink *spare;     /* Buffers to use again. */
    Count next, spare_count;
    bool writing;
} Queue;

static Sink take_buffer(Queue *queue, const Sink *like) {
    Sink own = {.binary = like->binary, .swapped = like->swapped};
#pragma omp critical(sink_queue)
    if (queue->spare_count > 0) {
        own = queue->spare[--queue->spare_count];
    }
    own.size = 0;
    sink_make_room(&own, 1);
    return own;
}

static void hand_in(Queue *queue, Count piece, Sink own, Sink *sink) {
    bool mine = false;
#pragma omp critical(sink_queue)
    {
        queue->formatted[piece] = own;
        mine = !queue->writing && piece == queue->next;
        queue->writing |= mine;
    }
    while (mine) {
        sink_bytes(sink, own.bytes, own.size);
#pragma omp critical(sink_queue)
        {
            queue->spare[queue->spare_count++] = own;
            own = queue->formatted[++queue->next];
            mine = queue->writing = own.bytes != NULL;
        }
    }
}

void sink_rows(Sink *sink, Count count, RowWriter *write, const void *context) {
    const Count pieces = (count + PARALLEL_GRAIN - 1) / PARALLEL_GRAIN;
    if (pieces <= 1) {
        write(sink, context, 0, count);
        return;
    }
    Queue queue = {.formatted = NEW(Sink, pieces + 1), .spare = NEW(Sink, pieces)};
#pragma omp parallel for schedule(dynamic)
    for (Count piece = 0; piece < pieces; piece++) {
        Sink own = take_buffer(&queue, sink);
        write(&own, context, piece * PARALLEL_GRAIN,
              count_min((piece + 1) * PARALLEL_GRAIN, count));
        hand_in(&queue, piece, own, sink);
    }
    for (Count i = 0; i < queue.spare_count; i++) {
        sink_close(&queue.spare[i]);
    }
    free(queue.spare);
    free(queue.formatted);
}

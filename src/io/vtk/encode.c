/* From the values of an array to its bytes. decode.c gives the layout. */
#include "base/heap.h"
#include "io/vtk/file.h"

#include <assert.h>
#include <stdlib.h>
#include <zlib.h>

enum { BLOCK = 1 << 15 }; /* VTK's own. */

typedef struct {
    const VtkArray *array;
    const double *ends;
} Rows;

static void write_text_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    const VtkArray *array = rows->array;
    for (Count row = begin; row < end; row++) {
        const Count first = !rows->ends ? row * array->components
                            : row > 0   ? (Count)rows->ends[row - 1]
                                        : 0;
        const Count last = rows->ends ? (Count)rows->ends[row] : first + array->components;
        if (row > 0) {
            sink_character(sink, '\n');
        }
        if (array->type >= VTK_FLOAT32) {
            sink_list(sink, array->values + first, last - first, ' ');
            continue;
        }
        for (Count i = first; i < last; i++) {
            sink_integer(sink, (int64_t)array->values[i], INT64);
        }
        sink->size -= last > first;
    }
}

static void write_binary_values(Sink *sink, const void *context, Count begin, Count end) {
    const VtkArray *array = context;
    const int width = vtk_width(array->type);
    if (array->type >= VTK_FLOAT32) {
        sink_reals(sink, array->values + begin, end - begin, width);
        return;
    }
    const bool big_endian = sink->swapped != (BYTE_ORDER == BIG_ENDIAN);
    for (Count i = begin; i < end; i++) {
        uint64_t bits = (uint64_t)(int64_t)array->values[i];
        bits = big_endian ? htobe64(bits << (64 - 8 * width)) : htole64(bits);
        memcpy(sink_room(sink, sizeof bits), &bits, sizeof bits);
        sink->size += width;
    }
}

static void write_base64(Sink *sink, const void *context, Count begin, Count end) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const Sink *raw = context;
    char *text = sink_room(sink, 4 * (end - begin) + 1);
    for (Count group = begin; group < end; group++) {
        const Count given = count_min(3, raw->size - 3 * group);
        uint32_t bits = 0;
        FOR_SMALL (i, 3) {
            bits = bits << 8 | (i < given ? (unsigned char)raw->bytes[3 * group + i] : 0U);
        }
        FOR_SMALL (i, 4) {
            *text++ = (char)(i <= given ? digits[bits >> (18 - 6 * i) & 63] : '=');
        }
    }
    sink->size += 4 * (end - begin);
}

/* Releases `raw`. */
static void put_bytes(Sink *sink, Sink *raw, VtkEncoding encoding) {
    if (encoding == VTK_BASE64) {
        sink_rows(sink, (raw->size + 2) / 3, write_base64, raw);
    } else {
        sink_bytes(sink, raw->bytes, raw->size);
    }
    sink_close(raw);
}

/* Replaces `raw` by its packed blocks, and writes their sizes to `header`. */
static void deflate_blocks(Sink *raw, Sink *header, int width) {
    const Count count = (raw->size + BLOCK - 1) / BLOCK, room = (Count)compressBound(BLOCK);
    char *packed = memory_resize(NULL, count, (size_t)room);
    uLongf *sizes = NEW(uLongf, count);
#pragma omp parallel for schedule(static) if (count > 8)
    for (Count b = 0; b < count; b++) {
        sizes[b] = (uLongf)room;
        /* With room for the worst case, zlib fails only when memory runs out. */
        if (compress2((Bytef *)packed + b * room, &sizes[b], (const Bytef *)raw->bytes + b * BLOCK,
                      (uLong)count_min(BLOCK, raw->size - b * BLOCK), Z_BEST_SPEED) != Z_OK) {
            heap_exhausted();
        }
    }
    sink_integer(header, count, width);
    sink_integer(header, BLOCK, width);
    sink_integer(header, raw->size % BLOCK, width);
    raw->size = 0;
    for (Count b = 0; b < count; b++) {
        sink_integer(header, (int64_t)sizes[b], width);
        sink_bytes(raw, packed + b * room, (Count)sizes[b]);
    }
    free(sizes);
    free(packed);
}

void vtk_encode(Sink *sink, VtkPacking packing, const VtkArray *array, const double *ends,
                Count rows) {
    assert(array->type < VTK_NO_NUMBER && !sink->binary);
    if (array->encoding == VTK_TEXT) {
        sink_rows(sink, ends ? rows : array->count / array->components, write_text_rows,
                  &(Rows){array, ends});
        return;
    }
    const Count size = array->count * vtk_width(array->type);
    Sink raw = {.binary = true, .swapped = packing.swapped}, header = raw;
    sink_make_room(&raw, size / 2 + 16); /* A sink takes twice what is asked. */
    if (packing.header_width > 0 && !packing.compressed) {
        sink_integer(&raw, size, packing.header_width);
    }
    sink_rows(&raw, array->count, write_binary_values, array);
    if (packing.compressed) {
        deflate_blocks(&raw, &header, packing.header_width);
        put_bytes(sink, &header, array->encoding);
    }
    put_bytes(sink, &raw, array->encoding);
}

/* From the bytes of an array to its values. In XML a binary array follows its size in bytes. A
 * compressed one follows the count of its blocks, the size of a whole block and of the last, and
 * the packed size of each. */
#include "base/parallel.h"
#include "io/vtk/file.h"

#include <stdlib.h>
#include <zlib.h>

enum { FREE_BYTES = 16 << 20, MOST_GROWTH = 256, MOST_DEFLATION = 1040 };

Count vtk_budget(const Text *text) {
    return FREE_BYTES + MOST_GROWTH * text->size;
}

static void read_text_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const VtkArray *array = context;
    const bool indices = array->role > VTK_POINTS && array->role <= VTK_TYPES;
    for (Count i = begin; i < end && !scanner->failed; i++) {
        array->values[i] =
            indices ? (double)scan_integer(scanner, INT64) : scan_real(scanner, REAL64);
    }
}

/* Bytes, as they are or in base 64. */
typedef struct {
    Scanner *scanner;
    bool base64;
    unsigned char held[3]; /* Decoded, and not yet taken. */
    int held_first, held_end;
    Pool pool;
} Stream;

static Count bytes_left(const Stream *stream) {
    const Count left = stream->scanner->end - stream->scanner->at;
    return stream->base64 ? left / 4 * 3 + stream->held_end - stream->held_first : left;
}

/* Negative for a character that is no digit. */
static inline int digit_value(char c) {
    static const signed char plus_one[256] = {
        ['+'] = 63, ['/'] = 64, ['0'] = 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, ['A'] = 1,
        2,          3,          4,          5,  6,  7,  8,  9,  10, 11, 12, 13, 14,
        15,         16,         17,         18, 19, 20, 21, 22, 23, 24, 25, 26, ['a'] = 27,
        28,         29,         30,         31, 32, 33, 34, 35, 36, 37, 38, 39, 40,
        41,         42,         43,         44, 45, 46, 47, 48, 49, 50, 51, 52};
    return plus_one[(unsigned char)c] - 1;
}

/* Decodes four digits, among which there may be spaces. Padding may end any group, since writers
 * encode the sizes either apart from the values or with them. */
static void hold_group(Stream *stream) {
    Scanner *scanner = stream->scanner;
    uint32_t bits = 0;
    int digits = 0;
    for (int i = 0; i < 4 && !scanner->failed; i++) {
        scan_space(scanner);
        const int value = scanner->at < scanner->end ? digit_value(*scanner->at) : -1;
        const bool padding = i >= 2 && scanner->at < scanner->end && *scanner->at == '=';
        if (!padding && (value < 0 || digits < i)) {
            scan_expected(scanner, "more digits of base 64");
            return;
        }
        bits = bits << 6 | (padding ? 0 : (uint32_t)value);
        digits += !padding;
        scanner->at++;
    }
    for (int i = 0; i < 3; i++) {
        stream->held[i] = (unsigned char)(bits >> (16 - 8 * i));
    }
    stream->held_first = 0;
    stream->held_end = digits - 1;
}

/* Decodes groups of four plain digits, and returns the count of bytes. */
static Count take_groups(Scanner *scanner, unsigned char *bytes, Count most) {
    const char *at = scanner->at;
    Count taken = 0;
    for (Count left = count_min(most / 3, (scanner->end - at) / 4); left > 0; left--) {
        const int a = digit_value(at[0]), b = digit_value(at[1]);
        const int c = digit_value(at[2]), d = digit_value(at[3]);
        if ((a | b | c | d) < 0) {
            break;
        }
        bytes[taken++] = (unsigned char)(a << 2 | b >> 4);
        bytes[taken++] = (unsigned char)(b << 4 | c >> 2);
        bytes[taken++] = (unsigned char)(c << 6 | d);
        at += 4;
    }
    scanner->at = at;
    return taken;
}

/* The next `size` bytes, which last as long as the stream; NULL after a failure. */
static const unsigned char *take(Stream *stream, uint64_t size) {
    Scanner *scanner = stream->scanner;
    if (size > (uint64_t)bytes_left(stream) || scanner->failed) {
        scan_fail(scanner,
                  "%llu bytes are needed, but at most %td follow; a count is wrong or the file is "
                  "cut short",
                  (unsigned long long)size, bytes_left(stream));
        return NULL;
    }
    if (!stream->base64) {
        scanner->at += size;
        return (const unsigned char *)scanner->at - size;
    }
    unsigned char *bytes = POOL_NEW(&stream->pool, unsigned char, (Count)size);
    for (Count taken = 0; taken < (Count)size && !scanner->failed;) {
        if (stream->held_first < stream->held_end) {
            bytes[taken++] = stream->held[stream->held_first++];
            continue;
        }
        taken += take_groups(scanner, bytes + taken, (Count)size - taken);
        if (taken < (Count)size) {
            hold_group(stream);
        }
    }
    return scanner->failed ? NULL : bytes;
}

INLINE uint64_t bits_at(const unsigned char *bytes, int width, bool swapped) {
    uint64_t bits = 0;
    memcpy(&bits, bytes, (size_t)width);
    const bool big_endian = swapped != (BYTE_ORDER == BIG_ENDIAN);
    return big_endian ? be64toh(bits) >> (64 - 8 * width) : le64toh(bits);
}

static uint64_t take_size(Stream *stream, VtkPacking packing) {
    const unsigned char *bytes = take(stream, (uint64_t)packing.header_width);
    return bytes ? bits_at(bytes, packing.header_width, packing.swapped) : 0;
}

static void check_size(Scanner *scanner, uint64_t stated, Count size) {
    if (stated != (uint64_t)size) {
        scan_fail(scanner, "the data hold %llu bytes, but the counts and the type call for %td",
                  (unsigned long long)stated, size);
    }
}

static const unsigned char *inflate_blocks(Stream *stream, VtkPacking packing, Count size) {
    Scanner *scanner = stream->scanner;
    const int width = packing.header_width;
    const uint64_t count = take_size(stream, packing), whole = take_size(stream, packing);
    const uint64_t stated_last = take_size(stream, packing);
    const uint64_t last = stated_last > 0 ? stated_last : whole;
    const bool sane = count <= UINT32_MAX && whole < UINT64_MAX / (count + 1) && last <= whole;
    check_size(scanner, !sane ? UINT64_MAX : count > 0 ? (count - 1) * whole + last : 0, size);
    const unsigned char *sizes = scanner->failed ? NULL : take(stream, count * (uint64_t)width);
    if (!sizes) {
        return NULL;
    }
    uint64_t *start = POOL_NEW(&stream->pool, uint64_t, (Count)count + 1);
    for (uint64_t b = 0; b < count; b++) {
        const uint64_t packed = bits_at(sizes + b * (uint64_t)width, width, packing.swapped);
        start[b + 1] = packed < UINT64_MAX - start[b] ? start[b] + packed : UINT64_MAX;
    }
    const unsigned char *packed = take(stream, start[count]);
    if (packed && (uint64_t)size / MOST_DEFLATION > start[count]) {
        scan_fail(scanner, "%llu packed bytes cannot hold %td; a count is wrong",
                  (unsigned long long)start[count], size);
    }
    if (!packed || scanner->failed) {
        return NULL;
    }
    unsigned char *bytes = POOL_NEW(&stream->pool, unsigned char, size);
    uint64_t broken = count;
#pragma omp parallel for schedule(static) reduction(min : broken) if (count > 8)
    for (uint64_t b = 0; b < count; b++) {
        const uLongf wanted = b + 1 < count ? whole : last;
        uLongf got = wanted;
        if (uncompress(bytes + b * whole, &got, packed + start[b], start[b + 1] - start[b]) !=
                Z_OK ||
            got != wanted) {
            broken = b < broken ? b : broken;
        }
    }
    if (broken < count) {
        scan_fail(scanner, "zlib cannot unpack block %llu of %llu; the file is damaged",
                  (unsigned long long)broken + 1, (unsigned long long)count);
    }
    return scanner->failed ? NULL : bytes;
}

INLINE void convert_values(VtkType type, int width, bool swapped, const unsigned char *bytes,
                           double *values, Count begin, Count end) {
    for (Count i = begin; i < end; i++) {
        const uint64_t bits = bits_at(bytes + i * width, width, swapped);
        const uint64_t sign = UINT64_C(1) << (8 * width - 1);
        if (type == VTK_FLOAT64) {
            memcpy(&values[i], &bits, sizeof bits);
        } else if (type == VTK_FLOAT32) {
            float single;
            memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
            values[i] = single;
        } else {
            values[i] = type % 2 == 0 ? (double)(int64_t)((bits ^ sign) - sign) : (double)bits;
        }
    }
}

static void convert(const VtkArray *array, bool swapped, const unsigned char *bytes) {
    const Chunks chunks = chunks_of(array->count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count begin = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1);
        const int width = vtk_width(array->type);
        if (width == 8) {
            convert_values(array->type, 8, swapped, bytes, array->values, begin, end);
        } else if (width == 4) {
            convert_values(array->type, 4, swapped, bytes, array->values, begin, end);
        } else {
            convert_values(array->type, width, swapped, bytes, array->values, begin, end);
        }
    }
}

static void decode_binary(Scanner *scanner, VtkPacking packing, VtkArray *array, Count *budget) {
    Stream stream = {scanner, .base64 = array->encoding == VTK_BASE64};
    const Count size = array->count * vtk_width(array->type);
    const unsigned char *bytes = NULL;
    if (packing.header_width > 0 && !packing.compressed) {
        check_size(scanner, take_size(&stream, packing), size);
    }
    if (!packing.compressed) {
        bytes = take(&stream, (uint64_t)size);
    }
    *budget -= array->count * (Count)sizeof(double);
    if (*budget < 0) {
        scan_fail(scanner,
                  "the file would unpack to more than the limit of %d MiB plus %d times its size; "
                  "if its counts are right, save it without compression",
                  FREE_BYTES >> 20, MOST_GROWTH);
    }
    if (packing.compressed && !scanner->failed) {
        bytes = inflate_blocks(&stream, packing, size);
    }
    if (bytes && !scanner->failed) {
        array->values = memory_resize(NULL, array->count, sizeof(double));
        convert(array, packing.swapped, bytes);
    }
    pool_free(&stream.pool);
}

void vtk_decode(Scanner *scanner, VtkPacking packing, VtkArray *array, Count *budget) {
    if (array->encoding != VTK_RAW && array->count > 0) {
        scan_space(scanner);
    }
    array->payload.begin = scanner->at;
    if (array->count == 0 || scanner->failed) {
        array->values = NEW(double, 0);
    } else if (array->encoding != VTK_TEXT) {
        decode_binary(scanner, packing, array, budget);
    } else if (array->count > (scanner->end - scanner->at + 1) / 2) {
        scan_fail(scanner,
                  "%td values are needed, but only %td bytes follow; a count is wrong or the file "
                  "is cut short",
                  array->count, scanner->end - scanner->at);
    } else {
        array->values = memory_resize(NULL, array->count, sizeof(double));
        scan_rows(scanner, array->count, (RowSize){1, 0}, read_text_rows, array);
    }
    array->payload.end = scanner->at;
}

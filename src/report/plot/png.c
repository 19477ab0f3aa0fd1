#include "report/plot/png.h"

#include "base/memory.h"

#include <stdlib.h>

typedef struct {
    uint8_t *bytes;
    Count size;
} Buffer;

static void put_bytes(Buffer *buffer, const void *bytes, Count count) {
    memcpy(buffer->bytes + buffer->size, bytes, (size_t)count);
    buffer->size += count;
}

static void put_big_endian(Buffer *buffer, uint32_t number, int length) {
    for (int i = length - 1; i >= 0; i--) {
        buffer->bytes[buffer->size++] = (uint8_t)(number >> 8 * i);
    }
}

/* Returns the place for end_chunk. */
static Count begin_chunk(Buffer *buffer, const char *type) {
    put_big_endian(buffer, 0, 4);
    put_bytes(buffer, type, 4);
    return buffer->size - 8;
}

/* Fills in the length, and appends the CRC-32 of the type and the data. */
static void end_chunk(Buffer *buffer, Count start) {
    put_big_endian(&(Buffer){buffer->bytes, start}, (uint32_t)(buffer->size - start - 8), 4);
    uint32_t crc = UINT32_MAX;
    for (Count i = start + 4; i < buffer->size; i++) {
        crc ^= buffer->bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1) * 0xedb88320U;
        }
    }
    put_big_endian(buffer, ~crc, 4);
}

/* A zlib stream of stored blocks, one a row, and then the Adler-32 sum of what they hold. */
static void put_rows(Buffer *buffer, const Image *image) {
    enum { ADLER_MODULUS = 65521 };
    const uint32_t length = (uint32_t)image->width + 1;
    uint32_t low = 1;
    uint32_t high = 0;
    put_big_endian(buffer, 0x7801, 2);
    for (Count row = 0; row < image->height; row++) {
        const uint8_t head[] = {row == image->height - 1, (uint8_t)length, (uint8_t)(length >> 8),
                                (uint8_t)~length, (uint8_t)(~length >> 8)};
        put_bytes(buffer, head, sizeof head);
        put_big_endian(buffer, 0, 1); /* No filter. */
        put_bytes(buffer, image->pixels + row * image->width, image->width);
        for (Count i = buffer->size - length; i < buffer->size; i++) {
            low = (low + buffer->bytes[i]) % ADLER_MODULUS;
            high = (high + low) % ADLER_MODULUS;
        }
    }
    put_big_endian(buffer, high << 16 | low, 4);
}

static void put_image(Buffer *buffer, const Image *image) {
    static const uint8_t eight_bit_palette[] = {8, 3, 0, 0, 0};
    put_bytes(buffer, "\x89PNG\r\n\x1a\n", 8);

    Count chunk = begin_chunk(buffer, "IHDR");
    put_big_endian(buffer, (uint32_t)image->width, 4);
    put_big_endian(buffer, (uint32_t)image->height, 4);
    put_bytes(buffer, eight_bit_palette, sizeof eight_bit_palette);
    end_chunk(buffer, chunk);

    chunk = begin_chunk(buffer, "PLTE");
    for (int i = 0; i < PNG_COLOURS; i++) {
        put_big_endian(buffer, image->palette[i], 3);
    }
    end_chunk(buffer, chunk);

    chunk = begin_chunk(buffer, "tRNS");
    put_big_endian(buffer, 0, 1);
    end_chunk(buffer, chunk);

    chunk = begin_chunk(buffer, "IDAT");
    put_rows(buffer, image);
    end_chunk(buffer, chunk);

    end_chunk(buffer, begin_chunk(buffer, "IEND"));
}

void png_write_url(const Image *image, FILE *stream) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    enum { ROW_OVERHEAD = 6, FILE_OVERHEAD = 3 * PNG_COLOURS + 128 };
    Buffer buffer = {NEW(uint8_t, (image->width + ROW_OVERHEAD) * image->height + FILE_OVERHEAD),
                     0};
    put_image(&buffer, image);
    fputs("data:image/png;base64,", stream);
    for (Count at = 0; at < buffer.size; at += 3) {
        const uint8_t *three = buffer.bytes + at; /* Zeros follow the last byte. */
        const int bits = three[0] << 16 | three[1] << 8 | three[2];
        char four[4];
        for (int i = 0; i < 4; i++) {
            four[i] = (char)(at + i <= buffer.size ? digits[bits >> (18 - 6 * i) & 63] : '=');
        }
        fwrite(four, 1, sizeof four, stream);
    }
    free(buffer.bytes);
}

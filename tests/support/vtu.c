#include "support/vtu.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { BLOCK = 40 }; /* So that the points take several, and a short last one. */

typedef struct {
    unsigned char at[1024];
    size_t size;
} Bytes;

typedef struct {
    const char *before, *type, *attributes;
    int width, count;
    double values[12];
} Array;

static const Array ARRAYS[] = {
    {"<PointData>", "Float32", "Name=\"u\"", 4, 4, {0.5, 1.5, 2.5, 3.5}},
    {"</PointData><Points>",
     "Float64",
     "NumberOfComponents=\"3\"",
     8,
     12,
     {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}},
    {"</Points><CellData>", "Int16", "Name=\"tag\"", 2, 2, {-3, 300}},
    {"</CellData><Cells>", "Int64", "Name=\"connectivity\"", 8, 6, {0, 1, 2, 0, 2, 3}},
    {"", "UInt32", "Name=\"offsets\"", 4, 2, {3, 6}},
    {"", "UInt8", "Name=\"types\"", 1, 2, {5, 5}},
};

static void put_bits(Bytes *bytes, uint64_t bits, int width, int encoding) {
    for (int i = 0; i < width; i++) {
        const int shift = 8 * (encoding & VTU_BIG_ENDIAN ? width - 1 - i : i);
        bytes->at[bytes->size++] = (unsigned char)(bits >> shift);
    }
}

static Bytes values_of(const Array *array, int encoding) {
    Bytes bytes = {0};
    for (int i = 0; i < array->count; i++) {
        uint64_t bits = (uint64_t)(int64_t)array->values[i];
        if (strcmp(array->type, "Float64") == 0) {
            memcpy(&bits, &array->values[i], sizeof bits);
        } else if (strcmp(array->type, "Float32") == 0) {
            uint32_t low;
            memcpy(&low, &(float){(float)array->values[i]}, sizeof low);
            bits = low;
        }
        put_bits(&bytes, bits, array->width, encoding);
    }
    return bytes;
}

static void print_bytes(FILE *file, const Bytes *bytes, bool raw) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    fwrite(bytes->at, 1, raw ? bytes->size : 0, file);
    for (size_t i = 0; !raw && i < bytes->size; i += 3) {
        const int group = bytes->at[i] << 16 | bytes->at[i + 1] << 8 | bytes->at[i + 2];
        for (size_t k = 0; k < 4; k++) {
            fputc(i + k <= bytes->size ? digits[group >> (18 - 6 * k) & 63] : '=', file);
        }
    }
}

static void print_array(FILE *file, const Array *array, int encoding) {
    const int width = encoding & VTU_WIDE_HEADER ? 8 : 4;
    const Bytes values = values_of(array, encoding);
    Bytes header = {0}, body = {0};
    if (encoding & VTU_ZLIB) {
        put_bits(&header, (values.size + BLOCK - 1) / BLOCK, width, encoding);
        put_bits(&header, BLOCK, width, encoding);
        put_bits(&header, values.size % BLOCK, width, encoding);
        for (size_t first = 0; first < values.size; first += BLOCK) {
            uLongf size = sizeof body.at - body.size;
            compress(body.at + body.size, &size, values.at + first,
                     values.size - first < BLOCK ? values.size - first : BLOCK);
            put_bits(&header, size, width, encoding);
            body.size += size;
        }
    } else {
        put_bits(encoding & VTU_RAW ? &header : &body, values.size, width, encoding);
        memcpy(body.at + body.size, values.at, values.size);
        body.size += values.size;
    }
    const bool raw = encoding & VTU_APPENDED && encoding & VTU_RAW;
    print_bytes(file, &header, raw);
    print_bytes(file, &body, raw);
}

Text vtu_in_encoding(int encoding) {
    char *bytes = NULL, *tail = NULL;
    size_t size = 0, tail_size = 0;
    FILE *file = open_memstream(&bytes, &size), *appended = open_memstream(&tail, &tail_size);
    fprintf(file,
            "<VTKFile type=\"UnstructuredGrid\" byte_order=\"%s\"%s%s>\n<UnstructuredGrid>\n"
            "<Piece NumberOfPoints=\"4\" NumberOfCells=\"2\">\n",
            encoding & VTU_BIG_ENDIAN ? "BigEndian" : "LittleEndian",
            encoding & VTU_WIDE_HEADER ? " header_type=\"UInt64\"" : "",
            encoding & VTU_ZLIB ? " compressor=\"vtkZLibDataCompressor\"" : "");
    for (const Array *array = ARRAYS; array < ARRAYS + COUNT_OF(ARRAYS); array++) {
        fprintf(file, "%s<DataArray type=\"%s\" %s ", array->before, array->type,
                array->attributes);
        if (encoding & VTU_APPENDED) {
            fprintf(file, "format=\"appended\" offset=\"%ld\"/>\n", ftell(appended));
            print_array(appended, array, encoding);
        } else {
            fputs("format=\"binary\">\n", file);
            print_array(file, array, encoding);
            fputs("\n</DataArray>\n", file);
        }
    }
    fclose(appended);
    fputs("</Cells>\n</Piece>\n</UnstructuredGrid>\n", file);
    if (encoding & VTU_APPENDED) {
        fprintf(file, "<AppendedData encoding=\"%s\">\n_", encoding & VTU_RAW ? "raw" : "base64");
        fwrite(tail, 1, tail_size, file);
        fputs("\n</AppendedData>\n", file);
    }
    fputs("</VTKFile>\n", file);
    fclose(file);
    const Text text = text_copy(bytes, (Count)size);
    free(bytes);
    free(tail);
    return text;
}

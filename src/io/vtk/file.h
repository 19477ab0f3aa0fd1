/* Both of VTK's formats are a list of typed arrays. Their readers make that list, and the rest is
 * shared: decoding, building the document, and writing the file back. */
#pragma once

#include "io/scanner.h"
#include "io/splice.h"
#include "io/vtk/vtk.h"

typedef enum {
    VTK_INT8,
    VTK_UINT8,
    VTK_INT16,
    VTK_UINT16,
    VTK_INT32,
    VTK_UINT32,
    VTK_INT64,
    VTK_UINT64,
    VTK_FLOAT32,
    VTK_FLOAT64,
    VTK_NO_NUMBER /* Strings, bits and colours, which are copied. */
} VtkType;

static inline int vtk_width(VtkType type) {
    return type < VTK_FLOAT32 ? 1 << type / 2 : type == VTK_FLOAT32 ? 4 : 8;
}

VtkType vtk_type_of_word(Token word);
const char *vtk_type_word(VtkType type, FormatFamily family);

/* `wanted` if it can hold the values, to its precision, and otherwise VTK_FLOAT64. */
VtkType vtk_type_for(VtkType wanted, const double *values, Count count);

typedef enum { VTK_TEXT, VTK_RAW, VTK_BASE64 } VtkEncoding;

/* How all of a file's binary arrays are stored. */
typedef struct {
    int header_width; /* Of the sizes before an array; 0 in the legacy format, which has none. */
    bool swapped, compressed;
} VtkPacking;

typedef enum {
    VTK_POINTS,
    VTK_OFFSETS, /* Where each cell's nodes end. */
    VTK_CONNECTIVITY,
    VTK_TYPES,
    VTK_AT_POINTS,
    VTK_AT_CELLS,
    VTK_GLOBAL, /* Field data, such as the time. */
    VTK_UNUSED
} VtkRole;

enum { VTK_GRID_ARRAYS = VTK_AT_POINTS };

/* What an array is to VTK's filters. */
typedef enum {
    VTK_PLAIN,
    VTK_SCALARS,
    VTK_VECTORS,
    VTK_NORMALS,
    VTK_TENSORS,
    VTK_TEXTURE,
    VTK_GLOBAL_IDS,
    VTK_PEDIGREE_IDS,
    VTK_ATTRIBUTE_COUNT
} VtkAttribute;

const char *vtk_attribute_word(VtkAttribute attribute, FormatFamily family);

typedef struct {
    VtkRole role;
    const char *name;
    VtkAttribute attribute;
    VtkType type;
    int components;
    Count count;    /* Of values. */
    double *values; /* Released with free. Only those of VTK_GLOBAL outlast the reading. */

    /* In the file that was read. */
    VtkEncoding encoding;
    const char *place;
    Span payload;
    Count piece;
    Index data;     /* Its place in Document.data, or -1. */
    int64_t offset; /* In the appended data, or -1. */
} VtkArray;

typedef struct {
    Count first_point, point_count, first_cell, cell_count;
    Index grid[VTK_GRID_ARRAYS]; /* [role]: a place among the arrays, or -1. */
    const char *place;
} VtkPiece;

typedef enum { MARK_VALUES, MARK_TYPE, MARK_RANGE, MARK_OFFSET } VtkMarkKind;

/* What is to be replaced when an array changes. */
typedef struct {
    Span span;
    VtkMarkKind kind;
    Index array;
} VtkMark;

/* The document's layout. */
typedef struct {
    VtkPacking packing;
    bool old_edges;   /* As in vtk/cells.h. */
    bool has_offsets; /* The legacy format from version 5. */
    VtkArray *arrays;
    VtkPiece *pieces;
    VtkMark *marks; /* In the order of the text, once the document is built. */
    Count array_count, piece_count, mark_count;

    Count point_count, cell_count; /* Of all pieces. */
    Index *vertex;                 /* [point]; NULL for one piece, whose points are the vertices. */
    Index *array_of_data;          /* [data]: its array in the first piece. */
    bool lagrange[SHAPE_COUNT];
    bool has_boxes; /* Pixels or voxels, which must stay along the axes. */
} VtkFile;

/* Reads array->count values from where the scanner is, and sets the payload. Binary arrays take 8
 * bytes a value from `budget`, and fail when that is spent. */
void vtk_decode(Scanner *scanner, VtkPacking packing, VtkArray *array, Count *budget);

/* What a file may be unpacked to. */
Count vtk_budget(const Text *text);

/* Text has a line for each tuple, or for each of the `rows` that `ends` gives, and no line end
 * after the last. */
void vtk_encode(Sink *sink, VtkPacking packing, const VtkArray *array, const double *ends,
                Count rows);

/* Makes the document of a file whose arrays are decoded, unless the scanner has failed. Releases
 * their values either way. */
Status vtk_build(Document *document, VtkFile *file, Scanner *scanner);

/* Takes the regions from an array that is known to hold them, and marks the tags. */
void vtk_find_tags(Document *document, const VtkFile *file);

/* Writes the file that was read, with the arrays that have changed. */
void vtk_write_as_read(const Document *document, Format format, WriteOptions options, Sink *sink,
                       Log *log);

static inline void vtk_mark(Document *document, VtkFile *file, VtkMarkKind kind, Span span,
                            Count array) {
    DOCUMENT_APPEND(document, file->marks, file->mark_count, (VtkMark){span, kind, (Index)array});
}

/* Where an array's rows start among those of all pieces. */
static inline Count vtk_first_row(const VtkFile *file, const VtkArray *array) {
    const VtkPiece *piece = &file->pieces[array->piece];
    return array->role == VTK_AT_CELLS ? piece->first_cell : piece->first_point;
}

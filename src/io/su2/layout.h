/* What the readers of SU2's files note for the writers. */
#pragma once

#include "io/su2/su2.h"

typedef enum { SU2_POINTS, SU2_CELLS, SU2_MARKER } Su2Content;

/* A count and its rows. The elements of part p have the entity p + 1. */
typedef struct {
    Su2Content content;
    Span bytes;
    Count first_vertex; /* Of its zone. */
    Count count;
    bool has_points; /* Elements of one vertex, whose rows have further columns. */
} Su2Part;

typedef struct {
    Su2Part *parts;
    Span *coordinates; /* [vertex] */
    Count part_count;
} Su2Layout;

/* [vertex]: its place among the cells' corners, or -1. SU2 refuses a mesh with others. Release
 * with free. */
Index *su2_used_vertices(const Document *mesh, Count *count);

typedef enum { COLUMN_ID = -4, COLUMN_X, COLUMN_Y, COLUMN_Z } ColumnRole;

typedef struct {
    char separator;
    Span *rows;
    int *role; /* [column]: a ColumnRole, or a place in Document.data. */
    Count row_count, column_count;
    double *axis[3]; /* [row]; NULL where the file has no such column. */
    bool placed;     /* The fields have the numbers that the mesh gives its vertices. */
} CsvLayout;

/* The cell of a row that starts at `at`, up to its separator or the row's end. */
Span csv_cell(const char *at, const char *end, char separator);

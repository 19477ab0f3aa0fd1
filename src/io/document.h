/* A document is all that a mesh or solution file held, in no format's terms. The layers above
 * change `x` and the values of `data`, and nothing else. Vertices and elements are referred to by
 * position, from 0, in the file's order; the numbers that the file gives them are kept apart. */
#pragma once

#include "base/memory.h"
#include "io/format.h"
#include "model/arrays.h"

#include <stdio.h>

typedef enum { DATA_AT_VERTICES, DATA_AT_ELEMENTS, DATA_AT_CORNERS } DataSite;

typedef enum {
    DATA_SCALAR,
    DATA_VECTOR,    /* Gmsh: 3 components. Medit: as many as its Dimension. */
    DATA_SYMMETRIC, /* Medit: m11 m12 m22, then in 3D m13 m23 m33. */
    DATA_MATRIX,    /* Row by row. Gmsh: 3 by 3. Medit: Dimension by Dimension. */
    DATA_OTHER,     /* Gmsh: neither 1, 3 nor 9 components. */
} DataKind;

typedef struct DataTags DataTags;

/* One $NodeData, $ElementData or $ElementNodeData section, or one field of a Medit solution. A
 * Gmsh view has a section for each time step and partition, all of one name. */
typedef struct {
    const char *name; /* "" when it has none, as in Medit. */
    double time;
    int64_t step;
    DataSite site;
    DataKind kind;
    int components;

    /* Rows may cover only a part of the mesh, in any order: see data_locate. */
    Count row_count;
    int64_t *number; /* [row]: Gmsh's node or element. NULL for Medit, whose rows are in order. */
    bool from_zero;  /* The numbers are those of SU2 or VTK, which count from 0. */
    Shape shape;     /* Of Medit's rows at elements. */
    Count *start;    /* At corners, row r has the tuples from start[r] to start[r + 1]. */
    double *values;  /* [row or tuple][component]; not always finite. */
    bool changed;    /* To be set by whoever changes the values. */
    bool is_tag;     /* It labels its vertices or elements, and so stays with them by default. */
    const DataTags *tags; /* For the writer; may be NULL. */
} Data;

typedef struct Source Source;

typedef struct {
    const char *name; /* For messages: the path, or "standard input". */
    Format format;
    int space;        /* Medit's Dimension, and otherwise 3. Further coordinates are zero. */
    double round_off; /* The relative error of a coordinate as stored; 0 for full precision. */

    Count vertex_count;
    double *x;              /* [vertex][3], all finite. */
    const double *x_read;   /* The same, as they were read. */
    int64_t *vertex_number; /* [vertex]; NULL means the position, from 1. */
    Index *vertex_label;    /* [vertex]: the entity that Gmsh lists it under; NULL if none does. */

    Elements elements[SHAPE_COUNT];
    Label *labels;
    Group *groups;
    Count label_count, group_count;
    bool cells_changed; /* To be set by whoever changes the elements after they were read. */

    IndexList corners, required_vertices; /* Medit's lists of vertices, */
    IndexList ridges;                     /* and of lines. */

    PeriodicLink *links;
    Count link_count;

    Data *data;
    Count data_count;

    Source *source; /* What only the writers need. */
    Pool pool;
} Document;

/* Reads a mesh, known by its content; "-" is standard input. STATUS_SYSTEM when the file cannot be
 * read, STATUS_DATA when it is no mesh that we take. Release the document after a failure too. */
Status document_read(Document *document, const char *path, Log *log);

/* Likewise, but the file need hold no mesh: a .sol, a .solb, a .csv, or a .msh with data alone. */
Status document_read_any(Document *document, const char *path, Log *log);

/* As document_read_any, from a copy of `size` bytes. */
Status document_parse(Document *document, const char *name, const void *bytes, Count size,
                      Log *log);

/* For a VTK mesh that has just been read: takes the regions from the cell array `name`. With NULL,
 * only warns of arrays that may hold them. */
Status document_set_regions(Document *document, const char *name, Log *log);

/* Call this before a solution in a file of its own is used on a mesh. A CSV table then finds its
 * zone, and warns if its coordinates are not the mesh's. */
void document_lay_on(Document *solution, const Document *mesh, Log *log);

/* For a mesh that has just been read and is about to move: gives back the memory of the
 * coordinates' text, if that is much. They are then written afresh, moved or not. Also makes x and
 * x_read one array, which nobody may change before document_begin_move. */
void document_expect_move(Document *document);
void document_begin_move(Document *document);

void document_free(Document *document);

/* The mesh as it was read. It points into the document. */
MeshArrays document_arrays(const Document *document);

/* Simplices of one dimension, and named groups of their facets. */
typedef struct {
    int dim, space;
    Count vertex_count, cell_count;
    const double *x;     /* [vertex][3] */
    const Index *cells;  /* [cell][dim + 1] */
    const Index *facets; /* [facet][dim] */
    int side_count;
    const Count *side_start; /* Side s has the facets from side_start[s] to side_start[s + 1]. */
    const char *const *side_name;
    bool boxes; /* The cells are quadrilaterals or hexahedra, with their own counts of corners. */
} PlainMesh;

/* Copies the arrays. Side s gets the tag s + 1, and the cells are the group "domain", with the tag
 * after the sides'. The format is text MSH 2.2. */
void document_from_plain(Document *document, const PlainMesh *plain);

/* One more array for VTU, over the elements of the highest dimension, shape after shape. */
typedef struct {
    const char *name;
    const double *values; /* [cell] */
} CellArray;

/* {0} adds nothing. */
typedef struct {
    const CellArray *cell_arrays; /* VTU gets these; a VTK input, those that it had. */
    Count cell_array_count;
    const Document *mesh;      /* For a solution in a file of its own: the mesh that it lies on. */
    const Format *mesh_format; /* That mesh's output, whose numbers it is to have; may be NULL. */
} WriteOptions;

/* Writes a mesh or a solution. In the format that was read, whatever has not changed is copied byte
 * for byte. Warns of what moving has made stale and of what the format cannot hold. Errors of the
 * stream are left for outputs_commit to find. */
Status document_write(const Document *document, Format format, WriteOptions options, FILE *file,
                      Log *log);

static inline int64_t document_vertex_number(const Document *document, Count vertex) {
    return document->vertex_number ? document->vertex_number[vertex] : vertex + 1;
}

/* Elements of all shapes also count together, shape after shape. This is where `shape` starts;
 * SHAPE_COUNT gives the total. */
static inline Count document_first_element(const Document *document, Shape shape) {
    Count first = 0;
    for (int s = 0; s < (int)shape; s++) {
        first += document->elements[s].count;
    }
    return first;
}

/* The highest dimension of any element; -1 when there is none. */
static inline int document_dim(const Document *document) {
    return elements_dim(document->elements);
}

/* Fills place[row] with the position in `mesh` of each row's vertex, or of its element among those
 * of all shapes; with -1 where the mesh has no such number. STATUS_DATA when rows that go by order
 * are too few or too many, or a row has not its element's corners. `name` is the data's file. */
Status data_locate(const Data *data, const char *name, const Document *mesh, Index *place,
                   Log *log);

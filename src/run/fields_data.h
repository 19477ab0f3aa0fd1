/* A document's data, seen on a working mesh. */
#pragma once

#include "io/document.h"
#include "model/model.h"

/* The sections that make one field: those of one name and step, such as a view's partitions. */
typedef struct {
    const Document *file;
    Data *first;    /* Its name, site and kind are all of theirs. */
    Count count;    /* Of sections. */
    Data **section; /* [count] */
} View;

/* The file's fields in order. The pool owns them. */
View *views_of(const Document *file, Count *count, Pool *pool);

/* Where the rows of a view fall on a working mesh. Its items are vertices, cells or corners. */
typedef struct {
    View view;
    Count item_count;
    Index **item; /* [section][tuple]: -1 for one that belongs to no item. */
} Placement;

/* Fails when the rows do not fit the mesh. The pool owns the arrays. */
Status placement_create(View view, const Document *mesh, const Model *model, Pool *pool,
                        Placement *placement, Log *log);

/* Fills values, [item], with one component, from 0. NaN stands where the view has no row. */
void placement_get(const Placement *placement, int component, double *values);

/* The way back. Sections in which a value changes are marked so. */
void placement_put(const Placement *placement, int component, const double *values);

/* Whether a file holds the same vertices and cells as a mesh, to the digits that files keep. */
bool same_mesh(const Document *file, const Document *mesh);

static inline bool holds_mesh(const Document *file) {
    return file->vertex_count > 0 && document_dim(file) > 0;
}

/* A document's data, seen on a working mesh. */
#pragma once

#include "io/views.h"
#include "model/model.h"

/* Where the rows of a view fall on a working mesh. Its items are nodes, cells, or the nodes of each
 * cell in turn. */
typedef struct {
    View view;
    Count item_count;
    Index **item; /* [section][tuple]: -1 for one that belongs to no item. */
} Placement;

static inline Count first_corner_item(const Model *model, Count cell) {
    return model->curved ? model->curved->start[cell] : cell * whole_width(&model->mesh);
}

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

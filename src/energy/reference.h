/* What counts as a perfect cell. The reference cells have a total measure of one. */
#pragma once

#include "mesh/whole.h"

typedef enum {
    REFERENCE_INPUT,
    REFERENCE_EQUILATERAL,
    REFERENCE_GRADED,
    REFERENCE_FILE
} ReferenceKind;

typedef struct {
    ReferenceKind kind;
    /* A whole mesh with the working mesh's cells, [vertex][space], or NULL. */
    const double *xi;
    /* Without xi: the edge of each cell's perfect shape, [cell]. */
    const double *edge;
    /* How much each cell's distortion counts, [cell], or NULL for as much as its volume. By volume
     * alone a small cell of a graded mesh would be crushed for the least gain to a large one. */
    const double *weight;
    Pool pool;
} Reference;

/* `positions` is the mesh that `input`, `graded` or a file refers to. It has unit measure and no
 * fold, and must outlive the reference. */
Reference reference_create(const Mesh *mesh, ReferenceKind kind, const double *positions);
void reference_free(Reference *reference);

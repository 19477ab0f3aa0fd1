/* Where each node of a curved mesh may go. An inner node is as free as its parents: it slides on
 * the curve or surface that they lie on, is fixed where they all are, and has periodic partners
 * where they do. */
#pragma once

#include "geometry/true_shape.h"

typedef struct {
    const CurvedMesh *mesh;
    const Geometry *geometry;
    bool *fixed;        /* [node] */
    Foothold *foothold; /* [node]: follows the node as it slides. */

    /* Partners make a ring through `next`. Each moves by its rotation times its leader's move. */
    Index *leader, *next; /* [node]: itself, for a node with no partner. */
    Index *turn;          /* [node]: a place in `rotations`, for a node that is not its leader. */
    Matrix *rotations;
    Pool pool;
} Bonds;

/* `feet` are those of the corners, which may have moved. `pinned`, [node], fixes more nodes. */
Bonds bonds_create(const CurvedMesh *mesh, const Geometry *geometry, const Index *feet,
                   const bool *pinned);
void bonds_free(Bonds *bonds);

/* Puts a leader that is not fixed on its curve or surface, if any, and its partners where they
 * match it. Returns the tangent of that curve or the normal of that surface. */
Vec bonds_settle(const Bonds *bonds, Index leader, double *x);

/* Only the partners. */
void bonds_match(const Bonds *bonds, Index leader, double *x);

/* Copies the corners' footholds back to their feet. */
void bonds_store_feet(const Bonds *bonds, Index *feet);

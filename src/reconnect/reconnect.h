/* `connectivity: free`. Takes turns between moving vertices and changing the simplices between
 * them, one cavity at a time, under one cost. The vertices keep their count and numbers. */
#pragma once

#include "field/field.h"
#include "reconnect/facets.h"

/* Degrees; dihedral in 3D. */
typedef struct {
    double least, greatest;
} Angles;

typedef struct {
    /* Connected, and a mesh of triangles or tetrahedra. Samples of other cells are left as they
     * are, with their vertices. */
    const Mesh *mesh;
    const Geometry *geometry;
    const Facets *facets;
    const Frame *frame;
    const Index *region; /* [cell], from 0: no change crosses from one to another. May be NULL. */
    const bool *held;    /* [vertex]: these stay, with the cells that have no other. May be NULL. */
    const double *tolerance; /* [vertex]: how far the walls may come to be from it; or NULL. */
    bool still_walls;        /* No vertex of a wall slides, and no facet flips. */
    Count cell_count;        /* The count of cells stays within a tenth of this one. */
    double measure;          /* The mesh's measure stays near this one. */

    /* The cost. The wanted cells are regular and of one size in `target`,
     * [vertex][sym_size(space)], which is given where the vertices stand at the start and stays
     * there. */
    const double *target;
    Function u; /* If there is one, its interpolation error is minimised. */
    bool h1;
    Angles aim; /* The worst angles are worked on until they are within these; {0} for no aim. */

    /* No change takes a cell past these, or further past them than the cells that it replaces. */
    Angles limits;
    double worst_shape, rms_shape; /* Q_geo; INFINITY for no limit. */

    double deadline; /* By clock_seconds. */
} Reconnection;

/* Release it with pool_free. */
typedef struct {
    Connectivity cells; /* Without its flips. */
    Facets facets;      /* On a surface they follow the cells, with any other samples last. */
    Index *order;       /* The vertices, with neighbours mostly near each other. */
    double gain;        /* Of the first turn, for each cell: how far from rest the mesh began. */
    Count turns, relocations;
    bool out_of_time;
    Pool pool;
} Reconnected;

/* Moves the unfolded positions x with their feet, and says which cells belong with them. */
Reconnected reconnect(const Reconnection *problem, double *x, Index *feet);

/* For a bulk mesh whose positions x have folded or flat cells: flips and moves round those alone,
 * to leave as few as it can. The target, the error, the aim and the limits play no part.
 * `precision` is as in mesh/soundness.h. */
Reconnected reconnect_folds(const Reconnection *problem, double precision, double *x, Index *feet);

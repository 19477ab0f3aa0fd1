/* The rim of a moving body: its vertices on walls along which other vertices slide, as the edge of
 * a piston lies on its cylinder. */
#pragma once

#include "geometry/true_shape.h"

/* Fills foothold[mesh vertex] with the curve, or else the surface, on which each mover of a rim
 * lies. Every other vertex gets a `dim` of 0. */
void geometry_rims(const Geometry *geometry, Foothold *foothold);

/* The length of a foothold's segment, or about that of its triangle's edges. */
double geometry_piece_size(const Geometry *geometry, Foothold foothold);

/* Where each mover of a rim is at a time from 0 to 1. */
typedef struct {
    Vec (*at)(const void *context, Index vertex, double t);
    const void *context;
} Tracks;

/* A wall that a rim leaves by its end goes on along the rim's track, until geometry_arrive or
 * geometry_retract. Nothing in the wall itself could tell how it goes on. In extend.c. */
void geometry_extend(Geometry *geometry, Tracks tracks);

/* Takes the extension away. No foot may stand on it afterwards. */
void geometry_retract(Geometry *geometry);

/* A mover that has been carried well off a wall whose other vertices stay on it, or -1. */
Index geometry_torn_mover(const Geometry *geometry);

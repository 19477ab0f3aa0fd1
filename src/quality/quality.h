/* The measures of a mesh that a report gives. With F the map from a cell's reference cell and M
 * the mean metric of its vertices (KH18 (22)):
 *
 *     Q_eq  = sqrt(det F'MF), over its mean on the reference cells
 *     Q_ali = tr F'MF / (d det(F'MF)^(1/d))
 *     Q_geo = Q_ali with M = I;  q_shape = Q_geo against the cell with equal edges
 *
 * Where F varies over a cell, Q_eq is its mean, and the others are those of the worst corner.
 *
 * The interpolation error is in quality/error.h. */
#pragma once

#include "base/frame.h"
#include "energy/energy.h"

/* No Q measure exceeds this, so that a flat cell leaves every figure finite. */
#define QUALITY_FLAT 1e30

typedef struct {
    double rms, max;
    int64_t worst_cell; /* As the file numbers it; the least number among cells that tie. */
} QualitySummary;

/* Norms of u minus its linear interpolant, in the file's units. h1 is the seminorm. */
typedef struct {
    bool known; /* False in a report whose job has no u. */
    double l2, h1, max;
} QualityError;

/* Lengths, areas and volumes are in the file's units. A folded cell counts as its mirror image,
 * but in `min_volume` and `inverted`. */
typedef struct {
    double energy;     /* The one figure that can be infinite: when a cell is flat or folded. */
    double measure;    /* The total length, area or volume. */
    double min_volume; /* Negative for a folded cell. */
    /* In degrees: a polygon's corners, a solid's dihedral angles at its corners, and on a curve the
     * angle between two cells that meet, which is 180 where it runs straight. */
    double min_angle, max_angle;
    double
        min_jacobian; /* The worst cell's least det J over its greatest; not positive in a fold. */
    Count inverted;   /* Cells that are folded or flat. */
    QualitySummary q_eq, q_ali, q_geo, q_shape;
    QualityError error; /* Left unknown by quality_measure. */
} Quality;

/* Each cell's own measures, [sample], for pictures. The caller owns the arrays; each may be NULL.
 */
typedef struct {
    double *q_eq, *q_ali, *q_geo, *q_shape;
} QualityCells;

typedef struct {
    const Energy *energy; /* Its mesh is connected. */
    const Frame *frame;
    const double *x; /* [vertex][space] */
    const double *m; /* [vertex][sym_size(space)], up to any factor */
    /* On a curve or surface, the cells that geometry_flipped marks, [cell]; may be NULL. */
    const uint8_t *flipped;
} QualityInput;

/* Pass (QualityCells){0} for the summary alone. */
Quality quality_measure(const QualityInput *input, QualityCells cells);

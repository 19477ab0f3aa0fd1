/* The energy of a curved cell, from its true Jacobian J at a lattice of samples. With W the
 * Jacobian of its straight form, A = J W^-1, D = det A and T = |A|^2 / d, it is
 *
 *     mean((T^(d/2) + (D^2 + 1) / 2) / (2 chi)) + spread mean(chi^4) mean(chi^-4),
 *
 * where chi = (D + sqrt(D^2 + eps^2)) / 2. The first term is Garanzha's (2021), and is finite on a
 * folded cell while eps > 0. The second grows as the fourth power of the greatest D over the least.
 * A straight cell has the least energy, whatever its shape. */
#pragma once

#include "base/lanes.h"
#include "mesh/curved.h"

/* The gradients of the shape functions at the samples, which come LANES to a batch. */
typedef struct {
    int dim, node_count, corner_count, batch_count;
    int target_count;              /* 1 for a simplex, whose W is constant; else batch_count. */
    const Lanes *gradients;        /* [batch][node][dim] */
    const Lanes *corner_gradients; /* [batch][corner][dim]: of the straight form. */
} Samples;

Samples samples_create(const CurvedKind *kind, Pool *pool);

/* W^-1; on a curve or surface, in a frame of W's own tangent space. */
typedef struct {
    Lanes inverse[3][3];
    Lanes facing[3]; /* W's unit tangent or normal, which gives D its sign. */
} StrainTarget;

/* Fills targets[target_count] from the corners x[corner][space], whose cell is not folded, and
 * stiffness[node] with the mean square of each shape function's gradient on that cell. */
void strain_targets(const Samples *samples, int space, const double *x, StrainTarget *targets,
                    double *stiffness);

typedef struct {
    bool linear;        /* The energy is then mean(|A|^2) / 2, and x is a displacement. */
    double eps, spread; /* One of them is 0. */
} StrainLaw;

typedef struct {
    double value;     /* Infinite where chi is 0. */
    double least_det; /* Of D. */
    double modulus;   /* Times a node's stiffness, about its part of the Hessian's diagonal. */
} CellStrain;

/* x and gradient are [node][space]. */
CellStrain strain_of_cell(const Samples *samples, int space, const StrainTarget *targets,
                          const StrainLaw *law, const double *x, double *gradient);

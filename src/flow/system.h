/* The linear system of an implicit step, (K + shift) step = -gradient, among the moves that the
 * geometry allows. K is the model Hessian of the meshing energy. Vectors are [vertex][space].
 *
 * Call system_constrain, system_linearise and system_shift, and then solve. */
#pragma once

#include "energy/derivatives.h"
#include "guard/barrier.h"
#include "linear/multigrid.h"

typedef struct {
    const Mesh *mesh;
    Count length; /* Of a vector. */
    Assembly assembly;
    double *gradient; /* Projected on the allowed moves. */
    double *shift;    /* [vertex] */

    const Constraints *constraints;
    const Layers *layers; /* Set it before the first use, if the guard keeps any. */
    const bool *pinned;   /* [vertex], or NULL */
    double *tangents;     /* [bound vertex][sym_size(space)] */

    /* Where a metric varies, cells far apart differ less in the variables S x, with S^2 = M, than
     * in x, and a move that keeps them even is smooth in those. So K is S (assembled matrix) S. */
    bool scaled;
    double *scale, *unscale; /* [vertex][sym_size(space)]: S and its inverse. */

    Multigrid *multigrid; /* Of some earlier K; NULL when one is due. */
    bool
        multigrid_lasts; /* It depends on the reference mesh alone, and so can serve a later run. */
    bool diagonal_current;
    double *spare; /* [length]; made with the diagonal, when scaled or embedded. */
} System;

System system_create(const Mesh *mesh);
System system_create_with(const Mesh *mesh, Assembly assembly); /* Which it then owns. */
void system_free(System *system);

/* Allows the moves along `geometry` from the positions z. */
void system_constrain(System *system, const Geometry *geometry, const double *z, const Index *feet);

/* Allows no move of the vertices that are marked, nor of their stacks. The marks must last until
 * the next call; NULL is none. */
void system_pin(System *system, const bool *pinned);

/* Finds the gradient, and if asked K. `at.unscale` is set here. */
void system_linearise(System *system, Linearisation at, bool hessian);

/* The same with the guard's barrier added; `barrier.unscale` is set here too. */
void system_linearise_guarded(System *system, Linearisation at, const Guard *guard,
                              BarrierPoint barrier, bool hessian);

/* The shift at a vertex becomes factor * weight[vertex]; NULL weights are one. */
void system_shift(System *system, double factor, const double *weight);

/* A shift that is far below every eigenvalue of K, but for those of moves that cost nothing. */
static inline double system_least_shift(const System *system) {
    return 1e-4 / (double)system->mesh->vertex_count;
}

/* Makes multigrid from the present K. It serves later ones too, until solves with it grow slow. */
void system_refresh(System *system);

/* The same, with a multigrid that is made already. The system then owns it. */
void system_adopt(System *system, Multigrid *multigrid);

/* Has the next solve make it. */
void system_expire(System *system);

/* The nearest allowed move. */
void system_project(const System *system, double *v);

/* out = B in, where B is symmetric, positive, and near the inverse of K + shift. `in` is allowed.
 */
void system_precondition(System *system, const double *in, double *out);

/* Solves (K + shift) step = -force, for an allowed force, until the residual has fallen to
 * `reduction` of itself. Returns the number of iterations. */
Count system_solve(System *system, const double *force, double reduction, double *step);

/* In system_diagonal.c: */

/* Gives multigrid the shift and the constraints. system_precondition calls it when they change. */
void system_set_diagonal(System *system);

/* The mean of the diagonal of K at each vertex. */
void system_stiffness(const System *system, double *stiffness);

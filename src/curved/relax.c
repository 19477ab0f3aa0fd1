#include "curved/relax.h"

#include "base/parallel.h"
#include "linear/lbfgs.h"
#include "linear/line_search.h"
#include "linear/vector.h"
#include "untangle/distortion.h"

enum { MOST_STEPS = 400, MOST_HALVINGS = 20 };

/* A descent ends when a step gains less than this part of the energy that is above the least. */
static const double LEAST_GAIN = 5e-3;
static const StrainLaw EVEN = {.spread = 1};

/* The unknowns and what was found at them. Vectors are [patch node][space]. */
typedef struct {
    double *z, *gradient;
    double *diagonal; /* [patch node] */
    Vec *direction;   /* [patch node]: see bonds_settle. */
    double value, least_det;
} Iterate;

struct Relaxation {
    const Bonds *bonds;
    const CurvedPatch *patch;
    const Samples *samples;
    double *x;

    Count *first_node, *first_target; /* [patch cell + 1] */
    StrainTarget *targets;
    double *stiffness, *forces; /* For each node of each cell: a number, and a vector. */
    CellStrain *strains;        /* [patch cell] */

    StrainLaw law;
    const double *goal;
    Iterate now, trial;
    double *step;
    Lbfgs lbfgs;
};

static void strain_cell(const Relaxation *r, Count i) {
    const CurvedMesh *mesh = r->bonds->mesh;
    const Count cell = r->patch->cell[i];
    double own[MAX_NODES * 3];
    const int count = curved_gather(mesh, r->x, cell, own)->node_count * mesh->space;
    if (r->law.linear) {
        double goal[MAX_NODES * 3];
        curved_gather(mesh, r->goal, cell, goal);
        for (int k = 0; k < count; k++) {
            own[k] -= goal[k];
        }
    }
    r->strains[i] =
        strain_of_cell(&r->samples[mesh->shape[cell]], mesh->space, r->targets + r->first_target[i],
                       &r->law, own, r->forces + r->first_node[i] * mesh->space);
}

/* A force on a partner acts on its leader through the inverse rotation. */
INLINE void add_forces(int space, const Relaxation *r, Count i, Iterate *at) {
    const Bonds *bonds = r->bonds;
    const Index *nodes = curved_nodes(bonds->mesh, r->patch->cell[i]);
    for (Count k = r->first_node[i]; k < r->first_node[i + 1]; k++, nodes++) {
        const Count place = r->patch->place[*nodes];
        if (place < 0) {
            continue;
        }
        const double *force = r->forces + k * space;
        const Matrix *turn = bonds->turn && bonds->leader[*nodes] != *nodes
                                 ? &bonds->rotations[bonds->turn[*nodes]]
                                 : NULL;
        FOR_SMALL (a, space) {
            for (int b = 0; turn && b < space; b++) {
                at->gradient[place * space + a] += turn->at[b][a] * force[b];
            }
            at->gradient[place * space + a] += turn ? 0 : force[a];
        }
        at->diagonal[place] += r->strains[i].modulus * r->stiffness[k];
    }
}

/* Leaves of a vector what lies along each node's curve or surface. */
static void confine(const Relaxation *r, const Iterate *at, double *vector) {
    const int space = r->bonds->mesh->space;
    for (Count i = 0; i < r->patch->node_count; i++) {
        const int dim = r->bonds->foothold[r->patch->node[i]].dim;
        if (dim > 0) {
            const Vec v = vec_load(space, vector, i);
            const Vec across = vec_reject(v, at->direction[i]);
            vec_store(space, vector, i, dim == 1 ? vec_sub(v, across) : across);
        }
    }
}

/* At x. */
static void evaluate(const Relaxation *r, Iterate *at) {
    const CurvedPatch *patch = r->patch;
    const int space = r->bonds->mesh->space;
    PARALLEL_FOR(r->first_node[patch->cell_count] > PARALLEL_GRAIN)
    for (Count i = 0; i < patch->cell_count; i++) {
        strain_cell(r, i);
    }
    at->value = 0;
    at->least_det = INFINITY;
    ZERO(at->gradient, patch->node_count * space);
    ZERO(at->diagonal, patch->node_count);
    for (Count i = 0; i < patch->cell_count; i++) {
        at->value += r->strains[i].value - (r->law.linear ? 0 : 1 + r->law.spread);
        at->least_det = real_min(at->least_det, r->strains[i].least_det);
#define CALL(size) add_forces(size, r, i, at)
        SIZE_SPECIALISE(space, CALL);
#undef CALL
    }
    confine(r, at, at->gradient);
    for (Count i = 0; i < patch->node_count; i++) {
        vec_store(space, at->z, i, vec_load(space, r->x, patch->node[i]));
    }
}

/* The inverse of the diagonal, scaled to the curvature along the last step. */
static void precondition(void *context, const double *in, double *out) {
    const Relaxation *r = context;
    const int space = r->bonds->mesh->space;
    double scale = 0.5;
    if (r->lbfgs.count > 0) {
        double sum = 0;
        for (Count i = 0; i < r->patch->node_count; i++) {
            const Vec turn = vec_load(space, r->lbfgs.turn[0], i);
            sum += vec_dot(turn, turn) / r->now.diagonal[i];
        }
        scale = r->lbfgs.curvature[0] / sum;
    }
    for (Count i = 0; i < r->patch->node_count; i++) {
        vec_store(space, out, i, vec_scale(scale / r->now.diagonal[i], vec_load(space, in, i)));
    }
}

/* x = now + fraction * step, settled. */
static void advance(const Relaxation *r, double fraction) {
    const int space = r->bonds->mesh->space;
    PARALLEL_FOR(r->patch->node_count > PARALLEL_GRAIN)
    for (Count i = 0; i < r->patch->node_count; i++) {
        const Index node = r->patch->node[i];
        vec_store(space, r->x, node,
                  vec_step(vec_load(space, r->now.z, i), fraction, vec_load(space, r->step, i)));
        if (fraction > 0) {
            r->trial.direction[i] = bonds_settle(r->bonds, node, r->x);
        } else {
            bonds_match(r->bonds, node, r->x);
        }
    }
}

static double try_step(void *context, double fraction, double ceiling) {
    (void)ceiling;
    Relaxation *r = context;
    advance(r, fraction);
    evaluate(r, &r->trial);
    return isnan(r->trial.value) ? INFINITY : r->trial.value;
}

static bool take_step(Relaxation *r) {
    lbfgs_direction(&r->lbfgs, r->now.gradient, r->step);
    confine(r, &r->now, r->step);
    const double slope = vector_dot(r->lbfgs.length, r->now.gradient, r->step);
    if (!(slope < 0) || !isfinite(slope)) {
        return false;
    }
    if (line_search(&(LineSearch){r->now.value, slope, 1, MOST_HALVINGS, try_step, r}) == 0) {
        advance(r, 0);
        return false;
    }
    lbfgs_learn(&r->lbfgs, r->now.z, r->trial.z, r->now.gradient, r->trial.gradient);
    SWAP(Iterate, r->now, r->trial);
    return true;
}

static void start(Relaxation *r, StrainLaw law) {
    const Bonds *bonds = r->bonds;
    r->law = law;
    lbfgs_forget(&r->lbfgs);
    for (Count i = 0; i < r->patch->node_count; i++) {
        Foothold *foothold = &bonds->foothold[r->patch->node[i]];
        if (foothold->dim > 0) {
            geometry_land(bonds->geometry, foothold,
                          vec_load(bonds->mesh->space, r->x, r->patch->node[i]),
                          &r->now.direction[i]);
        }
    }
    evaluate(r, &r->now);
}

static void descend(Relaxation *r, StrainLaw law) {
    start(r, law);
    for (int step = 0, slow = 0; step < MOST_STEPS && slow < 2 && isfinite(r->now.value); step++) {
        const double before = r->now.value;
        if (!take_step(r)) {
            break;
        }
        slow = before - r->now.value < LEAST_GAIN * fabs(before) ? slow + 1 : 0;
    }
}

void relax_toward(Relaxation *relaxation, const double *goal) {
    relaxation->goal = goal;
    descend(relaxation, (StrainLaw){.linear = true});
}

double relaxation_energy(Relaxation *relaxation) {
    start(relaxation, EVEN);
    return relaxation->now.value;
}

void relax_strain(Relaxation *relaxation) {
    const Iterate *now = &relaxation->now;
    start(relaxation, EVEN);
    /* Each stage halves the worst cell's chi. */
    for (double eps = 0.5; now->least_det <= 0 && eps > 1e-4;) {
        descend(relaxation, (StrainLaw){.eps = eps});
        const double chi = distortion_chi(now->least_det, eps) / 2;
        eps = now->least_det < chi ? 2 * sqrt(chi * (chi - now->least_det)) : 0;
    }
    if (now->least_det > 0) {
        descend(relaxation, EVEN);
    }
}

static Iterate iterate_create(Count nodes, int space, Pool *pool) {
    return (Iterate){POOL_NEW(pool, double, (space * nodes)),
                     POOL_NEW(pool, double, (space * nodes)), POOL_NEW(pool, double, nodes),
                     .direction = POOL_NEW(pool, Vec, nodes)};
}

Relaxation *relaxation_create(const Bonds *bonds, const CurvedPatch *patch, const Samples *samples,
                              double *x, Pool *pool) {
    const CurvedMesh *mesh = bonds->mesh;
    const Count cells = patch->cell_count;
    Relaxation *r = POOL_NEW(pool, Relaxation, 1);
    *r = (Relaxation){bonds,
                      patch,
                      samples,
                      x,
                      POOL_NEW(pool, Count, cells + 1),
                      POOL_NEW(pool, Count, cells + 1),
                      .strains = POOL_NEW(pool, CellStrain, cells),
                      .now = iterate_create(patch->node_count, mesh->space, pool),
                      .trial = iterate_create(patch->node_count, mesh->space, pool),
                      .step = POOL_NEW(pool, double, mesh->space * patch->node_count),
                      .lbfgs = {.length = patch->node_count * mesh->space,
                                .memory = LBFGS_MAX_MEMORY,
                                .solve = precondition,
                                .context = r}};
    lbfgs_start(&r->lbfgs, pool);
    for (Count i = 0; i < cells; i++) {
        const Samples *own = &samples[mesh->shape[patch->cell[i]]];
        r->first_node[i + 1] = r->first_node[i] + own->node_count;
        r->first_target[i + 1] = r->first_target[i] + own->target_count;
    }
    r->targets = POOL_NEW(pool, StrainTarget, r->first_target[cells]);
    r->stiffness = POOL_NEW(pool, double, r->first_node[cells]);
    r->forces = POOL_NEW(pool, double, mesh->space * r->first_node[cells]);
    PARALLEL_FOR(r->first_node[cells] > PARALLEL_GRAIN)
    for (Count i = 0; i < cells; i++) {
        double own[MAX_NODES * 3];
        curved_gather(mesh, x, patch->cell[i], own);
        strain_targets(&samples[mesh->shape[patch->cell[i]]], mesh->space, own,
                       r->targets + r->first_target[i], r->stiffness + r->first_node[i]);
    }
    return r;
}

#include "metric/unseen.h"

#include "field/recover.h"
#include "metric/blocks.h"

#include <stdlib.h>

/* A smooth function shows about half of what its derivatives at the two ends of an edge add up to.
 */
static const double SURPRISE = 2;

/* Changes below these shares of the range and the size of u are not worth a vertex. */
static const double OF_RANGE = 1e-7;
static const double OF_SIZE = 1e-12;

/* The flow finds a smooth front by itself once a few vertices are near it, and a wide band would
 * only take vertices from it. So the band's strength doubles each time that an edge must be halved
 * before exact derivatives explain it. A kink or a jump is never explained, and gets more than its
 * recovered derivative, since its error falls more slowly with the cells' size. */
enum { LEAST_HALVINGS = 2, MAX_HALVINGS = 8 };

static double strength(int halvings) {
    return halvings == MAX_HALVINGS ? 8 : ldexp(1, halvings - MAX_HALVINGS);
}

typedef struct {
    const Expr *expr;
    const Sites *sites;
    ExprValues u;
    double noise;
} BandSearch;

typedef struct {
    const double *x, *value, *gradient, *hessian;
} End;

static inline End end_at(int space, const double *x, ExprValues u, Count i) {
    return (End){x + i * space, u.value + i, u.gradient + i * space,
                 u.hessian ? u.hessian + i * sym_size(space) : NULL};
}

/* By how much the derivative of the cubic with u's values and slopes at the two ends of an edge
 * exceeds what the exact derivatives there account for. */
INLINE double excess(int space, End a, End b) {
    double edge[3];
    FOR_SMALL (k, space) {
        edge[k] = b.x[k] - a.x[k];
    }
    const double rise = *b.value - *a.value;
    const double here = small_dot(space, a.gradient, edge);
    const double there = small_dot(space, b.gradient, edge);
    if (!a.hessian || !b.hessian) {
        return fabs(rise) - SURPRISE * (fabs(here) + fabs(there));
    }
    return fabs(there - here) + 3 * fabs(rise - (here + there) / 2) -
           SURPRISE * (fabs(sym_square(space, a.hessian, edge)) +
                       fabs(sym_square(space, b.hessian, edge)));
}

static int count_halvings(const BandSearch *in, Count vertex, End a, End b) {
    const int space = in->sites->mesh->space;
    const double *kappa = expr_uses_kappa(in->expr) ? in->sites->kappa + vertex : NULL;
    double x[MAX_HALVINGS][3];
    double value[MAX_HALVINGS];
    double gradient[MAX_HALVINGS][3];
    double hessian[MAX_HALVINGS][6];
    int n = 0;
    for (double left = excess(space, a, b); n < MAX_HALVINGS && !(left <= in->noise); n++) {
        for (int k = 0; k < space; k++) {
            x[n][k] = a.x[k] + 0.4812 * (b.x[k] - a.x[k]); /* Off any line of symmetry. */
        }
        const ExprValues u = {&value[n], gradient[n], a.hessian ? hessian[n] : NULL};
        expr_evaluate(in->expr, (ExprPoints){in->sites->frame, 1, x[n], kappa}, u);
        const End middle = end_at(space, x[n], u, 0);
        const double first = excess(space, a, middle);
        const double second = excess(space, middle, b);
        *(first > second ? &b : &a) = middle;
        left = real_max(first, second);
    }
    return n;
}

/* The most halvings that one of a vertex's edges needs; 0 when together they show no excess. */
INLINE int halvings_at(int space, const BandSearch *in, Count v) {
    const Mesh *mesh = in->sites->mesh;
    const End own = end_at(space, in->sites->x, in->u, v);
    double total = 0;
    for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
        total += excess(space, own, end_at(space, in->sites->x, in->u, mesh->ring[r]));
    }
    int most = 0;
    for (Index r = mesh->ring_start[v];
         total > in->noise && most < MAX_HALVINGS && r < mesh->ring_start[v + 1]; r++) {
        const int n = count_halvings(in, v, own, end_at(space, in->sites->x, in->u, mesh->ring[r]));
        most = n > most ? n : most;
    }
    return most;
}

static double noise_of(const double *u, Count count) {
    double low = INFINITY;
    double high = -INFINITY;
    for (Count v = 0; v < count; v++) {
        low = real_min(low, u[v]);
        high = real_max(high, u[v]);
    }
    return OF_RANGE * (high - low) + OF_SIZE * real_max(fabs(low), fabs(high));
}

/* [vertex]: the most halvings at it or at a neighbour, since which side of a kink a vertex on it
 * takes is a matter of round-off. NULL when there are none. */
static uint8_t *find_band(const BandSearch *in) {
    const Mesh *mesh = in->sites->mesh;
    uint8_t *own = NEW(uint8_t, mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
#define CALL(space) own[v] = (uint8_t)halvings_at(space, in, v)
        SIZE_SPECIALISE(mesh->space, CALL);
#undef CALL
    }
    uint8_t *band = NULL;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Index r = mesh->ring_start[v]; own[v] >= LEAST_HALVINGS && r < mesh->ring_start[v + 1];
             r++) {
            band = band ? band : NEW(uint8_t, mesh->vertex_count);
            band[mesh->ring[r]] = own[v] > band[mesh->ring[r]] ? own[v] : band[mesh->ring[r]];
        }
    }
    free(own);
    return band;
}

Field *unseen_create(const Expr *expr, const Sites *sites, ExprValues exact) {
    const double noise = noise_of(exact.value, sites->mesh->vertex_count);
    uint8_t *band = find_band(&(BandSearch){expr, sites, exact, noise});
    if (!band) {
        return NULL;
    }
    const Mesh *mesh = sites->mesh;
    const int space = mesh->space;
    const int width = sym_size(space);
    double *gradient = NEW(double, (mesh->vertex_count * space));
    double *tensor = NEW(double, (mesh->vertex_count * width));
    const RecoverInput input = {mesh, sites->x, exact.value, false, FULL_PRECISION, band};
    recover_derivatives(&input, (Recovered){NULL, gradient, tensor});
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (band[v] && exact.hessian) {
            sym_abs(space, tensor + v * width);
        } else if (band[v]) {
            sym_set_outer(space, gradient + v * space, tensor + v * width);
        }
        for (int k = 0; band[v] && k < width; k++) {
            tensor[v * width + k] *= strength(band[v]);
        }
    }
    Field *field =
        field_create(&(FieldData){mesh, sites->frame, sites->frame, width, false, tensor, NULL});
    free(band);
    free(gradient);
    free(tensor);
    return field;
}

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

/* Compares, along the vertex's edges, the derivative of the cubic that has the values and slopes of
 * u at the two ends with the exact derivatives there. */
INLINE bool is_missed(int space, const Sites *sites, ExprValues u, double noise, Count v) {
    const Mesh *mesh = sites->mesh;
    double shown = 0;
    double seen = noise;
    for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
        const Count other = mesh->ring[r];
        double edge[3];
        FOR_SMALL (k, space) {
            edge[k] = sites->x[other * space + k] - sites->x[v * space + k];
        }
        const double rise = u.value[other] - u.value[v];
        const double here = small_dot(space, u.gradient + v * space, edge);
        const double there = small_dot(space, u.gradient + other * space, edge);
        if (u.hessian) {
            shown += fabs(there - here) + 3 * fabs(rise - (here + there) / 2);
            seen += fabs(sym_square(space, u.hessian + v * sym_size(space), edge)) +
                    fabs(sym_square(space, u.hessian + other * sym_size(space), edge));
        } else {
            shown += fabs(rise);
            seen += fabs(here) + fabs(there);
        }
    }
    return shown > SURPRISE * seen;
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

/* Marks the vertices where something is missed, and their neighbours: which side of a kink a vertex
 * on it takes is a matter of round-off. NULL when there are none. */
static uint8_t *find_band(const Sites *sites, ExprValues exact) {
    const Mesh *mesh = sites->mesh;
    const double noise = noise_of(exact.value, mesh->vertex_count);
    uint8_t *missed = NEW(uint8_t, mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
#define CALL(space) missed[v] = is_missed(space, sites, exact, noise, v)
        SIZE_SPECIALISE(mesh->space, CALL);
#undef CALL
    }
    uint8_t *band = NULL;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Index r = mesh->ring_start[v]; missed[v] && r < mesh->ring_start[v + 1]; r++) {
            band = band ? band : NEW(uint8_t, mesh->vertex_count);
            band[mesh->ring[r]] = 1;
        }
    }
    free(missed);
    return band;
}

Field *unseen_create(const Sites *sites, ExprValues exact) {
    uint8_t *band = find_band(sites, exact);
    if (!band) {
        return NULL;
    }
    const Mesh *mesh = sites->mesh;
    const int space = mesh->space;
    const int width = sym_size(space);
    double *gradient = NEW(double, mesh->vertex_count *space);
    double *tensor = NEW(double, mesh->vertex_count *width);
    const RecoverInput input = {mesh, sites->x, exact.value, false, FULL_PRECISION, band};
    recover_derivatives(&input, (Recovered){NULL, gradient, tensor});
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (band[v] && exact.hessian) {
            sym_abs(space, tensor + v * width);
        } else if (band[v]) {
            sym_set_outer(space, gradient + v * space, tensor + v * width);
        }
    }
    Field *field =
        field_create(&(FieldData){mesh, sites->frame, sites->frame, width, false, tensor});
    free(band);
    free(gradient);
    free(tensor);
    return field;
}

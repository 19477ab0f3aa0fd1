/* The part of the cost that comes from a simplex's shape and size. */
#include "reconnect/cost.h"

#include "reconnect/gather.h"
#include "reconnect/tuning.h"

void cost_sample_metric(const Cost *cost, Site *site) {
    const Location at = locate(cost->locator, site->x, site->near_m);
    site->near_m = at.cell;
    location_interpolate(cost->background, &at, sym_size(cost->background->space), cost->target,
                         site->m);
}

/* det E of the regular simplex with unit edges. */
INLINE double regular_det(int dim) {
    return dim == 2 ? 0.86602540378443864676 : M_SQRT1_2;
}

/* G = E' M E, with the mean of the corners' metrics. */
INLINE void metric_gram(int dim, int space, const Cost *cost, const Gathered *g, Lanes gram[3][3]) {
    Lanes m[6];
    FOR_SMALL (i, space) {
        FOR_SMALL (j, i + 1) {
            Lanes sum = {0};
            FOR_SMALL (c, dim + 1) {
                sum += SITE_LANES(g->site[c], m[sym_at(i, j)]);
            }
            m[sym_at(i, j)] = sum * (cost->scale / (dim + 1));
        }
    }
    FOR_SMALL (a, dim) {
        Lanes image[3] = {{0}};
        FOR_SMALL (i, space) {
            FOR_SMALL (j, space) {
                image[i] += m[sym_at(i, j)] * g->edge[a][j];
            }
        }
        FOR_SMALL (b, a + 1) {
            gram[a][b] = gram[b][a] = lanes_dot(space, image, g->edge[b]);
        }
    }
}

/* tr A = (tr G^-1 + 1' G^-1 1) / 2 against the regular simplex with unit edges. */
INLINE Lanes metric_energy(int dim, int space, const Cost *cost, const Gathered *g, Lanes *size) {
    Lanes gram[3][3];
    metric_gram(dim, space, cost, g, gram);
    Lanes det = {0};
    Lanes trace = {0};
    FOR_SMALL (i, dim) {
        det += gram[0][i] * COFACTOR(dim, gram, 0, i);
        FOR_SMALL (j, i + 1) {
            trace += COFACTOR(dim, gram, i, j);
        }
    }
    Lanes v = lanes_sqrt(lanes_max(det, lanes_all(0))) * (1 / regular_det(dim));
    *size = v;
    if (cost->softening > 0) {
        v = lanes_times_sign(v, g->det) / 2;
        v += lanes_sqrt(v * v + cost->softening * cost->softening);
    }
    const Lanes inverse = 1 / v;
    const Lanes t = trace * inverse * inverse * (1 / (dim * regular_det(dim) * regular_det(dim)));
    const Lanes power = dim == 2 ? t * lanes_sqrt(t) : t * t * lanes_sqrt(lanes_sqrt(t));
    const Lanes excess = lanes_max(v - 1, lanes_all(0));
    return (v * power + lanes_sqrt(inverse) + v) * (1.0 / 3) - 1 + SIZE_WEIGHT * excess * excess;
}

/* Q_geo is the mean square of the edges, over that of the regular simplex of the same measure. */
INLINE Lanes shape_of(int dim, int space, const Gathered *g) {
    Lanes sum = {0};
    FOR_SMALL (a, dim) {
        sum += dim * lanes_dot(space, g->edge[a], g->edge[a]);
        FOR_SMALL (b, a) {
            sum -= 2 * lanes_dot(space, g->edge[a], g->edge[b]);
        }
    }
    const Lanes ratio = lanes_abs(g->det) * (1 / regular_det(dim));
    return sum / (sym_size(dim) * (dim == 2 ? ratio : lanes_cbrt(ratio * ratio)));
}

/* Past BARRIER_KNEE the power drops to two, so that a cell which cannot be mended does not crush
 * its neighbours for the least gain. */
INLINE Lanes barrier_of(const Barrier *barrier, Lanes key) {
    const Lanes r = 1 / lanes_min(key * (1 / barrier->least),
                                  lanes_abs(1 - key) * (1 / (1 - barrier->greatest)));
    Lanes power = lanes_min(r, lanes_all(BARRIER_KNEE));
    for (int k = 0; k < barrier->squarings; k++) {
        power *= power;
    }
    const Lanes beyond = lanes_max(r * (1 / BARRIER_KNEE), lanes_all(1));
    return power * beyond * beyond;
}

/* With a and b the unit normals of two facets, sin^2 of half their angle is |a + b|^2 / 4. */
INLINE Lanes angles_of(int dim, int space, const Barrier *barrier, const Gathered *g,
                       Lanes *sharpest, Lanes *bluntest) {
    Lanes half[4][3];
    Lanes sum = {0};
    *sharpest = lanes_all(1);
    *bluntest = lanes_all(0);
    FOR_SMALL (i, dim + 1) {
        const Lanes factor = 0.5 / lanes_sqrt(lanes_dot(space, g->dual[i], g->dual[i]));
        FOR_SMALL (k, space) {
            half[i][k] = factor * g->dual[i][k];
        }
        FOR_SMALL (j, i) {
            Lanes key = {0};
            FOR_SMALL (k, space) {
                key += (half[i][k] + half[j][k]) * (half[i][k] + half[j][k]);
            }
            *sharpest = lanes_min(key, *sharpest);
            *bluntest = lanes_max(key, *bluntest);
            if (barrier->weight > 0) {
                sum += barrier_of(barrier, key);
            }
        }
    }
    return barrier->weight * sum;
}

INLINE void score_group(int dim, int space, const Cost *cost, const Complex *complex,
                        Simplex *simplices, Count count) {
    Gathered g;
    gather(dim, space, complex, simplices, count, &g);
    Lanes size;
    Lanes sharpest;
    Lanes bluntest;
    const Lanes barrier = angles_of(dim, space, &cost->barrier, &g, &sharpest, &bluntest);
    const Lanes shape = shape_of(dim, space, &g);
    Lanes energy = cost->energy_weight * metric_energy(dim, space, cost, &g, &size);
    if (cost->softening == 0) {
        energy += cost->shape_weight * shape * shape + barrier;
        energy = lanes_select(g.det > 0, energy, lanes_all(INFINITY));
    }
    energy = lanes_min(energy, lanes_all(INFINITY)); /* For NaN. */
    for (int lane = 0; lane < count_min(count, LANES); lane++) {
        simplices[lane].score = (Score){.energy = energy[lane],
                                        .barrier = barrier[lane],
                                        .measure = g.det[lane] * (1 / factorial(dim)),
                                        .size = size[lane],
                                        .shape = shape[lane],
                                        .sharpest = sharpest[lane],
                                        .bluntest = bluntest[lane]};
    }
}

DISPATCHED static void score_any(const Cost *cost, const Complex *complex, Simplex *simplices,
                                 Count count) {
    for (Count first = 0; first < count; first += LANES) {
#define SCORE(dim, space) score_group(dim, space, cost, complex, simplices + first, count - first)
        COMPLEX_SPECIALISE(complex, SCORE);
    }
}

void cost_score_shapes(const Cost *cost, const Complex *complex, Simplex *simplices, Count count) {
    score_any(cost, complex, simplices, count);
}

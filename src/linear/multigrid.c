#include "linear/multigrid.h"

#include "base/small.h"
#include "linear/coarsen.h"
#include "linear/grid.h"
#include "linear/vector.h"

#include <stdlib.h>

enum { MAX_LEVELS = 32 }; /* Each has at most half the vertices of the one before. */

/* A held vertex is tied to a wall by a spring, here given against its own diagonal of L. Along
 * a curved wall the springs turn, so far stiffer ones would sum to a brake on sliding. */
static const double fine_spring = 100;
/* A coarse vertex stands for a patch whose middle lies half a patch from the wall. So its spring
 * is the sum of the fine ones in series with one of about this stiffness. */
static const double coarse_spring = 1.0;
/* That fails in a boundary layer, where the patch is tied to its wall far more tightly than to its
 * neighbours. It shows when the ties of its held vertices sum to more than this many times its own
 * diagonal, and the spring is then left stiffer, since too soft a one overcorrects without bound.
 */
static const double even_ties = 2.0;

/* Smoothed aggregates are stiffer than the smooth functions that they stand for, so each level
 * corrects about a fifth too little, and a plain V-cycle weakens with its depth. A gain on each
 * correction makes up for that. More than this would suit one right-hand side and harm the rest. */
static const double greatest_gain = 1.25;

struct Multigrid {
    int width, count;
    bool has_gains;
    Grid levels[MAX_LEVELS];
    double *b[MAX_LEVELS + 1], *x[MAX_LEVELS + 1]; /* From level 1. */
};

Multigrid *multigrid_create(Sparse laplacian, int width) {
    Multigrid *multigrid = NEW(Multigrid, 1);
    multigrid->width = width;
    while (laplacian.rows > 0 && multigrid->count < MAX_LEVELS) {
        const Sparse prolongation = coarsen_prolongation(&laplacian);
        const Sparse coarse = coarsen_laplacian(&laplacian, &prolongation);
        multigrid->levels[multigrid->count++] = grid_create(&laplacian, prolongation, width);
        sparse_free(&laplacian);
        laplacian = coarse;
        multigrid->b[multigrid->count] = NEW(double, (coarse.rows * width));
        multigrid->x[multigrid->count] = NEW(double, (coarse.rows * width));
    }
    sparse_free(&laplacian);
    return multigrid;
}

void multigrid_free(Multigrid *multigrid) {
    for (int l = 0; multigrid && l < multigrid->count; l++) {
        grid_free(&multigrid->levels[l]);
        free(multigrid->b[l + 1]);
        free(multigrid->x[l + 1]);
    }
    free(multigrid);
}

/* The springs of one grid. */
typedef struct {
    Count count;
    Index *vertex;
    double *stiffness; /* [spring][sym_size(width)] */
    double *tie;       /* [spring]: the stiffness between the wall and the rest. */
} Springs;

static Springs springs_new(Count capacity, int width) {
    return (Springs){0, NEW(Index, capacity), NEW(double, (capacity * sym_size(width))),
                     NEW(double, capacity)};
}

static void springs_free(Springs *springs) {
    free(springs->vertex);
    free(springs->stiffness);
    free(springs->tie);
}

/* (S + shift I)^-1 */
static Matrix shifted_inverse(int width, const double *s, double shift) {
    Matrix a = sym_unpack(width, s);
    for (int k = 0; k < width; k++) {
        shift += 1e-12 * a.at[k][k]; /* Keeps it positive through round-off. */
    }
    for (int k = 0; k < width; k++) {
        a.at[k][k] += shift;
    }
    return matrix_inverse(width, &a);
}

static void invert_diagonal(Grid *grid, const double *shift, const Springs *springs) {
    const int size = sym_size(grid->width);
    PARALLEL_FOR(grid->chunks.count > 1)
    for (Count i = 0; i < grid->chunks.length; i++) {
        grid->inverse[i] = 1 / (real_max(grid->total[i], 0) + shift[i]);
    }
    free(grid->blocks);
    grid->blocks = NEW(double, (springs->count * size));
    for (Count s = 0; s < springs->count; s++) {
        double *inverse = &grid->inverse[springs->vertex[s]];
        const Matrix block =
            shifted_inverse(grid->width, springs->stiffness + s * size, 1 / *inverse);
        sym_pack(grid->width, &block, grid->blocks + s * size);
        *inverse = (double)(-1 - s);
    }
}

/* S becomes (S^-1 + I / limit)^-1 = limit (I - limit (S + limit I)^-1). */
static void put_in_series(int width, double *s, double limit) {
    const Matrix inverse = shifted_inverse(width, s, limit);
    const Matrix stiffness = sym_unpack(width, s);
    for (int i = 0; i < width; i++) {
        for (int j = 0; j <= i; j++) {
            s[sym_at(i, j)] = limit * small_dot(width, stiffness.at[i], inverse.at[j]);
        }
    }
}

static Springs restrict_springs(const Grid *grid, const Grid *next, const Springs *fine) {
    const Sparse *p = &grid->prolongation;
    const int size = sym_size(grid->width);
    Springs coarse = springs_new(p->columns, grid->width);
    Index *place = NEW(Index, p->columns); /* From 1. */
    for (Count s = 0; s < fine->count; s++) {
        for (Count k = p->start[fine->vertex[s]]; k < p->start[fine->vertex[s] + 1]; k++) {
            if (!place[p->column[k]]) {
                coarse.vertex[coarse.count] = p->column[k];
                place[p->column[k]] = (Index)++coarse.count;
            }
            coarse.tie[place[p->column[k]] - 1] += p->value[k] * fine->tie[s];
            double *to = coarse.stiffness + (Count)(place[p->column[k]] - 1) * size;
            for (int e = 0; e < size; e++) {
                to[e] += p->value[k] * fine->stiffness[s * size + e];
            }
        }
    }
    free(place);
    for (Count s = 0; s < coarse.count; s++) {
        const double total = next->total[coarse.vertex[s]];
        if (total > 0) {
            const double excess = real_max(coarse.tie[s] / (even_ties * total), 1);
            coarse.tie[s] = coarse_spring * total * real_min(excess * excess, 1e12);
            put_in_series(grid->width, coarse.stiffness + s * size, coarse.tie[s]);
        }
    }
    return coarse;
}

static double *restrict_shift(const Grid *grid, const double *fine) {
    const Sparse *p = &grid->prolongation;
    double *coarse = NEW(double, p->columns);
    for (Count i = 0; i < p->rows; i++) {
        for (Count k = p->start[i]; k < p->start[i + 1]; k++) {
            coarse[p->column[k]] += p->value[k] * fine[i];
        }
    }
    return coarse;
}

void multigrid_set_diagonal(Multigrid *multigrid, const MultigridDiagonal *diagonal) {
    const int size = sym_size(multigrid->width);
    Springs springs = springs_new(diagonal->held_count, multigrid->width);
    for (Count s = 0; s < diagonal->held_count; s++) {
        const Index v = diagonal->held[s];
        const double stiffness = fine_spring * multigrid->levels[0].total[v];
        springs.tie[springs.count] = multigrid->levels[0].total[v];
        springs.vertex[springs.count++] = v;
        for (int e = 0; e < size; e++) {
            springs.stiffness[s * size + e] = stiffness * diagonal->directions[s * size + e];
        }
    }
    const double *shift = diagonal->shift;
    double *owned = NULL;
    for (int l = 0; l < multigrid->count; l++) {
        Grid *grid = &multigrid->levels[l];
        invert_diagonal(grid, shift, &springs);
        if (l + 1 < multigrid->count) {
            const Springs coarse = restrict_springs(grid, grid + 1, &springs);
            springs_free(&springs);
            springs = coarse;
            double *coarse_shift = restrict_shift(grid, shift);
            free(owned);
            shift = owned = coarse_shift;
        }
    }
    free(owned);
    springs_free(&springs);
    multigrid->has_gains = false;
}

/* The multiple of x that is nearest to the solution for b, within bounds. */
static double gain_for(const Grid *grid, const double *b, const double *x) {
    const double load = vector_dot(grid->chunks.length * grid->width, x, b);
    const double energy = grid_energy(grid, x);
    return energy > 0 ? real_min(real_max(load / energy, 1), greatest_gain) : 1;
}

static void cycle_from(Multigrid *multigrid, int l, const double *b, double *x) {
    Grid *grid = &multigrid->levels[l];
    double *coarse_b = multigrid->b[l + 1];
    double *coarse_x = multigrid->x[l + 1];
    grid_descend(grid, b, x, coarse_b);
    if (l + 1 < multigrid->count) {
        cycle_from(multigrid, l + 1, coarse_b, coarse_x);
        if (!multigrid->has_gains) {
            grid->gain = gain_for(grid + 1, coarse_b, coarse_x);
        }
    }
    grid_ascend(grid, b, coarse_x, x);
}

void multigrid_cycle(Multigrid *multigrid, const double *b, double *x) {
    if (multigrid->count > 0) {
        cycle_from(multigrid, 0, b, x);
    }
    multigrid->has_gains = true;
}

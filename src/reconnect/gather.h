/* LANES simplices of a complex at once, for the kernels of the cost. */
#pragma once

#include "base/lanes_math.h"
#include "reconnect/complex.h"

typedef struct {
    const Site *site[4][LANES]; /* [corner][lane] */
    Lanes edge[3][3];           /* [edge from corner 0][coordinate] */
    Lanes dual[4][3];           /* The gradient of each barycentric coordinate, times `det`. */
    Lanes det;                  /* dim! times the measure; signed in a bulk mesh. */
} Gathered;

#define SITE_LANES(site, member)                                                                   \
    ((Lanes){(site)[0]->member, (site)[1]->member, (site)[2]->member, (site)[3]->member})

/* The last of the `count` simplices fills the lanes that are left. */
INLINE void gather(int dim, int space, const Complex *complex, const Simplex *simplices,
                   Count count, Gathered *g) {
    FOR_LANES (lane) {
        const Index *corner = simplices[count_min(lane, count - 1)].corner;
        FOR_SMALL (i, dim + 1) {
            g->site[i][lane] = &complex->vertices[corner[i]].site;
        }
    }
    FOR_SMALL (k, space) {
        const Lanes origin = SITE_LANES(g->site[0], x[k]);
        FOR_SMALL (j, dim) {
            g->edge[j][k] = SITE_LANES(g->site[j + 1], x[k]) - origin;
        }
    }
    if (space == 2) {
        g->dual[1][0] = g->edge[1][1];
        g->dual[1][1] = -g->edge[1][0];
        g->dual[2][0] = -g->edge[0][1];
        g->dual[2][1] = g->edge[0][0];
    } else {
        if (dim == 2) { /* The unit normal stands for a third edge. */
            lanes_cross(g->edge[0], g->edge[1], g->edge[2]);
            const Lanes inverse = 1 / lanes_sqrt(lanes_dot(3, g->edge[2], g->edge[2]));
            FOR_SMALL (k, 3) {
                g->edge[2][k] *= inverse;
            }
        }
        FOR_SMALL (j, dim) {
            lanes_cross(g->edge[(j + 1) % 3], g->edge[(j + 2) % 3], g->dual[j + 1]);
        }
    }
    g->det = lanes_dot(space, g->edge[0], g->dual[1]);
    FOR_SMALL (k, space) {
        g->dual[0][k] = lanes_all(0);
        FOR_SMALL (j, dim) {
            g->dual[0][k] -= g->dual[j + 1][k];
        }
    }
}

/* Runs CALL(dim, space) with the two as constants. */
#define COMPLEX_SPECIALISE(complex, CALL)                                                          \
    do {                                                                                           \
        if ((complex)->space == 2) {                                                               \
            CALL(2, 2);                                                                            \
        } else if ((complex)->dim == 2) {                                                          \
            CALL(2, 3);                                                                            \
        } else {                                                                                   \
            CALL(3, 3);                                                                            \
        }                                                                                          \
    } while (0)

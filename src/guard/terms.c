#include "guard/terms.h"

#include "guard/parts.h"
#include "mesh/whole.h"
#include "quality/angles.h"

#include <stdlib.h>

/* Where no vertex slides on a bend the guard tests no wall, but a bent wall could still flip. */
static double *tolerances(const Guard *guard) {
    const Mesh *mesh = guard->mesh;
    const bool untested = guard->safeguards && !geometry_constraints(guard->geometry)->curved;
    double *tolerance = NEW(double, mesh->vertex_count);
    bool any = false;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        tolerance[v] = INFINITY;
    }
    for (int dim = 1; dim <= 2; dim++) {
        const Wall *wall = guard->walls[dim];
        const WallPieces pieces = geometry_walls(guard->geometry, dim);
        for (Count w = 0; wall && w < wall->count; w++) {
            tolerance[wall->vertex[w]] = real_min(wall->tolerance[w], tolerance[wall->vertex[w]]);
            any = true;
        }
        for (Count i = 0; untested && dim == 2 && i < 3 * pieces.count; i++) {
            if (pieces.bent[i / 3]) {
                tolerance[pieces.vertex[i]] = 0;
                any = true;
            }
        }
    }
    if (!any) {
        free(tolerance);
        return NULL;
    }
    return tolerance;
}

GuardTerms guard_terms(const Guard *guard) {
    const Limits *limits = &guard->limits;
    const Mesh *mesh = guard->mesh;
    GuardTerms terms = {.min_angle = angle_degrees(limits->common[SIDE_SHARP]),
                        .max_angle = 180 - angle_degrees(limits->common[SIDE_BLUNT]),
                        .stated_min = limits->stated[SIDE_SHARP],
                        .stated_max = limits->stated[SIDE_BLUNT],
                        .worst_shape = INFINITY,
                        .rms_shape = INFINITY,
                        .measure = guard->measure,
                        .held = NEW(bool, mesh->vertex_count),
                        .tolerance = tolerances(guard)};
    if (limits->smoothing) {
        terms.worst_shape = limits->worst_shape;
        terms.rms_shape = sqrt(limits->square_shapes / (double)whole_count(mesh));
    }
    for (Count v = 0; guard->layers && v < mesh->vertex_count; v++) {
        terms.held[v] = guard->layers->stack[v] != LAYER_NONE;
    }
    return terms;
}

void guard_terms_free(GuardTerms *terms) {
    free(terms->held);
    free(terms->tolerance);
}

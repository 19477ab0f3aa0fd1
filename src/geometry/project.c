/* Keeps the bound vertices on their shapes. */
#include "geometry/parts.h"

#include "base/parallel.h"

void geometry_home(const Geometry *geometry, Index *feet) {
    COPY(feet, geometry->home_foot, geometry->constraints.count);
}

bool geometry_shares_feet(const Geometry *geometry, Count from, Count to) {
    const Index *vertex = geometry->constraints.vertex, *foot = geometry->home_foot;
    const int dim = foot_dim(geometry, vertex[to]);
    const Index *patch = geometry->strata.pieces[dim].patch;
    /* A corner's foot may lie on either side of a seam that ends there. */
    const uint8_t *stratum = geometry->strata.stratum;
    return dim > 0 && stratum[vertex[to]] == dim && stratum[vertex[from]] == dim &&
           patch[foot[from]] == patch[foot[to]];
}

/* A hole or a seam may stop the walk short. The way from the vertex's home may then be clear. */
static Landing land(const Spline *spline, Vec x, Index home_foot, Index *foot) {
    const Landing landing = spline_land(spline, x, foot);
    if (landing.beyond > 0.5 && spline->bent[*foot]) {
        const Landing second = spline_land(spline, x, &home_foot);
        if (second.beyond < landing.beyond / 2) {
            *foot = home_foot;
            return second;
        }
    }
    return landing;
}

/* The edge of a fold stops a walk too, so there each piece round the foot is tried. */
static Landing land_in_fold(const Spline *spline, Vec x, Landing best, Index *foot) {
    const Pieces *pieces = spline->pieces;
    const Index *corner = piece_vertices(pieces, *foot);
    for (int c = 0; c <= pieces->dim; c++) {
        for (Count i = pieces->star_start[corner[c]]; i < pieces->star_start[corner[c] + 1]; i++) {
            Index start = pieces->star[i];
            const Landing landing = spline_land(spline, x, &start);
            if (pieces->patch[start] == pieces->patch[*foot] &&
                landing.beyond < best.beyond - 1e-6) {
                best = landing;
                *foot = start;
            }
        }
    }
    return best;
}

static void project_batch(const Geometry *geometry, Count first, double *x, Index *feet,
                          const uint8_t *marks) {
    const Constraints *bound = &geometry->constraints;
    const int space = geometry->mesh->space;
    Landing landings[EXACT_BATCH];
    Index landed[EXACT_BATCH];
    Count count = 0;
    for (Count b = first; b < count_min(first + EXACT_BATCH, bound->count); b++) {
        const Index vertex = bound->vertex[b];
        if (marks && !marks[vertex]) {
            continue;
        }
        const Vec home = point_at(&geometry->home, vertex), here = vec_load(space, x, vertex);
        const int dim = foot_dim(geometry, vertex);
        if (bound->freedom[b] == 0 || vec_equal(here, home)) {
            vec_store(space, x, vertex, home);
            feet[b] = geometry->home_foot[b];
        } else if (dim > 0) {
            landings[count] = land(&geometry->spline[dim], here, geometry->home_foot[b], &feet[b]);
            if (geometry->strata.in_fold && landings[count].beyond > 1e-6) {
                landings[count] =
                    land_in_fold(&geometry->spline[dim], here, landings[count], &feet[b]);
            }
            landed[count++] = vertex;
        }
    }
    if (geometry->exact.count > 0) {
        exact_settle(&geometry->exact, landings, count);
    }
    for (Count i = 0; i < count; i++) {
        vec_store(space, x, landed[i], landings[i].x);
    }
}

/* Where a member of a class belongs. Vertices that coincide do so bit for bit. */
static Vec member_place(const Geometry *geometry, Count class, Count m, const double *x) {
    const Constraints *bound = &geometry->constraints;
    const Index first = bound->member[bound->class_start[class]];
    const Vec lead = vec_load(geometry->mesh->space, x, first);
    const Vec from = point_at(&geometry->home, first);
    const Vec home = point_at(&geometry->home, bound->member[m]);
    return vec_equal(home, from)
               ? lead
               : vec_add(home, vec_apply(&bound->rotation[m], vec_sub(lead, from)));
}

static Vec node_place(const Geometry *geometry, const Hanging *node, const double *x) {
    const Vec *rest = geometry->hanging_rest[node - geometry->constraints.hanging];
    return vec_add(rest[0], vec_sub(hanging_place(node, geometry->mesh->space, x), rest[1]));
}

/* Puts a tied vertex in its place, and finds its foot there. */
static void put_tied(const Geometry *geometry, Index vertex, Vec place, double *x, Index *feet) {
    const Index b = geometry->constraints.slot[vertex];
    const int dim = foot_dim(geometry, vertex);
    vec_store(geometry->mesh->space, x, vertex, place);
    if (geometry->freedom[b] > 0 && dim > 0) {
        spline_land(&geometry->spline[dim], place, &feet[b]);
    }
}

static bool is_at(const Geometry *geometry, const double *x, Index vertex, Vec place) {
    const Vec gap = vec_sub(vec_load(geometry->mesh->space, x, vertex), place);
    return vec_norm(gap) <= 1e-12 * (1 + vec_norm(place));
}

Index geometry_broken_tie(const Geometry *geometry, const double *x) {
    const Constraints *bound = &geometry->constraints;
    for (Count c = 0; c < bound->class_count; c++) {
        for (Count m = bound->class_start[c] + 1; m < bound->class_start[c + 1]; m++) {
            if (!is_at(geometry, x, bound->member[m], member_place(geometry, c, m, x))) {
                return bound->member[m];
            }
        }
    }
    for (Count h = 0; h < bound->hanging_count; h++) {
        const Hanging *node = &bound->hanging[h];
        if (!is_at(geometry, x, node->vertex, node_place(geometry, node, x))) {
            return node->vertex;
        }
    }
    return -1;
}

void geometry_project(const Geometry *geometry, double *x, Index *feet) {
    geometry_project_marked(geometry, x, feet, NULL);
}

void geometry_project_marked(const Geometry *geometry, double *x, Index *feet,
                             const uint8_t *marks) {
    const Constraints *bound = &geometry->constraints;
    PARALLEL_FOR(bound->count > PARALLEL_GRAIN)
    for (Count first = 0; first < bound->count; first += EXACT_BATCH) {
        project_batch(geometry, first, x, feet, marks);
    }
    PARALLEL_FOR(bound->class_count > PARALLEL_GRAIN)
    for (Count c = 0; c < bound->class_count; c++) {
        for (Count m = bound->class_start[c] + 1; m < bound->class_start[c + 1]; m++) {
            if (!marks || marks[bound->member[m]]) {
                put_tied(geometry, bound->member[m], member_place(geometry, c, m, x), x, feet);
            }
        }
    }
    for (Count h = 0; h < bound->hanging_count; h++) {
        const Hanging *node = &bound->hanging[h];
        put_tied(geometry, node->vertex, node_place(geometry, node, x), x, feet);
    }
}

static void tangent_batch(const Geometry *geometry, Count first, const double *x, const Index *feet,
                          double *projectors) {
    const Constraints *bound = &geometry->constraints;
    const int space = geometry->mesh->space, packed = sym_size(space);
    const Count count = count_min(EXACT_BATCH, bound->count - first);
    Landing landings[EXACT_BATCH];
    for (Count i = 0; i < count; i++) {
        const Index vertex = bound->vertex[first + i];
        const int dim = bound->freedom[first + i] > 0 ? foot_dim(geometry, vertex) : 0;
        landings[i] =
            dim > 0 ? spline_at(&geometry->spline[dim], vec_load(space, x, vertex), feet[first + i])
                    : (Landing){.surfaces = {NO_SURFACE, NO_SURFACE}};
    }
    if (geometry->exact.count > 0) {
        exact_directions(&geometry->exact, landings, count);
    }
    for (Count i = 0; i < count; i++) {
        /* t t' on a curve, I - n n' on a surface, and I for a periodic vertex that is free. */
        const bool on_curve = landings[i].dim == 1;
        const double unit = bound->freedom[first + i] > 0 && !on_curve;
        double projector[6] = {unit, 0, unit, 0, 0, unit};
        sym_add_outer(projector, on_curve ? 1 : -1, landings[i].direction, landings[i].direction);
        for (int k = 0; k < packed; k++) {
            projectors[(first + i) * packed + k] = projector[k];
        }
    }
}

void geometry_tangents(const Geometry *geometry, const double *x, const Index *feet,
                       double *projectors) {
    const Count count = geometry->constraints.count;
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count first = 0; first < count; first += EXACT_BATCH) {
        tangent_batch(geometry, first, x, feet, projectors);
    }
}

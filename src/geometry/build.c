#include "geometry/build.h"

#include "base/parallel.h"
#include "geometry/parts.h"
#include "geometry/rules.h"

#include <stdlib.h>

/* Generators and text files leave errors of about this share of a coordinate. */
static const double USUAL_ROUND_OFF = 2e-13;

/* The rules, as they bear on each vertex. */
typedef struct {
    Index *rule; /* [vertex]: the last that selects it, or -1. */
    Surfaces surfaces;
    Pool pool;
} Ruling;

static double coordinate_noise(const Mesh *mesh, const Frame *frame, double round_off) {
    double extent = 0;
    const Count count = mesh->vertex_count * mesh->space;
#pragma omp parallel for reduction(max : extent) if (count > 4 * PARALLEL_GRAIN)
    for (Count i = 0; i < count; i++) {
        extent = real_max(extent, fabs(mesh->x[i]));
    }
    const double offset = vec_norm(vec_load(3, frame->origin, 0)) / frame->scale;
    return real_max(2 * round_off * (extent + offset), USUAL_ROUND_OFF * extent + 4e-15 * offset);
}

static void claim_surface(Surfaces *surfaces, const Expr *surface, SurfaceClaim claim) {
    surfaces->claims[surfaces->exact.count] = claim;
    surfaces->exact.surface[surfaces->exact.count++] = surface;
}

static double working_tolerance(const Frame *frame, double tolerance) {
    return tolerance > 0 ? tolerance / frame->scale : TOLERANCE_AUTO;
}

static void apply_tolerance(Geometry *geometry, double tolerance, const bool *chosen) {
    const Count n = geometry->mesh->vertex_count;
    if (!geometry->ruled_tolerance) {
        geometry->ruled_tolerance = POOL_NEW(&geometry->pool, double, n);
    }
    for (Count v = 0; v < n; v++) {
        geometry->ruled_tolerance[v] = chosen[v] ? tolerance : geometry->ruled_tolerance[v];
    }
}

static Status apply_rules(Geometry *geometry, const Frame *frame, const Marks *marks,
                          const BoundaryOptions *options, Ruling *ruling, Log *log) {
    const Mesh *mesh = geometry->mesh;
    const Count room = options->rule_count + 1;
    ruling->surfaces = (Surfaces){mesh,
                                  {*frame, POOL_NEW(&geometry->pool, const Expr *, room), 0},
                                  POOL_NEW(&ruling->pool, SurfaceClaim, room)};
    if (options->surface) {
        const char *place = options->surface_place ? options->surface_place : "surface";
        claim_surface(&ruling->surfaces, options->surface,
                      (SurfaceClaim){.place = place, .if_on = geometry_is_bulk(geometry)});
    }
    ruling->rule = POOL_NEW(&ruling->pool, Index, mesh->vertex_count);
    memset(ruling->rule, -1, (size_t)mesh->vertex_count * sizeof(Index));
    bool *chosen = NULL;
    for (Index r = 0; r < options->rule_count; r++) {
        const BoundaryRule *rule = &options->rules[r];
        chosen = chosen ? chosen : POOL_NEW(&ruling->pool, bool, mesh->vertex_count);
        TRY(rule_select(rule, mesh, frame, marks, chosen, log));
        for (Count v = 0; v < mesh->vertex_count && rule->mode != BOUNDARY_UNSTATED; v++) {
            ruling->rule[v] = chosen[v] ? r : ruling->rule[v];
        }
        if (rule->tolerance != 0) {
            apply_tolerance(geometry, working_tolerance(frame, rule->tolerance), chosen);
        }
        if (rule->surface) {
            claim_surface(&ruling->surfaces, rule->surface,
                          (SurfaceClaim){.place = rule_place(rule), .chosen = chosen});
            chosen = NULL;
        }
    }
    return STATUS_OK;
}

static int freedom_of(const Geometry *geometry, const BoundaryOptions *options, Index rule,
                      Count vertex) {
    const int stratum = geometry->strata.stratum[vertex];
    const BoundaryMode mode = rule >= 0                       ? options->rules[rule].mode
                              : stratum < geometry->mesh->dim ? options->mode
                                                              : BOUNDARY_SLIDE;
    return mode == BOUNDARY_SLIDE && !geometry->strata.held[vertex] ? stratum : 0;
}

static void bind_vertices(Geometry *geometry, const BoundaryOptions *options, const Index *rule) {
    const Mesh *mesh = geometry->mesh;
    const Index *periodic = geometry->periodic.place;
    const bool *tied = geometry->ties.involved;
    Index *slot = POOL_NEW(&geometry->pool, Index, mesh->vertex_count);
    Index count = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const bool bound = freedom_of(geometry, options, rule[v], v) < mesh->space ||
                           (periodic && periodic[v] >= 0) || (tied && tied[v]);
        slot[v] = bound ? count++ : -1;
    }
    Index *vertex = POOL_NEW(&geometry->pool, Index, count);
    Index *foot = POOL_NEW(&geometry->pool, Index, count);
    uint8_t *freedom = POOL_NEW(&geometry->pool, uint8_t, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (slot[v] >= 0) {
            const Pieces *pieces = &geometry->strata.pieces[foot_dim(geometry, v)];
            vertex[slot[v]] = (Index)v;
            freedom[slot[v]] = (uint8_t)freedom_of(geometry, options, rule[v], v);
            foot[slot[v]] = pieces->count > 0 ? pieces->star[pieces->star_start[v]] : -1;
        }
    }
    geometry->home_foot = foot;
    geometry->constraints = (Constraints){.count = count,
                                          .vertex = vertex,
                                          .freedom = freedom,
                                          .slot = slot,
                                          .class_count = geometry->periodic.class_count,
                                          .class_start = geometry->periodic.class_start,
                                          .member = geometry->periodic.member};
    geometry->freedom = freedom;
}

static Index *find_movers(const Mesh *mesh, const BoundaryOptions *options, const Index *rule,
                          Pool *pool) {
    bool any = false;
    for (Count r = 0; r < options->rule_count; r++) {
        any = any || options->rules[r].mode == BOUNDARY_MOVE;
    }
    Index *movers = any ? POOL_NEW(pool, Index, mesh->vertex_count) : NULL;
    for (Count v = 0; any && v < mesh->vertex_count; v++) {
        movers[v] = rule[v] >= 0 && options->rules[rule[v]].mode == BOUNDARY_MOVE ? rule[v] : -1;
    }
    return movers;
}

static bool slides_on_a_bend(const Geometry *geometry) {
    const Constraints *bound = &geometry->constraints;
    for (Count b = 0; b < bound->count; b++) {
        const Index vertex = bound->vertex[b];
        const int dim = bound->freedom[b] > 0 ? foot_dim(geometry, vertex) : 0;
        if (dim > 0 && geometry->spline[dim].bent[geometry->home_foot[b]]) {
            return true;
        }
    }
    return false;
}

/* Makes all that depends on the positions, and returns the maps of the periodic links. */
static const Matrix *fit_shapes(Geometry *geometry, bool facets) {
    const Mesh *mesh = geometry->mesh;
    const int corners = mesh->dim + 1;
    Pool *pool = &geometry->shape_pool;
    pool_free(pool);
    for (int dim = 1; dim <= 2; dim++) {
        geometry->spline[dim] = spline_fit(&geometry->strata.pieces[dim], &geometry->home,
                                           &geometry->exact, dim == geometry->mesh->dim, pool);
        geometry->spline[dim].facets = facets;
    }
    geometry->constraints.curved = slides_on_a_bend(geometry);
    geometry->flipped_at_home = NULL;
    if (!geometry_is_bulk(geometry)) {
        uint8_t *flipped = POOL_NEW(pool, uint8_t, geometry->mesh->cell_count);
        if (geometry_flipped(geometry, geometry->home.x, geometry->home_foot, flipped) > 0) {
            geometry->flipped_at_home = flipped;
        }
        for (Count i = 0; geometry_has_folds(geometry) && i < mesh->cell_count * corners; i++) {
            flipped[i / corners] &= !geometry_in_fold(geometry, mesh->cells[i]);
        }
    }
    const Matrix *maps = periodic_maps(&geometry->periodic, &geometry->home, pool);
    geometry->constraints.rotation = periodic_rotations(&geometry->periodic, maps, pool);
    return maps;
}

static void rest_hanging(Geometry *geometry) {
    const Constraints *bound = &geometry->constraints;
    const Count count = bound->hanging_count;
    geometry->hanging_rest = pool_new(&geometry->pool, count, sizeof(*geometry->hanging_rest));
    for (Count h = 0; h < count; h++) {
        geometry->hanging_rest[h][0] = point_at(&geometry->home, bound->hanging[h].vertex);
        geometry->hanging_rest[h][1] =
            hanging_place(&bound->hanging[h], geometry->mesh->space, geometry->home.x);
    }
}

/* The file's periodic links, and one more for the vertices that coincide. */
static Periodic find_classes(Geometry *geometry, const Frame *frame, const Marks *marks) {
    MarkLink *links = POOL_NEW(&geometry->pool, MarkLink, marks->link_count + 1);
    for (Count l = 0; l < marks->link_count; l++) {
        links[l] = marks->links[l];
    }
    links[marks->link_count] = geometry->ties.coincident;
    const Count count = marks->link_count + (geometry->ties.coincident.count > 0);
    return periodic_classes(links, count, frame, geometry->mesh->vertex_count, &geometry->pool);
}

static Status assemble(Geometry *geometry, const Frame *frame, const Marks *marks,
                       const BoundaryOptions *options, Ruling *ruling, Log *log) {
    const Mesh *mesh = geometry->mesh;
    Pool *pool = &geometry->pool;
    TRY(apply_rules(geometry, frame, marks, options, ruling, log));
    geometry->movers = find_movers(mesh, options, ruling->rule, pool);
    geometry->ties = ties_find(mesh, &geometry->home, geometry->movers, pool);
    TRY(strata_find(mesh, &geometry->home, marks, &geometry->ties, &ruling->surfaces,
                    geometry->feature_angle, &geometry->strata, pool, log));
    TRY(surfaces_check(&ruling->surfaces, log));
    geometry->exact = ruling->surfaces.exact;
    geometry->periodic = find_classes(geometry, frame, marks);
    bind_vertices(geometry, options, ruling->rule);
    const Matrix *maps = fit_shapes(geometry, options->shape == BOUNDARY_FACETS);
    if (geometry->periodic.class_count > 0 || geometry->ties.hanging_count > 0) {
        geometry_reconcile(geometry, maps);
        rest_hanging(geometry);
    }
    if (geometry->constraints.curved && geometry_is_bulk(geometry)) {
        geometry->regions =
            regions_find(mesh, marks, &geometry->strata.pieces[mesh->dim - 1], pool);
    }
    return STATUS_OK;
}

Status geometry_build(const Mesh *mesh, const Frame *frame, const Marks *marks,
                      const BoundaryOptions *options, Geometry **geometry, Log *log) {
    Geometry *made = NEW(Geometry, 1);
    made->mesh = mesh;
    made->feature_angle = options->feature_angle * (M_PI / 180);
    made->tolerance = working_tolerance(frame, options->tolerance);
    made->home = (Points){mesh->space, mesh->x, coordinate_noise(mesh, frame, marks->round_off)};
    Ruling ruling = {0};
    const Status status = assemble(made, frame, marks, options, &ruling, log);
    pool_free(&ruling.pool);
    if (status != STATUS_OK) {
        geometry_free(made);
        made = NULL;
    }
    *geometry = made;
    return status;
}

Geometry *geometry_on(const Geometry *geometry, const double *x) {
    Geometry *made = NEW(Geometry, 1);
    *made = *geometry;
    made->pool = made->shape_pool = (Pool){0};
    made->home.x = x;
    made->own_x = NULL;
    made->strata.in_fold = NULL;
    made->exact.count = 0;
    fit_shapes(made, geometry->spline[1].facets);
    rest_hanging(made);
    return made;
}

const Constraints *geometry_constraints(const Geometry *geometry) {
    return &geometry->constraints;
}

double geometry_tolerance(const Geometry *geometry, Count vertex) {
    const double *ruled = geometry->ruled_tolerance;
    return ruled && ruled[vertex] != 0 ? ruled[vertex] : geometry->tolerance;
}

const Index *geometry_movers(const Geometry *geometry) {
    return geometry->movers;
}

double *geometry_own_home(Geometry *geometry) {
    if (!geometry->own_x) {
        const Count length = geometry->mesh->vertex_count * geometry->mesh->space;
        geometry->home.x = geometry->own_x =
            POOL_COPY(&geometry->pool, double, geometry->home.x, length);
    }
    return geometry->own_x;
}

void geometry_carry(Geometry *geometry, const double *x) {
    const Constraints *bound = &geometry->constraints;
    const Count space = geometry->mesh->space;
    geometry->carrying = true;
    for (Count b = 0; b < bound->count; b++) {
        const Count vertex = bound->vertex[b];
        if (geometry->movers[vertex] >= 0) {
            COPY(geometry_own_home(geometry) + vertex * space, x + vertex * space, space);
        }
    }
}

bool geometry_has_folds(const Geometry *geometry) {
    return geometry->strata.in_fold != NULL;
}

bool geometry_in_fold(const Geometry *geometry, Count vertex) {
    return geometry->strata.in_fold && geometry->strata.in_fold[vertex];
}

void geometry_refit(Geometry *geometry, const double *x, Index *feet) {
    COPY(geometry_own_home(geometry), x, geometry->mesh->vertex_count * geometry->mesh->space);
    geometry->strata.in_fold = NULL;
    fit_shapes(geometry, geometry->spline[1].facets);
    geometry_home(geometry, feet);
}

void geometry_arrive(Geometry *geometry, const double *x, Index *feet) {
    const bool extended = geometry->extended;
    geometry->extended = geometry->carrying = false;
    if (!geometry_is_bulk(geometry) || extended || geometry_rim_is_past_an_end(geometry)) {
        geometry_refit(geometry, x, feet);
    }
}

void geometry_free(Geometry *geometry) {
    if (geometry) {
        pool_free(&geometry->pool);
        pool_free(&geometry->shape_pool);
        free(geometry);
    }
}

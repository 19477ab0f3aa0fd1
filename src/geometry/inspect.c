/* Compares a moved mesh with its shape: flipped cells, curvature and drift. */
#include "geometry/parts.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

#include <stdlib.h>

enum { MAX_SHEETS = 16 };

/* The cells of the input that meet under a vertex of a curve or surface mesh: several at a ridge or
 * a corner, and otherwise its foot alone. */
static int sheets_under(const Geometry *geometry, Index vertex, Index foot, Index *sheet) {
    const int stratum = geometry->strata.stratum[vertex], dim = geometry->mesh->dim;
    if (stratum == dim) {
        sheet[0] = foot;
        return 1;
    }
    const Index *on = stratum == 1 ? piece_vertices(geometry->spline[1].pieces, foot) : &vertex;
    const int count =
        pieces_with(&geometry->strata.pieces[dim], on, stratum + 1, sheet, MAX_SHEETS);
    return count < MAX_SHEETS ? count : MAX_SHEETS;
}

/* The shape's direction under a vertex on a ridge or corner, on the side of the given cell. */
static Vec direction_beside(const Geometry *geometry, Index vertex, Index foot, Count cell) {
    const Spline *spline = &geometry->spline[geometry->mesh->dim];
    const Index *patch = spline->pieces->patch;
    const Vec own = spline_direction(spline, cell);
    if (geometry->strata.stratum[vertex] == 0) {
        return own;
    }
    Index sheet[MAX_SHEETS];
    Vec best = {0, 0, 0};
    double agreement = -INFINITY;
    for (int i = 0, count = sheets_under(geometry, vertex, foot, sheet); i < count; i++) {
        const Vec direction = spline_direction(spline, sheet[i]);
        if (patch[sheet[i]] == patch[cell] && vec_dot(direction, own) > agreement) {
            agreement = vec_dot(direction, own);
            best = direction;
        }
    }
    return best;
}

/* On a curve or surface mesh every vertex is bound, so its number serves for its feet too. A cell
 * that a motion is carrying has left the shape, and cannot be judged by it. */
INLINE bool is_flipped(int dim, int space, const Geometry *geometry, const double *x,
                       const Index *feet, const Vec *under, Count cell) {
    const Index *vertex = geometry->strata.pieces[dim].vertex + cell * (dim + 1);
    Vec expected = {0, 0, 0};
    FOR_SMALL (c, dim + 1) {
        const Index v = vertex[c];
        if (geometry->carrying && geometry->movers[v] >= 0) {
            return false;
        }
        expected = vec_add(expected, geometry->strata.stratum[v] == dim
                                         ? under[v]
                                         : direction_beside(geometry, v, feet[v], cell));
    }
    const Vec base = vec_load(space, x, vertex[0]);
    const Vec edge = vec_sub(vec_load(space, x, vertex[1]), base);
    const Vec actual =
        dim == 1 ? edge : vec_cross(edge, vec_sub(vec_load(space, x, vertex[dim]), base));
    return !(vec_dot(actual, expected) > 0);
}

Count geometry_flipped(const Geometry *geometry, const double *x, const Index *feet,
                       uint8_t *flipped) {
    const Mesh *mesh = geometry->mesh;
    if (geometry_is_bulk(geometry)) {
        return 0;
    }
    Vec *under = NEW(Vec, mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (geometry->strata.stratum[v] == mesh->dim) {
            under[v] = spline_direction(&geometry->spline[mesh->dim], feet[v]);
        }
    }
    Count count = 0;
    const Count pieces = geometry->strata.pieces[mesh->dim].count;
#pragma omp parallel for reduction(+ : count) if (pieces > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces; piece++) {
        const bool now = mesh->dim == 2
                             ? is_flipped(2, 3, geometry, x, feet, under, piece)
                             : is_flipped(1, mesh->space, geometry, x, feet, under, piece);
        const Count cell = strata_sample(&geometry->strata, piece);
        if (now && !(geometry->flipped_at_home && geometry->flipped_at_home[cell])) {
            count++;
            if (flipped) {
                flipped[cell] = 1;
            }
        }
    }
    free(under);
    return count;
}

Count geometry_unsound_cells(const Geometry *geometry, const double *x, const Index *feet,
                             double precision, uint8_t *unsound) {
    const Mesh *mesh = geometry->mesh;
    Count count = mesh_unsound_cells(mesh, x, precision, unsound);
    if (geometry_flipped(geometry, x, feet, unsound) > 0) {
        count = 0;
        for (Count cell = 0, last = -1; cell < mesh->cell_count; cell++) {
            count += unsound[cell] && sample_owner(mesh, cell) != last;
            last = unsound[cell] ? sample_owner(mesh, cell) : last;
        }
    }
    return count;
}

/* Where sheets meet, the one that curves most speaks for the vertex. */
static Index most_curved_sheet(const Geometry *geometry, Index vertex, Vec x, Index foot,
                               double *tensor) {
    const Spline *spline = &geometry->spline[geometry->mesh->dim];
    Index sheet[MAX_SHEETS] = {0};
    const int count = sheets_under(geometry, vertex, foot, sheet);
    Index most = sheet[0];
    spline_curvature(spline, x, most, tensor);
    for (int i = 1; i < count; i++) {
        double other[6];
        spline_curvature(spline, x, sheet[i], other);
        if (sym_norm(other) > sym_norm(tensor)) {
            COPY(tensor, other, 6);
            most = sheet[i];
        }
    }
    return most;
}

static void curvature_batch(const Geometry *geometry, Count first, const double *x,
                            const Index *feet, double *shape) {
    const Mesh *mesh = geometry->mesh;
    const int packed = sym_size(mesh->space);
    const Count count = count_min(EXACT_BATCH, mesh->vertex_count - first);
    double tensor[EXACT_BATCH][6];
    Index sheet[EXACT_BATCH];
    for (Count i = 0; i < count; i++) {
        const Index vertex = (Index)(first + i);
        sheet[i] = most_curved_sheet(geometry, vertex, vec_load(mesh->space, x, vertex),
                                     feet[vertex], tensor[i]);
    }
    if (geometry->exact.count > 0 && count > 0) {
        Landing landings[EXACT_BATCH];
        for (Count i = 0; i < count; i++) {
            landings[i] = spline_at(&geometry->spline[mesh->dim],
                                    vec_load(mesh->space, x, first + i), sheet[i]);
        }
        exact_shapes(&geometry->exact, landings, count, tensor);
    }
    for (Count i = 0; i < count; i++) {
        COPY(shape + (first + i) * packed, tensor[i], packed);
    }
}

void geometry_curvature(const Geometry *geometry, const double *x, const Index *feet,
                        double *shape) {
    const Mesh *mesh = geometry->mesh;
    if (geometry_is_bulk(geometry)) {
        ZERO(shape, mesh->vertex_count * sym_size(mesh->space));
        return;
    }
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count first = 0; first < mesh->vertex_count; first += EXACT_BATCH) {
        curvature_batch(geometry, first, x, feet, shape);
    }
}

double geometry_drift(const Geometry *geometry, const double *x, const Index *feet) {
    const Constraints *bound = &geometry->constraints;
    double drift = 0;
#pragma omp parallel for reduction(max : drift) if (bound->count > PARALLEL_GRAIN)
    for (Count b = 0; b < bound->count; b++) {
        const Index vertex = bound->vertex[b];
        const Vec here = vec_load(geometry->mesh->space, x, vertex);
        const int dim = foot_dim(geometry, vertex);
        double distance = vec_norm(vec_sub(here, point_at(&geometry->home, vertex)));
        if (bound->freedom[b] > 0) {
            distance =
                dim > 0 ? real_min(spline_height(&geometry->spline[dim], here, feet[b]), distance)
                        : 0;
        }
        drift = real_max(drift, distance);
    }
    return drift;
}

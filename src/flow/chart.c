#include "flow/chart.h"

#include "base/parallel.h"
#include "mesh/locate.h"

#include <stdlib.h>

Chart chart_create(const Problem *problem, const double *xi, const Index *feet) {
    const Mesh *mesh = problem->energy.mesh;
    const Geometry *geometry = problem->geometry;
    const Count bound = geometry_constraints(geometry)->count;
    Chart chart = {.mesh = mesh,
                   .xi = xi,
                   .geometry = geometry,
                   .feet = NEW(Index, bound),
                   .moved = NEW(double, mesh->vertex_count * mesh->space),
                   .moved_feet = NEW(Index, bound),
                   .found = NEW(Index, mesh->vertex_count)};
    if (feet) {
        COPY(chart.feet, feet, bound);
    } else {
        chart.geometry = chart.own_shape = geometry_on(geometry, xi);
        geometry_home(chart.geometry, chart.feet);
    }
    chart.slider =
        feet ? slider_copy(guard_slider(problem->guard)) : slider_create(mesh, chart.geometry, xi);
    slider_keep_layers(&chart.slider, guard_slider(problem->guard)->layers, xi);
    return chart;
}

void chart_free(Chart *chart) {
    slider_free(&chart->slider);
    if (chart->own_shape) {
        geometry_free(chart->own_shape);
    }
    free(chart->feet);
    free(chart->moved);
    free(chart->moved_feet);
    free(chart->found);
    *chart = (Chart){0};
}

bool chart_move(Chart *chart, double fraction, const double *step) {
    slider_step(&chart->slider, chart->xi, chart->feet, fraction, step, chart->moved,
                chart->moved_feet);
    return !slider_folds(&chart->slider, chart->moved, chart->moved_feet);
}

/* A vertex that has moved far is found sooner from where a neighbour was. */
INLINE Index start_of_walk(int space, const Chart *chart, Count v, Count begin) {
    const Mesh *mesh = chart->mesh;
    Count neighbour = -1;
    for (Count k = mesh->ring_start[v]; mesh->ring[k] < v; k++) {
        neighbour = mesh->ring[k];
    }
    const double *point = chart->xi + v * space;
    if (neighbour >= begin && small_distance(space, point, chart->xi + neighbour * space) <
                                  1.37 * small_distance(space, point, chart->moved + v * space)) {
        return chart->found[neighbour];
    }
    return locate_hint(mesh, v);
}

typedef struct {
    Chart *chart;
    Locator *locator;
    const Geometry *physical;
    Coordinates from, to;
} Carry;

/* A bound vertex may have slid far. It takes the foot of a vertex that stood where it has come. */
static void carry_foot(const Carry *carry, const Index *slot, Count v, const Location *at) {
    int count;
    const Index *corner = location_corners(carry->chart->mesh, at, &count);
    Index source = slot[v];
    for (int i = count - 1; i >= 0; i--) {
        const Index other = slot[corner[i]];
        if (other >= 0 && geometry_shares_feet(carry->physical, other, slot[v])) {
            source = other;
        }
    }
    carry->to.feet[slot[v]] = carry->from.feet[source];
}

INLINE void carry_range(int dim, int space, const Carry *carry, Count begin, Count end) {
    Chart *chart = carry->chart;
    const Index *slot = geometry_constraints(carry->physical)->slot;
    Mesh mesh = *chart->mesh;
    mesh.dim = dim; /* Now a constant. */
    for (Count v = begin; v < end; v++) {
        const double *point = chart->xi + v * space;
        Location at = locate(carry->locator, point, start_of_walk(space, chart, v, begin));
        chart->found[v] = at.cell;
        if (carry->to.m) {
            location_interpolate(&mesh, &at, sym_size(space), carry->from.m,
                                 carry->to.m + v * sym_size(space));
        }
        /* Between the vertices of a curved wall the moved mesh falls short of the reference mesh.
         * There the nearest cell's map goes on, so layers thinner than the gap keep their order. */
        if (dim == space && at.distance > 0) {
            location_extrapolate(chart->mesh, chart->moved, point, &at);
        }
        location_interpolate(&mesh, &at, space, carry->from.x, carry->to.x + v * space);
        if (slot[v] >= 0) {
            carry_foot(carry, slot, v, &at);
        }
    }
}

static void carry_vertices(const Carry *carry, Count begin, Count end) {
#define CALL(dim, space) carry_range(dim, space, carry, begin, end)
    MESH_SPECIALISE(carry->chart->mesh, CALL);
#undef CALL
}

void chart_carry(Chart *chart, const Geometry *physical, Coordinates from, Coordinates to) {
    const Mesh *mesh = chart->mesh;
    const Carry carry = {chart, locator_create(mesh, chart->moved), physical, from, to};
    const Chunks chunks = long_chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        carry_vertices(&carry, chunk_begin(chunks, c), chunk_begin(chunks, c + 1));
    }
    locator_free(carry.locator);
}

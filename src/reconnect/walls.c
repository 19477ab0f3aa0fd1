#include "reconnect/walls.h"

#include "mesh/locate.h"
#include "mesh/locate_cell.h"
#include "reconnect/tuning.h"

/* Distances below this, in working units, are round-off. */
static const double ROUND_OFF = 1e-12;

double walls_tolerance(const Walls *walls, int dim, Index piece) {
    const Index *vertex = piece_vertices(geometry_pieces(walls->geometry, dim), piece);
    double least = INFINITY;
    for (int i = 0; walls->tolerance && i <= dim; i++) {
        least = real_min(walls->tolerance[vertex[i]], least);
    }
    return least + ROUND_OFF;
}

static const Index in_order[3] = {0, 1, 2};

static void load_corners(const Walls *walls, const Complex *complex, const WallFacet *facet,
                         double x[9]) {
    for (int i = 0; i <= walls->dim; i++) {
        COPY(x + 3 * i, complex->vertices[facet->vertex[i]].site.x, 3);
    }
}

static void compare_with_shape(const Walls *walls, const Complex *complex, WallFacet *facet) {
    double x[9] = {0};
    double facing[3];
    load_corners(walls, complex, facet, x);
    simplex_facing(walls->dim, 3, x, in_order, facing);
    const Vec sum = vec_add(vec_add(vec_load(3, x, 0), vec_load(3, x, 1)), vec_load(3, x, 2));
    const Vec centre = vec_scale(1.0 / (walls->dim + 1), sum);
    const Projection under =
        geometry_project_point(walls->geometry, walls->dim, centre, &facet->foot);
    facet->sag = vec_norm(vec_sub(under.x, centre));
    facet->cosine = vec_dot(vec_unit(vec_load(3, facing, 0)), under.direction);
}

/* A corner that has slid far knows the way better than the facet's own piece does. */
static Index first_foot(const Walls *walls, const Complex *complex, const WallFacet *facet) {
    for (int i = 0; i <= walls->dim; i++) {
        const Vertex *vertex = &complex->vertices[facet->vertex[i]];
        if (vertex->stratum == walls->dim && vertex->site.foot >= 0 &&
            walls->pieces->patch[vertex->site.foot] == walls->pieces->patch[facet->foot]) {
            return vertex->site.foot;
        }
    }
    return facet->foot;
}

/* Lists each of the input's wall vertices under the nearest facet on its own sheet. */
static void cover_input(Walls *walls, const Complex *complex, const Facets *facets) {
    Mesh mesh = {.dim = walls->dim,
                 .space = complex->space,
                 .vertex_count = complex->vertex_count,
                 .cell_count = facets->count,
                 .cells = facets->vertex};
    mesh.x = POOL_NEW(&mesh.pool, double, (mesh.vertex_count * mesh.space));
    for (Index v = 0; v < complex->vertex_count; v++) {
        vec_store(mesh.space, mesh.x, v, complex_point(complex, v));
    }
    mesh_connect(&mesh);
    Locator *locator = locator_create(&mesh, mesh.x);
    for (Index v = 0; v < complex->vertex_count; v++) {
        if (facets->cover[v] >= 0) {
            double origin[3];
            vec_store(3, origin, 0, geometry_origin(walls->geometry, v));
            const Location at = locate(locator, origin, facets->cover[v]);
            walls->covered[v] = (Covered){walls->facets[at.cell].covered, .distance = at.distance};
            walls->facets[at.cell].covered = v;
        }
    }
    locator_free(locator);
    mesh_free(&mesh);
}

Walls walls_create(const Complex *complex, const Geometry *geometry, const Facets *facets,
                   const double *tolerance) {
    const int dim = complex->space - 1;
    Walls walls = {dim, geometry, geometry_pieces(geometry, dim), .tolerance = tolerance};
    walls.capacity = complex->dim < complex->space ? complex->capacity : facets->count;
    walls.facets = POOL_NEW(&walls.pool, WallFacet, walls.capacity);
    walls.covered = POOL_NEW(&walls.pool, Covered, complex->vertex_count);
    for (Index p = 0; p < facets->count; p++) {
        WallFacet *facet = &walls.facets[p];
        COPY(facet->vertex, facets->vertex + (Count)p * (dim + 1), dim + 1);
        facet->foot = facets->foot[p];
        facet->foot = first_foot(&walls, complex, facet);
        facet->covered = -1;
        compare_with_shape(&walls, complex, facet);
    }
    if (tolerance && facets->count > 0) {
        cover_input(&walls, complex, facets);
    }
    return walls;
}

void walls_free(Walls *walls) {
    pool_free(&walls->pool);
    *walls = (Walls){0};
}

static bool follow_shape(const Walls *walls, const Complex *complex, WallChange *change) {
    double sag = 0;
    double cosine = LEAST_WALL_COSINE;
    for (int i = 0; i < change->old_count; i++) {
        sag = real_max(walls->facets[change->old[i]].sag, sag);
        cosine = real_min(walls->facets[change->old[i]].cosine, cosine);
    }
    for (WallFacet *facet = change->fresh; facet < change->fresh + change->new_count; facet++) {
        compare_with_shape(walls, complex, facet);
        const double allowed = SAG_SHARE * walls_tolerance(walls, walls->dim, facet->foot);
        if (!(facet->sag <= real_max(allowed, sag) && facet->cosine >= cosine)) {
            return false;
        }
    }
    return true;
}

/* Finds the input vertex's heir, and returns whether that is near enough. */
static bool stays_covered(Walls *walls, const Complex *complex, const WallChange *change,
                          Index vertex) {
    Covered *covered = &walls->covered[vertex];
    double origin[3];
    vec_store(3, origin, 0, geometry_origin(walls->geometry, vertex));
    double least = INFINITY;
    for (int i = 0; i < change->new_count && least > ROUND_OFF; i++) {
        double x[9];
        double weight[4];
        load_corners(walls, complex, &change->fresh[i], x);
        const double distance = simplex_nearest(walls->dim, 3, x, in_order, origin, weight);
        covered->heir = distance < least ? i : covered->heir;
        least = real_min(distance, least);
    }
    return least <= real_max(walls->tolerance[vertex], covered->distance) + ROUND_OFF;
}

bool walls_admit(Walls *walls, const Complex *complex, WallChange *change) {
    for (int i = 0; i < change->old_count; i++) {
        for (Index v = walls->facets[change->old[i]].covered; v >= 0; v = walls->covered[v].next) {
            if (!stays_covered(walls, complex, change, v)) {
                return false;
            }
        }
    }
    return follow_shape(walls, complex, change);
}

void walls_commit(Walls *walls, Journal *journal, WallChange *change, const Index *numbers) {
    for (int i = 0; i < change->new_count; i++) {
        change->fresh[i].covered = -1;
    }
    for (int i = 0; i < change->old_count; i++) {
        for (Index v = walls->facets[change->old[i]].covered; v >= 0;) {
            Covered *covered = &walls->covered[v];
            JOURNAL(journal, &covered->next);
            SWAP(Index, change->fresh[covered->heir].covered, v);
            SWAP(Index, covered->next, v);
        }
    }
    for (int i = 0; i < change->new_count; i++) {
        JOURNAL(journal, &walls->facets[numbers[i]]);
        walls->facets[numbers[i]] = change->fresh[i];
    }
}

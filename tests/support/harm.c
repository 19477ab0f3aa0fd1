#include "support/harm.h"

#include "geometry/vec.h"

#include <check.h>

/* A boundary facet, or a triangle of a surface mesh. A segment repeats its last corner. */
typedef struct {
    Index corner[3];
    Index cell;
} Facet;

typedef struct {
    const Mesh *mesh;
    Facet *facets;
    Count count;
    bool *on_wall; /* [vertex] */
} Wall;

static Vec at(const Mesh *mesh, const double *x, Count vertex) {
    return vec_load(mesh->space, x, vertex);
}

static const Index *corners_of(const Mesh *mesh, Count cell) {
    return mesh->cells + cell * (mesh->dim + 1);
}

static double measure_of(const Mesh *mesh, const double *x, Count cell) {
    return simplex_measure(mesh->dim, mesh->space, x, corners_of(mesh, cell));
}

static double degrees_between(Vec a, Vec b) {
    return atan2(vec_norm(vec_cross(a, b)), vec_dot(a, b)) * 180 / M_PI;
}

/* The angle at which corners i and j are seen from the remaining corner or edge. */
static double angle_facing(const Mesh *mesh, const double *x, const Index *corner, int i, int j) {
    Vec rest[2] = {{0, 0, 0}, {0, 0, 0}};
    for (int c = 0, count = 0; c <= mesh->dim; c++) {
        if (c != i && c != j) {
            rest[count++] = at(mesh, x, corner[c]);
        }
    }
    const Vec axis = mesh->dim == 3 ? vec_unit(vec_sub(rest[1], rest[0])) : (Vec){0, 0, 0};
    return degrees_between(vec_reject(vec_sub(at(mesh, x, corner[i]), rest[0]), axis),
                           vec_reject(vec_sub(at(mesh, x, corner[j]), rest[0]), axis));
}

static Vec normal_of(const Mesh *mesh, const double *x, const Index *corner) {
    const Vec first = at(mesh, x, corner[0]);
    const Vec second = mesh->space == 2 ? (Vec){0, 0, 1} : vec_sub(at(mesh, x, corner[2]), first);
    return vec_cross(vec_sub(at(mesh, x, corner[1]), first), second);
}

static double crease_at(const Mesh *mesh, const double *x, Count cell) {
    double most = 0;
    for (int side = 0; side < 3 && mesh->dim < mesh->space; side++) {
        const Index next = mesh->across[3 * cell + side];
        if (next > cell) {
            most = fmax(most, degrees_between(normal_of(mesh, x, corners_of(mesh, cell)),
                                              normal_of(mesh, x, corners_of(mesh, next))));
        }
    }
    return most;
}

CellMeasures harm_cells(const Mesh *mesh, const double *x) {
    const int dim = mesh->dim;
    const double regular = dim == 2 ? sqrt(3) / 4 : sqrt(2) / 12;
    CellMeasures found = {.min_angle = 180};
    for (Count cell = 0; cell < mesh->cell_count; cell++) {
        const Index *corner = corners_of(mesh, cell);
        double squares = 0;
        for (int i = 0; i <= dim; i++) {
            for (int j = 0; j < i; j++) {
                const double angle = angle_facing(mesh, x, corner, i, j);
                found.min_angle = fmin(found.min_angle, angle);
                found.max_angle = fmax(found.max_angle, angle);
                squares +=
                    pow(vec_norm(vec_sub(at(mesh, x, corner[i]), at(mesh, x, corner[j]))), 2);
            }
        }
        const double shape =
            squares / sym_size(dim) / pow(fabs(measure_of(mesh, x, cell)) / regular, 2.0 / dim);
        found.worst_shape = fmax(found.worst_shape, shape);
        found.rms_shape += shape * shape / (double)mesh->cell_count;
        found.crease = fmax(found.crease, crease_at(mesh, x, cell));
        found.folds += !(measure_of(mesh, x, cell) > 0) || crease_at(mesh, x, cell) > 150;
    }
    found.rms_shape = sqrt(found.rms_shape);
    return found;
}

static Wall wall_of(const Mesh *mesh, Pool *pool) {
    const int corners = mesh->dim + 1;
    Wall wall = {mesh, POOL_NEW(pool, Facet, mesh->cell_count * corners), 0,
                 POOL_NEW(pool, bool, mesh->vertex_count)};
    for (Count i = 0; i < mesh->cell_count * corners; i++) {
        const int side = (int)(i % corners);
        if (mesh->dim < mesh->space ? side == 0 : mesh->across[i] == ACROSS_BOUNDARY) {
            Facet *facet = &wall.facets[wall.count++];
            facet->cell = (Index)(i / corners);
            for (int c = 0; c < 3; c++) {
                const int turn = c < mesh->space ? c + 1 : c;
                facet->corner[c] = corners_of(mesh, facet->cell)[(side + turn) % corners];
                wall.on_wall[facet->corner[c]] = true;
            }
        }
    }
    return wall;
}

static double height_of(const Mesh *mesh, const double *x, const Facet *facet) {
    const double measure = measure_of(mesh, x, facet->cell);
    return mesh->dim < mesh->space
               ? sqrt(measure)
               : factorial(mesh->dim) * measure / vec_norm(normal_of(mesh, x, facet->corner));
}

/* How far the neighbours lie off the tangent plane; 0 at a ridge or corner. */
static double bend_at(const Wall *wall, Count vertex) {
    const Mesh *mesh = wall->mesh;
    const Facet *round[64];
    int count = 0;
    Vec axis = {0, 0, 0};
    for (const Facet *facet = wall->facets; facet < wall->facets + wall->count; facet++) {
        if (facet->corner[0] == vertex || facet->corner[1] == vertex ||
            facet->corner[2] == vertex) {
            ck_assert_int_lt(count, COUNT_OF(round));
            round[count++] = facet;
            const Vec normal = vec_unit(normal_of(mesh, mesh->x, facet->corner));
            axis = vec_dot(axis, normal) < 0 ? vec_sub(axis, normal) : vec_add(axis, normal);
        }
    }
    axis = vec_unit(axis);
    double bend = 0;
    for (int i = 0; i < count; i++) {
        if (fabs(degrees_between(axis, normal_of(mesh, mesh->x, round[i]->corner)) - 90) < 70) {
            return 0;
        }
        for (int c = 0; c < 3; c++) {
            const Vec edge =
                vec_sub(at(mesh, mesh->x, round[i]->corner[c]), at(mesh, mesh->x, vertex));
            bend = fmax(bend, fabs(vec_dot(edge, axis)));
        }
    }
    return bend;
}

static double distance_to_facet(const Mesh *mesh, const double *x, const Facet *facet, Vec point) {
    const Vec normal = vec_unit(normal_of(mesh, x, facet->corner));
    double nearest = INFINITY;
    bool inside = mesh->space == 3;
    for (int c = 0; c < (mesh->space == 3 ? 3 : 1); c++) {
        const Vec start = at(mesh, x, facet->corner[c]), to = vec_sub(point, start);
        const Vec edge = vec_sub(at(mesh, x, facet->corner[(c + 1) % 3]), start);
        const double t = fmin(fmax(vec_dot(to, edge) / vec_dot(edge, edge), 0), 1);
        nearest = fmin(nearest, vec_norm(vec_sub(to, vec_scale(t, edge))));
        inside = inside && vec_dot(vec_cross(edge, to), normal) >= 0;
    }
    return inside ? fabs(vec_dot(vec_sub(point, at(mesh, x, facet->corner[0])), normal)) : nearest;
}

static double distance_to_wall(const Wall *wall, const double *x, Vec point) {
    double nearest = INFINITY;
    for (Count f = 0; f < wall->count; f++) {
        nearest = fmin(nearest, distance_to_facet(wall->mesh, x, &wall->facets[f], point));
    }
    return nearest;
}

static Count nearest_on_wall(const Wall *wall, const double *x, Vec point) {
    Count nearest = 0;
    double least = INFINITY;
    for (Count v = 0; v < wall->mesh->vertex_count; v++) {
        const double distance = vec_norm(vec_sub(at(wall->mesh, x, v), point));
        if (wall->on_wall[v] && distance < least) {
            least = distance;
            nearest = v;
        }
    }
    return nearest;
}

double harm_wall(const Mesh *mesh, const double *x, Count moved) {
    Pool pool = {0};
    const Wall wall = wall_of(mesh, &pool);
    double *bend = POOL_NEW(&pool, double, mesh->vertex_count);
    double *tolerance = POOL_NEW(&pool, double, mesh->vertex_count);
    double *old = POOL_COPY(&pool, double, mesh->x, mesh->vertex_count * mesh->space);
    COPY(old, x, moved * mesh->space);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        bend[v] = wall.on_wall[v] ? bend_at(&wall, v) : 0;
    }
    for (const Facet *facet = wall.facets; facet < wall.facets + wall.count; facet++) {
        for (int i = 0; i < 9; i++) {
            double *own = &tolerance[facet->corner[i / 3]];
            *own =
                fmax(*own, fmax(bend[facet->corner[i % 3]], height_of(mesh, mesh->x, facet) / 10));
        }
    }
    double worst = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (wall.on_wall[v]) {
            const Vec now = at(mesh, x, v);
            worst = fmax(worst, distance_to_wall(&wall, old, now) /
                                    tolerance[nearest_on_wall(&wall, old, now)]);
        }
        if (wall.on_wall[v] && (moved == 0 || bend[v] > 1e-9 * tolerance[v])) {
            worst = fmax(worst, distance_to_wall(&wall, x, at(mesh, old, v)) / tolerance[v]);
        }
    }
    pool_free(&pool);
    return worst;
}

double harm_layer(const Mesh *mesh, const double *x) {
    Pool pool = {0};
    const Wall wall = wall_of(mesh, &pool);
    double worst = -1;
    for (const Facet *facet = wall.facets; facet < wall.facets + wall.count; facet++) {
        const double height = height_of(mesh, mesh->x, facet);
        const Vec edge =
            vec_sub(at(mesh, mesh->x, facet->corner[1]), at(mesh, mesh->x, facet->corner[0]));
        if (height < 0.1 * vec_norm(edge)) {
            worst = fmax(worst, fabs(height_of(mesh, x, facet) / height - 1));
        }
    }
    ck_assert_msg(worst >= 0, "the mesh has no thin wall cell");
    pool_free(&pool);
    return worst;
}

double harm_gap(const Mesh *mesh, const double *x) {
    double worst = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Count w = 0; w < v; w++) {
            if (vec_equal(at(mesh, mesh->x, v), at(mesh, mesh->x, w))) {
                worst = fmax(worst, vec_norm(vec_sub(at(mesh, x, v), at(mesh, x, w))));
            }
        }
    }
    return worst;
}

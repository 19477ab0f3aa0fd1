#include "mover/halo.h"

#include "base/eigen.h"
#include "geometry/features.h"
#include "guard/anchors.h"
#include "mesh/locate.h"
#include "motion/path.h"

/* The body rules where it is nearer than any still wall, and not at all from so many times as far.
 */
static const double HALO_END = 2.5;

/* [vertex]: its distance from the walls that do not move; infinite where there are none. */
static const double *distance_from_still_walls(const Level *level, Pool *pool) {
    const Mesh *mesh = &level->model.mesh;
    const double *x = level->coords.x;
    const Index *movers = geometry_movers(level->geometry);
    Index *still = POOL_NEW(pool, Index, mesh->vertex_count);
    Count count = 0;
    for (Index v = 0; v < mesh->vertex_count; v++) {
        if (movers[v] < 0 && geometry_stratum(level->geometry, v) < mesh->dim) {
            still[count++] = v;
        }
    }
    const Index *anchor = pool_adopt(pool, anchors_find(mesh, x, count, still));
    double *distance = POOL_NEW(pool, double, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        distance[v] = anchor[v] < 0 ? INFINITY
                                    : small_distance(mesh->space, x + v * mesh->space,
                                                     x + (Count)still[anchor[v]] * mesh->space);
    }
    return distance;
}

void halo_restore_sizes(const Level *input, const double *home, const Level *level,
                        double *grading) {
    const Mesh *mesh = &level->model.mesh, *first = &input->model.mesh;
    const int space = mesh->space, width = sym_size(space);
    const double *x = level->coords.x;
    Pool pool = {0};
    const Path back = path_create(mesh, geometry_movers(level->geometry), x, input->x0, &pool);
    const Index *anchor = pool_adopt(&pool, anchors_find(mesh, x, back.count, back.vertex));
    const double *from_walls = distance_from_still_walls(level, &pool);
    Locator *locator = locator_create(first, input->x0);
    Location at = {.cell = -1};
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const Index a = anchor[v];
        if (a < 0) {
            continue;
        }
        const Vec offset = vec_sub(vec_load(space, x, v), back.start[a]);
        const double share = (HALO_END - vec_norm(offset) / from_walls[v]) / (HALO_END - 1);
        if (!(share > 0)) {
            continue;
        }
        double point[3];
        double then[6];
        vec_store(3, point, 0,
                  vec_add(back.goal[a], body_turn(&back.bodies[back.body[a]], offset)));
        at = locate(locator, point,
                    locate_better_hint(locator, point, locate_hint(first, v), at.cell));
        location_interpolate(first, &at, width, home, then);
        double *own = grading + v * width;
        const double change = real_min(share, 1) * (sym_trace(space, then) - sym_trace(space, own));
        for (int k = 0; k < space; k++) {
            own[sym_at(k, k)] += change / space;
        }
    }
    locator_free(locator);
    pool_free(&pool);
}

#include "guard/regions.h"

#include "geometry/regions.h"
#include "geometry/vec.h"

#include <stdlib.h>

/* The part of its measure that a region may gain or lose. It is more than the whole domain may,
 * since the walls of a small region are coarse. */
static const double REGION_CHANGE = 0.02;

/* The measure that a piece sweeps toward its front, as its corners go straight to their new places:
 * their mean move times its mean vector area, for which Simpson's rule is exact. */
static double swept_measure(const Wall *wall, Count piece) {
    const Mesh *from = &wall->input.mesh, *to = &wall->moved.mesh;
    const Index *corner = from->cells + piece * (from->dim + 1);
    Vec start[3] = {{0, 0, 0}}, move[3] = {{0, 0, 0}}, mean = {0, 0, 0}, area = {0, 0, 0};
    for (int c = 0; c <= from->dim; c++) {
        start[c] = vec_load(from->space, from->x, corner[c]);
        move[c] = vec_sub(vec_load(to->space, to->x, corner[c]), start[c]);
        mean = vec_step(mean, 1.0 / (from->dim + 1), move[c]);
    }
    for (int k = 0; k <= 2; k++) {
        const Vec base = vec_step(start[0], k / 2.0, move[0]);
        const Vec first = vec_sub(vec_step(start[1], k / 2.0, move[1]), base);
        const Vec second = vec_sub(vec_step(start[2], k / 2.0, move[2]), base);
        area = vec_step(area, k == 1 ? 4.0 / 6 : 1.0 / 6,
                        from->dim == 1 ? (Vec){-first.y, first.x, 0}
                                       : vec_scale(0.5, vec_cross(first, second)));
    }
    return vec_dot(mean, area);
}

bool regions_test(const Geometry *geometry, const Wall *wall, uint8_t mark, uint8_t *blame) {
    const Regions *regions = geometry_regions(geometry);
    if (regions->count == 0 || !wall) {
        return false;
    }
    const WallPieces *pieces = &wall->pieces;
    double *gain = NEW(double, regions->count);
    for (Count piece = 0; piece < pieces->count; piece++) {
        const double swept = pieces->bent[piece] ? swept_measure(wall, piece) : 0;
        for (int side = 0; side < 2; side++) {
            const Index region = regions->beside[2 * piece + side];
            if (region >= 0) {
                gain[region] += side ? swept : -swept;
            }
        }
    }
    bool found = false;
    for (Count i = 0; i < 2 * pieces->count; i++) {
        const Index region = regions->beside[i];
        if (pieces->bent[i / 2] && region >= 0 &&
            fabs(gain[region]) > REGION_CHANGE * fabs(regions->measure[region])) {
            found = true;
            for (int c = 0; c <= pieces->dim; c++) {
                blame[wall_corners(pieces, i / 2)[c]] = mark;
            }
        }
    }
    free(gain);
    return found;
}

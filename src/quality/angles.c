#include "quality/angles.h"

#include "base/lanes_trig.h"
#include "base/parallel.h"

double angle_degrees(double key) {
    const double cotangent = copysign(sqrt(fabs(key)), key);
    return lanes_atan2(lanes_all(1), lanes_all(cotangent))[0] / M_PI * 180;
}

/* NaN, which no range takes in, when an edge has no length. */
static double bend_at(const Mesh *mesh, const double *x, Count vertex) {
    double arm[2][3] = {{0}};
    for (int side = 0; side < 2; side++) {
        const Index *ends = mesh->cells + 2 * (Count)mesh->star[mesh->star_start[vertex] + side];
        const Count other = ends[ends[0] == vertex];
        for (int k = 0; k < mesh->space; k++) {
            arm[side][k] = x[other * mesh->space + k] - x[vertex * mesh->space + k];
        }
    }
    double normal[3];
    small_cross(arm[0], arm[1], normal);
    const double cosine = small_dot(3, arm[0], arm[1]);
    return cosine * fabs(cosine) / small_dot(3, normal, normal);
}

AngleRange angles_of_curve(const Mesh *mesh, const double *x) {
    const Chunks chunks = chunks_of(mesh->vertex_count);
    AngleRange parts[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        AngleRange range = angle_range_empty();
        for (Count v = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); v < end; v++) {
            if (mesh->star_start[v + 1] - mesh->star_start[v] == 2) {
                const double key = bend_at(mesh, x, v);
                range = angle_range_join(range, (AngleRange){key, key});
            }
        }
        parts[c] = range;
    }
    AngleRange range = angle_range_empty();
    for (Count c = 0; c < chunks.count; c++) {
        range = angle_range_join(range, parts[c]);
    }
    range.bluntest = real_min(range.bluntest, range.sharpest);
    return range;
}

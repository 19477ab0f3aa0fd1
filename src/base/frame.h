/* The map from working coordinates, in which the domain has unit measure and as few axes as hold
 * it, to the file's: world = origin + scale * sum of x[k] axis[k]. */
#pragma once

#include "base/small.h"

typedef struct {
    int space; /* The number of working coordinates. */
    double origin[3];
    double scale;
    double axis[3][3]; /* Orthonormal rows; the file's own axes wherever they will do. */
} Frame;

static inline Frame frame_identity(int space) {
    return (Frame){space, {0, 0, 0}, 1, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static inline void frame_to_world(const Frame *frame, const double *x, double world[3]) {
    for (int i = 0; i < 3; i++) {
        double sum = 0;
        for (int k = 0; k < frame->space; k++) {
            sum += x[k] * frame->axis[k][i];
        }
        world[i] = frame->origin[i] + frame->scale * sum;
    }
}

static inline void frame_from_world(const Frame *frame, const double world[3], double *x) {
    const double offset[3] = {world[0] - frame->origin[0], world[1] - frame->origin[1],
                              world[2] - frame->origin[2]};
    for (int k = 0; k < frame->space; k++) {
        x[k] = small_dot(3, offset, frame->axis[k]) / frame->scale;
    }
}

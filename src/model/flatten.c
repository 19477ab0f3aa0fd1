#include "model/flatten.h"

#include "base/memory.h"
#include "base/parallel.h"

/* Points this near a plane, against their extent, lie in it: text files drop digits. */
static const double FLATNESS = 1e-10;

typedef struct {
    double low[3], high[3];
} Box;

static Box bounding_box(const double *points, Count count) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
#pragma omp parallel for reduction(min : low) reduction(max : high) if (count > PARALLEL_GRAIN)
    for (Count i = 0; i < count; i++) {
        FOR_SMALL (k, 3) {
            low[k] = real_min(low[k], points[3 * i + k]);
            high[k] = real_max(high[k], points[3 * i + k]);
        }
    }
    return (Box){{low[0], low[1], low[2]}, {high[0], high[1], high[2]}};
}

/* Takes from v its parts along the frame's axes, and returns the squared length of the rest. */
static double reject(const Frame *frame, double v[3]) {
    for (int a = 0; a < frame->space; a++) {
        const double along = small_dot(3, v, frame->axis[a]);
        FOR_SMALL (k, 3) {
            v[k] -= along * frame->axis[a][k];
        }
    }
    return small_dot(3, v, v);
}

static void add_axis(Frame *frame, double v[3]) {
    reject(frame, v); /* Once leaves a nearly dependent v short of orthogonal. */
    const double length = sqrt(reject(frame, v));
    FOR_SMALL (k, 3) {
        frame->axis[frame->space][k] = v[k] / length;
    }
    frame->space++;
}

/* Grows a frame from the first point, each axis towards the point farthest from those so far,
 * until all are within `tolerance`, in units of `scale`. A third axis is only counted. */
static Frame span(const double *points, Count count, double scale, double tolerance) {
    Frame frame = {.origin = {points[0], points[1], points[2]}, .scale = scale};
    for (;;) {
        double farthest[3];
        double greatest = tolerance * tolerance;
        bool found = false;
        for (Count i = 0; i < count; i++) {
            double v[3];
            FOR_SMALL (k, 3) {
                v[k] = (points[3 * i + k] - points[k]) / scale;
            }
            const double squared = reject(&frame, v);
            if (squared > greatest && frame.space == 2) {
                frame.space = 3;
                return frame;
            }
            if (squared > greatest) {
                greatest = squared;
                COPY(farthest, v, 3);
                found = true;
            }
        }
        if (!found) {
            return frame;
        }
        add_axis(&frame, farthest);
    }
}

/* Adds the file's own axes in turn, as far as they lie in `within`, until there are `space`. The
 * axes then do not depend on which points happened to span the plane. */
static void add_file_axes(Frame *frame, const Frame *within, int space) {
    for (int k = 0; k < 3 && frame->space < space; k++) {
        double off[3] = {k == 0, k == 1, k == 2};
        reject(within, off);
        double v[3] = {(k == 0) - off[0], (k == 1) - off[1], (k == 2) - off[2]};
        if (reject(frame, v) > 0.3) { /* The three squares sum to one or more. */
            add_axis(frame, v);
        }
    }
}

/* The frame of those of the file's axes along which the box is wider than `thickness`. */
static Frame wide_axes(Box box, double thickness) {
    Frame frame = {0};
    for (int k = 0; k < 3; k++) {
        if (box.high[k] - box.low[k] > thickness) {
            frame.axis[frame.space++][k] = 1;
        }
    }
    return frame;
}

Frame flatten(const double *points, Count count, int least_space, double round_off) {
    const Box box = bounding_box(points, count);
    Frame frame = {0};
    double magnitude = 0;
    for (int k = 0; k < 3; k++) {
        frame.origin[k] = box.low[k] / 2 + box.high[k] / 2;
        frame.scale = real_max(frame.scale, box.high[k] - box.low[k]);
        magnitude = real_max(magnitude, real_max(fabs(box.low[k]), fabs(box.high[k])));
    }
    const double thickness = real_max(FLATNESS * frame.scale, 8 * round_off * magnitude);
    const Frame whole = frame_identity(3);
    Frame within = wide_axes(box, thickness);
    if (within.space < least_space) {
        within = wide_axes(box, 0);
    }
    if (within.space > least_space) {
        const Frame tilted = span(points, count, frame.scale, thickness / frame.scale);
        if (tilted.space < within.space && tilted.space >= least_space) {
            within = tilted;
            double off[3] = {frame.origin[0] - points[0], frame.origin[1] - points[1],
                             frame.origin[2] - points[2]};
            reject(&within, off);
            FOR_SMALL (k, 3) {
                frame.origin[k] -= off[k];
            }
        }
    }
    add_file_axes(&frame, &within, within.space);
    add_file_axes(&frame, &whole, 3);
    frame.space = within.space > least_space ? within.space : least_space;
    return frame;
}

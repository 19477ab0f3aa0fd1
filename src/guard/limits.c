#include "guard/limits.h"

#include "base/lanes_trig.h"
#include "base/parallel.h"
#include "quality/angles.h"

#include <stdlib.h>

/* Unless the job says otherwise, an angle stays this many degrees from 0, and from 180. */
static const double DEFAULT_GAP[SIDES] = {1, 2};

/* Writing a mesh rounds its angles, so a stated limit is kept by this many degrees. */
static const double STATED_MARGIN = 1e-7;

/* A limit that a cell is at from the start leaves it this much, against round-off. */
static const double SLACK = 1e-9;

typedef struct {
    Lanes key[SIDES];
    Lanes det, measure, shape;
} CellMeasures;

/* Q_geo = |F|^2 / (d det(F)^(2/d)), where F takes the perfect cell's edges to these. */
INLINE Lanes shape_of(int dim, int space, const Batch *batch, const Vectors *edges, Lanes det) {
    const Vectors perfect = batch_perfect(dim, batch, lanes_all(1));
    Vectors map = {{{{0}}}};
    Lanes square = {0};
    FOR_SMALL (j, dim) {
        const Lanes inverse = 1 / perfect.at[j][j];
        FOR_SMALL (k, space) {
            Lanes column = edges->at[j][k];
            FOR_SMALL (i, j) {
                column -= perfect.at[j][i] * map.at[i][k];
            }
            map.at[j][k] = column * inverse;
        }
        square += lanes_dot(space, map.at[j], map.at[j]);
        det *= inverse;
    }
    return square / (dim * (dim == 2 ? det : lanes_cbrt(det * det)));
}

INLINE CellMeasures measure_cells(int dim, int space, const Batch *batch, const double *x,
                                  bool with_shape) {
    const Vectors edges = batch_edges(dim, space, batch, x);
    CellMeasures cells = {.key = {lanes_all(-INFINITY), lanes_all(INFINITY)}};
    cells.det = dim == space ? batch_det(dim, &edges) : cell_frame(dim, space, &edges, NULL).det;
    cells.measure = cells.det * batch_share(dim, batch);
    if (dim > 1) {
        angles_of_cells(dim, space, &edges, cells.det, batch_is_corner(batch),
                        &cells.key[SIDE_SHARP], &cells.key[SIDE_BLUNT]);
    }
    cells.key[SIDE_BLUNT] = -cells.key[SIDE_BLUNT];
    if (dim > 1 && with_shape) {
        cells.shape = shape_of(dim, space, batch, &edges, cells.det);
    }
    return cells;
}

typedef struct {
    const Limits *limits;
    const double *x;
    const Index *list;
    uint8_t *found;
    double *keys[SIDES]; /* [cell]; if they are given, they are filled in place of `found`. */
} Task;

INLINE void judge_cells(const Task *task, const Batch *batch, const CellMeasures *cells) {
    const Limits *limits = task->limits;
    LaneMask near = {0};
    LaneMask angled = {0};
    FOR_SMALL (side, SIDES) {
        const Lanes limit = limits->own[side] ? batch_cell_values(batch, limits->own[side])
                                              : lanes_all(limits->common[side]);
        const Lanes key = cells->key[side];
        angled |= key > limit;
        /* A cell with a wider limit of its own comes near to that. */
        LaneMask apart = {0};
        if (!limits->stated[side] && !limits->smoothing) {
            apart |= (limit > limits->common[side]) & (key < 0.3 * limit);
        }
        near |= (key > limits->onset[side]) & ~apart;
    }
    LaneMask found = near & CELL_NEAR;
    if (limits->smoothing) {
        const LaneMask misshapen = cells->shape > limits->worst_shape;
        found = (misshapen & CELL_MISSHAPEN) | (~misshapen & found);
    }
    const LaneMask sound = cells->det > 0;
    found = (angled & CELL_ANGLED) | (~angled & found);
    found = (~sound & CELL_FOLDED) | (sound & found);
    FOR_LANES (lane) {
        task->found[batch->cell[lane]] = (uint8_t)found[lane];
    }
}

INLINE double test_range(int dim, int space, const Task *task, Count begin, Count end) {
    const Limits *limits = task->limits;
    Lanes measure = {0};
    for (Count first = begin; first < end; first += LANES) {
        const Batch batch = batch_of(dim, limits->mesh, task->list, first, end);
        const CellMeasures cells = measure_cells(dim, space, &batch, task->x, limits->smoothing);
        measure += lanes_where(batch_real(first, end), cells.measure);
        for (int lane = 0; limits->smoothing && lane < LANES; lane++) {
            limits->shape[batch.cell[lane]] = (float)cells.shape[lane];
        }
        if (task->found) {
            judge_cells(task, &batch, &cells);
            continue;
        }
        FOR_LANES (lane) {
            task->keys[SIDE_SHARP][batch.cell[lane]] = cells.key[SIDE_SHARP][lane];
            task->keys[SIDE_BLUNT][batch.cell[lane]] = cells.key[SIDE_BLUNT][lane];
        }
    }
    return lanes_total(measure);
}

DISPATCHED static void limits_cells(const Task *task, Count begin, Count end, double *measure) {
#define CALL(dim, space) *measure = test_range(dim, space, task, begin, end)
    MESH_SPECIALISE(task->limits->mesh, CALL);
#undef CALL
}

static double run_task(const Task *task, Count count) {
    const Chunks chunks = chunks_of(count);
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        limits_cells(task, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), &partial[c]);
    }
    return chunks_sum(chunks, partial);
}

double limits_test(const Limits *limits, const double *x, const Index *list, Count count,
                   uint8_t *found) {
    return run_task(&(Task){.limits = limits, .x = x, .list = list, .found = found}, count);
}

static Task find_keys(const Limits *limits, const double *x, Pool *pool) {
    const Count n = limits->mesh->cell_count;
    const Task task = {
        .limits = limits, .x = x, .keys = {POOL_NEW(pool, double, n), POOL_NEW(pool, double, n)}};
    run_task(&task, n);
    return task;
}

static double key_of_degrees(double degrees) {
    const Lanes radians = lanes_all(degrees * (M_PI / 180));
    const double cotangent = lanes_cos(radians)[0] / lanes_sin(radians)[0];
    return cotangent * fabs(cotangent);
}

static double loosened(double key) {
    return key + SLACK * (fabs(key) + 1);
}

/* cot(a / 2) = cot a + csc a */
static double key_of_half(double key) {
    const double cotangent = cotangent_of_key(key) + sqrt(1 + fabs(key));
    return cotangent * cotangent;
}

static void set_side(Limits *limits, int side, const double *start, const double *reference) {
    const Count n = limits->mesh->cell_count;
    double worst = -INFINITY;
    double worst_reference = -INFINITY;
#pragma omp parallel for reduction(max : worst, worst_reference) if (n > 4 * PARALLEL_GRAIN)
    for (Count c = 0; c < n; c++) {
        worst = real_max(start[c], worst);
        worst_reference = real_max(reference[c], worst_reference);
    }
    const double cap = limits->smoothing ? loosened(worst) : INFINITY;
    const double common = limits->common[side];
    const bool stated = limits->stated[side];
    if (cap > common &&
        (loosened(worst) > common || (!stated && key_of_half(worst_reference) > common))) {
        double *own = limits->own[side] = NEW(double, n);
        PARALLEL_FOR(n > PARALLEL_GRAIN)
        for (Count c = 0; c < n; c++) {
            const double allowed = stated ? common : real_max(key_of_half(reference[c]), common);
            own[c] = real_min(real_max(loosened(start[c]), allowed), cap);
        }
    }
    /* A stated limit that smoothing has met already is of no more account. */
    limits->stated[side] = stated && cap > common;
    limits->common[side] = real_min(common, cap);
    double onset = isfinite(limits->common[side])
                       ? limit_onset(cotangent_of_key(limits->common[side]))
                       : INFINITY;
    onset = limits->smoothing ? real_min(SMOOTHING_ONSET[side], onset) : onset;
    limits->onset[side] = onset * fabs(onset);
}

static void set_shapes(Limits *limits) {
    for (Count c = 0; c < limits->mesh->cell_count; c++) {
        limits->worst_shape = real_max(limits->shape[c], limits->worst_shape);
    }
    limits->worst_shape *= 1 + 2e-7; /* It was stored as a float. */
    limits->square_shapes = limits_square_shapes(limits) * (1 + 1e-6);
}

Limits limits_create(const Mesh *mesh, const GuardOptions *options, bool smoothing, const double *x,
                     const double *reference) {
    Limits limits = {.mesh = mesh,
                     .smoothing = smoothing && mesh->dim > 1,
                     .common = {INFINITY, INFINITY},
                     .onset = {INFINITY, INFINITY}};
    const double gaps[SIDES] = {options->min_angle, 180 - options->max_angle};
    for (int side = 0; side < SIDES && mesh->dim > 1; side++) {
        limits.stated[side] = gaps[side] > 0;
        if (limits.stated[side]) {
            limits.common[side] = key_of_degrees(gaps[side] + STATED_MARGIN);
        } else if (isnan(gaps[side]) && options->safeguards) {
            limits.common[side] = key_of_degrees(DEFAULT_GAP[side]);
        }
    }
    if (!limits.smoothing && isinf(limits.common[SIDE_SHARP]) && isinf(limits.common[SIDE_BLUNT])) {
        return limits;
    }
    limits.shape = limits.smoothing ? NEW(float, mesh->cell_count) : NULL;
    Pool pool = {0};
    const Task referred = find_keys(&limits, reference, &pool);
    const Task start = reference == x ? referred : find_keys(&limits, x, &pool);
    for (int side = 0; side < SIDES; side++) {
        set_side(&limits, side, start.keys[side], referred.keys[side]);
    }
    pool_free(&pool);
    if (limits.smoothing) {
        set_shapes(&limits);
    }
    return limits;
}

void limits_free(Limits *limits) {
    free(limits->own[SIDE_SHARP]);
    free(limits->own[SIDE_BLUNT]);
    free(limits->shape);
    *limits = (Limits){0};
}

double limits_square_shapes(const Limits *limits) {
    const Mesh *mesh = limits->mesh;
    const Chunks chunks = chunks_of(whole_count(mesh));
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count k = 0; k < chunks.count; k++) {
        double sum = 0;
        for (Count c = chunk_begin(chunks, k), end = chunk_begin(chunks, k + 1); c < end; c++) {
            double worst = 0;
            for (Count s = whole_first(mesh, c); s < whole_first(mesh, c + 1); s++) {
                worst = real_max(limits->shape[s], worst);
            }
            sum += worst * worst;
        }
        partial[k] = sum;
    }
    return chunks_sum(chunks, partial);
}

Count limits_outside(const Limits *limits, const double *x, Index *first) {
    if (!(limits->stated[SIDE_SHARP] && limits->own[SIDE_SHARP]) &&
        !(limits->stated[SIDE_BLUNT] && limits->own[SIDE_BLUNT])) {
        return 0;
    }
    Pool pool = {0};
    const Task task = find_keys(limits, x, &pool);
    Count count = 0;
    Count last = -1;
    for (Index c = 0; c < limits->mesh->cell_count; c++) {
        bool outside = false;
        for (int side = 0; side < SIDES; side++) {
            const double common = limits->common[side];
            outside |=
                limits->stated[side] && task.keys[side][c] > common + 1e-5 * (fabs(common) + 1);
        }
        if (outside && sample_owner(limits->mesh, c) != last) {
            last = sample_owner(limits->mesh, c);
            *first = count++ == 0 ? c : *first;
        }
    }
    pool_free(&pool);
    return count;
}

#include "quality/quality.h"

#include "base/parallel.h"
#include "mesh/soundness.h"
#include "mesh/whole_map.h"
#include "quality/angles.h"
#include "quality/jacobian.h"

enum { Q_EQ, Q_ALI, Q_GEO, Q_SHAPE, Q_COUNT };

/* Sums over some cells, in working units, with Q_eq not yet divided by its mean. */
typedef struct {
    double squares[Q_COUNT], max[Q_COUNT];
    int64_t worst[Q_COUNT];
    double mass, reference_measure, measure, min_volume;
    double corner_ratio; /* The least of any cell's least det J at a corner, over its greatest. */
    Count inverted;
    AngleRange angles;
} Totals;

static Totals totals_empty(void) {
    return (Totals){.max = {-1, -1, -1, -1},
                    .min_volume = INFINITY,
                    .corner_ratio = 1,
                    .angles = angle_range_empty()};
}

static inline void offer_worst(Totals *totals, int q, double value, int64_t number) {
    if (value > totals->max[q] || (value == totals->max[q] && number < totals->worst[q])) {
        totals->max[q] = value;
        totals->worst[q] = number;
    }
}

static void totals_add(Totals *sum, const Totals *part) {
    for (int q = 0; q < Q_COUNT; q++) {
        sum->squares[q] += part->squares[q];
        offer_worst(sum, q, part->max[q], part->worst[q]);
    }
    sum->mass += part->mass;
    sum->reference_measure += part->reference_measure;
    sum->measure += part->measure;
    sum->min_volume = real_min(part->min_volume, sum->min_volume);
    sum->corner_ratio = real_min(part->corner_ratio, sum->corner_ratio);
    sum->inverted += part->inverted;
    sum->angles = angle_range_join(sum->angles, part->angles);
}

/* |F|^2 / (d |det F|^(2/d)) for the map F from the reference edges to those of the frame. */
INLINE Lanes alignment(int dim, const CellFrame *frame, const Vectors *reference) {
    if (dim == 1) {
        return lanes_select(frame->det > 0, lanes_all(1), lanes_all(QUALITY_FLAT));
    }
    Lanes square = {0}; /* Of det(reference) F. */
    FOR_SMALL (k, dim) {
        Lanes weight[3];
        Lanes column[3];
        FOR_SMALL (j, dim) {
            weight[j] = batch_cofactor(dim, reference, j, k);
        }
        batch_combine(dim, dim, &frame->edges, weight, column);
        square += lanes_dot(dim, column, column);
    }
    const Lanes det = lanes_abs(batch_det(dim, reference));
    Lanes size = frame->det * det;
    if (dim == 3) {
        size = det * lanes_cbrt(size * frame->det);
    }
    return lanes_min(square / (dim * size), lanes_all(QUALITY_FLAT));
}

typedef struct {
    Lanes q[Q_COUNT];
    Lanes mass, reference_measure, volume;
} Measures;

INLINE Measures measure_batch(int dim, int space, const QualityInput *input, const Batch *batch,
                              Lanes *sharpest, Lanes *bluntest) {
    const Vectors edges = batch_edges(dim, space, batch, input->x);
    const Vectors reference = batch_reference(dim, space, batch, input->energy->reference);
    const Vectors metric = batch_mean(dim, space, batch, input->m, 1);
    const Vectors regular = batch_perfect(dim, batch, lanes_all(1));
    const Lanes share = batch_share(dim, batch);
    const CellFrame plain = cell_frame(dim, space, &edges, NULL);
    const CellFrame warped = cell_frame(dim, space, &edges, &metric);
    const Lanes det = dim == space ? batch_det(dim, &edges) : lanes_max(plain.det, lanes_all(0));
    if (dim > 1) {
        angles_of_cells(dim, space, &edges, det, batch_is_corner(batch), sharpest, bluntest);
    }
    Measures measures = {.mass = share * lanes_max(warped.det, lanes_all(0)),
                         .reference_measure = share * lanes_abs(batch_det(dim, &reference)),
                         .volume = share * det};
    measures.q[Q_EQ] =
        lanes_min(measures.mass / measures.reference_measure, lanes_all(QUALITY_FLAT));
    measures.q[Q_ALI] = alignment(dim, &warped, &reference);
    measures.q[Q_GEO] = alignment(dim, &plain, &reference);
    measures.q[Q_SHAPE] = alignment(dim, &plain, &regular);
    return measures;
}

/* The measures of one whole cell. */
typedef struct {
    double q[Q_COUNT];
    double mass, reference_measure;
    double volume, least, greatest; /* The sum, and the range, of its samples' volumes. */
} CellMeasures;

INLINE CellMeasures sample_measures(const QualityInput *input, const Measures *measures, int lane,
                                    Count sample) {
    const bool flipped = input->flipped && input->flipped[sample];
    const double volume = flipped ? -measures->volume[lane] : measures->volume[lane];
    CellMeasures cell = {
        {0}, measures->mass[lane], measures->reference_measure[lane], volume, volume, volume};
    FOR_SMALL (q, Q_COUNT) {
        cell.q[q] = measures->q[q][lane];
    }
    return cell;
}

INLINE void join_sample(CellMeasures *cell, const CellMeasures *sample) {
    FOR_SMALL (q, Q_COUNT) {
        cell->q[q] = real_max(sample->q[q], cell->q[q]);
    }
    cell->mass += sample->mass;
    cell->reference_measure += sample->reference_measure;
    cell->volume += sample->volume;
    cell->least = real_min(sample->least, cell->least);
    cell->greatest = real_max(sample->greatest, cell->greatest);
}

/* Once all the samples of a cell that is no simplex are joined. */
static void finish_cell(const QualityInput *input, Count cell, CellMeasures *joined) {
    const Mesh *mesh = input->energy->mesh;
    const double exact = whole_masses(mesh, input->x, cell, NULL);
    joined->q[Q_EQ] = real_min(joined->mass / joined->reference_measure, QUALITY_FLAT);
    joined->volume = mesh->dim == mesh->space ? exact : copysign(exact, joined->volume);
    if (joined->least > 0 && !whole_is_valid(mesh, input->x, cell)) {
        joined->least = 0;
    }
}

/* The cell has the samples from `first` to `end`. */
INLINE void record_cell(const QualityInput *input, const CellMeasures *cell, Count first, Count end,
                        double *const *cells, Totals *totals) {
    FOR_SMALL (q, Q_COUNT) {
        const double value = cell->q[q];
        totals->squares[q] += value * value;
        if (value >= totals->max[q]) {
            offer_worst(totals, q, value, mesh_cell_number(input->energy->mesh, first));
        }
        for (Count sample = first; cells[q] && sample < end; sample++) {
            cells[q][sample] = value;
        }
    }
    const bool sound = cell->least > 0;
    totals->mass += cell->mass;
    totals->reference_measure += cell->reference_measure;
    totals->measure += fabs(cell->volume);
    totals->min_volume =
        real_min(sound ? cell->volume : cell->least * (double)(end - first), totals->min_volume);
    totals->inverted += !sound;
    if (!sound || end > first + 1) {
        const double scale = real_max(cell->greatest, -cell->least);
        totals->corner_ratio = real_min(scale > 0 ? cell->least / scale : 0, totals->corner_ratio);
    }
}

/* Of the whole cells from `first_cell` to `end_cell`. */
INLINE Totals measure_cells(int dim, int space, const QualityInput *input, double *const *cells,
                            Count first_cell, Count end_cell) {
    const Mesh *mesh = input->energy->mesh;
    const Count begin = whole_first(mesh, first_cell), end = whole_first(mesh, end_cell);
    CellMeasures joined = {0};
    Totals totals = totals_empty();
    Lanes sharpest = lanes_all(totals.angles.sharpest);
    Lanes bluntest = lanes_all(totals.angles.bluntest);
    for (Count first = begin; first < end; first += LANES) {
        const Batch batch = batch_of(dim, input->energy->mesh, NULL, first, end);
        const Measures measures = measure_batch(dim, space, input, &batch, &sharpest, &bluntest);
        for (int lane = 0; lane < count_min(LANES, end - first); lane++) {
            const Count sample = first + lane;
            const CellMeasures own = sample_measures(input, &measures, lane, sample);
            if (!sample_is_corner(mesh, sample)) {
                record_cell(input, &own, sample, sample + 1, cells, &totals);
                continue;
            }
            const Count cell = sample_owner(mesh, sample);
            if (sample == whole_first(mesh, cell)) {
                joined = own;
            } else {
                join_sample(&joined, &own);
            }
            if (sample + 1 == whole_first(mesh, cell + 1)) {
                finish_cell(input, cell, &joined);
                record_cell(input, &joined, whole_first(mesh, cell), sample + 1, cells, &totals);
            }
        }
    }
    FOR_LANES (lane) {
        totals.angles =
            angle_range_join(totals.angles, (AngleRange){sharpest[lane], bluntest[lane]});
    }
    return totals;
}

DISPATCHED static void measure_chunk(const QualityInput *input, double *const *cells, Count begin,
                                     Count end, Totals *totals) {
#define MEASURE(dim, space) *totals = measure_cells(dim, space, input, cells, begin, end)
    MESH_SPECIALISE(input->energy->mesh, MEASURE);
}

static Totals measure_all(const QualityInput *input, QualityCells cells) {
    const Mesh *mesh = input->energy->mesh;
    double *const arrays[Q_COUNT] = {cells.q_eq, cells.q_ali, cells.q_geo, cells.q_shape};
    const Chunks chunks = chunks_of(whole_count(mesh));
    Totals parts[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        measure_chunk(input, arrays, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), &parts[c]);
    }
    Totals totals = totals_empty();
    for (Count c = 0; c < chunks.count; c++) {
        totals_add(&totals, &parts[c]);
    }
    if (mesh->dim == 1) {
        totals.angles = angles_of_curve(mesh, input->x);
    }
    return totals;
}

static QualitySummary summary(const Totals *totals, int q, double factor, Count cell_count) {
    const double rms = sqrt(totals->squares[q] / (double)cell_count);
    return (QualitySummary){real_min(factor * rms, QUALITY_FLAT),
                            real_min(factor * totals->max[q], QUALITY_FLAT), totals->worst[q]};
}

Quality quality_measure(const QualityInput *input, QualityCells cells) {
    const Mesh *mesh = input->energy->mesh;
    const Count count = whole_count(mesh);
    const Totals totals = measure_all(input, cells);
    const double even = totals.reference_measure / totals.mass;
    if (cells.q_eq) {
        PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
        for (Count cell = 0; cell < mesh->cell_count; cell++) {
            cells.q_eq[cell] = real_min(even * cells.q_eq[cell], QUALITY_FLAT);
        }
    }
    double unit = 1;
    for (int k = 0; k < mesh->dim; k++) {
        unit *= input->frame->scale;
    }
    return (Quality){
        .energy =
            totals.inverted > 0 ? INFINITY : energy_value(input->energy, input->x, input->m).value,
        .measure = unit * totals.measure,
        .min_volume = unit * totals.min_volume,
        .min_angle = angle_degrees(totals.angles.sharpest),
        .max_angle = angle_degrees(totals.angles.bluntest),
        .min_jacobian = jacobian_least_ratio(mesh, input->x, totals.corner_ratio),
        .inverted = totals.inverted,
        .q_eq = summary(&totals, Q_EQ, even, count),
        .q_ali = summary(&totals, Q_ALI, 1, count),
        .q_geo = summary(&totals, Q_GEO, 1, count),
        .q_shape = summary(&totals, Q_SHAPE, 1, count),
    };
}

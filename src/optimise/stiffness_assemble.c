#include "base/parallel.h"
#include "energy/batch.h"
#include "optimise/stiffness.h"

/* The factors of the error and of the mean energy in a cell's stiffness, and of g g' / value. */
#define ERROR_STIFFNESS 0.5
#define ENERGY_STIFFNESS 2.0
#define SLOPE_STIFFNESS 1.5

/* The strain above which a cell is stiffened, and the bounds of the factor by which its stiffness
 * changes in one step. */
#define EASY_STRAIN 0.7
#define FASTEST_EASING 0.5
#define FASTEST_STIFFENING 4.0

/* The share of its stiffness that ties a cell to its place, since a torus turns at no cost. */
#define GROUNDING 0.003

typedef struct {
    Vectors strain;    /* The tensor W of the sum over edges of de' W de. */
    Lanes slope[4][3]; /* [corner]: g, times the root of its factor. */
} CellModel;

INLINE Lanes cell_lanes(const Batch *batch, const double *values, Count stride) {
    return (Lanes){values[batch->cell[0] * stride], values[batch->cell[1] * stride],
                   values[batch->cell[2] * stride], values[batch->cell[3] * stride]};
}

/* The sum of h h' over the hat functions' gradients h: a metric in which the cell is regular. */
INLINE Vectors own_metric(int dim, int space, const Batch *batch, const double *x) {
    const Vectors edges = batch_edges(dim, space, batch, x);
    const CellFrame frame = cell_frame(dim, space, &edges, NULL);
    Lanes hat[4][3] = {{{0}}};
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &frame.dual, frame.gradient.at[i], hat[i + 1]);
        FOR_SMALL (k, space) {
            hat[0][k] -= hat[i + 1][k];
        }
    }
    Vectors metric = {{{{0}}}};
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (k, space) {
            FOR_SMALL (l, space) {
                metric.at[k][l] += hat[i][k] * hat[i][l];
            }
        }
    }
    return metric;
}

INLINE Lanes step_strain(int dim, int space, const Batch *batch, const Vectors *metric,
                         const double *step) {
    const Vectors change = batch_edges(dim, space, batch, step);
    Lanes square = {0};
    FOR_SMALL (j, dim) {
        Lanes image[3];
        batch_apply(space, space, metric, change.at[j], image);
        square += lanes_dot(space, image, change.at[j]);
    }
    return lanes_sqrt(lanes_max(0.5 * square, lanes_all(0)));
}

INLINE CellModel cell_model(int dim, int space, const Stiffness *stiffness, const Batch *batch,
                            const double *x, const double *step, Lanes *damping) {
    const Objective *objective = stiffness->objective;
    const Terms *terms = &objective->terms;
    const Count cell_count = objective->energy.mesh->cell_count;
    const double mean = 1 / (double)cell_count;
    const Lanes error =
        objective->factor[TERM_ERROR] * cell_lanes(batch, terms->value + TERM_ERROR, TERM_COUNT);
    const Lanes shape =
        objective->factor[TERM_SHAPE] * cell_lanes(batch, terms->value + TERM_SHAPE, TERM_COUNT);
    CellModel cell = {.strain = own_metric(dim, space, batch, x)};

    const Lanes own = ERROR_STIFFNESS * error + shape + ENERGY_STIFFNESS * ENERGY_WEIGHT * mean;
    const Lanes excess = step_strain(dim, space, batch, &cell.strain, step) / EASY_STRAIN;
    const Lanes last =
        own + cell_lanes(batch, stiffness->damping + stiffness->generation * cell_count, 1);
    const Lanes change =
        lanes_min(lanes_max(excess, lanes_all(FASTEST_EASING)), lanes_all(FASTEST_STIFFENING));
    *damping = lanes_max(change * last - own, lanes_all(0));
    FOR_SMALL (k, space) {
        FOR_SMALL (l, space) {
            cell.strain.at[k][l] *= own + *damping;
        }
    }

    /* The small part of the mean error tempers a cell whose own happens to vanish. */
    const Lanes root =
        objective->factor[TERM_ERROR] * lanes_sqrt(SLOPE_STIFFNESS / (error + 1e-3 * mean));
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (k, space) {
            const double *gradient = terms->gradient + (i * TERM_COUNT + TERM_ERROR) * space + k;
            cell.slope[i][k] = root * cell_lanes(batch, gradient, (dim + 1) * TERM_COUNT * space);
        }
    }
    return cell;
}

/* What a batch adds to the row of one corner. */
typedef struct {
    Vectors blocks[4], sum;
} Row;

INLINE void find_row(int dim, int space, const CellModel *cell, int i, Row *row) {
    FOR_SMALL (k, space) {
        FOR_SMALL (l, space) {
            Lanes sum = {0};
            FOR_SMALL (j, dim + 1) {
                sum += row->blocks[j].at[k][l] =
                    (i == j ? dim + GROUNDING : -1.0) * cell->strain.at[k][l] +
                    cell->slope[i][k] * cell->slope[j][l];
            }
            row->sum.at[k][l] = sum;
        }
    }
}

INLINE void add_block(int space, const Vectors *block, Count lane, double *to) {
    FOR_SMALL (k, space) {
        FOR_SMALL (l, space) {
            to[k * space + l] += block->at[k][l][lane];
        }
    }
}

INLINE void add_row(int dim, int space, Stiffness *stiffness, const Batch *batch, Count lane, int i,
                    const Row *row) {
    const Assembly *assembly = &stiffness->objective->system.assembly;
    const Count v = batch->corner[lane][i];
    add_block(space, &row->sum, lane, stiffness->row_sum + v * space * space);
    const Index *edges = assembly->cell_edges + batch->cell[lane] * sym_size(dim);
    FOR_SMALL (j, dim + 1) {
        if (batch->corner[lane][j] > v) {
            const Count edge = edges[i > j ? sym_at(i - 1, j) : sym_at(j - 1, i)];
            add_block(space, &row->blocks[j], lane, assembly->matrix.blocks + edge * space * space);
        }
    }
}

INLINE bool owns(const AssemblyPart *part, Index vertex) {
    return vertex >= part->begin && vertex < part->end;
}

/* Cell by cell, so that no sum depends on which cells share a batch. */
INLINE void assemble_cells(int dim, int space, Stiffness *stiffness, const AssemblyPart *part,
                           const double *x, const double *step) {
    const Mesh *mesh = stiffness->objective->energy.mesh;
    double *next_damping = stiffness->damping + (1 - stiffness->generation) * mesh->cell_count;
    for (Count first = 0; first < part->cell_count; first += LANES) {
        const Batch batch = batch_of(dim, mesh, part->cells, first, part->cell_count);
        const Count count = count_min(LANES, part->cell_count - first);
        Lanes damping;
        const CellModel cell = cell_model(dim, space, stiffness, &batch, x, step, &damping);
        Row rows[4];
        for (int i = 0; i <= dim; i++) {
            find_row(dim, space, &cell, i, &rows[i]);
        }
        for (Count lane = 0; lane < count; lane++) {
            for (int i = 0; i <= dim; i++) {
                if (owns(part, batch.corner[lane][i])) {
                    add_row(dim, space, stiffness, &batch, lane, i, &rows[i]);
                }
            }
            if (owns(part, batch.corner[lane][0])) {
                next_damping[batch.cell[lane]] = damping[lane];
            }
        }
    }
}

DISPATCHED static void assemble_part(Stiffness *stiffness, const AssemblyPart *part,
                                     const double *x, const double *step) {
#define ASSEMBLE(dim, space) assemble_cells(dim, space, stiffness, part, x, step)
    MESH_SPECIALISE(stiffness->objective->energy.mesh, ASSEMBLE);
}

void stiffness_assemble(Stiffness *stiffness, const double *x, const double *step) {
    const System *system = &stiffness->objective->system;
    const Assembly *assembly = &system->assembly;
    const Count space = system->mesh->space;
    PARALLEL_FOR(assembly->part_count > 1)
    for (Count p = 0; p < assembly->part_count; p++) {
        const AssemblyPart *part = &assembly->parts[p];
        const Count first = assembly->matrix.upper_start[part->begin];
        ZERO(assembly->matrix.blocks + first * space * space,
             (assembly->matrix.upper_start[part->end] - first) * space * space);
        ZERO(stiffness->row_sum + part->begin * space * space,
             (part->end - part->begin) * space * space);
        assemble_part(stiffness, part, x, step);
    }
    stiffness->generation = 1 - stiffness->generation;
}

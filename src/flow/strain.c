#include "flow/strain.h"

#include "base/parallel.h"
#include "energy/batch.h"

#include <stdlib.h>

/* With g_k the gradients of the hat functions and s the mean step of the corners, the square in the
 * cell's axes is the sum over k and i of (g_k . (step_i - s))^2 / d. */
INLINE Lanes square_strain(int dim, int space, const Batch *batch, const double *z,
                           const double *step) {
    const Vectors edges = batch_edges(dim, space, batch, z);
    const Vectors moves = batch_edges(dim, space, batch, step);
    Vectors slopes = {{{{0}}}};
    if (dim == space) {
        const Lanes inverse = 1 / batch_det(dim, &edges);
        FOR_SMALL (i, dim) {
            FOR_SMALL (k, dim) {
                slopes.at[i][k] = batch_cofactor(dim, &edges, i, k) * inverse;
            }
        }
    } else {
        const CellFrame frame = cell_frame(dim, space, &edges, NULL);
        FOR_SMALL (i, dim) {
            batch_combine(dim, space, &frame.dual, frame.gradient.at[i], slopes.at[i]);
        }
    }
    Lanes rates[4][3] = {{{0}}};
    FOR_SMALL (i, dim) {
        FOR_SMALL (j, dim) {
            rates[i + 1][j] = lanes_dot(space, slopes.at[i], moves.at[j]);
            rates[0][j] -= rates[i + 1][j];
        }
    }
    Lanes sum = {0};
    FOR_SMALL (i, dim + 1) {
        Lanes total = {0};
        FOR_SMALL (j, dim) {
            total += rates[i][j];
        }
        sum += lanes_dot(dim, rates[i], rates[i]) - total * total * (1.0 / (dim + 1));
    }
    Lanes in_space = {0};
    FOR_SMALL (k, space) {
        Lanes component[3];
        Lanes gradient[3];
        FOR_SMALL (j, dim) {
            component[j] = moves.at[j][k];
        }
        batch_combine(dim, space, &slopes, component, gradient);
        in_space += lanes_dot(space, gradient, gradient);
    }
    return lanes_min(sum, in_space) * (1.0 / dim);
}

typedef struct {
    const Mesh *mesh;
    const double *z, *step;
    double *squares; /* [cell], or NULL */
} Task;

/* The sum of the squares, and the greatest square. */
INLINE Strain strain_range(int dim, int space, const Task *task, Count begin, Count end) {
    Lanes sum = {0};
    Lanes most = {0};
    for (Count first = begin; first < end; first += LANES) {
        const Batch batch = batch_of(dim, task->mesh, NULL, first, end);
        const Lanes square = square_strain(dim, space, &batch, task->z, task->step);
        sum += lanes_where(batch_real(first, end), square);
        most = lanes_max(square, most);
        for (int lane = 0; task->squares && lane < LANES; lane++) {
            task->squares[batch.cell[lane]] = square[lane];
        }
    }
    return (Strain){lanes_total(sum),
                    real_max(real_max(most[0], most[1]), real_max(most[2], most[3]))};
}

DISPATCHED static void strain_cells(const Task *task, Count begin, Count end, Strain *squares) {
#define CALL(dim, space) *squares = strain_range(dim, space, task, begin, end)
    MESH_SPECIALISE(task->mesh, CALL);
#undef CALL
}

static Strain measure(const Task *task) {
    const Mesh *mesh = task->mesh;
    const Chunks chunks = chunks_of(mesh->cell_count);
    Strain squares[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        strain_cells(task, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), &squares[c]);
    }
    Strain total = {0};
    for (Count c = 0; c < chunks.count; c++) {
        total.rms += squares[c].rms;
        total.max = real_max(squares[c].max, total.max);
    }
    if (!isfinite(total.rms)) {
        return (Strain){INFINITY, INFINITY};
    }
    return (Strain){sqrt(total.rms / (double)mesh->cell_count), sqrt(total.max)};
}

Strain strain_of(const Mesh *mesh, const double *z, const double *step) {
    return measure(&(Task){mesh, z, step, NULL});
}

void strain_at_vertices(const Mesh *mesh, const double *z, const double *step, double *strain) {
    double *squares = NEW(double, mesh->cell_count);
    measure(&(Task){mesh, z, step, squares});
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double most = 0;
        for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
            most = real_max(squares[mesh->star[k]], most);
        }
        strain[v] = sqrt(most);
    }
    free(squares);
}

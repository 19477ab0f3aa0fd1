#include "field/recover.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "field/fit.h"
#include "mesh/whole_map.h"

#include <stdlib.h>

enum { MAX_LAYERS = 4 };

/* Errors of size e in the values bend a fit by about this times e. */
static const double NOISE_GAIN = 1;

/* A patch widens, if it can, until its bend is this many times the noise. */
static const double CLEAR_SIGNAL = 8;

typedef struct {
    const double *centroids; /* [whole cell][space], for data on cells. */
    Patch vertices, cells;
    Samples samples;
} Workspace;

/* Adds the new members of the patch to the samples, in the vertex's own axes. */
static void take_samples(const RecoverInput *in, Count vertex, const Matrix *axes,
                         Workspace *work) {
    const Mesh *mesh = in->mesh;
    for (int i = work->vertices.layer; in->on_cells && i < work->vertices.count; i++) {
        const Index v = work->vertices.item[i];
        for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            patch_add(&work->cells, (Index)sample_owner(mesh, mesh->star[s]));
        }
    }
    const Patch *patch = in->on_cells ? &work->cells : &work->vertices;
    for (int i = work->samples.count; i < patch->count; i++) {
        double offset[3] = {0};
        const double *point =
            (in->on_cells ? work->centroids : in->x) + (Count)patch->item[i] * mesh->space;
        for (int k = 0; k < mesh->space; k++) {
            offset[k] = point[k] - in->x[vertex * mesh->space + k];
        }
        FOR_SMALL (k, 3) {
            work->samples.offset[i][k] = small_dot(3, axes->at[k], offset);
        }
        work->samples.value[i] = in->values[patch->item[i]];
    }
    work->samples.count = patch->count;
}

/* The bend that rounding could give these values; 0 when they are all the same. */
static double noise_of(const Samples *samples, double precision) {
    double most = 0;
    bool vary = false;
    for (int i = 0; i < samples->count; i++) {
        most = real_max(most, fabs(samples->value[i]));
        vary |= samples->value[i] != samples->value[0];
    }
    return vary ? NOISE_GAIN * precision * most : 0;
}

static Quadratic fit_patch(const RecoverInput *in, Count vertex, const Matrix *axes,
                           Workspace *work) {
    const int dim = in->mesh->dim;
    const int terms = 1 + dim + sym_size(dim);
    /* Cell values are no samples of one smooth function to second order, so take plenty. */
    const int enough = in->on_cells ? 2 * terms : terms;
    patch_clear(&work->vertices);
    patch_clear(&work->cells);
    patch_add(&work->vertices, (Index)vertex);
    work->samples.dim = dim;
    work->samples.count = 0;
    take_samples(in, vertex, axes, work);
    Quadratic fit = {0};
    double noise = 0;
    for (int layer = 0, last = false; !last; layer++) {
        if (layer > 0) {
            last = !patch_grow_vertices(&work->vertices, in->mesh) || layer == MAX_LAYERS;
            take_samples(in, vertex, axes, work);
        }
        if (last || work->samples.count >= enough) {
            noise = noise_of(&work->samples, in->precision);
            const bool posed = fit_quadratic(&work->samples, &fit);
            const bool drowned = in->precision > FULL_PRECISION && fit.bend < CLEAR_SIGNAL * noise;
            last = last || (posed && !drowned);
        }
    }
    const double kept = fit.bend > 2 * noise ? 1 - pow(2 * noise / fit.bend, 2) : 0;
    for (int k = 0; k < sym_size(dim); k++) {
        fit.hessian[k] *= kept;
    }
    return fit;
}

static void recover_vertex(const RecoverInput *in, Count v, Workspace *work, Recovered out) {
    const int dim = in->mesh->dim;
    const int space = in->mesh->space;
    const Matrix axes = vertex_axes(in->mesh, in->x, v);
    const Matrix back = matrix_transpose(&axes);
    const Quadratic fit = fit_patch(in, v, &axes, work);
    if (out.value) {
        out.value[v] = fit.value;
    }
    for (int k = 0; out.gradient && k < space; k++) {
        out.gradient[v * space + k] = small_dot(dim, back.at[k], fit.gradient);
    }
    if (out.hessian) {
        sym_congruence(space, dim, &back, fit.hessian, out.hessian + v * sym_size(space));
    }
}

void recover_derivatives(const RecoverInput *input, Recovered out) {
    const Chunks chunks = chunks_of(input->mesh->vertex_count);
    double *centroids = input->on_cells ? whole_centroids(input->mesh, input->x) : NULL;
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Workspace work = {.centroids = centroids};
        for (Count v = chunk_begin(chunks, c); v < chunk_begin(chunks, c + 1); v++) {
            if (!input->wanted || input->wanted[v]) {
                recover_vertex(input, v, &work, out);
            }
        }
    }
    free(centroids);
}

static bool has_digits(double value, int digits) {
    const double scaled = fabs(value) * pow(10, digits - 1 - floor(log10(fabs(value))));
    return !isfinite(scaled) || fabs(scaled - rint(scaled)) <= 4 * DBL_EPSILON * scaled;
}

double values_precision(const double *values, Count count) {
    enum { FEWEST_DIGITS = 6, MOST_DIGITS = 13 }; /* Fewer are exact numbers, such as 0.5. */
    int digits = FEWEST_DIGITS;
    bool floats = true;
    for (Count i = 0; i < count && (floats || digits <= MOST_DIGITS); i++) {
        floats = floats && fabs(values[i]) <= FLT_MAX && (double)(float)values[i] == values[i];
        while (digits <= MOST_DIGITS && !has_digits(values[i], digits)) {
            digits++;
        }
    }
    const double as_text = digits <= MOST_DIGITS ? 5 * pow(10, -digits) : FULL_PRECISION;
    return floats ? real_max(as_text, FLT_EPSILON / 2) : as_text;
}

bool recover_linear(const RecoverInput *input, double *gradient) {
    /* What an iterative solver, or rounded coordinates, leave in a field that should be linear. */
    const double of_range = 1e-5;
    const double of_size = 1e-11;
    const Mesh *mesh = input->mesh;
    const Count count = input->on_cells ? whole_count(mesh) : mesh->vertex_count;
    double *centroids = input->on_cells ? whole_centroids(mesh, input->x) : NULL;
    double low = INFINITY;
    double high = -INFINITY;
    for (Count i = 0; i < count; i++) {
        low = real_min(low, input->values[i]);
        high = real_max(high, input->values[i]);
    }
    const Linear fit = fit_linear(mesh->space, count, mesh->space, centroids ? centroids : input->x,
                                  input->values);
    free(centroids);
    COPY(gradient, fit.gradient, mesh->space);
    const double size = real_max(fabs(low), fabs(high));
    return fit.misfit <= of_range * (high - low) + (of_size + 2 * input->precision) * size;
}

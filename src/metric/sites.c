#include "metric/sites.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "field/patch.h"
#include "metric/star_sum.h"

#include <stdio.h>

Sites sites_create(const Mesh *mesh, const Frame *frame, const Geometry *geometry) {
    Sites sites = {.mesh = mesh, .frame = frame, .geometry = geometry};
    sites.creases = creases_find(mesh, &sites.pool);
    sites.rows = (Rows){mesh->dim, mesh->space, mesh->vertex_count + sites.creases.face_count};
    return sites;
}

void sites_move(Sites *sites, const double *x, const Index *feet) {
    sites->x = x;
    sites->feet = feet;
    sites->has_weight = sites->has_shape = sites->has_kappa = sites->has_axes = false;
}

static double *made(Sites *sites, double **array, Count count) {
    if (!*array) {
        *array = POOL_NEW(&sites->pool, double, count);
    }
    return *array;
}

double *sites_work(Sites *sites, Work which) {
    const Mesh *mesh = sites->mesh;
    const Count length[WORK_COUNT] = {sites->rows.count, mesh->vertex_count * mesh->space,
                                      (sites->rows.count + LANES) * sym_size(mesh->space)};
    return made(sites, &sites->work[which], length[which]);
}

const double *sites_weight(Sites *sites) {
    made(sites, &sites->weight, sites->rows.count + LANES);
    if (!sites->has_weight) {
        star_sum_measures(sites->mesh, sites->x, sites->weight);
    }
    sites->has_weight = true;
    return sites->weight;
}

const double *sites_shape(Sites *sites) {
    const Mesh *mesh = sites->mesh;
    made(sites, &sites->shape, mesh->vertex_count * sym_size(mesh->space));
    if (!sites->has_shape && sites->geometry && mesh->dim < mesh->space) {
        geometry_curvature(sites->geometry, sites->x, sites->feet, sites->shape);
    }
    sites->has_shape = true;
    return sites->shape;
}

const double *sites_kappa(Sites *sites) {
    const Mesh *mesh = sites->mesh;
    if (sites->has_kappa) {
        return sites->kappa;
    }
    sites->has_kappa = true;
    const double *shape = sites_shape(sites);
    double *kappa = made(sites, &sites->kappa, mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const double trace = sym_trace(mesh->space, shape + v * sym_size(mesh->space));
        kappa[v] = fabs(trace) / (mesh->dim * sites->frame->scale);
    }
    return kappa;
}

static const Matrix *axes_of(Sites *sites) {
    const Mesh *mesh = sites->mesh;
    if (!sites->axes) {
        sites->axes = POOL_NEW(&sites->pool, Matrix, sites->rows.count);
    }
    if (!sites->has_axes) {
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count row = 0; row < sites->rows.count; row++) {
            const Count face = row - mesh->vertex_count;
            sites->axes[row] = face < 0
                                   ? vertex_axes(mesh, sites->x, row)
                                   : crease_face_axes(mesh, sites->x, sites->creases.cell[face]);
        }
    }
    sites->has_axes = true;
    return sites->axes;
}

void sites_restrict(Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    if (mesh->dim == mesh->space) {
        return;
    }
    const Matrix *axes = axes_of(sites);
    const Creases *creases = &sites->creases;
    const int width = sym_size(mesh->space);
    for (Count i = 0; i < creases->count; i++) {
        for (Index face = creases->first[i]; face < creases->first[i + 1]; face++) {
            COPY(m + (mesh->vertex_count + face) * width, m + (Count)creases->vertex[i] * width,
                 width);
        }
    }
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count row = 0; row < sites->rows.count; row++) {
        double *tensor = m + row * width;
        sym_congruence(mesh->dim, mesh->space, &axes[row], tensor, tensor);
    }
}

void sites_lift(Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    const int dim = mesh->dim;
    if (dim == mesh->space) {
        return;
    }
    const Matrix *axes = axes_of(sites);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double *tensor = m + v * sym_size(mesh->space);
        const double most = eigen_of(dim, tensor).value[0];
        for (int k = 0; k < dim; k++) {
            tensor[sym_at(k, k)] -= most;
        }
        const Matrix back = matrix_transpose(&axes[v]);
        sym_congruence(mesh->space, dim, &back, tensor, tensor);
        for (int k = 0; k < mesh->space; k++) {
            tensor[sym_at(k, k)] += most;
        }
    }
    const Creases *creases = &sites->creases;
    const int width = sym_size(mesh->space);
    for (Count i = 0; i < creases->count; i++) {
        const Count row = mesh->vertex_count + creases->first[i];
        crease_join(mesh, creases->first[i + 1] - creases->first[i], axes + row, m + row * width,
                    m + (Count)creases->vertex[i] * width);
    }
}

const char *sites_vertex_text(const Sites *sites, Count vertex, char text[VERTEX_TEXT]) {
    double world[3];
    frame_to_world(sites->frame, sites->x + vertex * sites->mesh->space, world);
    for (int k = 0; k < 3; k++) {
        world[k] = fabs(world[k]) < 1e-13 * sites->frame->scale ? 0 : world[k];
    }
    snprintf(text, VERTEX_TEXT, "vertex %lld (%g, %g, %g)",
             (long long)mesh_vertex_number(sites->mesh, vertex), world[0], world[1], world[2]);
    return text;
}

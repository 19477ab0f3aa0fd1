#include "metric/sites.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "field/patch.h"
#include "metric/star_sum.h"

#include <stdio.h>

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
    const Count length[WORK_COUNT] = {mesh->vertex_count, mesh->vertex_count * mesh->space,
                                      (mesh->vertex_count + LANES) * sym_size(mesh->space)};
    return made(sites, &sites->work[which], length[which]);
}

const double *sites_weight(Sites *sites) {
    made(sites, &sites->weight, sites->mesh->vertex_count + LANES);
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
        sites->axes = POOL_NEW(&sites->pool, Matrix, mesh->vertex_count);
    }
    if (!sites->has_axes) {
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            sites->axes[v] = vertex_axes(mesh, sites->x, v);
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
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double *tensor = m + v * sym_size(mesh->space);
        sym_congruence(mesh->dim, mesh->space, &axes[v], tensor, tensor);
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

#include "metric/crease.h"

#include "base/eigen.h"

enum { MAX_FACES = 4 };

/* Cells within 30 degrees of each other are of one face. */
static const double SAME_FACE = 0.866;

/* Faces that have come to lie in one plane say nothing of its normal. Where W is below this, the
 * rest is made up by the greatest value, as it is at a smooth vertex. */
static const double LEAST_COVER = 0.05;

static int faces_at(const Mesh *mesh, Count v, Index cell[MAX_FACES]) {
    double facing[MAX_FACES][3];
    int count = 0;
    for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1] && count < MAX_FACES; s++) {
        double *own = facing[count];
        simplex_facing(mesh->dim, mesh->space, mesh->x,
                       mesh->cells + (Count)mesh->star[s] * (mesh->dim + 1), own);
        const double square = small_dot(3, own, own);
        bool fresh = square > 0;
        for (int f = 0; f < count; f++) {
            fresh = fresh && fabs(small_dot(3, own, facing[f])) <
                                 SAME_FACE * sqrt(square * small_dot(3, facing[f], facing[f]));
        }
        if (fresh) {
            cell[count++] = mesh->star[s];
        }
    }
    return count;
}

Creases creases_find(const Mesh *mesh, Pool *pool) {
    Creases creases = {0};
    Index cell[MAX_FACES];
    for (Count v = 0; mesh->dim < mesh->space && v < mesh->vertex_count; v++) {
        const int faces = faces_at(mesh, v, cell);
        creases.count += faces > 1;
        creases.face_count += faces > 1 ? faces : 0;
    }
    creases.vertex = POOL_NEW(pool, Index, creases.count);
    creases.first = POOL_NEW(pool, Index, creases.count + 1);
    creases.cell = POOL_NEW(pool, Index, creases.face_count);
    for (Count v = 0, i = 0; i < creases.count; v++) {
        const int faces = faces_at(mesh, v, cell);
        if (faces > 1) {
            COPY(creases.cell + creases.first[i], cell, faces);
            creases.vertex[i] = (Index)v;
            creases.first[i + 1] = creases.first[i] + faces;
            i++;
        }
    }
    return creases;
}

Matrix crease_face_axes(const Mesh *mesh, const double *x, Count cell) {
    const Matrix edges =
        simplex_edges(mesh->dim, mesh->space, x, mesh->cells + cell * (mesh->dim + 1));
    Matrix axes = matrix_transpose(&edges);
    for (int j = 0; j < mesh->dim; j++) {
        const double along = j > 0 ? small_dot(3, axes.at[j], axes.at[0]) : 0;
        for (int k = 0; k < 3; k++) {
            axes.at[j][k] -= along * axes.at[0][k];
        }
        const double length = real_max(sqrt(small_dot(3, axes.at[j], axes.at[j])), DBL_MIN);
        for (int k = 0; k < 3; k++) {
            axes.at[j][k] /= length;
        }
    }
    return axes;
}

static void add_lifted(const Mesh *mesh, const Matrix *axes, const double *tangential,
                       double *sum) {
    const Matrix back = matrix_transpose(axes);
    double lifted[6] = {0};
    sym_congruence(mesh->space, mesh->dim, &back, tangential, lifted);
    for (int k = 0; k < sym_size(mesh->space); k++) {
        sum[k] += lifted[k];
    }
}

void crease_join(const Mesh *mesh, Count count, const Matrix *axes, const double *tensors,
                 double *joined) {
    const int space = mesh->space;
    const double identity[6] = {1, 0, 1, 0, 0, 1};
    double sum[6] = {0};
    double cover[6] = {0};
    double most = 0;
    for (Count f = 0; f < count; f++) {
        add_lifted(mesh, &axes[f], tensors + f * sym_size(space), sum);
        add_lifted(mesh, &axes[f], identity, cover);
        most = real_max(most, eigen_of(mesh->dim, tensors + f * sym_size(space)).value[0]);
    }
    Eigen root = eigen_of(space, cover);
    Eigen rest = root;
    for (int k = 0; k < space; k++) {
        rest.value[k] = most * real_max(LEAST_COVER - root.value[k], 0);
        root.value[k] = 1 / sqrt(real_max(root.value[k], LEAST_COVER));
    }
    eigen_compose(space, &rest, joined);
    for (int k = 0; k < sym_size(space); k++) {
        sum[k] += joined[k];
    }
    eigen_compose(space, &root, cover);
    const Matrix scale = sym_unpack(space, cover);
    sym_congruence(space, space, &scale, sum, joined);
}

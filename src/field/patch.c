#include "field/patch.h"

#include "base/eigen.h"
#include "mesh/locate_cell.h"
#include "mesh/whole.h"

void patch_clear(Patch *patch) {
    for (int i = 0; i < patch->count; i++) {
        patch->table[patch->slot[i]] = 0;
    }
    patch->count = patch->layer = 0;
}

void patch_add(Patch *patch, Index item) {
    uint32_t slot = ((uint32_t)item * 2654435769U >> 20) % PATCH_SLOTS;
    while (patch->table[slot] != 0 && patch->table[slot] != item + 1) {
        slot = (slot + 1) % PATCH_SLOTS;
    }
    if (patch->table[slot] == 0 && patch->count < PATCH_MAX) {
        patch->table[slot] = item + 1;
        patch->slot[patch->count] = (uint16_t)slot;
        patch->item[patch->count++] = item;
    }
}

bool patch_grow_vertices(Patch *patch, const Mesh *mesh) {
    const int end = patch->count;
    for (int i = patch->layer; i < end; i++) {
        const Index vertex = patch->item[i];
        for (Index r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
            patch_add(patch, mesh->ring[r]);
        }
    }
    patch->layer = end;
    return patch->count > end;
}

bool patch_grow_cells(Patch *patch, const Mesh *mesh, const Index *region) {
    const int end = patch->count;
    for (int i = patch->layer; i < end; i++) {
        for (int f = 0; f < shape_table(whole_shape(mesh, patch->item[i]))->facet_count; f++) {
            const Index beyond = whole_across(mesh, patch->item[i], f);
            if (beyond >= 0 && (!region || region[whole_first(mesh, beyond)] ==
                                               region[whole_first(mesh, patch->item[0])])) {
                patch_add(patch, beyond);
            }
        }
    }
    patch->layer = end;
    return patch->count > end;
}

/* Adds the projector on a simplex's tangent space, E times its pseudo-inverse. */
INLINE void add_projector(int dim, int space, const double *x, const Index *corner, double weight,
                          double *sum) {
    const Matrix e = simplex_edges(dim, space, x, corner);
    const Matrix gradients = simplex_gradients(dim, space, x, corner);
    if (!isfinite(small_dot(3, gradients.at[0], gradients.at[0]))) {
        return;
    }
    FOR_SMALL (i, space) {
        FOR_SMALL (j, i + 1) {
            FOR_SMALL (k, dim) {
                sum[sym_at(i, j)] += weight * e.at[i][k] * gradients.at[k][j];
            }
        }
    }
}

Matrix vertex_axes(const Mesh *mesh, const double *x, Count vertex) {
    Matrix axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (mesh->dim < mesh->space) {
        double sum[6] = {0};
        for (Index s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
            /* On a square ridge either face would do. The cells' order decides, not round-off. */
            const double weight = 1 + 1e-3 / sqrt(1.37 + (s - mesh->star_start[vertex]));
#define CALL(dim, space)                                                                           \
    add_projector(dim, space, x, mesh->cells + (Count)mesh->star[s] * ((dim) + 1), weight, sum)
            MESH_SPECIALISE(mesh, CALL);
#undef CALL
        }
        const Eigen eigen = eigen_of(mesh->space, sum);
        COPY(axes.at, eigen.vector, 3);
    }
    return axes;
}

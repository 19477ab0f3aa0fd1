/* What multigrid is told besides K: the shift, and the directions that each vertex may not take. */
#include "flow/system.h"

#include "base/eigen.h"
#include "base/parallel.h"

#include <stdlib.h>

static bool is_pinned(const System *system, Count vertex) {
    return system->pinned && system->pinned[vertex];
}

/* The mean of the eigenvalues of S^2. */
static double mean_square(int space, const double *s) {
    double sum = 0;
    for (int i = 0; i < space; i++) {
        for (int j = 0; j < space; j++) {
            sum += s[sym_at(i, j)] * s[sym_at(i, j)];
        }
    }
    return sum / space;
}

void system_stiffness(const System *system, double *stiffness) {
    const int space = system->mesh->space;
    edge_matrix_diagonal(&system->assembly.matrix, stiffness);
    for (Count v = 0; system->scaled && v < system->mesh->vertex_count; v++) {
        stiffness[v] *= mean_square(space, system->scale + v * sym_size(space));
    }
}

/* On a curve or surface no move is constant, since the tangents turn. This is what that costs at a
 * vertex, against the vertex's own stiffness. */
static double turning(const System *system, Count v) {
    const Mesh *mesh = system->mesh;
    const Constraints *constraints = system->constraints;
    const int size = sym_size(mesh->space);
    const double *own = system->tangents + (Count)constraints->slot[v] * size;
    double sum = 0;
    for (Count k = mesh->ring_start[v]; k < mesh->ring_start[v + 1]; k++) {
        const Count other = constraints->slot[mesh->ring[k]];
        if (constraints->freedom[other] == constraints->freedom[constraints->slot[v]]) {
            double difference[6] = {0};
            for (int e = 0; e < size; e++) {
                difference[e] = system->tangents[other * size + e] - own[e];
            }
            sum += mean_square(mesh->space, difference);
        }
    }
    return 0.5 * sum / (mesh->ring_start[v + 1] - mesh->ring_start[v]);
}

/* The directions that bound vertex b may not take, in the variables of the assembled matrix. */
static void held_directions(const System *system, Count b, double *directions) {
    const int space = system->mesh->space;
    const int size = sym_size(space);
    if (is_pinned(system, system->constraints->vertex[b])) {
        sym_set_scalar(space, 1, directions);
        return;
    }
    for (int i = 0; i < space; i++) {
        for (int j = 0; j <= i; j++) {
            directions[sym_at(i, j)] = (i == j) - system->tangents[b * size + sym_at(i, j)];
        }
    }
    if (system->scaled && system->constraints->freedom[b] > 0) {
        const double *unscale = system->unscale + (Count)system->constraints->vertex[b] * size;
        const Matrix turn = sym_unpack(space, unscale);
        sym_congruence(space, space, &turn, directions, directions);
        Eigen eigen = eigen_of(space, directions);
        for (int k = 0; k < space; k++) {
            eigen.value[k] = k < space - system->constraints->freedom[b];
        }
        eigen_compose(space, &eigen, directions);
    }
}

/* A stack may not take the directions that its root may not. Returns the number listed. */
static Count hold_layers(const System *system, Index *held, double *directions) {
    const Layers *layers = system->layers;
    const Index *slot = system->constraints->slot;
    const int size = sym_size(system->mesh->space);
    Count count = 0;
    for (Count s = 0; s < layers->count; s++) {
        for (Count m = layers->start[s]; m < layers->start[s + 1]; m++) {
            held_directions(system, slot[layers->root[s]], directions + count * size);
            held[count++] = layers->member[m];
        }
    }
    for (Count h = 0; h < layers->held_count; h++) {
        sym_set_scalar(system->mesh->space, 1, directions + count * size);
        held[count++] = layers->held[h];
    }
    return count;
}

/* Lists the vertices that may not take some direction, and returns their number. */
static Count list_held(const System *system, Index *held, double *directions) {
    const Mesh *mesh = system->mesh;
    const Constraints *constraints = system->constraints;
    const Layers *layers = system->layers;
    const int size = sym_size(mesh->space);
    Count count = layers ? hold_layers(system, held, directions) : 0;
    for (Count b = 0; b < constraints->count; b++) {
        const Index v = constraints->vertex[b];
        if ((constraints->freedom[b] < mesh->dim || is_pinned(system, v)) &&
            !(layers && layers_carry(layers, v))) {
            held_directions(system, b, directions + count * size);
            held[count++] = v;
        }
    }
    for (Index v = 0; system->pinned && v < mesh->vertex_count; v++) {
        if (system->pinned[v] && constraints->slot[v] < 0 && !(layers && layers_carry(layers, v))) {
            sym_set_scalar(mesh->space, 1, directions + count * size);
            held[count++] = v;
        }
    }
    return count;
}

void system_set_diagonal(System *system) {
    const Mesh *mesh = system->mesh;
    const int size = sym_size(mesh->space);
    const Count room =
        system->layers || system->pinned ? mesh->vertex_count : system->constraints->count;
    Index *held = memory_resize(NULL, room, sizeof(Index));
    double *directions = memory_resize(NULL, size * room, sizeof(double));
    const Count count = list_held(system, held, directions);
    const bool embedded = mesh->space > mesh->dim;
    if (!system->spare && (embedded || system->scaled)) {
        system->spare = NEW(double, system->length);
    }
    double *shift = system->spare;
    if (embedded) {
        edge_matrix_diagonal(&system->assembly.matrix, shift);
    }
    if (embedded || system->scaled) {
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            const double factor =
                system->scaled ? mean_square(mesh->space, system->unscale + v * size) : 1;
            shift[v] = factor * system->shift[v] + (embedded ? shift[v] * turning(system, v) : 0);
        }
    } else {
        shift = system->shift;
    }
    multigrid_set_diagonal(system->multigrid, &(MultigridDiagonal){shift, count, held, directions});
    free(held);
    free(directions);
    system->diagonal_current = true;
}

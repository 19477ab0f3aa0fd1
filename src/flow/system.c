#include "flow/system.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "linear/cg.h"
#include "linear/vector.h"

#include <stdlib.h>

/* A new multigrid costs about as much as SLOW_ITERATIONS, so a solve that takes more asks for one.
 */
enum { MAX_ITERATIONS = 200, SLOW_ITERATIONS = 14 };

System system_create(const Mesh *mesh) {
    return system_create_with(mesh, assembly_create(mesh));
}

System system_create_with(const Mesh *mesh, Assembly assembly) {
    const Count length = mesh->vertex_count * mesh->space;
    return (System){.mesh = mesh,
                    .length = length,
                    .assembly = assembly,
                    .gradient = NEW(double, length),
                    .shift = NEW(double, mesh->vertex_count)};
}

void system_free(System *system) {
    assembly_free(&system->assembly);
    multigrid_free(system->multigrid);
    free(system->gradient);
    free(system->shift);
    free(system->tangents);
    free(system->scale);
    free(system->unscale);
    free(system->spare);
    *system = (System){0};
}

void system_constrain(System *system, const Geometry *geometry, const double *z,
                      const Index *feet) {
    const Constraints *constraints = geometry_constraints(geometry);
    if (constraints == system->constraints && !constraints->curved) {
        return;
    }
    system->constraints = constraints;
    system->tangents = memory_resize(
        system->tangents, constraints->count * sym_size(system->mesh->space), sizeof(double));
    geometry_tangents(geometry, z, feet, system->tangents);
    system->diagonal_current = false;
}

void system_pin(System *system, const bool *pinned) {
    system->diagonal_current &= !pinned && !system->pinned;
    system->pinned = pinned;
}

static bool is_pinned(const System *system, Count vertex) {
    return system->pinned && system->pinned[vertex];
}

INLINE void apply_tensor(int space, const double *tensor, const double *in, double *out) {
    double product[3];
    sym_apply(space, tensor, in, product);
    FOR_SMALL (k, space) {
        out[k] = product[k];
    }
}

/* out = tensors[v] in, at each vertex v. */
static void apply_tensors(int space, Count count, const double *tensors, const double *in,
                          double *out) {
    PARALLEL_FOR(count > 2 * PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        if (space == 3) {
            apply_tensor(3, tensors + 6 * v, in + 3 * v, out + 3 * v);
        } else if (space == 2) {
            apply_tensor(2, tensors + 3 * v, in + 2 * v, out + 2 * v);
        } else {
            out[v] = tensors[v] * in[v];
        }
    }
}

void system_project(const System *system, double *v) {
    if (system->layers) {
        layers_gather(system->layers, v);
    }
    const int space = system->mesh->space;
    constraints_project(system->constraints, space, system->tangents, v);
    const bool *end = system->pinned ? system->pinned + system->mesh->vertex_count : NULL;
    for (const bool *at = system->pinned; at && (at = memchr(at, true, (size_t)(end - at))); at++) {
        ZERO(v + (at - system->pinned) * space, space);
    }
    if (system->layers) {
        layers_scatter(system->layers, v);
    }
}

INLINE void find_roots(int space, const Linearisation *at, System *system, Count first) {
    const int size = sym_size(space);
    const Count count = count_min(LANES, system->mesh->vertex_count - first);
    Lanes root[6];
    Lanes inverse[6];
    for (int e = 0; e < size; e++) {
        FOR_LANES (lane) {
            root[e][lane] =
                at->value.scale * at->m[(first + count_min(lane, count - 1)) * size + e];
        }
    }
    LaneEigen eigen = lanes_eigen(space, root);
    FOR_SMALL (k, space) {
        eigen.value[k] = lanes_sqrt(eigen.value[k]);
    }
    lanes_eigen_compose(space, &eigen, root);
    FOR_SMALL (k, space) {
        eigen.value[k] = 1 / eigen.value[k];
    }
    lanes_eigen_compose(space, &eigen, inverse);
    for (Count lane = 0; lane < count; lane++) {
        for (int e = 0; e < size; e++) {
            system->scale[(first + lane) * size + e] = root[e][lane];
            system->unscale[(first + lane) * size + e] = inverse[e][lane];
        }
    }
}

DISPATCHED static void system_roots(const Linearisation *at, System *system, Count first) {
    if (system->mesh->space == 1) {
        find_roots(1, at, system, first);
    } else if (system->mesh->space == 2) {
        find_roots(2, at, system, first);
    } else {
        find_roots(3, at, system, first);
    }
}

static void find_scales(System *system, const Linearisation *at) {
    const Count n = system->mesh->vertex_count;
    if (!system->scale) {
        system->scale = NEW(double, sym_size(system->mesh->space) * n);
        system->unscale = NEW(double, sym_size(system->mesh->space) * n);
    }
    PARALLEL_FOR(n > PARALLEL_GRAIN)
    for (Count first = 0; first < n; first += LANES) {
        system_roots(at, system, first);
    }
    system->diagonal_current = false;
}

void system_expire(System *system) {
    multigrid_free(system->multigrid);
    system->multigrid = NULL;
    system->multigrid_lasts = false;
}

void system_linearise(System *system, Linearisation at, bool hessian) {
    system_linearise_guarded(system, at, NULL, (BarrierPoint){0}, hessian);
}

void system_linearise_guarded(System *system, Linearisation at, const Guard *guard,
                              BarrierPoint barrier, bool hessian) {
    if (hessian) {
        const bool scaled = !at.in_xi && at.m && !at.frozen;
        if (scaled != system->scaled) {
            system_expire(system);
        }
        system->scaled = scaled;
        if (scaled) {
            find_scales(system, &at);
        }
    }
    at.unscale = hessian && system->scaled ? system->unscale : NULL;
    energy_derivatives(&at, &system->assembly, system->gradient, hessian);
    if (guard) {
        barrier.unscale = at.unscale;
        barrier_derivatives(guard, &barrier, system->gradient,
                            hessian ? &system->assembly.matrix : NULL);
    }
    system_project(system, system->gradient);
}

void system_shift(System *system, double factor, const double *weight) {
    PARALLEL_FOR(system->mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < system->mesh->vertex_count; v++) {
        system->shift[v] = weight ? factor * weight[v] : factor;
    }
    system->diagonal_current = false;
}

void system_adopt(System *system, Multigrid *multigrid) {
    system_expire(system);
    system->multigrid = multigrid;
    system->diagonal_current = false;
}

void system_refresh(System *system) {
    system_expire(system);
    system_adopt(system, multigrid_create(edge_matrix_laplacian(&system->assembly.matrix),
                                          system->mesh->space));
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

static void set_diagonal(System *system) {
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

void system_precondition(System *system, const double *in, double *out) {
    if (!system->multigrid) {
        system_refresh(system);
    }
    if (!system->diagonal_current) {
        set_diagonal(system);
    }
    const Mesh *mesh = system->mesh;
    if (system->scaled) {
        double *scaled = system->spare;
        apply_tensors(mesh->space, mesh->vertex_count, system->unscale, in, scaled);
        multigrid_cycle(system->multigrid, scaled, out);
        apply_tensors(mesh->space, mesh->vertex_count, system->unscale, out, out);
    } else {
        multigrid_cycle(system->multigrid, in, out);
    }
    system_project(system, out);
}

static void precondition(void *context, const double *in, double *out) {
    system_precondition(context, in, out);
}

static void apply(void *context, const double *in, double *out) {
    const System *system = context;
    const Mesh *mesh = system->mesh;
    if (system->scaled) {
        double *scaled = system->spare;
        apply_tensors(mesh->space, mesh->vertex_count, system->scale, in, scaled);
        edge_matrix_apply(&system->assembly.matrix, NULL, scaled, out);
        apply_tensors(mesh->space, mesh->vertex_count, system->scale, out, out);
        PARALLEL_FOR(mesh->vertex_count > 2 * PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            for (Count i = v * mesh->space; i < (v + 1) * mesh->space; i++) {
                out[i] += system->shift[v] * in[i];
            }
        }
    } else {
        edge_matrix_apply(&system->assembly.matrix, system->shift, in, out);
    }
    system_project(system, out);
}

Count system_solve(System *system, const double *force, double reduction, double *step) {
    /* Multigrid's set-up is the peak of a run's memory, so these vectors come after it. */
    if (!system->multigrid) {
        system_refresh(system);
    }
    double *work = memory_resize(NULL, 2 * system->length, sizeof(double));
    double *residual = memory_resize(NULL, system->length, sizeof(double));
    const CgSystem cg = {system->length, apply, precondition, system, work};
    vector_scale(system->length, -1, force, residual);
    const Count iterations = cg_solve(&cg, (CgLimits){reduction, MAX_ITERATIONS}, residual, step);
    free(work);
    free(residual);

    const Count per_digit = (Count)((double)iterations / real_max(-log10(reduction), 1));
    if (per_digit > SLOW_ITERATIONS) {
        system_expire(system);
    }
    return iterations;
}

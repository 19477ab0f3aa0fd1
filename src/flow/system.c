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

void system_precondition(System *system, const double *in, double *out) {
    if (!system->multigrid) {
        system_refresh(system);
    }
    if (!system->diagonal_current) {
        system_set_diagonal(system);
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

#include "energy/energy.h"

#include "base/parallel.h"
#include "energy/batch.h"
#include "energy/density.h"

typedef struct {
    const Energy *energy;
    Law law;
    const double *x, *m;
    double scale;
    bool mass_only;
} Input;

typedef struct {
    double energy, mass, min_volume;
    double growth; /* c dI/dc, under M -> c M. */
} Sums;

INLINE Sums sum_cells(int dim, int space, const Input *in, Count begin, Count end) {
    const bool weighted = in->law.kind != FUNCTIONAL_WINSLOW;
    Lanes energy = {0};
    Lanes mass = {0};
    Lanes growth = {0};
    Lanes least = lanes_all(INFINITY);
    for (Count first = begin; first < end; first += LANES) {
        const Batch batch = batch_of(dim, in->energy->mesh, NULL, first, end);
        const CellMap map =
            cell_map(dim, space, &batch, in->energy->reference, in->x, in->m, in->scale);
        Density d = density_of(dim, &in->law, map.t, map.e, map.r);
        if (in->energy->reference->weight) {
            density_weigh(&in->law, batch_cell_values(&batch, in->energy->reference->weight), map.r,
                          &d);
        }
        const LaneMask real = batch_real(first, end);
        const Lanes weight = weighted ? map.mass : map.volume;
        const Lanes trace = density_trace(dim, &d, map.t, map.e);
        energy += lanes_where(real, weight * d.g);
        growth += lanes_where(real, weight * ((weighted ? dim / 2.0 : 0) * d.g - trace));
        mass += lanes_where(real & (map.mass > 0), map.mass);
        least = lanes_min(lanes_where(~lanes_is_nan(map.volume), map.volume), least);
    }
    return (Sums){lanes_total(energy), lanes_total(mass),
                  real_min(real_min(least[0], least[1]), real_min(least[2], least[3])),
                  lanes_total(growth)};
}

/* Of a positive definite matrix, through a Schur complement. Cofactors would lose it to round-off
 * when one eigenvalue is 1e8 times the other two. */
INLINE Lanes definite_det(int dim, const Vectors *m) {
    if (dim < 3) {
        return batch_det(dim, m);
    }
    const Lanes mixed = batch_cofactor(dim, m, 1, 2);
    return (batch_cofactor(dim, m, 1, 1) * batch_cofactor(dim, m, 2, 2) - mixed * mixed) /
           m->at[0][0];
}

/* The cells' measure in the metric. In a bulk mesh it needs no frame. */
INLINE Sums sum_masses(int dim, int space, const Input *in, Count begin, Count end) {
    Lanes mass = {0};
    for (Count first = begin; first < end; first += LANES) {
        const Batch batch = batch_of(dim, in->energy->mesh, NULL, first, end);
        const Vectors edges = batch_edges(dim, space, &batch, in->x);
        const Vectors metric = batch_mean(dim, space, &batch, in->m, 1);
        Lanes own = batch_share(dim, &batch);
        if (dim == space) {
            own *= lanes_abs(batch_det(dim, &edges)) * lanes_sqrt(definite_det(dim, &metric));
        } else {
            own *= cell_frame(dim, space, &edges, &metric).det;
        }
        mass += lanes_where(batch_real(first, end) & (own > 0), own);
    }
    return (Sums){.mass = lanes_total(mass)};
}

DISPATCHED static void energy_cells(const Input *in, Count begin, Count end, Sums *sums) {
#define CALL(dim, space)                                                                           \
    *sums = in->mass_only ? sum_masses(dim, space, in, begin, end)                                 \
                          : sum_cells(dim, space, in, begin, end)
    MESH_SPECIALISE(in->energy->mesh, CALL);
#undef CALL
}

static Sums sum_mesh(const Input *in) {
    const Chunks chunks = chunks_of(in->energy->mesh->cell_count);
    Sums partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        energy_cells(in, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), &partial[c]);
    }
    Sums sums = {.min_volume = INFINITY};
    for (Count c = 0; c < chunks.count; c++) {
        sums.energy += partial[c].energy;
        sums.mass += partial[c].mass;
        sums.growth += partial[c].growth;
        sums.min_volume = real_min(partial[c].min_volume, sums.min_volume);
    }
    return sums;
}

double energy_factor(const Energy *energy, double scale) {
    const int dim = energy->mesh->dim;
    return dim == 1 ? 1 : pow(scale, -functional_degree(&energy->functional, dim));
}

EnergyValue energy_value(const Energy *energy, const double *x, const double *m) {
    const int dim = energy->mesh->dim;
    const bool homogeneous = energy->functional.kind == FUNCTIONAL_HUANG &&
                             !energy->reference->weight &&
                             !functional_limits_size(&energy->functional, dim);
    Input in = {energy, law_create(&energy->functional, dim), x, m, 1, !homogeneous};
    Sums sums = sum_mesh(&in);
    in.scale = sums.mass > 0 ? pow(sums.mass, -2.0 / dim) : 1;
    if (homogeneous) {
        const double factor = pow(in.scale, functional_degree(&energy->functional, dim));
        sums.energy *= factor;
        sums.growth *= factor;
    } else {
        in.mass_only = false;
        sums = sum_mesh(&in);
    }
    const double value = sums.energy * energy_factor(energy, in.scale);
    const double degree = dim == 1 ? 0 : functional_degree(&energy->functional, dim);
    return (EnergyValue){sums.min_volume > 0 && isfinite(value) ? value : INFINITY, sums.min_volume,
                         in.scale, 2.0 / dim * (degree * sums.energy - sums.growth)};
}

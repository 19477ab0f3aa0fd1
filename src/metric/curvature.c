/* M = |k| I (KH20), or the shape operator made positive, with a floor under the curvature so that
 * flat parts keep their share of the vertices. */
#include "base/eigen.h"
#include "base/parallel.h"
#include "metric/entry.h"

/* A flat part gets this share of the density of vertices that the curvature alone gives on average.
 */
static const double FLAT_SHARE = 1.0 / 3;

/* Curvature below this share of the greater principal curvature's mean is the error of its
 * estimate, as on a minimal surface. So is curvature below UNBENT over the unit domain. */
static const double OF_BENDING = 0.05;
static const double UNBENT = 1e-3;

/* The curvatures that the metric takes at a vertex, from the tangential shape operator. */
static Eigen curvatures(int dim, bool anisotropic, const double *shape, double *greatest) {
    Eigen eigen = eigen_of(dim, shape);
    *greatest = real_max(fabs(eigen.value[0]), fabs(eigen.value[dim - 1]));
    for (int k = 0; k < dim; k++) {
        eigen.value[k] = fabs(anisotropic ? eigen.value[k] : sym_trace(dim, shape) / dim);
    }
    return eigen;
}

static void tangential_shape(Sites *sites, double *m) {
    COPY(m, sites_shape(sites), sites->mesh->vertex_count * sym_size(sites->mesh->space));
    sites_restrict(sites, m);
}

void curvature_prepare(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const int dim = mesh->dim;
    if (dim == mesh->space) {
        log_warn(log, "the curvature metric is the identity here, since the mesh is not a bent "
                      "curve or surface");
    }
    tangential_shape(sites, m);
    const double *weight = sites_weight(sites);
    double total = 0;
    double density = 0;
    double bending = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double greatest = 0;
        const Eigen k =
            curvatures(dim, entry->options.anisotropic, m + v * sym_size(mesh->space), &greatest);
        total += weight[v];
        density += weight[v] * (dim == 1 ? sqrt(k.value[0]) : (k.value[0] + k.value[1]) / 2);
        bending += weight[v] * greatest;
    }
    const double flat = FLAT_SHARE * density / total;
    entry->floor = dim == 1 ? flat * flat : real_max(flat, OF_BENDING * bending / total);
    entry->floor = real_max(entry->floor, UNBENT);
}

/* Divided by the floor, so that M is I where the shape is flat, as in the other metrics that say
 * where to concentrate. */
void curvature_sample(const Entry *entry, Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    const int dim = mesh->dim;
    tangential_shape(sites, m);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < sites->rows.count; v++) {
        double *tensor = m + v * sym_size(mesh->space);
        double greatest = 0;
        Eigen k = curvatures(dim, entry->options.anisotropic, tensor, &greatest);
        for (int i = 0; i < dim; i++) {
            k.value[i] = real_max(k.value[i] / entry->floor, 1);
        }
        eigen_compose(dim, &k, tensor);
    }
    sites_lift(sites, m);
}

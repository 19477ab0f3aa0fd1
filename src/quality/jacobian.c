#include "quality/jacobian.h"

#include "base/parallel.h"
#include "element/bounds.h"
#include "mesh/soundness.h"

double jacobian_least_ratio(const Mesh *mesh, const double *x, double at_corners) {
    const Count count = mesh->whole ? whole_count(mesh) : 0;
    double least = at_corners;
#pragma omp parallel for reduction(min : least) if (count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < count; cell++) {
        if (whole_corners_suffice(mesh, cell)) {
            continue;
        }
        const Element *element = mesh->whole->kind[whole_shape(mesh, cell)].element;
        double nodes[3 * MAX_CORNERS];
        element_gather(3, element->node_count, whole_corners(mesh, cell), x, nodes);
        if (!element_ratio_above(element, 3, nodes, real_max(at_corners - RATIO_TOLERANCE, 0))) {
            least = real_min(element_ratio(element, 3, nodes), least);
        }
    }
    return least;
}

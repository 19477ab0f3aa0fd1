#include "quality/curved.h"

#include "base/parallel.h"
#include "element/bounds.h"

/* A curved cell is as dear as tens of simplices. */
static Chunks cell_chunks(const CurvedMesh *mesh) {
    return (Chunks){mesh->cell_count, chunks_of(mesh->start[mesh->cell_count]).count};
}

void curved_quality(const CurvedMesh *mesh, const Frame *frame, const double *x, Quality *quality) {
    Pool pool = {0};
    ElementRule rules[SHAPE_COUNT];
    curved_exact_rules(mesh, 0, rules, &pool);
    const Chunks chunks = cell_chunks(mesh);
    double partial[MAX_CHUNKS] = {0};
    double least = INFINITY;
    double ratio = 1;
    Count folded = 0;
#pragma omp parallel for reduction(min : least, ratio) reduction(+ : folded) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double worst = 1; /* Only a cell that may be worse needs close bounds. */
        for (Count cell = chunk_begin(chunks, c); cell < chunk_begin(chunks, c + 1); cell++) {
            const double measure = curved_masses(mesh, x, cell, &rules[mesh->shape[cell]], NULL);
            const double own = curved_ratio(mesh, x, cell, real_max(worst, RATIO_TOLERANCE));
            worst = real_min(worst, own);
            partial[c] += fabs(measure);
            least = real_min(least, measure);
            ratio = real_min(ratio, own);
            folded += own <= 0;
        }
    }
    const double unit = pow(frame->scale, mesh->dim);
    quality->measure = unit * chunks_sum(chunks, partial);
    quality->min_volume = unit * least;
    quality->min_jacobian = ratio;
    /* The straight forms of a curve or surface show the cells that have turned over as a whole. */
    quality->inverted = mesh->dim < mesh->space ? count_max(quality->inverted, folded) : folded;
    pool_free(&pool);
}

/* The gradients at the nodes and Gauss points, by the coordinates of the perfect cell. */
typedef struct {
    Count count;
    double *gradients; /* [point][node][dim] */
} Probes;

static Probes probes_of(const Element *element, Pool *pool) {
    const int dim = element->dim;
    const int size = element->node_count;
    const ShapeTable *table = shape_table(element->kind.shape);
    const ElementRule rule = element_rule(element, element->kind.order + 1, pool);
    const Probes probes = {size + rule.count,
                           POOL_NEW(pool, double, (size + rule.count) * size * dim)};
    Matrix perfect = {{{0}}};
    for (int j = 0; j < dim; j++) {
        for (int k = 0; k < dim; k++) {
            perfect.at[k][j] = table->perfect[table->corner_simplices[0][j + 1]][k];
        }
    }
    const Matrix inverse = matrix_inverse(dim, &perfect);
    for (Count q = 0; q < probes.count; q++) {
        double r[3];
        double gradients[MAX_NODES * 3];
        for (int k = 0; k < 3; k++) {
            r[k] = q < size ? (double)element->lattice[q][k] / element->kind.order
                            : rule.points[3 * (q - size) + k];
        }
        element_basis(element, r, NULL, gradients);
        for (int i = 0; i < size * dim; i++) {
            for (int j = 0; j < dim; j++) {
                probes.gradients[q * size * dim + i] +=
                    gradients[i - i % dim + j] * inverse.at[j][i % dim];
            }
        }
    }
    return probes;
}

INLINE double worst_shape(int dim, int space, const CurvedMesh *mesh, const Probes *probes,
                          const double *x, Count cell) {
    double own[MAX_NODES * 3];
    const int size = curved_gather(mesh, x, cell, own)->node_count;
    const bool constant =
        mesh->shape[cell] <= SHAPE_TETRAHEDRON && bend_is_slight(curved_bend(mesh, x, cell));
    double worst = 0; /* Of Q_geo^dim. */
    for (Count q = 0; q < (constant ? 1 : probes->count); q++) {
        const Matrix j =
            element_jacobian(dim, space, size, probes->gradients + q * size * dim, own);
        double trace = 0;
        FOR_SMALL (k, space) {
            trace += small_dot(dim, j.at[k], j.at[k]) / dim;
        }
        const double density = jacobian_density(dim, space, &j);
        const double power = dim == 1 ? trace : dim == 2 ? trace * trace : trace * trace * trace;
        worst = real_max(worst, density > 0 ? power / (density * density) : INFINITY);
    }
    return real_min(pow(worst, 1.0 / dim), QUALITY_FLAT);
}

CurvedShapes curved_shapes(const CurvedMesh *mesh, const double *x, double *shapes) {
    Pool pool = {0};
    Probes probes[SHAPE_COUNT];
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (mesh->kinds[shape].element) {
            probes[shape] = probes_of(mesh->kinds[shape].element, &pool);
        }
    }
    const Chunks chunks = cell_chunks(mesh);
    double partial[MAX_CHUNKS] = {0};
    double most = 0;
#pragma omp parallel for reduction(max : most) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        for (Count cell = chunk_begin(chunks, c); cell < chunk_begin(chunks, c + 1); cell++) {
            double own = 0;
#define CALL(dim, space) own = worst_shape(dim, space, mesh, &probes[mesh->shape[cell]], x, cell)
            MESH_SPECIALISE(mesh, CALL);
#undef CALL
            partial[c] += own * own;
            most = real_max(most, own);
            if (shapes) {
                shapes[cell] = own;
            }
        }
    }
    pool_free(&pool);
    return (CurvedShapes){sqrt(chunks_sum(chunks, partial) / (double)mesh->cell_count), most};
}

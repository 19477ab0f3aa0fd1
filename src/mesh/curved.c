#include "mesh/curved.h"

#include "base/parallel.h"
#include "element/bounds.h"

#include <assert.h>
#include <stdlib.h>

CurvedKind curved_kind_create(Kind kind, Pool *pool) {
    const Element *element = element_create(kind, pool);
    const Element *straight = element_create(kind_make(kind.shape, 1, false), pool);
    const int corners = straight->node_count;
    double *blend = POOL_NEW(pool, double, (element->node_count) * corners);
    for (int n = 0; n < element->node_count; n++) {
        double reference[3];
        for (int k = 0; k < 3; k++) {
            reference[k] = (double)element->lattice[n][k] / kind.order;
        }
        double *weight = blend + n * corners;
        element_basis(straight, reference, weight, NULL);
        for (int c = 0; c < corners; c++) {
            weight[c] = weight[c] > 1e-9 ? weight[c] : 0;
        }
    }
    return (CurvedKind){element, straight, blend};
}

void curved_connect(CurvedMesh *mesh, Pool *pool) {
    const Count total = mesh->start[mesh->cell_count];
    Count *start = mesh->star_start = POOL_NEW(pool, Count, mesh->node_count + 2);
    mesh->star = POOL_NEW(pool, Index, total);
    for (Count i = 0; i < total; i++) {
        start[mesh->nodes[i] + 2]++;
    }
    for (Count n = 0; n < mesh->node_count; n++) {
        start[n + 2] += start[n + 1];
    }
    for (Index c = 0; c < mesh->cell_count; c++) {
        for (Count i = mesh->start[c]; i < mesh->start[c + 1]; i++) {
            mesh->star[start[mesh->nodes[i] + 1]++] = c;
        }
    }
}

const Element *curved_gather(const CurvedMesh *mesh, const double *x, Count cell, double *own) {
    const Element *element = curved_kind(mesh, cell)->element;
#define CALL(space) element_gather(space, element->node_count, curved_nodes(mesh, cell), x, own)
    SIZE_SPECIALISE(mesh->space, CALL);
#undef CALL
    return element;
}

Parents curved_parents(const CurvedMesh *mesh, Count node) {
    assert(node >= mesh->corner_count);
    Parents parents = {.cell = mesh->star[mesh->star_start[node]]};
    const CurvedKind *kind = curved_kind(mesh, parents.cell);
    const Index *nodes = curved_nodes(mesh, parents.cell);
    const int corners = kind->straight->node_count;
    int own = corners;
    while (nodes[own] != node) {
        own++;
    }
    for (int c = 0; c < corners; c++) {
        if (kind->blend[own * corners + c] > 0) {
            parents.corner[parents.count] = nodes[c];
            parents.weight[parents.count++] = kind->blend[own * corners + c];
        }
    }
    parents.dim = parents.count == corners ? mesh->dim : parents.count == 2 ? 1 : 2;
    return parents;
}

static double parents_value(const Parents *parents, int width, const double *values) {
    const double first = values[(Count)parents->corner[0] * width];
    double sum = 0;
    for (int i = 1; i < parents->count; i++) {
        sum += parents->weight[i] * (values[(Count)parents->corner[i] * width] - first);
    }
    return first + sum;
}

void parents_point(const Parents *parents, int space, const double *x, double point[3]) {
    for (int k = 0; k < 3; k++) {
        point[k] = k < space ? parents_value(parents, space, x + k) : 0;
    }
}

/* The first inner node of the edge, among a cell's nodes; `step` leads on toward b. */
static const Index *find_edge(const CurvedMesh *mesh, Index a, Index b, int *step) {
    for (Count s = mesh->star_start[a]; s < mesh->star_start[a + 1]; s++) {
        const Shape shape = (Shape)mesh->shape[mesh->star[s]];
        const ShapeTable *table = shape_table(shape);
        const Index *nodes = curved_nodes(mesh, mesh->star[s]);
        for (int e = 0; e < table->edge_count; e++) {
            const Index from = nodes[table->edges[e][0]], to = nodes[table->edges[e][1]];
            if ((from == a && to == b) || (from == b && to == a)) {
                *step = from == a ? 1 : -1;
                return nodes + shape_corners(shape) + e * (mesh->order - 1) +
                       (from == a ? 0 : mesh->order - 2);
            }
        }
    }
    return NULL;
}

void curved_edge_offset(const CurvedMesh *mesh, const double *x, Index a, Index b, double t,
                        double offset[3]) {
    const Count space = mesh->space;
    int step = 0;
    const Index *inner = find_edge(mesh, a, b, &step);
    ZERO(offset, 3);
    for (int i = 1; inner && i < mesh->order; i++) {
        double weight = 1; /* Lagrange's. */
        for (int j = 0; j <= mesh->order; j++) {
            weight *= j == i ? 1 : (t * mesh->order - j) / (i - j);
        }
        for (int k = 0; k < space; k++) {
            const double chord = (x[b * space + k] - x[a * space + k]) * i / mesh->order;
            offset[k] += weight * (x[inner[(i - 1) * step] * space + k] - x[a * space + k] - chord);
        }
    }
}

void curved_fill_straight(const CurvedMesh *mesh, int width, double *values) {
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Count n = mesh->corner_count; n < mesh->node_count; n++) {
        const Parents parents = curved_parents(mesh, n);
        for (int k = 0; k < width; k++) {
            values[n * width + k] = parents_value(&parents, width, values + k);
        }
    }
}

/* det E over the product of the longest dim - 1 edges from the corner. */
static double corner_height(int dim, int space, const double *own, const int *simplex) {
    double edge[3][3] = {{0}};
    double product = 1;
    double shortest = INFINITY;
    for (int j = 0; j < dim; j++) {
        for (int k = 0; k < space; k++) {
            edge[j][k] = own[simplex[j + 1] * space + k] - own[simplex[0] * space + k];
        }
        const double length = sqrt(small_dot(3, edge[j], edge[j]));
        product *= length;
        shortest = real_min(shortest, length);
    }
    double normal[3];
    small_cross(edge[0], edge[1], normal);
    const double det = dim == 1     ? shortest
                       : dim == 3   ? small_dot(3, normal, edge[2])
                       : space == 2 ? normal[2]
                                    : sqrt(small_dot(3, normal, normal));
    return product > 0 ? det * shortest / product : -1;
}

static Bend bend_of(const CurvedKind *kind, int space, const double *own) {
    const int corners = kind->straight->node_count;
    const ShapeTable *table = shape_table(kind->element->kind.shape);
    Bend bend = {0, INFINITY};
    for (int s = 0; s < table->corner_simplex_count; s++) {
        bend.height = real_min(
            corner_height(kind->element->dim, space, own, table->corner_simplices[s]), bend.height);
    }
    for (int n = corners; n < kind->element->node_count; n++) {
        double square = 0;
        for (int k = 0; k < space; k++) {
            double offset = own[n * space + k] - own[k];
            for (int c = 1; c < corners; c++) {
                offset -= kind->blend[n * corners + c] * (own[c * space + k] - own[k]);
            }
            square += offset * offset;
        }
        bend.offset = real_max(bend.offset, isnan(square) ? INFINITY : square);
    }
    bend.offset = sqrt(bend.offset);
    return bend;
}

Bend curved_bend(const CurvedMesh *mesh, const double *x, Count cell) {
    double own[MAX_NODES * 3];
    curved_gather(mesh, x, cell, own);
    return bend_of(curved_kind(mesh, cell), mesh->space, own);
}

double curved_relative_ratio(const CurvedMesh *mesh, const double *x, Count cell, double cap) {
    const CurvedKind *kind = curved_kind(mesh, cell);
    double own[MAX_NODES * 3];
    curved_gather(mesh, x, cell, own);
    if (bend_is_slight(bend_of(kind, mesh->space, own))) {
        return cap;
    }
    const double straight = element_ratio(kind->straight, mesh->space, own);
    const double own_ratio = element_ratio_up_to(kind->element, mesh->space, own, cap * straight);
    return straight <= 0 ? -1 : own_ratio >= cap * straight ? cap : own_ratio / straight;
}

/* Most cells of most meshes are straight, and then far cheaper to bound. Returns 0 for the rest. */
static double ratio_if_straight(const CurvedMesh *mesh, Count cell, const double *own) {
    const CurvedKind *kind = curved_kind(mesh, cell);
    if (!bend_is_slight(bend_of(kind, mesh->space, own))) {
        return 0;
    }
    const double ratio = element_ratio(kind->straight, mesh->space, own);
    return ratio > 2 * RATIO_TOLERANCE ? ratio : 0;
}

double curved_ratio(const CurvedMesh *mesh, const double *x, Count cell, double cap) {
    double own[MAX_NODES * 3];
    const Element *element = curved_gather(mesh, x, cell, own);
    const double ratio = ratio_if_straight(mesh, cell, own);
    return ratio > 0 ? real_min(ratio, cap) : element_ratio_up_to(element, mesh->space, own, cap);
}

Count curved_folded_cells(const CurvedMesh *mesh, const double *x, uint8_t *folded) {
    Count count = 0;
#pragma omp parallel for reduction(+ : count) if (mesh->start[mesh->cell_count] > 4 * PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        double own[MAX_NODES * 3];
        const Element *element = curved_gather(mesh, x, c, own);
        const bool bad =
            ratio_if_straight(mesh, c, own) == 0 && !element_valid(element, mesh->space, own);
        count += bad;
        if (folded) {
            folded[c] = bad;
        }
    }
    return count;
}

Count curved_first_folded(const CurvedMesh *mesh, const double *x) {
    uint8_t *folded = NEW(uint8_t, mesh->cell_count);
    Count first = curved_folded_cells(mesh, x, folded) > 0 ? 0 : mesh->cell_count;
    while (first < mesh->cell_count && !folded[first]) {
        first++;
    }
    free(folded);
    return first;
}

void curved_exact_rules(const CurvedMesh *mesh, int power, ElementRule *rules, Pool *pool) {
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Element *element = mesh->kinds[shape].element;
        if (element) { /* On a curve or surface no rule is exact, and this one is close. */
            const int degree = (int)count_max(element->degree[0], element->degree[2]) +
                               (power + 2 * (mesh->dim < mesh->space)) * mesh->order;
            rules[shape] = element_rule(element, degree / 2 + 1, pool);
        }
    }
}

double jacobian_density(int dim, int space, const Matrix *jacobian) {
    if (dim == space) {
        return matrix_det(dim, jacobian);
    }
    const double first[3] = {jacobian->at[0][0], jacobian->at[1][0], jacobian->at[2][0]};
    const double second[3] = {jacobian->at[0][1], jacobian->at[1][1], jacobian->at[2][1]};
    double normal[3];
    small_cross(first, second, normal);
    return sqrt(dim == 1 ? small_dot(3, first, first) : small_dot(3, normal, normal));
}

double curved_masses(const CurvedMesh *mesh, const double *x, Count cell, const ElementRule *rule,
                     double *mass) {
    double own[MAX_NODES * 3];
    const int count = curved_gather(mesh, x, cell, own)->node_count;
    if (mass) {
        ZERO(mass, count);
    }
    double measure = 0;
    for (Count q = 0; q < rule->count; q++) {
        const Matrix j = element_jacobian(mesh->dim, mesh->space, count,
                                          rule->gradients + q * count * mesh->dim, own);
        const double part = rule->weights[q] * jacobian_density(mesh->dim, mesh->space, &j);
        measure += part;
        for (int n = 0; mass && n < count; n++) {
            mass[n] += part * rule->values[q * count + n];
        }
    }
    return measure;
}

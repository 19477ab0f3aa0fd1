#include "mesh/curved_split.h"

#include "mesh/whole.h"

#include <stdlib.h>

/* A cell on the corners of a lattice's unit cube, each given as x + 2y + 4z. It is a part of the
 * parent wherever all those are among the parent's nodes. */
typedef struct {
    Shape parent, shape;
    int corner[MAX_CORNERS];
} Pattern;

static const Pattern PATTERNS[] = {
    {SHAPE_LINE, SHAPE_LINE, {0, 1}},
    {SHAPE_TRIANGLE, SHAPE_TRIANGLE, {0, 1, 2}},
    {SHAPE_TRIANGLE, SHAPE_TRIANGLE, {1, 3, 2}},
    {SHAPE_QUADRILATERAL, SHAPE_QUADRILATERAL, {0, 1, 3, 2}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {0, 1, 2, 4}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {1, 6, 3, 2}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {1, 6, 5, 3}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {1, 6, 4, 5}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {1, 6, 2, 4}},
    {SHAPE_TETRAHEDRON, SHAPE_TETRAHEDRON, {3, 6, 5, 7}},
    {SHAPE_PYRAMID, SHAPE_PYRAMID, {0, 1, 3, 2, 4}},
    {SHAPE_PYRAMID, SHAPE_PYRAMID, {4, 6, 7, 5, 3}},
    {SHAPE_PYRAMID, SHAPE_TETRAHEDRON, {1, 3, 4, 5}},
    {SHAPE_PYRAMID, SHAPE_TETRAHEDRON, {3, 2, 4, 6}},
    {SHAPE_PRISM, SHAPE_PRISM, {0, 1, 2, 4, 5, 6}},
    {SHAPE_PRISM, SHAPE_PRISM, {1, 3, 2, 5, 7, 6}},
    {SHAPE_HEXAHEDRON, SHAPE_HEXAHEDRON, {0, 1, 3, 2, 4, 5, 7, 6}},
};

enum { MOST_PARTS = 2 * MAX_NODES };

/* How one kind is cut. Its points are the nodes of the complete kind, of which its own come first.
 */
typedef struct {
    CurvedKind complete;
    int own_count, part_count;
    Shape shape[MOST_PARTS];
    int point[MOST_PARTS][MAX_CORNERS];
    double *values; /* [point][own node]: the shape functions. */
} Cut;

static int point_beside(const Element *complete, int origin, int corner) {
    for (int n = 0; n < complete->node_count; n++) {
        bool same = true;
        for (int k = 0; k < 3; k++) {
            same =
                same && complete->lattice[n][k] == complete->lattice[origin][k] + (corner >> k & 1);
        }
        if (same) {
            return n;
        }
    }
    return -1;
}

static const Cut *cut_create(const Element *element, Pool *pool) {
    const Kind kind = element->kind;
    Cut *cut = POOL_NEW(pool, Cut, 1);
    cut->complete = curved_kind_create(kind_make(kind.shape, kind.order, false), pool);
    cut->own_count = element->node_count;
    const Element *complete = cut->complete.element;
    cut->values = POOL_NEW(pool, double, cut->own_count * complete->node_count);
    for (int n = 0; n < complete->node_count; n++) {
        double reference[3];
        for (int k = 0; k < 3; k++) {
            reference[k] = (double)complete->lattice[n][k] / kind.order;
        }
        element_basis(element, reference, cut->values + n * cut->own_count, NULL);
        for (const Pattern *p = PATTERNS; p < PATTERNS + COUNT_OF(PATTERNS); p++) {
            bool fits = p->parent == kind.shape;
            for (int c = 0; fits && c < MAX_CORNERS; c++) {
                const int corner = p->corner[count_min(c, shape_corners(p->shape) - 1)];
                cut->point[cut->part_count][c] = point_beside(complete, n, corner);
                fits = cut->point[cut->part_count][c] >= 0;
            }
            cut->shape[cut->part_count] = p->shape;
            cut->part_count += fits;
        }
    }
    return cut;
}

/* A point of a cell that is no node. Cells that share it give it the same key: its parents in
 * ascending order, each with its weight. */
typedef struct {
    int64_t key[MAX_CORNERS];
    Count place; /* In the list of all the cells' extra points. */
} Extra;

static int compare_keys(const void *a, const void *b) {
    return memcmp(a, b, sizeof(int64_t[MAX_CORNERS]));
}

static Extra extra_point(const Cut *cut, const Index *nodes, int point, Count place) {
    enum { WEIGHT_UNITS = 1728 }; /* All weights are multiples of 1 / 12^3. */
    const int corners = cut->complete.straight->node_count;
    Extra extra = {.place = place};
    for (int c = 0, count = 0; c < corners; c++) {
        const int64_t weight = lround(WEIGHT_UNITS * cut->complete.blend[point * corners + c]);
        const int64_t key = nodes[c] * (int64_t)WEIGHT_UNITS + weight;
        int at = count;
        for (; weight > 0 && at > 0 && extra.key[at - 1] > key; at--) {
            extra.key[at] = extra.key[at - 1];
        }
        extra.key[at] = weight > 0 ? key : 0;
        count += weight > 0;
    }
    return extra;
}

/* Returns the vertex of each extra point, cell after cell, and counts the vertices. */
static Index *number_extras(const CurvedMesh *curved, const Cut *const *cuts, Count *vertex_count,
                            Pool *pool) {
    Count count = -curved->start[curved->cell_count];
    for (Count c = 0; c < curved->cell_count; c++) {
        count += cuts[curved->shape[c]]->complete.element->node_count;
    }
    Extra *extras = NEW(Extra, count);
    for (Count c = 0, place = 0; c < curved->cell_count; c++) {
        const Cut *cut = cuts[curved->shape[c]];
        for (int n = cut->own_count; n < cut->complete.element->node_count; n++, place++) {
            extras[place] = extra_point(cut, curved_nodes(curved, c), n, place);
        }
    }
    qsort(extras, (size_t)count, sizeof *extras, compare_keys);
    Index *vertex = POOL_NEW(pool, Index, count);
    *vertex_count = curved->node_count;
    for (Count i = 0; i < count; i++) {
        *vertex_count += i == 0 || compare_keys(&extras[i - 1], &extras[i]) != 0;
        vertex[extras[i].place] = (Index)*vertex_count - 1;
    }
    free(extras);
    return vertex;
}

/* Gives the cell's extra points the interpolant of values, [vertex][width]. */
static void interpolate(const Cut *cut, const Index *vertex, Count width, double *values) {
    for (int n = cut->own_count; n < cut->complete.element->node_count; n++) {
        for (int k = 0; k < width; k++) {
            const double first = values[vertex[0] * width + k];
            double sum = 0;
            for (int m = 1; m < cut->own_count; m++) {
                sum +=
                    cut->values[n * cut->own_count + m] * (values[vertex[m] * width + k] - first);
            }
            values[vertex[n] * width + k] = first + sum;
        }
    }
}

const double *curved_split(const CurvedMesh *curved, const double *x, const double *values,
                           Mesh *split) {
    Pool pool = {0};
    const Cut *cuts[SHAPE_COUNT] = {0};
    Count width = 0;
    Count count = 0;
    for (Count c = 0; c < curved->cell_count; c++) {
        const Shape shape = (Shape)curved->shape[c];
        cuts[shape] = cuts[shape] ? cuts[shape] : cut_create(curved->kinds[shape].element, &pool);
        width = count_max(width, shape_corners(shape));
        count += cuts[shape]->part_count;
    }
    *split = (Mesh){.dim = curved->dim, .space = curved->space};
    const Index *extra = number_extras(curved, cuts, &split->vertex_count, &pool);
    split->x = POOL_NEW(&split->pool, double, split->space * split->vertex_count);
    double *all_values = POOL_NEW(&split->pool, double, split->vertex_count);
    COPY(split->x, x, curved->space * curved->node_count);
    COPY(all_values, values, curved->node_count);
    uint8_t *shape = POOL_NEW(&pool, uint8_t, count);
    Index *corner = POOL_NEW(&pool, Index, width * count);
    for (Count c = 0, part = 0; c < curved->cell_count; c++) {
        const Cut *cut = cuts[curved->shape[c]];
        Index vertex[MAX_NODES] = {0};
        for (int n = 0; n < cut->complete.element->node_count; n++) {
            vertex[n] = n < cut->own_count ? curved_nodes(curved, c)[n] : *extra++;
        }
        interpolate(cut, vertex, curved->space, split->x);
        interpolate(cut, vertex, 1, all_values);
        for (int p = 0; p < cut->part_count; p++, part++) {
            shape[part] = (uint8_t)cut->shape[p];
            for (int i = 0; i < width; i++) {
                corner[part * width + i] = vertex[cut->point[p][i]];
            }
        }
    }
    mesh_set_cells(split, count, shape, (int)width, corner);
    pool_free(&pool);
    return all_values;
}

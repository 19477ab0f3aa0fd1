#include "mesh/locate_tree.h"

#include "mesh/incidence.h"
#include "mesh/whole.h"

#include <stdlib.h>

enum { LEAF_CELLS = 8, MAX_DEPTH = 32, DIGIT_BITS = 12, DIGITS = 4 };

typedef struct {
    double low[3], high[3];
} Box;

/* Node 1 is the root, and node n has the children 2n and 2n + 1. */
struct BoxTree {
    int space;
    Count cell_count;
    Index *order;     /* [cell_count]: leaf l has LEAF_CELLS of these, from l * LEAF_CELLS. */
    Count first_leaf; /* A power of two. Leaves past the last cell have empty boxes. */
    Box box[];
};

static const Box EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

INLINE void box_include(int space, Box *box, const double *point) {
    FOR_SMALL (k, space) {
        box->low[k] = real_min(box->low[k], point[k]);
        box->high[k] = real_max(box->high[k], point[k]);
    }
}

/* Each vertex's place on a grid over the mesh, with the bits of its coordinates interleaved. */
static uint64_t *morton_keys(const Mesh *mesh, const double *x) {
    const int space = mesh->space;
    const int bits = DIGITS * DIGIT_BITS / space;
    uint64_t spread[256] = {0};
    for (int byte = 1; byte < 256; byte++) {
        spread[byte] = spread[byte >> 1] << space | (uint64_t)(byte & 1);
    }
    Box all = EMPTY;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        box_include(space, &all, x + v * space);
    }
    const double steps = (ldexp(1, bits) - 1) / small_distance(space, all.low, all.high);
    uint64_t *key = NEW(uint64_t, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (int k = 0; k < space; k++) {
            const uint64_t step = (uint64_t)real_max((x[v * space + k] - all.low[k]) * steps, 0);
            for (int bit = 0; bit < bits; bit += 8) {
                key[v] |= spread[step >> bit & 255] << (bit * space + k);
            }
        }
    }
    return key;
}

/* The cells by the key of their first corner: a radix sort of the vertices, then of the cells. */
static Index *morton_order(const Mesh *mesh, const double *x) {
    const Count count = mesh->vertex_count;
    uint64_t *key = morton_keys(mesh, x);
    Pool pool = {0};
    Index *table = POOL_NEW(&pool, Index, count_max(count, whole_count(mesh)));
    Index *sorted = NULL;
    for (int digit = 0; digit < DIGITS; digit++) {
        for (Count i = 0; i < count; i++) {
            table[i] = (Index)(key[sorted ? sorted[i] : i] >> (digit * DIGIT_BITS)) &
                       ((1 << DIGIT_BITS) - 1);
        }
        Index *next = incidence_create(table, count, 1, 1 << DIGIT_BITS, &pool).row;
        for (Count i = 0; sorted && i < count; i++) {
            next[i] = sorted[next[i]];
        }
        sorted = next;
    }
    for (Count i = 0; i < count; i++) {
        key[sorted[i]] = (uint64_t)i;
    }
    for (Count c = 0; c < whole_count(mesh); c++) {
        table[c] = (Index)key[whole_corners(mesh, c)[0]];
    }
    Index *order = NEW(Index, whole_count(mesh));
    COPY(order, incidence_create(table, whole_count(mesh), 1, count, &pool).row, whole_count(mesh));
    free(key);
    pool_free(&pool);
    return order;
}

INLINE void bound_leaves(int dim, int space, const Mesh *mesh, const double *x, BoxTree *tree) {
    for (Count leaf = 0; leaf < tree->first_leaf; leaf++) {
        Box box = EMPTY;
        const Count end = count_min((leaf + 1) * LEAF_CELLS, whole_count(mesh));
        for (Count c = leaf * LEAF_CELLS; c < end; c++) {
            const Index *corner = whole_corners(mesh, tree->order[c]);
            for (int i = 0; i < (mesh->whole ? whole_width(mesh) : dim + 1); i++) {
                box_include(space, &box, x + (Count)corner[i] * space);
            }
        }
        tree->box[tree->first_leaf + leaf] = box;
    }
}

BoxTree *box_tree_create(const Mesh *mesh, const double *x) {
    Count leaves = 1;
    while (leaves * LEAF_CELLS < whole_count(mesh)) {
        leaves *= 2;
    }
    BoxTree *tree = memory_new(1, sizeof(BoxTree) + 2 * (size_t)leaves * sizeof(Box));
    tree->space = mesh->space;
    tree->cell_count = whole_count(mesh);
    tree->order = morton_order(mesh, x);
    tree->first_leaf = leaves;
    box_tree_refit(tree, mesh, x);
    return tree;
}

void box_tree_refit(BoxTree *tree, const Mesh *mesh, const double *x) {
#define CALL(dim, space) bound_leaves(dim, space, mesh, x, tree)
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
    for (Count node = tree->first_leaf - 1; node > 0; node--) {
        const Box *child = &tree->box[2 * node];
        FOR_SMALL (k, 3) {
            tree->box[node].low[k] = real_min(child[0].low[k], child[1].low[k]);
            tree->box[node].high[k] = real_max(child[0].high[k], child[1].high[k]);
        }
    }
}

void box_tree_free(BoxTree *tree) {
    if (tree) {
        free(tree->order);
        free(tree);
    }
}

INLINE double squared_distance(const BoxTree *tree, Count node, const double *point) {
    const Box *box = &tree->box[node];
    double sum = 0;
    FOR_SMALL (k, tree->space) {
        const double gap = real_max(real_max(box->low[k] - point[k], point[k] - box->high[k]), 0);
        sum += gap * gap;
    }
    return sum;
}

void box_tree_search(const BoxTree *tree, const double *point, double reach,
                     double (*visit)(void *context, Index cell), void *context) {
    struct Pending {
        Count node;
        double squared;
    } stack[MAX_DEPTH + 1];
    stack[0] = (struct Pending){1, 0};
    for (int height = 1; height > 0;) {
        const struct Pending top = stack[--height];
        if (top.squared >= reach * reach) {
            continue;
        }
        if (top.node >= tree->first_leaf) {
            const Count first = (top.node - tree->first_leaf) * LEAF_CELLS;
            for (Count c = first; c < count_min(first + LEAF_CELLS, tree->cell_count); c++) {
                reach = visit(context, tree->order[c]);
            }
            continue;
        }
        const struct Pending left = {2 * top.node, squared_distance(tree, 2 * top.node, point)};
        const struct Pending right = {left.node + 1, squared_distance(tree, left.node + 1, point)};
        stack[height++] = left.squared <= right.squared ? right : left;
        stack[height++] = left.squared <= right.squared ? left : right;
    }
}

#include "mesh/locate_tree.h"

enum { LEAF_CELLS = 8, MAX_DEPTH = 32 };

typedef struct {
    double low[3], high[3];
} Box;

/* Node 1 is the root, and node n has the children 2n and 2n + 1. */
struct BoxTree {
    int space;
    Count cell_count;
    Count first_leaf; /* A power of two. Leaves past the last cell have empty boxes. */
    Box box[];
};

INLINE void bound_leaves(int dim, int space, const Mesh *mesh, const double *x, BoxTree *tree) {
    for (Count leaf = 0; leaf < tree->first_leaf; leaf++) {
        Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
        const Count end = count_min((leaf + 1) * LEAF_CELLS, mesh->cell_count) * (dim + 1);
        for (Count i = leaf * LEAF_CELLS * (dim + 1); i < end; i++) {
            FOR_SMALL (k, space) {
                const double coordinate = x[(Count)mesh->cells[i] * space + k];
                box.low[k] = real_min(box.low[k], coordinate);
                box.high[k] = real_max(box.high[k], coordinate);
            }
        }
        tree->box[tree->first_leaf + leaf] = box;
    }
}

BoxTree *box_tree_create(const Mesh *mesh, const double *x) {
    Count leaves = 1;
    while (leaves * LEAF_CELLS < mesh->cell_count) {
        leaves *= 2;
    }
    BoxTree *tree = memory_new(1, sizeof(BoxTree) + 2 * (size_t)leaves * sizeof(Box));
    tree->space = mesh->space;
    tree->cell_count = mesh->cell_count;
    tree->first_leaf = leaves;
#define CALL(dim, space) bound_leaves(dim, space, mesh, x, tree)
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
    for (Count node = leaves - 1; node > 0; node--) {
        const Box *child = &tree->box[2 * node];
        FOR_SMALL (k, 3) {
            tree->box[node].low[k] = real_min(child[0].low[k], child[1].low[k]);
            tree->box[node].high[k] = real_max(child[0].high[k], child[1].high[k]);
        }
    }
    return tree;
}

static double squared_distance(const BoxTree *tree, Count node, const double *point) {
    const Box *box = &tree->box[node];
    double sum = 0;
    for (int k = 0; k < tree->space; k++) {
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
    } stack[MAX_DEPTH + 1] = {{1, 0}};
    for (int height = 1; height > 0;) {
        const struct Pending top = stack[--height];
        if (top.squared >= reach * reach) {
            continue;
        }
        if (top.node >= tree->first_leaf) {
            const Count first = (top.node - tree->first_leaf) * LEAF_CELLS;
            for (Count c = first; c < count_min(first + LEAF_CELLS, tree->cell_count); c++) {
                reach = visit(context, (Index)c);
            }
            continue;
        }
        const struct Pending left = {2 * top.node, squared_distance(tree, 2 * top.node, point)};
        const struct Pending right = {left.node + 1, squared_distance(tree, left.node + 1, point)};
        stack[height++] = left.squared <= right.squared ? right : left;
        stack[height++] = left.squared <= right.squared ? left : right;
    }
}

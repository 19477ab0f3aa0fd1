#include "geometry/point_tree.h"

enum { LEAF = 8 };

static int longest_axis(const TreePoint *points, Count count) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (Count i = 0; i < count; i++) {
        FOR_SMALL (k, 3) {
            low[k] = real_min(low[k], points[i].x[k]);
            high[k] = real_max(high[k], points[i].x[k]);
        }
    }
    const int axis = high[1] - low[1] > high[0] - low[0];
    return high[2] - low[2] > high[axis] - low[axis] ? 2 : axis;
}

/* Hoare's selection: no point before the middle one lies above it, and none after it below. */
static void select_middle(TreePoint *points, Count count, int axis) {
    const Count middle = count / 2;
    for (Count first = 0, last = count - 1; first < last;) {
        const double pivot = points[middle].x[axis];
        Count i = first, j = last;
        while (i <= j) {
            while (points[i].x[axis] < pivot) {
                i++;
            }
            while (points[j].x[axis] > pivot) {
                j--;
            }
            if (i <= j) {
                SWAP(TreePoint, points[i], points[j]);
                i++, j--;
            }
        }
        first = j < middle ? i : first;
        last = middle < i ? j : last;
    }
}

static void split(TreePoint *points, Count count) {
    if (count > LEAF) {
        const int axis = longest_axis(points, count);
        select_middle(points, count, axis);
        points[count / 2].axis = axis;
        split(points, count / 2);
        split(points + count / 2 + 1, count - count / 2 - 1);
    }
}

PointTree point_tree_create(const Points *points, const bool *chosen, Count vertex_count,
                            Pool *pool) {
    Count count = 0;
    for (Count v = 0; v < vertex_count; v++) {
        count += chosen[v];
    }
    PointTree tree = {0, POOL_NEW(pool, TreePoint, count)};
    for (Index v = 0; v < vertex_count; v++) {
        if (chosen[v]) {
            const Vec x = point_at(points, v);
            tree.points[tree.count++] = (TreePoint){{x.x, x.y, x.z}, v, 0};
        }
    }
    split(tree.points, count);
    return tree;
}

INLINE void offer(const TreePoint *point, const BoxQuery *query) {
    bool inside = true;
    FOR_SMALL (k, 3) {
        inside &= (point->x[k] >= query->low[k]) & (point->x[k] <= query->high[k]);
    }
    if (inside) {
        query->visit(query->context, point->vertex);
    }
}

static void search(const TreePoint *points, Count count, const BoxQuery *query) {
    while (count > LEAF) {
        const TreePoint *root = points + count / 2;
        const bool below = query->low[root->axis] <= root->x[root->axis];
        const bool above = query->high[root->axis] >= root->x[root->axis];
        if (below && above) {
            offer(root, query);
            search(points, count / 2, query);
        }
        points = above ? root + 1 : points;
        count = above ? count - count / 2 - 1 : count / 2;
    }
    for (Count i = 0; i < count; i++) {
        offer(points + i, query);
    }
}

void point_tree_search(const PointTree *tree, const BoxQuery *query) {
    search(tree->points, tree->count, query);
}

#include "mesh/locate.h"

#include "mesh/locate_cell.h"
#include "mesh/locate_tree.h"
#include "mesh/whole_map.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A barycentric coordinate, or a distance relative to the coordinates, that is only round-off. */
static const double ROUND_OFF = 1e-13;

/* A point this near to the sheet that a walk ends on, in cell sizes, belongs to that sheet. */
static const double SAME_SHEET = 0.05;

/* A search of the tree costs about so many steps of a walk. */
enum { STEPS_BEFORE_JUMP = 32 };

/* A barycentric coordinate. */
static const double WELL_INSIDE = 1e-6;

struct Locator {
    const Mesh *mesh;
    const double *x;
    Count max_steps; /* Several crossings of the mesh; a longer walk is going round in circles. */
    _Atomic(BoxTree *) tree;
};

typedef struct {
    const Mesh *mesh;
    const double *x, *point;
    const Index *region; /* May be NULL. */
    Index wanted;
    Location best;
} Search;

Locator *locator_create(const Mesh *mesh, const double *x) {
    Locator *locator = NEW(Locator, 1);
    locator->mesh = mesh;
    locator->x = x;
    locator->max_steps = 64 + 8 * (Count)pow((double)mesh->cell_count, 1.0 / mesh->dim);
    atomic_init(&locator->tree, NULL);
    return locator;
}

void locator_free(Locator *locator) {
    if (locator) {
        box_tree_free(atomic_load(&locator->tree));
        free(locator);
    }
}

static const BoxTree *tree_of(Locator *locator) {
    if (!atomic_load(&locator->tree)) {
#pragma omp critical(locator_tree)
        if (!atomic_load(&locator->tree)) {
            atomic_store(&locator->tree, box_tree_create(locator->mesh, locator->x));
        }
    }
    return atomic_load(&locator->tree);
}

static bool may_enter(const Search *search, Index cell) {
    return cell >= 0 && (!search->region || search->region[cell] == search->wanted);
}

/* Crosses facets that face the point until none can be crossed. True when the last cell, which is
 * left in search->best, holds the point. */
INLINE bool walk(int dim, int space, Search *search, Count max_steps) {
    Location *at = &search->best;
    Index previous = -1;
    for (Count step = 0; step < max_steps; step++) {
        const Count first = (Count)at->cell * (dim + 1);
        double weight[4];
        simplex_coordinates(dim, space, search->x, search->mesh->cells + first, search->point,
                            weight);
        bool inside = true;
        double least = -ROUND_OFF;
        Index next = -1;
        FOR_SMALL (i, dim + 1) {
            inside &= weight[i] >= -ROUND_OFF;
        }
        if (inside) {
            FOR_SMALL (i, dim + 1) {
                at->weight[i] = real_max(weight[i], 0);
            }
            return true;
        }
        FOR_SMALL (i, dim + 1) {
            const Index beyond = search->mesh->across[first + i];
            if (weight[i] < least && beyond != previous && may_enter(search, beyond)) {
                least = weight[i];
                next = beyond;
            }
        }
        if (next < 0) {
            break;
        }
        previous = at->cell;
        at->cell = next;
    }
    return false;
}

/* The same from one whole cell to the next. */
static bool walk_whole(Search *search, Count max_steps) {
    const Mesh *mesh = search->mesh;
    const WholeCells *whole = mesh->whole;
    Location *at = &search->best;
    Index previous = -1;
    Index cell = whole->owner[at->cell];
    for (Count step = 0; step < max_steps && cell >= 0; step++) {
        const Shape shape = whole->shape[cell];
        Preimage image;
        at->cell = whole->first[cell];
        cell_preimage(shape, mesh->space, search->x, whole_corners(mesh, cell), search->point,
                      &image);
        bool inside = image.exact;
        double least = -ROUND_OFF;
        Index next = -1;
        for (int f = 0; f < whole->facet_width; f++) {
            inside &= image.depth[f] >= -ROUND_OFF;
            const Index beyond = whole_across(mesh, cell, f);
            if (image.depth[f] < least && beyond >= 0 && beyond != previous &&
                (!search->region || may_enter(search, whole->first[beyond]))) {
                least = image.depth[f];
                next = beyond;
            }
        }
        if (inside) {
            for (int i = 0; i < shape_corners(shape); i++) {
                at->weight[i] = real_max(image.weight[i], 0);
            }
            return true;
        }
        previous = cell;
        cell = next;
    }
    return false;
}

/* Takes a whole cell. */
static double try_cell(void *context, Index cell) {
    Search *search = context;
    const Mesh *mesh = search->mesh;
    Location at = {.cell = (Index)whole_first(mesh, cell)};
    if (may_enter(search, at.cell)) {
        at.distance = cell_nearest(whole_shape(mesh, cell), mesh->space, search->x,
                                   whole_corners(mesh, cell), search->point, at.weight);
        if (at.distance < search->best.distance) {
            search->best = at;
        }
    }
    return search->best.distance;
}

/* Goes from cell to cell round the nearest point so far, to a local minimum of the distance. */
static void descend(Search *search, double round_off) {
    const Mesh *mesh = search->mesh;
    search->best.distance = INFINITY;
    try_cell(search, (Index)sample_owner(mesh, search->best.cell));
    for (Index before = -1; before != search->best.cell && search->best.distance > round_off;) {
        before = search->best.cell;
        int support = 0;
        int heaviest = 0;
        int count;
        const Index *corner = location_corners(mesh, &search->best, &count);
        for (int i = 0; i < count; i++) {
            support += search->best.weight[i] > 0;
            heaviest = search->best.weight[i] > search->best.weight[heaviest] ? i : heaviest;
        }
        if (support == count) {
            break;
        }
        const Index vertex = corner[heaviest];
        for (Index s = mesh->star_start[vertex], last = -1; s < mesh->star_start[vertex + 1]; s++) {
            const Index cell = (Index)sample_owner(mesh, mesh->star[s]);
            if (cell != last) {
                try_cell(search, cell);
            }
            last = cell;
        }
    }
}

/* A bulk cell's least height, or the longest edge at the first corner of another cell. */
static double cell_size(const Mesh *mesh, const double *x, Index cell) {
    const Index *corner = mesh->cells + (Count)cell * (mesh->dim + 1);
    double most = 0;
    if (mesh->dim < mesh->space) {
        for (int i = 1; i <= mesh->dim; i++) {
            most = real_max(most, small_distance(mesh->space, x + (Count)corner[0] * mesh->space,
                                                 x + (Count)corner[i] * mesh->space));
        }
        return most;
    }
    const Matrix gradients = simplex_gradients(mesh->dim, mesh->space, x, corner);
    for (int j = 0; j < mesh->dim; j++) {
        most = real_max(most, small_dot(3, gradients.at[j], gradients.at[j]));
    }
    return 1 / sqrt(most);
}

/* True when the walk ends in a bulk cell that holds the point. */
INLINE bool walk_any(Search *search, Count max_steps) {
    const Mesh *mesh = search->mesh;
    if (mesh->whole) {
        return walk_whole(search, max_steps) && mesh->dim == mesh->space;
    }
    bool found = false;
#define CALL(dim, space) found = walk(dim, space, search, max_steps) && (dim) == (space)
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
    return found;
}

/* Asks the tree, and takes its answer if the point is well inside a cell. One on a facet may be on
 * a slit, where only a walk can tell the side. */
static bool jump(Locator *locator, Search *search) {
    Search own = *search;
    own.best.distance = ROUND_OFF;
    own.best.weight[0] = 0;
    box_tree_search(tree_of(locator), own.point, own.best.distance, try_cell, &own);
    int count;
    location_corners(own.mesh, &own.best, &count);
    for (int i = 0; i < count; i++) {
        if (!(own.best.weight[i] > WELL_INSIDE)) {
            return false;
        }
    }
    search->best = own.best;
    search->best.distance = 0;
    return true;
}

Location locate_in_region(Locator *locator, const double *point, Index hint, const Index *region) {
    const Mesh *mesh = locator->mesh;
    const Index start = hint < 0 ? 0 : hint;
    Search search = {mesh, locator->x, point, region, region ? region[start] : 0, {.cell = start}};
    const bool may_jump = mesh->far_hints && mesh->dim == mesh->space;
    if ((may_jump && (walk_any(&search, STEPS_BEFORE_JUMP) || jump(locator, &search))) ||
        walk_any(&search, locator->max_steps)) {
        return search.best;
    }
    const double round_off = ROUND_OFF * (1 + sqrt(small_dot(mesh->space, point, point)));
    descend(&search, round_off);
    if (search.best.distance > round_off &&
        !(search.best.distance <= SAME_SHEET * cell_size(mesh, locator->x, search.best.cell))) {
        box_tree_search(tree_of(locator), point, search.best.distance, try_cell, &search);
    }
    if (search.best.distance <= round_off) {
        search.best.distance = 0;
    }
    return search.best;
}

Location locate(Locator *locator, const double *point, Index hint) {
    return locate_in_region(locator, point, hint, NULL);
}

void location_extrapolate(const Mesh *mesh, const double *x, const double *point, Location *at) {
    const Count cell = sample_owner(mesh, at->cell);
    const Shape shape = whole_shape(mesh, cell);
    const Index *corner = whole_corners(mesh, cell);
    if (shape <= SHAPE_TETRAHEDRON) {
#define CALL(dim, space) simplex_coordinates(dim, space, x, corner, point, at->weight)
        MESH_SPECIALISE(mesh, CALL);
#undef CALL
        return;
    }
    /* Along the tangent map at the foot, which unlike the map itself never folds. */
    double r[3];
    double offset[3] = {0};
    CornerBasis basis;
    reference_of_weights(shape, at->weight, r);
    corner_basis(shape, r, &basis);
    location_interpolate(mesh, at, mesh->space, x, offset);
    for (int k = 0; k < mesh->space; k++) {
        offset[k] = point[k] - offset[k];
    }
    const Matrix inverse = cell_inverse_jacobian(shape, mesh->space, x, corner, &basis);
    for (int j = 0; j < mesh->dim; j++) {
        const double change = small_dot(mesh->space, inverse.at[j], offset);
        for (int i = 0; i < shape_corners(shape); i++) {
            at->weight[i] += change * basis.slope[i][j];
        }
    }
}

static double squared_to_corner(const Locator *locator, const double *point, Index cell, int i) {
    const Mesh *mesh = locator->mesh;
    const double *corner =
        locator->x + (Count)mesh->cells[(Count)cell * (mesh->dim + 1) + i] * mesh->space;
    double sum = 0;
    for (int k = 0; k < mesh->space; k++) {
        sum += (point[k] - corner[k]) * (point[k] - corner[k]);
    }
    return sum;
}

Index locate_better_hint(const Locator *locator, const double *point, Index own, Index other) {
    if (own < 0 || other < 0) {
        return own < 0 ? other : own;
    }
    const Mesh *mesh = locator->mesh;
    const double away = squared_to_corner(locator, point, own, 0);
    if (away <= 4 * squared_to_corner(locator, point, other, 0)) {
        return own;
    }
    const double *first =
        locator->x + (Count)mesh->cells[(Count)own * (mesh->dim + 1)] * mesh->space;
    return away > 16 * squared_to_corner(locator, first, own, 1) ? other : own;
}

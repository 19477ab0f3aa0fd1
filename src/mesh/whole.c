/* From a table of cells to their samples. */
#include "mesh/whole.h"

#include "base/parallel.h"
#include "mesh/orient.h"

#include <stdlib.h>

/* Whether the facet has every corner of the simplex but that at `side`. */
static bool facet_holds(const ShapeFacet *facet, int dim, const int *simplex, int side) {
    int shared = 0;
    for (int i = 0; i < shape_corners(facet->shape); i++) {
        for (int j = 0; j <= dim; j++) {
            shared += j != side && simplex[j] == facet->corner[i];
        }
    }
    return shared == dim;
}

static SampleKind describe(Shape shape, Pool *pool) {
    const ShapeTable *table = shape_table(shape);
    const int dim = shape_dim(shape);
    /* In an affine cell each sample is the image of a simplex of measure 1 / d!. */
    SampleKind kind = {.is_corner = table->corner_simplex_count > 1,
                       .share =
                           table->reference_measure * factorial(dim) / table->corner_simplex_count,
                       .element = element_create(kind_make(shape, 1, false), pool)};
    kind_mirror(kind.element->kind, kind.mirror);
    kind.rule = element_rule(kind.element, 2, pool);
    for (int j = 0; j < dim; j++) {
        for (int k = 0; k < dim; k++) {
            kind.perfect.at[k][j] = table->perfect[table->corner_simplices[0][j + 1]][k];
        }
    }
    memset(kind.facet, -1, sizeof kind.facet);
    for (int i = 0; i < table->corner_simplex_count; i++) {
        for (int side = 0; side <= dim; side++) {
            for (int8_t f = 0; f < table->facet_count; f++) {
                if (facet_holds(&table->facets[f], dim, table->corner_simplices[i], side)) {
                    kind.facet[i][side] = f;
                }
            }
        }
    }
    return kind;
}

static Index least_of(const Index *corner, const int *place, int count) {
    Index least = corner[place[0]];
    for (int i = 1; i < count; i++) {
        least = corner[place[i]] < least ? corner[place[i]] : least;
    }
    return least;
}

/* A quadrilateral, as a cell or as a facet, is covered by the samples at the two corners beside its
 * least vertex. A triangle is covered by the first sample that has it. */
static void sample_cell(const Mesh *mesh, Count cell, uint8_t *cover) {
    static const int all_four[4] = {0, 1, 2, 3};
    const Shape shape = whole_shape(mesh, cell);
    const ShapeTable *table = shape_table(shape);
    const SampleKind *kind = &mesh->whole->kind[shape];
    const Index *corner = whole_corners(mesh, cell);
    Index least[MAX_FACETS];
    for (int f = 0; f < table->facet_count; f++) {
        const ShapeFacet *facet = &table->facets[f];
        least[f] = shape == SHAPE_QUADRILATERAL          ? least_of(corner, all_four, 4)
                   : facet->shape == SHAPE_QUADRILATERAL ? least_of(corner, facet->corner, 4)
                                                         : -1;
    }
    bool taken[MAX_FACETS] = {false};
    for (int i = 0; i < table->corner_simplex_count; i++) {
        const Count sample = whole_first(mesh, cell) + i;
        Index *vertex = mesh->cells + sample * (mesh->dim + 1);
        for (int j = 0; j <= mesh->dim; j++) {
            vertex[j] = corner[table->corner_simplices[i][j]];
        }
        for (int side = 0; side <= mesh->dim; side++) {
            const int f = (int)kind->facet[i][side];
            if (f >= 0) {
                const bool covers = least[f] < 0 ? !taken[f]
                                                 : vertex[1] == least[f] || vertex[2] == least[f] ||
                                                       vertex[mesh->dim] == least[f];
                cover[sample] |= (uint8_t)(covers << side);
                taken[f] = true;
            }
        }
    }
}

/* A facet whose two triangles lead to different cells counts as having no one neighbour. */
static void link_cell(const Mesh *mesh, Count cell) {
    const WholeCells *whole = mesh->whole;
    const Index first = whole->first[cell], end = whole->first[cell + 1];
    Index *beyond = whole->across + cell * whole->facet_width;
    bool seen[MAX_FACETS] = {false};
    for (Index sample = first; sample < end; sample++) {
        for (int side = 0; side <= mesh->dim; side++) {
            Index *across = mesh->across + (Count)sample * (mesh->dim + 1) + side;
            if (whole->cover[sample] >> side & 1) {
                const int f = (int)whole->kind[whole->shape[cell]].facet[sample - first][side];
                const Index other = *across < 0 ? *across : whole->owner[*across];
                beyond[f] = seen[f] && beyond[f] != other ? ACROSS_MANY : other;
                seen[f] = true;
            } else {
                *across = sample + 1 < end ? sample + 1 : first;
            }
        }
    }
}

/* Makes the samples of mesh->whole, whose tables are otherwise complete, and connects them. What
 * it allocates goes to the mesh's pool. */
static void make_samples(Mesh *mesh, WholeCells *whole) {
    mesh->cells = POOL_NEW(&mesh->pool, Index, mesh->cell_count * (mesh->dim + 1));
    uint8_t *cover = POOL_NEW(&mesh->pool, uint8_t, mesh->cell_count);
    whole->cover = cover;
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < whole->count; cell++) {
        sample_cell(mesh, cell, cover);
    }
    mesh_connect(mesh);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < whole->count; cell++) {
        link_cell(mesh, cell);
    }
}

static void number_samples(Mesh *mesh, WholeCells *whole) {
    Index *first = POOL_NEW(&mesh->pool, Index, whole->count + 1);
    for (Count cell = 0; cell < whole->count; cell++) {
        const Shape shape = whole->shape[cell];
        if (!whole->kind[shape].element) {
            whole->kind[shape] = describe(shape, &mesh->pool);
            whole->facet_width =
                (int)count_max(whole->facet_width, shape_table(shape)->facet_count);
        }
        first[cell + 1] = first[cell] + shape_table(shape)->corner_simplex_count;
    }
    mesh->cell_count = first[whole->count];
    Index *owner = POOL_NEW(&mesh->pool, Index, mesh->cell_count);
    uint8_t *owner_shape = POOL_NEW(&mesh->pool, uint8_t, mesh->cell_count);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < whole->count; cell++) {
        for (Count sample = first[cell]; sample < first[cell + 1]; sample++) {
            owner[sample] = (Index)cell;
            owner_shape[sample] = whole->shape[cell];
        }
    }
    whole->first = first;
    whole->owner = owner;
    whole->owner_shape = owner_shape;
    whole->across = POOL_NEW(&mesh->pool, Index, whole->count * whole->facet_width);
}

static void set_simplices(Mesh *mesh, Count count, int width, const Index *corner) {
    mesh->cell_count = count;
    mesh->cells = POOL_NEW(&mesh->pool, Index, count * (mesh->dim + 1));
    for (Count cell = 0; cell < count; cell++) {
        COPY(mesh->cells + cell * (mesh->dim + 1), corner + cell * width, mesh->dim + 1);
    }
    mesh_connect(mesh);
    if (mesh->x) {
        mesh_orient(mesh);
    }
}

void mesh_set_cells(Mesh *mesh, Count count, const uint8_t *shape, int width, const Index *corner) {
    bool simplices = true;
    for (Count cell = 0; cell < count && simplices; cell++) {
        simplices = shape[cell] == mesh->dim;
    }
    mesh->whole = NULL;
    if (simplices) {
        set_simplices(mesh, count, width, corner);
        return;
    }
    WholeCells *whole = POOL_NEW(&mesh->pool, WholeCells, 1);
    Index *own_corner = POOL_COPY(&mesh->pool, Index, corner, count * width);
    *whole = (WholeCells){.count = count,
                          .width = width,
                          .shape = POOL_COPY(&mesh->pool, uint8_t, shape, count),
                          .corner = own_corner};
    mesh->whole = whole;
    number_samples(mesh, whole);
    if (!mesh->x) {
        make_samples(mesh, whole);
        return;
    }
    whole_mirror_negative(mesh, own_corner);

    /* That is nearly always enough. A trial with a pool of its own shows whether it was. */
    Mesh trial = *mesh;
    trial.pool = (Pool){0};
    make_samples(&trial, whole);
    if (whole_mirror_clashing(&trial, own_corner)) {
        pool_free(&trial.pool);
        make_samples(&trial, whole);
    }
    for (Count i = 0; i < trial.pool.count; i++) {
        pool_adopt(&mesh->pool, trial.pool.blocks[i]);
    }
    free((void *)trial.pool.blocks);
    trial.pool = mesh->pool;
    *mesh = trial;
}

int whole_facet(const Mesh *mesh, Count cell, int facet, Index vertex[4]) {
    const Index *corner = whole_corners(mesh, cell);
    if (mesh->whole) {
        const ShapeFacet *places = &shape_table(whole_shape(mesh, cell))->facets[facet];
        for (int i = 0; i < shape_corners(places->shape); i++) {
            vertex[i] = corner[places->corner[i]];
        }
        return shape_corners(places->shape);
    }
    /* The facet opposite corner j, in the cell's order, faces outward when j is even. */
    for (int j = 0; j < mesh->dim; j++) {
        vertex[j] = corner[j + (j >= facet)];
    }
    if (mesh->dim > 1 && facet % 2 == 1) {
        SWAP(Index, vertex[0], vertex[1]);
    }
    return mesh->dim;
}

bool mesh_has_edge(const Mesh *mesh, Index a, Index b) {
    for (Count s = mesh->star_start[a]; s < mesh->star_start[a + 1]; s++) {
        const Index *vertex = mesh->cells + (Count)mesh->star[s] * (mesh->dim + 1);
        const bool all = !sample_is_corner(mesh, mesh->star[s]) || vertex[0] == a;
        for (int j = 0; j <= (all ? mesh->dim : 0); j++) {
            if (vertex[j] == b) {
                return true;
            }
        }
    }
    return false;
}

#include "model/table.h"

#include "base/parallel.h"

static bool has_repeats(const Index *corner, int count) {
    bool found = false;
    for (int j = 1; j < count; j++) {
        for (int i = 0; i < j; i++) {
            found |= corner[i] == corner[j];
        }
    }
    return found;
}

typedef struct {
    int count;
    Index vertex[4];
} Polygon;

/* The corners at these places, less each that repeats the one before it. */
static Polygon polygon_of(const Index *corner, const int *place, int count) {
    Polygon polygon = {0};
    for (int i = 0; i < count; i++) {
        if (corner[place[i]] != corner[place[(i + 1) % count]]) {
            polygon.vertex[polygon.count++] = corner[place[i]];
        }
    }
    return polygon;
}

/* The neighbour of a corner of the base that is not in the base; -1 when there is none. */
static Index vertex_above(const Polygon *faces, int face_count, const Polygon *base, Index vertex) {
    for (const Polygon *face = faces; face < faces + face_count; face++) {
        for (int i = 0; i < face->count; i++) {
            const Index next = face->vertex[(i + 1) % face->count];
            bool above = face->vertex[i] == vertex;
            for (int j = 0; j < base->count; j++) {
                above = above && base->vertex[j] != next;
            }
            if (above) {
                return next;
            }
        }
    }
    return -1;
}

/* The faces that are left tell the shape. It is built on one of them, which faces outward. */
static bool collapse_solid(Shape *shape, Index *corner) {
    const ShapeTable *table = shape_table(*shape);
    Polygon faces[MAX_FACETS];
    int count = 0;
    int quadrilaterals = 0;
    for (int f = 0; f < table->facet_count; f++) {
        const ShapeFacet *facet = &table->facets[f];
        faces[count] = polygon_of(corner, facet->corner, shape_corners(facet->shape));
        quadrilaterals += faces[count].count == 4;
        count += faces[count].count >= 3;
    }
    *shape = count == 4 && quadrilaterals == 0   ? SHAPE_TETRAHEDRON
             : count == 5 && quadrilaterals == 1 ? SHAPE_PYRAMID
             : count == 5 && quadrilaterals == 3 ? SHAPE_PRISM
                                                 : SHAPE_COUNT;
    const int sides = *shape == SHAPE_PYRAMID ? 4 : 3;
    for (int f = 0; f < count && *shape != SHAPE_COUNT; f++) {
        if (faces[f].count != sides) {
            continue;
        }
        for (int i = 0; i < shape_corners(*shape); i++) {
            corner[i] = i < sides ? faces[f].vertex[sides - 1 - i]
                                  : vertex_above(faces, count, &faces[f], corner[i - sides]);
            if (corner[i] < 0) {
                return false;
            }
        }
        return !has_repeats(corner, shape_corners(*shape));
    }
    return false;
}

bool element_collapse(Shape *shape, Index *corner) {
    if (!has_repeats(corner, shape_corners(*shape))) {
        return true;
    }
    if (*shape == SHAPE_QUADRILATERAL) {
        const Polygon left = polygon_of(corner, (const int[]){0, 1, 2, 3}, 4);
        COPY(corner, left.vertex, left.count);
        *shape = SHAPE_TRIANGLE;
        return left.count == 3;
    }
    return *shape > SHAPE_QUADRILATERAL && collapse_solid(shape, corner);
}

/* Fills the rows of one shape's elements, unless `rows` is NULL. Returns the first that has no
 * shape, or their count. */
static Count take_elements(const Elements *elements, Shape shape, int width, uint8_t *shapes,
                           Index *rows) {
    const int corners = shape_corners(shape);
    Count first = elements->count;
#pragma omp parallel for reduction(min : first) if (elements->count > PARALLEL_GRAIN)
    for (Count e = 0; e < elements->count; e++) {
        const Index *given = elements->vertices + e * corners;
        Shape own = shape;
        if (rows) {
            COPY(rows + e * width, given, corners);
        }
        if (rows ? !element_collapse(&own, rows + e * width) : has_repeats(given, corners)) {
            first = count_min(first, e);
        } else if (rows) {
            shapes[e] = (uint8_t)own;
            for (int i = shape_corners(own); i < width; i++) {
                rows[e * width + i] = rows[e * width + i - 1];
            }
        }
    }
    return first;
}

Status cell_table_create(const MeshArrays *arrays, CellTable *table, Pool *pool, Log *log) {
    const int dim = elements_dim(arrays->elements);
    if (dim < 1) {
        return FAIL(
            log, STATUS_DATA,
            "%s: the mesh has no lines, triangles, tetrahedra or other cells; mesh the "
            "model and save its cells, which in Gmsh need a physical group once there is any",
            arrays->name);
    }
    *table = (CellTable){.dim = dim, .corner = arrays->elements[dim].vertices};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (shape_dim(shape) == dim && arrays->elements[shape].count > 0) {
            table->count += arrays->elements[shape].count;
            table->width = shape_corners(shape);
        }
    }
    uint8_t *shapes = NULL;
    Index *rows = NULL;
    if (table->width > dim + 1) {
        table->shape = shapes = POOL_NEW(pool, uint8_t, table->count);
        table->corner = rows = POOL_NEW(pool, Index, table->count * table->width);
    }
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &arrays->elements[shape];
        if (shape_dim(shape) != dim) {
            continue;
        }
        const Count bad = take_elements(elements, shape, table->width, shapes, rows);
        if (bad < elements->count) {
            return FAIL(
                log, STATUS_DATA,
                "%s: cell %lld names a vertex twice, so no move can give it a size; remove it",
                arrays->name, (long long)elements_number(elements, bad));
        }
        if (rows) {
            shapes += elements->count;
            rows += elements->count * table->width;
        }
    }
    return STATUS_OK;
}

#include "model/rewire.h"

#include "mesh/whole.h"

#include <stdlib.h>

/* An element of the output. */
typedef struct {
    Index origin;    /* The input's element whose place and label it has; -1 in a gap. */
    Index simplex;   /* Of a cell: its place in the Connectivity. */
    bool extra;      /* It has its origin's label alone. */
    Index vertex[4]; /* The input's. */
} Row;

typedef struct {
    const Model *model;
    const Connectivity *cells;
    Model *to;
    Rewired result;
    int64_t last_number;
    Pool scratch;
} Rewiring;

/* A cell of the mesh that has all these vertices, or -1. */
static Index cell_with(const Mesh *mesh, const Index *vertex, int count) {
    for (Index s = mesh->star_start[vertex[0]]; s < mesh->star_start[vertex[0] + 1]; s++) {
        const Index *corner = mesh->cells + (Count)mesh->star[s] * (mesh->dim + 1);
        int shared = 0;
        for (int i = 0; i < count * (mesh->dim + 1); i++) {
            shared += vertex[i % count] == corner[i / count];
        }
        if (shared == count) {
            return mesh->star[s];
        }
    }
    return -1;
}

/* False when no cell uses one of the vertices. */
static bool to_working(const Model *model, const Index *input, int count, Index *working) {
    bool used = true;
    for (int i = 0; i < count; i++) {
        working[i] = model->working_vertex[input[i]];
        used = used && working[i] >= 0;
    }
    return used;
}

static Row row_of(const Elements *elements, int corners, Index element) {
    Row row = {.origin = element};
    COPY(row.vertex, elements->vertices + (Count)element * corners, corners);
    return row;
}

/* Gives a row the working vertices `after`, in the sense in which it had `before`. */
static void replace_vertices(const Model *model, const Index *before, const Index *after,
                             int corners, Row *row) {
    Index own[4];
    to_working(model, row->vertex, corners, own);
    for (int i = 0; i < corners; i++) {
        row->vertex[i] = model->input_vertex[after[i]];
    }
    if (!corners_agree(own, before, corners)) {
        SWAP(Index, row->vertex[0], row->vertex[1]);
    }
}

/* The first `old` rows are the input's places, and the rest extra, in the order of their origins.
 * Each of those goes in after its origin, so the elements of a label stay together. */
static Count merge_rows(Rewiring *rewiring, Row **rows, Count old, Count count) {
    const Row *from = *rows;
    Row *to = *rows = POOL_NEW(&rewiring->scratch, Row, count);
    for (Count e = 0, extra = old; e < old; e++) {
        if (from[e].origin >= 0) {
            *to++ = from[e];
        }
        while (extra < count && from[extra].origin == e) {
            *to++ = from[extra++];
        }
    }
    return to - *rows;
}

static Count fill_gaps(Row *rows, Count count) {
    for (Count e = 0; e < count; e++) {
        while (e < count && rows[e].origin < 0) {
            rows[e] = rows[--count];
        }
    }
    return count;
}

static IndexList moved_list(IndexList list, const Index *place, Pool *pool) {
    IndexList moved = {0, POOL_NEW(pool, Index, list.count)};
    for (Count i = 0; i < list.count; i++) {
        moved.at[moved.count] = place[list.at[i]];
        moved.count += place[list.at[i]] >= 0;
    }
    return moved;
}

/* Makes the shape's elements from the rows, which it leaves in their new order. */
static void lay_out(Rewiring *rewiring, Shape shape, Row **rows, Count count) {
    const MeshArrays *input = &rewiring->model->arrays;
    const Elements *old = &input->elements[shape];
    const int corners = shape_corners(shape);
    Model *model = rewiring->to;
    Elements *made = &model->arrays.elements[shape];
    const bool in_order = !old->number || input->numbered_in_order;
    count = in_order ? fill_gaps(*rows, count) : merge_rows(rewiring, rows, old->count, count);
    made->count = count;
    made->vertices = POOL_NEW(&model->pool, Index, count * corners);
    made->number = old->number ? POOL_NEW(&model->pool, int64_t, count) : NULL;
    made->label = POOL_NEW(&model->pool, Index, count);
    rewiring->result.origin[shape] = POOL_NEW(&model->pool, Index, count);
    Index *place = POOL_NEW(&rewiring->scratch, Index, old->count);
    memset(place, -1, (size_t)old->count * sizeof *place);
    for (Index e = 0; e < count; e++) {
        const Row *row = &(*rows)[e];
        COPY(made->vertices + (Count)e * corners, row->vertex, corners);
        made->label[e] = old->label[row->origin];
        rewiring->result.origin[shape][e] = row->origin;
        place[row->origin] = row->extra ? place[row->origin] : e;
        if (made->number) {
            const bool fresh = in_order ? e >= old->count : row->extra;
            made->number[e] =
                fresh ? ++rewiring->last_number : old->number[in_order ? e : row->origin];
        }
    }
    made->required = moved_list(old->required, place, &model->pool);
    if (shape == SHAPE_LINE) {
        model->arrays.ridges = moved_list(input->ridges, place, &model->pool);
    }
}

/* The simplices that are no cell of the model, as a list for each region. */
typedef struct {
    Index *heir;  /* [working cell]: the simplex that it is, or that takes its place; or -1. */
    Index *first; /* [region] */
    Index *next;  /* [simplex] */
    Index *last;  /* [region]: its working cell that comes last in the input. */
} Heirs;

static Heirs find_heirs(Rewiring *rewiring, const Index *region) {
    const Model *model = rewiring->model;
    const Mesh *mesh = &model->mesh;
    const Connectivity *cells = rewiring->cells;
    const int corners = mesh->dim + 1;
    Pool *pool = &rewiring->scratch;
    const Heirs heirs = {
        POOL_NEW(pool, Index, mesh->cell_count), POOL_NEW(pool, Index, mesh->cell_count),
        POOL_NEW(pool, Index, cells->count), POOL_NEW(pool, Index, mesh->cell_count)};
    for (Count c = 0; c < mesh->cell_count; c++) {
        heirs.heir[c] = heirs.first[c] = -1;
    }
    for (Index s = (Index)cells->count - 1; s >= 0; s--) {
        const Index *corner = cells->corners + (Count)s * corners;
        const Index same = cell_with(mesh, corner, corners);
        if (same >= 0 && region[same] == cells->region[s] && !sample_is_corner(mesh, same)) {
            heirs.heir[sample_owner(mesh, same)] = s;
        } else {
            heirs.next[s] = heirs.first[cells->region[s]];
            heirs.first[cells->region[s]] = s;
        }
    }
    for (Count e = 0; e < model->arrays.elements[mesh->dim].count; e++) {
        const Index cell = model->working_cell[e];
        Index *first = &heirs.first[region[whole_first(mesh, cell)]];
        heirs.last[region[whole_first(mesh, cell)]] = cell;
        if (heirs.heir[cell] < 0 && *first >= 0) {
            heirs.heir[cell] = *first;
            *first = heirs.next[*first];
        }
    }
    return heirs;
}

static Row cell_row(const Rewiring *rewiring, Index element, Index simplex, bool extra) {
    const Model *model = rewiring->model;
    const int corners = model->mesh.dim + 1;
    Row row = row_of(&model->arrays.elements[corners - 1], corners, element);
    const Index *before = whole_corners(&model->mesh, model->working_cell[element]);
    const Index *after = rewiring->cells->corners + (Count)simplex * corners;
    if (!corners_match(before, after, corners) || !corners_agree(before, after, corners)) {
        replace_vertices(model, before, after, corners, &row);
    }
    row.simplex = simplex;
    row.extra = extra;
    return row;
}

/* Returns the rows of the cells. Each copy of a cell has its heir. */
static const Row *rewire_cells(Rewiring *rewiring, const Index *region) {
    const Model *model = rewiring->model;
    const Count old = model->arrays.elements[model->mesh.dim].count;
    const Heirs heirs = find_heirs(rewiring, region);
    Count count = old;
    Count capacity = old;
    Row *rows = NEW(Row, capacity);
    for (Index e = 0; e < old; e++) {
        const Index cell = model->working_cell[e];
        rows[e] = heirs.heir[cell] < 0 ? (Row){.origin = -1}
                                       : cell_row(rewiring, e, heirs.heir[cell], false);
        const Index own = region[whole_first(&model->mesh, cell)];
        for (Index s = heirs.first[own]; s >= 0 && heirs.last[own] == cell; s = heirs.next[s]) {
            if (count == capacity) {
                capacity += capacity / 8 + 1;
                rows = memory_resize(rows, capacity, sizeof *rows);
            }
            rows[count++] = cell_row(rewiring, e, s, true);
        }
    }
    pool_adopt(&rewiring->scratch, rows);
    lay_out(rewiring, (Shape)model->mesh.dim, &rows, count);
    return rows;
}

/* The working cells are the simplices in their order, and then the cells of other shapes. Returns
 * the new place of each of those, [the first model's working cell]. */
static const Index *make_mesh(Rewiring *rewiring) {
    const Connectivity *cells = rewiring->cells;
    const Mesh *old = &rewiring->model->mesh;
    Mesh *mesh = &rewiring->to->mesh;
    const int width = whole_width(old), corners = old->dim + 1;
    const Count room = cells->count + (old->whole ? whole_count(old) : 0);
    uint8_t *shape = POOL_NEW(&rewiring->scratch, uint8_t, room);
    Index *corner = POOL_NEW(&rewiring->scratch, Index, room * width);
    Index *place = POOL_NEW(&rewiring->scratch, Index, whole_count(old));
    Count count = 0;
    for (; count < cells->count; count++) {
        shape[count] = (uint8_t)old->dim;
        for (int i = 0; i < width; i++) {
            corner[count * width + i] = cells->corners[count * corners + count_min(i, old->dim)];
        }
    }
    for (Count c = 0; c < whole_count(old); c++) {
        if ((int)whole_shape(old, c) != old->dim) {
            place[c] = (Index)count;
            shape[count] = (uint8_t)whole_shape(old, c);
            COPY(corner + count * width, whole_corners(old, c), width);
            count++;
        }
    }
    mesh->x = NULL; /* The cells are oriented already, and not for the input's positions. */
    mesh_set_cells(mesh, count, shape, width, corner);
    mesh->x = old->x;
    return place;
}

/* The simplices come first among the input's cells. */
static void map_cells(Rewiring *rewiring, const Row *rows, const Index *place,
                      const Index *region) {
    const Model *old = rewiring->model;
    Model *model = rewiring->to;
    Mesh *mesh = &model->mesh;
    const Count simplices = model->arrays.elements[mesh->dim].count;
    const Count added = simplices - old->arrays.elements[mesh->dim].count;
    model->input_cell_count += added;
    model->working_cell = POOL_NEW(&model->pool, Index, model->input_cell_count);
    model->input_cell = POOL_NEW(&model->pool, Index, whole_count(mesh));
    int64_t *number = POOL_NEW(&model->pool, int64_t, whole_count(mesh));
    mesh->cell_place = mesh->whole ? mesh->whole->owner : NULL;
    mesh->cell_number = number;
    rewiring->result.region = POOL_NEW(&model->pool, Index, mesh->cell_count);
    for (Index c = (Index)model->input_cell_count - 1; c >= 0; c--) {
        const Index was = c < simplices ? -1 : old->working_cell[c - added];
        const Index cell = was < 0 ? rows[c].simplex : place[was];
        const Index *own =
            was < 0 ? rewiring->cells->region + cell : region + whole_first(&old->mesh, was);
        Count element = 0;
        const Shape shape = model_input_element(model, c, &element);
        number[cell] = elements_number(&model->arrays.elements[shape], element);
        model->working_cell[c] = cell;
        model->input_cell[cell] = c;
        COPY(rewiring->result.region + whole_first(mesh, cell), own,
             whole_first(mesh, cell + 1) - whole_first(mesh, cell));
    }
}

/* The flips, listed under their least vertex. */
typedef struct {
    Index *first, *next;
} FlipLists;

static Index least_of(const Index *vertex) {
    return (Index)count_min(count_min(vertex[0], vertex[1]), vertex[2]);
}

static FlipLists list_flips(Rewiring *rewiring) {
    const Connectivity *cells = rewiring->cells;
    const Count vertices = rewiring->model->mesh.vertex_count;
    const FlipLists lists = {POOL_NEW(&rewiring->scratch, Index, vertices),
                             POOL_NEW(&rewiring->scratch, Index, cells->flip_count)};
    memset(lists.first, -1, (size_t)vertices * sizeof(Index));
    for (Index f = 0; f < cells->flip_count; f++) {
        Index *first = &lists.first[least_of(cells->flips[f].before)];
        lists.next[f] = *first;
        *first = f;
    }
    return lists;
}

/* Flips the listed triangles of walls, and drops the sides of cells that have gone, which only a
 * file that lists every edge or face has. */
static void rewire_sides(Rewiring *rewiring, Shape shape) {
    const Model *model = rewiring->model;
    const Elements *elements = &model->arrays.elements[shape];
    const int corners = shape_corners(shape);
    const FlipLists lists = list_flips(rewiring);
    Row *rows = POOL_NEW(&rewiring->scratch, Row, elements->count);
    for (Index e = 0; e < elements->count; e++) {
        Index own[3];
        rows[e] = row_of(elements, corners, e);
        if (!to_working(model, rows[e].vertex, corners, own)) {
            continue;
        }
        Index f = corners == 3 ? lists.first[least_of(own)] : -1;
        while (f >= 0 && !corners_match(own, rewiring->cells->flips[f].before, 3)) {
            f = lists.next[f];
        }
        if (f >= 0) {
            const WallFlip *flip = &rewiring->cells->flips[f];
            replace_vertices(model, flip->before, flip->after, 3, &rows[e]);
        } else if (cell_with(&rewiring->to->mesh, own, corners) < 0 &&
                   cell_with(&model->mesh, own, corners) >= 0) {
            rows[e].origin = -1;
            rewiring->result.dropped++;
        }
    }
    lay_out(rewiring, shape, &rows, elements->count);
}

static int64_t last_number(const MeshArrays *arrays) {
    int64_t last = 0;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        for (Count e = 0; e < arrays->elements[shape].count; e++) {
            const int64_t number = elements_number(&arrays->elements[shape], e);
            last = number > last ? number : last;
        }
    }
    return last;
}

Rewired model_rewire(const Model *model, const Index *region, const Connectivity *cells,
                     Model *to) {
    *to = *model;
    to->pool = to->mesh.pool = (Pool){0};
    Rewiring rewiring = {model, cells, to, .last_number = last_number(&model->arrays)};
    const Row *rows = rewire_cells(&rewiring, region);
    map_cells(&rewiring, rows, make_mesh(&rewiring), region);
    for (int dim = 1; dim < model->mesh.dim; dim++) {
        rewire_sides(&rewiring, (Shape)dim);
    }
    pool_free(&rewiring.scratch);
    return rewiring.result;
}

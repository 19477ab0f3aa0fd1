#include "model/marks.h"

#include "base/parallel.h"
#include "model/marks_labels.h"
#include "model/table.h"

#include <stdlib.h>

typedef struct {
    Index *vertices, *label;
    Count count, capacity;
} Growing;

typedef struct {
    const Model *model;
    const MeshArrays *arrays;
    Marks *marks;
    LabelTable table;
    Index *active, *passive; /* [input label]: the mark label as a feature, and as a name. */
    Index bare;              /* A feature in no group. */
    Growing list[3];
    Growing held;
} Marking;

static void append(Growing *list, int corners, const Index *vertex, Index label) {
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        list->vertices = memory_resize(list->vertices, list->capacity * corners, sizeof(Index));
        list->label = memory_resize(list->label, list->capacity, sizeof(Index));
    }
    COPY(list->vertices + list->count * corners, vertex, corners);
    list->label[list->count++] = label;
}

static MarkList finish(const Growing *list, Pool *pool) {
    if (list->count == 0) {
        return (MarkList){0};
    }
    return (MarkList){list->count, pool_adopt(pool, list->vertices), pool_adopt(pool, list->label)};
}

static void hold(Marking *marking, Index input_vertex) {
    const Index vertex = marking->model->working_vertex[input_vertex];
    if (vertex >= 0) {
        append(&marking->held, 1, &vertex, 0);
    }
}

static void add_corner(Marking *marking, Index input_vertex) {
    const Index vertex = marking->model->working_vertex[input_vertex];
    if (vertex >= 0) {
        append(&marking->list[0], 1, &vertex, marking->bare);
    }
}

/* Some converters give each element an entity of its own, which then says nothing. */
static bool entities_are_serial(const Model *model) {
    const MeshArrays *arrays = &model->arrays;
    const int dim = model->mesh.dim;
    enum { LEAST_ELEMENTS = 64 };
    Count labels = 0;
    for (Count l = 0; l < arrays->label_count; l++) {
        labels += arrays->labels[l].dim == dim;
    }
    const Count elements = model->input_cell_count;
    return dim > 0 && elements >= LEAST_ELEMENTS && labels >= elements;
}

static void intern_labels(Marking *marking, Pool *scratch) {
    const MeshArrays *arrays = marking->arrays;
    Pool *pool = &marking->marks->pool;
    const bool serial = entities_are_serial(marking->model);
    marking->active = POOL_NEW(scratch, Index, arrays->label_count);
    marking->passive = POOL_NEW(scratch, Index, arrays->label_count);
    for (Count l = 0; l < arrays->label_count; l++) {
        const Label *label = &arrays->labels[l];
        const int64_t entity = serial && label->dim > 0 ? 0 : label->entity;
        MarkLabel mark = {label->groups.at, label->groups.count, false};
        marking->active[l] = label_intern(&marking->table, entity, mark, pool);
        mark.passive = true;
        marking->passive[l] = label_intern(&marking->table, 0, mark, pool);
    }
    marking->bare = label_intern(&marking->table, 0, (MarkLabel){0}, pool);
}

static Index label_of_cell(const Marking *marking, Count input_cell) {
    Count element = 0;
    const Shape shape = model_input_element(marking->model, input_cell, &element);
    return marking->active[marking->arrays->elements[shape].label[element]];
}

static void label_cells(Marking *marking) {
    const Model *model = marking->model;
    const Mesh *mesh = &model->mesh;
    const Count count = whole_count(mesh), copies = model->input_cell_count;
    Index *label = POOL_NEW(&marking->marks->pool, Index, mesh->cell_count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < count; cell++) {
        label[cell] = label_of_cell(marking, model->input_cell[cell]);
    }
    Index last[3] = {-1, -1, -1}; /* Two labels and their union. */
    for (Count copy = 0; copies > count && copy < copies; copy++) {
        const Index cell = model->working_cell[copy], other = label_of_cell(marking, copy);
        if (cell < 0 || label[cell] == other) {
            continue;
        }
        if (label[cell] != last[0] || other != last[1]) {
            last[0] = label[cell];
            last[1] = other;
            last[2] = label_union(&marking->table, last[0], other, &marking->marks->pool);
        }
        label[cell] = last[2];
    }
    /* From the back, since no sample comes before its cell's place. */
    for (Count sample = mesh->cell_count - 1; mesh->whole && sample >= 0; sample--) {
        label[sample] = label[sample_owner(mesh, sample)];
    }
    marking->marks->cell_label = label;
}

/* Holds the vertices of an element that is no part of any cell, and lets rules name them. */
static void add_foreign(Marking *marking, Shape shape, Count element) {
    const Elements *elements = &marking->arrays->elements[shape];
    for (int c = 0; c < shape_corners(shape); c++) {
        const Index corner = elements->vertices[element * shape_corners(shape) + c];
        const Index vertex = marking->model->working_vertex[corner];
        if (vertex >= 0) {
            hold(marking, corner);
            append(&marking->list[0], 1, &vertex, marking->passive[elements->label[element]]);
        }
    }
}

/* A quadrilateral is marked as the two triangles that cover it. */
static void add_element(Marking *marking, Shape given, Count element, Index label) {
    const Index *corner =
        marking->arrays->elements[given].vertices + element * shape_corners(given);
    const int dim = shape_dim(given);
    Index vertex[4] = {0};
    bool used = true;
    for (int c = 0; c < shape_corners(given); c++) {
        vertex[c] = marking->model->working_vertex[corner[c]];
        used = used && vertex[c] >= 0;
    }
    Shape shape = given;
    if (!used) {
        add_foreign(marking, given, element);
    } else if (given == SHAPE_QUADRILATERAL && !element_collapse(&shape, vertex)) {
        return; /* The face of a collapsed cell that has become an edge. */
    } else if (shape == SHAPE_QUADRILATERAL) {
        Index triangle[2][3];
        quadrilateral_cover(vertex, triangle);
        append(&marking->list[2], 3, triangle[0], label);
        append(&marking->list[2], 3, triangle[1], label);
    } else {
        append(&marking->list[dim], dim + 1, vertex, label);
    }
}

/* Some programs, such as TetGen, list every edge or face, with 0 for those of no account. */
static bool lists_every_one(const Marking *marking, int dim) {
    const Mesh *mesh = &marking->model->mesh;
    const Elements *elements = marking->arrays->elements;
    if (dim == 1) {
        Count ends = mesh->ring_start[mesh->vertex_count] - mesh->vertex_count;
        /* Diagonals are at most two thirds of a ring, so most meshes need no count of them. */
        const bool counted = mesh->whole && 6 * elements[1].count >= ends;
        for (Index v = 0; counted && v < mesh->vertex_count; v++) {
            for (Count r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
                ends -= !mesh_has_edge(mesh, v, mesh->ring[r]) && mesh->ring[r] != v;
            }
        }
        return 2 * elements[1].count >= ends;
    }
    const Count listed = elements[SHAPE_TRIANGLE].count + elements[SHAPE_QUADRILATERAL].count;
    return dim == 2 &&
           2 * listed > (mesh->whole ? mesh->whole->facet_width : 4) * whole_count(mesh);
}

/* A point of a model has an entity to itself, and these share theirs. */
bool points_are_references(const MeshArrays *arrays) {
    const Elements *points = &arrays->elements[SHAPE_POINT];
    if (points->count < arrays->vertex_count) {
        return false;
    }
    bool *seen = NEW(bool, arrays->label_count);
    bool shared = false;
    for (Count e = 0; e < points->count && !shared; e++) {
        shared = seen[points->label[e]];
        seen[points->label[e]] = true;
    }
    free(seen);
    return shared;
}

static void add_elements(Marking *marking, Shape shape) {
    const MeshArrays *arrays = marking->arrays;
    const Elements *elements = &arrays->elements[shape];
    const int dim = shape_dim(shape);
    const bool every = lists_every_one(marking, dim);
    const bool references = dim == 0 && points_are_references(arrays);
    for (Count e = 0; e < elements->count; e++) {
        const Label *label = &arrays->labels[elements->label[e]];
        const bool only_named = references || (every && label->entity == 0);
        if (label->entity_dim <= dim) {
            add_element(marking, shape, e,
                        (only_named ? marking->passive : marking->active)[elements->label[e]]);
        }
    }
    for (Count i = 0; dim == 1 && every && i < arrays->ridges.count; i++) {
        const Index e = arrays->ridges.at[i];
        add_element(marking, shape, e, marking->active[elements->label[e]]);
    }
}

static void add_lists(Marking *marking) {
    const MeshArrays *arrays = marking->arrays;
    for (Count i = 0; i < arrays->corners.count; i++) {
        add_corner(marking, arrays->corners.at[i]);
    }
    for (Count i = 0; i < arrays->required_vertices.count; i++) {
        hold(marking, arrays->required_vertices.at[i]);
    }
    for (Shape shape = SHAPE_POINT; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &arrays->elements[shape];
        const int corners = shape_corners(shape);
        for (Count i = 0; i < elements->required.count * corners; i++) {
            const Count element = elements->required.at[i / corners];
            hold(marking, elements->vertices[element * corners + i % corners]);
        }
    }
}

/* A writer that knows no model puts all its nodes under one entity, of any dimension. */
static void classify_vertices(Marking *marking, Pool *scratch) {
    const MeshArrays *arrays = marking->arrays;
    const Model *model = marking->model;
    Count *members = POOL_NEW(scratch, Count, arrays->label_count);
    for (Count v = 0; v < arrays->vertex_count; v++) {
        if (arrays->vertex_label[v] >= 0) {
            members[arrays->vertex_label[v]]++;
        }
    }
    Index *meaning = POOL_NEW(scratch, Index, arrays->label_count);
    for (Count l = 0; l < arrays->label_count; l++) {
        const int dim = arrays->labels[l].entity_dim;
        if (dim == 0 && members[l] == 1) {
            meaning[l] = -1;
        } else if (dim == 1 && members[l] < arrays->vertex_count) {
            meaning[l] = 1 + label_intern(&marking->table, arrays->labels[l].entity, (MarkLabel){0},
                                          &marking->marks->pool);
        }
    }
    Index *curve = POOL_NEW(&marking->marks->pool, Index, model->mesh.vertex_count);
    PARALLEL_FOR(model->mesh.vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < model->mesh.vertex_count; v++) {
        const Index label = arrays->vertex_label[model->input_vertex[v]];
        curve[v] = label >= 0 ? meaning[label] : 0;
    }
    marking->marks->vertex_curve = curve;
}

/* One file of a split mesh ends at its cuts, which must go on matching the other files. */
static void hold_cuts(Marking *marking) {
    const MeshArrays *arrays = marking->arrays;
    const Mesh *mesh = &marking->model->mesh;
    for (Index v = 0; v < arrays->vertex_count; v++) {
        const Index vertex = marking->model->working_vertex[v], at = arrays->vertex_label[v];
        if (vertex >= 0 && at >= 0 && arrays->labels[at].dim < mesh->dim &&
            arrays->labels[at].entity_dim == mesh->dim && mesh_on_boundary(mesh, vertex)) {
            hold(marking, v);
        }
    }
}

static void hold_boundary(Marking *marking) {
    for (Index v = 0; v < marking->model->mesh.vertex_count; v++) {
        if (mesh_on_boundary(&marking->model->mesh, v)) {
            append(&marking->held, 1, &v, 0);
        }
    }
}

/* The distinct references of the vertices, in order. Reference 0 says nothing. */
static IndexList find_references(const MeshArrays *arrays, Pool *pool) {
    IndexList list = {0,
                      POOL_NEW(pool, Index, arrays->vertex_reference ? arrays->vertex_count : 0)};
    for (Count v = 0; arrays->vertex_reference && v < arrays->vertex_count; v++) {
        const Index reference = arrays->vertex_reference[v];
        if (reference != 0 && (list.count == 0 || list.at[list.count - 1] != reference)) {
            list.at[list.count++] = reference;
        }
    }
    list.count = sort_distinct(list.at, list.count);
    return list;
}

/* The references' groups follow the input's own. */
static void name_vertices(Marking *marking, IndexList references) {
    const MeshArrays *arrays = marking->arrays;
    Index label = -1, labelled = 0;
    for (Count v = 0; references.count > 0 && v < arrays->vertex_count; v++) {
        const Index reference = arrays->vertex_reference[v],
                    vertex = marking->model->working_vertex[v];
        if (reference == 0 || vertex < 0) {
            continue;
        }
        if (reference != labelled) {
            const Index *found = bsearch(&reference, references.at, (size_t)references.count,
                                         sizeof reference, compare_indices);
            const Index group = (Index)(arrays->group_count + (found - references.at));
            label = label_intern(&marking->table, 0, (MarkLabel){&group, 1, true},
                                 &marking->marks->pool);
            labelled = reference;
        }
        append(&marking->list[0], 1, &vertex, label);
    }
}

/* Partners under a map that stretches are held, and so is one whose partner no cell moves. */
static MarkLink convert_link(Marking *marking, const PeriodicLink *from) {
    Index *pairs = POOL_NEW(&marking->marks->pool, Index, 2 * from->count);
    MarkLink link = {.pairs = pairs, .known = from->has_affine};
    bool rigid = true;
    for (int i = 0; i < 3 && link.known; i++) {
        COPY(link.linear[i], from->affine[i], 3);
        for (int j = 0; j <= i; j++) {
            rigid = rigid && fabs(small_dot(3, link.linear[i], link.linear[j]) - (i == j)) < 1e-5;
        }
    }
    for (Count i = 0; i < from->count; i++) {
        const Index vertex = marking->model->working_vertex[from->pairs[2 * i]];
        const Index master = marking->model->working_vertex[from->pairs[2 * i + 1]];
        if (vertex >= 0 && master >= 0 && rigid) {
            pairs[2 * link.count] = vertex;
            pairs[2 * link.count++ + 1] = master;
        } else {
            hold(marking, from->pairs[2 * i]);
            hold(marking, from->pairs[2 * i + 1]);
        }
    }
    return link;
}

Marks marks_create(const Model *model) {
    const MeshArrays *arrays = &model->arrays;
    Pool scratch = {0};
    const IndexList references = find_references(arrays, &scratch);
    Marks marks = {.group_count = arrays->group_count + references.count,
                   .link_count = arrays->link_count,
                   .round_off = arrays->round_off,
                   .file_x = arrays->x,
                   .file_vertex = model->input_vertex};
    MarkGroup *groups = POOL_NEW(&marks.pool, MarkGroup, marks.group_count);
    for (Count g = 0; g < arrays->group_count; g++) {
        const Group *group = &arrays->groups[g];
        groups[g] = (MarkGroup){group->dim, group->tag, group->name, false};
    }
    for (Count r = 0; r < references.count; r++) {
        groups[arrays->group_count + r] = (MarkGroup){0, references.at[r], NULL, true};
    }
    marks.groups = groups;

    Marking marking = {.model = model, .arrays = arrays, .marks = &marks};
    intern_labels(&marking, &scratch);
    label_cells(&marking);
    for (Shape shape = SHAPE_POINT; shape <= SHAPE_QUADRILATERAL; shape++) {
        if (shape_dim(shape) < model->mesh.dim) {
            add_elements(&marking, shape);
        }
    }
    add_lists(&marking);
    name_vertices(&marking, references);
    if (arrays->boundary_is_shared) {
        hold_boundary(&marking);
    }
    if (arrays->vertex_label) {
        classify_vertices(&marking, &scratch);
        hold_cuts(&marking);
    }
    MarkLink *links = POOL_NEW(&marks.pool, MarkLink, marks.link_count);
    for (Count l = 0; l < marks.link_count; l++) {
        links[l] = convert_link(&marking, &arrays->links[l]);
    }
    marks.links = links;

    for (int dim = 0; dim < 3; dim++) {
        marks.simplices[dim] = finish(&marking.list[dim], &marks.pool);
    }
    const MarkList held = finish(&marking.held, &marks.pool);
    marks.held = held.vertices;
    marks.held_count = held.count;
    label_table_finish(&marking.table, &marks);
    pool_free(&scratch);
    return marks;
}

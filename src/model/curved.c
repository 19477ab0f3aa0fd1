#include "model/curved.h"

#include "base/parallel.h"

#include <stdlib.h>

Count model_append_inner_points(const Model *model, double *world) {
    const MeshArrays *arrays = &model->arrays;
    bool *seen = NEW(bool, arrays->vertex_count);
    Count count = model->mesh.vertex_count;
    for (Shape shape = SHAPE_LINE; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &arrays->elements[shape];
        const int inner = elements_node_count(elements, shape) - shape_corners(shape);
        for (Count i = 0; shape_dim(shape) == model->mesh.dim && i < elements->count * inner; i++) {
            const Count vertex = elements->inner[i];
            if (model->working_vertex[vertex] < 0 && !seen[vertex]) {
                seen[vertex] = true;
                COPY(world + 3 * count, arrays->x + 3 * vertex, 3);
                count++;
            }
        }
    }
    free(seen);
    return count;
}

static Status make_kinds(Model *model, CurvedMesh *curved, Log *log) {
    for (Shape shape = SHAPE_LINE; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &model->arrays.elements[shape];
        if (elements->count == 0 || shape_dim(shape) != curved->dim) {
            continue;
        }
        const Kind kind = elements_kind(elements, shape);
        if (kind.order != curved->order) {
            return FAIL(log, STATUS_DATA,
                        "%s: the %s are of order %d, but other elements are of order %d; give the "
                        "whole mesh one order",
                        model->arrays.name, shape_name(shape), kind.order, curved->order);
        }
        curved->kinds[shape] = curved_kind_create(kind, &model->pool);
    }
    return STATUS_OK;
}

/* Whether the working cell is the mirror image of the input's, whose corners are `given`. */
static bool is_mirrored(const Model *model, Count cell, Shape shape, const Index *given) {
    const ShapeTable *table = shape_table(shape);
    const Index *corner = whole_corners(&model->mesh, cell);
    const int dim = shape_dim(shape);
    Matrix turn = {{{0}}};
    for (int j = 0; j <= dim; j++) {
        int own = 0;
        while (model->working_vertex[given[own]] != corner[table->corner_simplices[0][j]]) {
            own++;
        }
        for (int i = 0; i < dim * dim; i++) {
            const int row = i / dim;
            const int sign = j == 0 ? -1 : i % dim == j - 1;
            turn.at[row][i % dim] += sign * table->reference[own][row];
        }
    }
    return matrix_det(dim, &turn) < 0;
}

static void list_nodes(Model *model, CurvedMesh *curved) {
    int mirror[SHAPE_COUNT][MAX_NODES];
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (curved->kinds[shape].element) {
            kind_mirror(curved->kinds[shape].element->kind, mirror[shape]);
        }
    }
    Index *node_of = model->working_node;
    curved->node_count = curved->corner_count;
    for (Count c = 0; c < curved->cell_count; c++) {
        Count e = 0;
        model_input_element(model, model->input_cell[c], &e);
        const Shape shape = (Shape)curved->shape[c];
        const Elements *elements = &model->arrays.elements[shape];
        const bool mirrored = is_mirrored(model, c, shape, elements_node(elements, shape, e, 0));
        for (int n = 0; n < curved->kinds[shape].element->node_count; n++) {
            const Index given = *elements_node(elements, shape, e, mirrored ? mirror[shape][n] : n);
            if (node_of[given] < 0) {
                model->input_vertex[curved->node_count] = given;
                node_of[given] = (Index)curved->node_count++;
            }
            curved->nodes[curved->start[c] + n] = node_of[given];
        }
    }
}

/* Whether the cell gives each of its inner nodes the parents that the node's first cell does. */
static bool agrees(const CurvedMesh *curved, Count cell) {
    const CurvedKind *kind = curved_kind(curved, cell);
    const Index *nodes = curved_nodes(curved, cell);
    const int corners = kind->straight->node_count;
    for (int n = corners; n < kind->element->node_count; n++) {
        if (nodes[n] < curved->corner_count) {
            continue;
        }
        const Parents parents = curved_parents(curved, nodes[n]);
        double shared = 0;
        for (int i = 0; i < parents.count * corners; i++) {
            if (parents.corner[i / corners] == nodes[i % corners]) {
                shared +=
                    real_min(parents.weight[i / corners], kind->blend[n * corners + i % corners]);
            }
        }
        if (shared < 1 - 1e-6) {
            return false;
        }
    }
    return true;
}

static Status check_sharing(const Model *model, const CurvedMesh *curved, Log *log) {
    Count first = curved->cell_count;
#pragma omp parallel for reduction(min : first) if (curved->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < curved->cell_count; c++) {
        first = agrees(curved, c) ? first : count_min(first, c);
    }
    if (first < curved->cell_count) {
        return FAIL(log, STATUS_DATA,
                    "%s: cell %lld and a neighbour put a node that they share on different edges "
                    "or faces; check the order of the cells' nodes",
                    model->arrays.name,
                    (long long)mesh_cell_number(&model->mesh, whole_first(&model->mesh, first)));
    }
    return STATUS_OK;
}

static Status lay_out_cells(Model *model, CurvedMesh *curved, Log *log) {
    curved->shape = POOL_NEW(&model->pool, uint8_t, curved->cell_count);
    curved->start = POOL_NEW(&model->pool, Count, curved->cell_count + 1);
    for (Count c = 0; c < curved->cell_count; c++) {
        Count element = 0;
        const Shape shape = model_input_element(model, model->input_cell[c], &element);
        if (shape != whole_shape(&model->mesh, c)) {
            return FAIL(log, STATUS_DATA,
                        "%s: curved cell %lld names a corner twice; give it the shape that it has",
                        model->arrays.name,
                        (long long)elements_number(&model->arrays.elements[shape], element));
        }
        curved->shape[c] = (uint8_t)shape;
        curved->start[c + 1] = curved->start[c] + curved->kinds[shape].element->node_count;
    }
    curved->nodes = POOL_NEW(&model->pool, Index, curved->start[curved->cell_count]);
    return STATUS_OK;
}

Status model_curve(Model *model, Log *log) {
    const MeshArrays *arrays = &model->arrays;
    Mesh *mesh = &model->mesh;
    model->working_node = model->working_vertex;
    if (elements_order(arrays->elements) == 1) {
        return STATUS_OK;
    }
    CurvedMesh *curved = POOL_NEW(&model->pool, CurvedMesh, 1);
    *curved = (CurvedMesh){mesh->dim, mesh->space, elements_order(arrays->elements),
                           mesh->vertex_count, .cell_count = whole_count(mesh)};
    TRY(make_kinds(model, curved, log));
    TRY(lay_out_cells(model, curved, log));
    model->working_node =
        POOL_COPY(&model->pool, Index, model->working_vertex, arrays->vertex_count);
    Index *input_node = POOL_NEW(&model->pool, Index, arrays->vertex_count);
    COPY(input_node, model->input_vertex, mesh->vertex_count);
    mesh->vertex_place = model->input_vertex = input_node;
    list_nodes(model, curved);
    curved->x = POOL_NEW(&model->pool, double, curved->node_count * mesh->space);
    COPY(curved->x, mesh->x, mesh->vertex_count * mesh->space);
    PARALLEL_FOR(curved->node_count > PARALLEL_GRAIN)
    for (Count n = curved->corner_count; n < curved->node_count; n++) {
        frame_from_world(&model->frame, arrays->x + 3 * (Count)input_node[n],
                         curved->x + n * mesh->space);
    }
    mesh->x = curved->x;
    curved_connect(curved, &model->pool);
    model->curved = curved;
    return check_sharing(model, curved, log);
}

static void pin_cell(const CurvedMesh *curved, Count cell, bool *pinned) {
    for (Count i = curved->start[cell]; i < curved->start[cell + 1]; i++) {
        pinned[curved->nodes[i]] = true;
    }
}

static void pin_list(const Model *model, Count count, const Index *vertices, bool *pinned) {
    const CurvedMesh *curved = model->curved;
    for (Count i = 0; i < count; i++) {
        const Index node = model->working_node[vertices[i]];
        if (node >= curved->corner_count) {
            const Parents parents = curved_parents(curved, node);
            pinned[node] = true;
            for (int k = 0; k < parents.count; k++) {
                pinned[parents.corner[k]] = true;
            }
        }
    }
}

bool *model_pinned_nodes(const Model *model, Pool *pool) {
    const MeshArrays *arrays = &model->arrays;
    const CurvedMesh *curved = model->curved;
    bool *pinned = POOL_NEW(pool, bool, curved->node_count);
    const Elements *points = &arrays->elements[SHAPE_POINT];
    pin_list(model, points->count, points->vertices, pinned);
    pin_list(model, arrays->corners.count, arrays->corners.at, pinned);
    pin_list(model, arrays->required_vertices.count, arrays->required_vertices.at, pinned);
    for (Count c = 0; c < curved->cell_count; c++) {
        const Count inner = curved->start[c] + shape_corners((Shape)curved->shape[c]);
        for (Count i = inner; i < curved->start[c + 1]; i++) {
            if (curved->nodes[i] < curved->corner_count) {
                pin_cell(curved, c, pinned);
            }
        }
    }
    return pinned;
}

#include "model/model.h"

#include "base/parallel.h"
#include "mesh/orient.h"
#include "mesh/soundness.h"
#include "model/curved.h"
#include "model/flatten.h"
#include "model/order.h"

#include <float.h>
#include <stdlib.h>

/* Sets the frame and the coordinates, with the longest side of the mesh's box as their unit. */
static void place_vertices(Model *model, const MeshArrays *arrays) {
    Mesh *mesh = &model->mesh;
    const bool curved = elements_order(arrays->elements) > 1;
    double *world = NEW(double, 3 * (curved ? arrays->vertex_count : mesh->vertex_count));
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        COPY(world + 3 * v, arrays->x + 3 * (Count)model->input_vertex[v], 3);
    }
    const Count count = curved ? model_append_inner_points(model, world) : mesh->vertex_count;
    model->frame = flatten(world, count, mesh->dim, real_max(arrays->round_off, DBL_EPSILON));
    mesh->space = model->frame.space;
    mesh->x = POOL_NEW(&model->pool, double, mesh->space * mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        frame_from_world(&model->frame, world + 3 * v, mesh->x + v * mesh->space);
    }
    free(world);
}

static Status scale_to_unit_measure(Model *model, const char *name, Log *log) {
    Mesh *mesh = &model->mesh;
    Frame *frame = &model->frame;
    const double measure = mesh_measure(mesh, mesh->x);
    if (!(measure > DBL_EPSILON)) {
        static const char *const words[] = {"length", "area", "volume"};
        return FAIL(log, STATUS_DATA,
                    "%s: the %s enclose no %s, being all flat or lying back to back; check the "
                    "coordinates",
                    name, mesh->whole ? "cells" : shape_name((Shape)mesh->dim),
                    words[mesh->dim - 1]);
    }
    const double unit = pow(measure, 1.0 / mesh->dim);
    double magnitude = 0;
    for (int a = 0; a < frame->space; a++) {
        for (int k = 0; k < 3; k++) {
            magnitude = real_max(magnitude, fabs(frame->origin[k] * frame->axis[a][k]));
        }
    }
    model->precision = DBL_EPSILON * (magnitude / frame->scale + 1) / unit;
    frame->scale *= unit;
    const Count length = mesh->vertex_count * mesh->space;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count i = 0; i < length; i++) {
        mesh->x[i] /= unit;
    }
    return STATUS_OK;
}

/* Messages name a sample as they do its cell. */
static void name_cells(Model *model) {
    Mesh *mesh = &model->mesh;
    const Elements *simplices = &model->arrays.elements[mesh->dim];
    mesh->vertex_place = model->input_vertex;
    mesh->vertex_number = model->arrays.vertex_number;
    mesh->cell_place = model->input_cell;
    mesh->cell_number = simplices->number;
    if (simplices->count == model->input_cell_count) {
        return;
    }
    int64_t *number = POOL_NEW(&model->pool, int64_t, whole_count(mesh));
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < whole_count(mesh); cell++) {
        Count element = 0;
        const Shape shape = model_input_element(model, model->input_cell[cell], &element);
        number[cell] = elements_number(&model->arrays.elements[shape], element);
    }
    mesh->cell_place = mesh->whole ? mesh->whole->owner : NULL;
    mesh->cell_number = number;
}

static Status make_mesh(Model *model, Pool *scratch, Log *log) {
    CellTable given;
    TRY(cell_table_create(&model->arrays, &given, scratch, log));
    model->input_cell_count = given.count;
    const CellTable ordered = order_cells(model, &given, scratch);
    place_vertices(model, &model->arrays);
    if (ordered.shape) {
        mesh_set_cells(&model->mesh, ordered.count, ordered.shape, ordered.width, ordered.corner);
    } else {
        mesh_orient(&model->mesh);
    }
    name_cells(model);
    return scale_to_unit_measure(model, model->arrays.name, log);
}

/* A shell or a beam that stands out from a solid has vertices of no cell, which nothing moves. */
static void warn_of_strays(const Model *model, Log *log) {
    for (Shape shape = SHAPE_LINE; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &model->arrays.elements[shape];
        const int corners = shape_corners(shape);
        Count strays = 0;
        for (Count e = 0; shape_dim(shape) < model->mesh.dim && e < elements->count; e++) {
            bool stray = false;
            for (int c = 0; c < corners; c++) {
                stray = stray || model->working_vertex[elements->vertices[e * corners + c]] < 0;
            }
            strays += stray;
        }
        if (strays > 0) {
            log_warn(log,
                     "%s: %td %s reach beyond the cells of dimension %d, and are not adapted; put "
                     "them in a file of their own for that",
                     model->arrays.name, strays, shape_name(shape), model->mesh.dim);
        }
    }
}

Status model_create(Model *model, const MeshArrays *arrays, Log *log) {
    *model = (Model){.arrays = *arrays};
    Pool scratch = {0};
    const Status status = make_mesh(model, &scratch, log);
    pool_free(&scratch);
    TRY(status);
    warn_of_strays(model, log);
    return model_curve(model, log);
}

Count model_input_cell(const Model *model, Shape shape, Count element) {
    for (Shape before = 0; before < shape; before++) {
        element += shape_dim(before) == model->mesh.dim ? model->arrays.elements[before].count : 0;
    }
    return shape_dim(shape) == model->mesh.dim ? element : -1;
}

Shape model_input_element(const Model *model, Count cell, Count *element) {
    Shape shape = (Shape)model->mesh.dim;
    for (; shape < SHAPE_HEXAHEDRON; shape++) {
        const Count count =
            shape_dim(shape) == model->mesh.dim ? model->arrays.elements[shape].count : 0;
        if (cell < count) {
            break;
        }
        cell -= count;
    }
    *element = cell;
    return shape;
}

void model_free(Model *model) {
    mesh_free(&model->mesh);
    pool_free(&model->pool);
    *model = (Model){0};
}

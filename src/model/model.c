#include "model/model.h"

#include "base/parallel.h"
#include "mesh/orient.h"
#include "mesh/soundness.h"
#include "model/flatten.h"
#include "model/order.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* Finds the dimension of the cells to move, and warns of the other shapes. */
static Status find_dimension(const MeshArrays *arrays, int *dim, Log *log) {
    *dim = elements_dim(arrays->elements);
    if (*dim < 1) {
        return FAIL(log, STATUS_DATA,
                    "%s: the mesh has no lines, triangles or tetrahedra; mesh the model and save "
                    "its cells, which in Gmsh need a physical group once there is any",
                    arrays->name);
    }
    char others[200] = "";
    for (Shape shape = SHAPE_QUADRILATERAL; shape < SHAPE_COUNT; shape++) {
        const Count count = arrays->elements[shape].count;
        const size_t used = strlen(others);
        if (count > 0 && shape_dim(shape) == *dim) {
            snprintf(others + used, sizeof(others) - used, "%s%td %s", used ? ", " : "", count,
                     shape_name(shape));
        }
    }
    const char *simplices = shape_name((Shape)*dim);
    if (arrays->elements[*dim].count == 0) {
        return FAIL(log, STATUS_DATA, "%s: the mesh has %s but no %s to move; mesh it with %s",
                    arrays->name, others, simplices, simplices);
    }
    if (others[0]) {
        log_warn(log, "%s: the vertices of %s are held; only %s are adapted", arrays->name, others,
                 simplices);
    }
    return STATUS_OK;
}

static Status check_corners(const MeshArrays *arrays, int dim, Log *log) {
    const Elements *cells = &arrays->elements[dim];
    Count first = cells->count;
#pragma omp parallel for reduction(min : first) if (cells->count > PARALLEL_GRAIN)
    for (Count c = 0; c < cells->count; c++) {
        const Index *corner = cells->vertices + c * (dim + 1);
        for (int j = 1; j <= dim; j++) {
            for (int i = 0; i < j; i++) {
                first = corner[i] == corner[j] ? count_min(first, c) : first;
            }
        }
    }
    if (first < cells->count) {
        return FAIL(log, STATUS_DATA,
                    "%s: cell %lld names a vertex twice, so no move can give it a size; remove it",
                    arrays->name, (long long)elements_number(cells, first));
    }
    return STATUS_OK;
}

/* Sets the frame and the coordinates, with the longest side of the mesh's box as their unit. */
static void place_vertices(Model *model, const MeshArrays *arrays) {
    Mesh *mesh = &model->mesh;
    double *world = NEW(double, 3 * mesh->vertex_count);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        COPY(world + 3 * v, arrays->x + 3 * (Count)model->input_vertex[v], 3);
    }
    model->frame =
        flatten(world, mesh->vertex_count, mesh->dim, real_max(arrays->round_off, DBL_EPSILON));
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
                    name, shape_name((Shape)mesh->dim), words[mesh->dim - 1]);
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

Status model_create(Model *model, const MeshArrays *arrays, Log *log) {
    *model = (Model){.arrays = *arrays};
    int dim = 0;
    TRY(find_dimension(arrays, &dim, log));
    TRY(check_corners(arrays, dim, log));
    const Elements *cells = &arrays->elements[dim];
    order_cells(model, &(Simplices){dim, arrays->vertex_count, cells->count, cells->vertices});
    model->mesh.vertex_place = model->input_vertex;
    model->mesh.cell_place = model->input_cell;
    model->mesh.vertex_number = arrays->vertex_number;
    model->mesh.cell_number = cells->number;
    place_vertices(model, arrays);
    mesh_orient(&model->mesh);
    return scale_to_unit_measure(model, arrays->name, log);
}

void model_free(Model *model) {
    mesh_free(&model->mesh);
    pool_free(&model->pool);
    *model = (Model){0};
}

#include "model/twin.h"

#include "mesh/soundness.h"

#include <stdlib.h>

/* A match gives each working vertex of the model one of the twin's working mesh. */

typedef struct {
    int64_t number;
    Index vertex;
} Numbered;

static int compare_numbers(const void *a, const void *b) {
    const int64_t left = ((const Numbered *)a)->number;
    const int64_t right = ((const Numbered *)b)->number;
    return (left > right) - (left < right);
}

static Numbered *sorted_by_number(const Mesh *mesh) {
    Numbered *list = NEW(Numbered, mesh->vertex_count);
    for (Index v = 0; v < mesh->vertex_count; v++) {
        list[v] = (Numbered){mesh_vertex_number(mesh, v), v};
    }
    qsort(list, (size_t)mesh->vertex_count, sizeof(Numbered), compare_numbers);
    return list;
}

/* By rank, so that numbers which a conversion has made consecutive still match. */
static void match_by_number(const Mesh *mesh, const Mesh *twin, Index *match) {
    Numbered *ours = sorted_by_number(mesh);
    Numbered *theirs = sorted_by_number(twin);
    for (Count i = 0; i < mesh->vertex_count; i++) {
        match[ours[i].vertex] = theirs[i].vertex;
    }
    free(ours);
    free(theirs);
}

static void match_by_corner(const Model *model, const Model *twin, Index *match) {
    for (Shape shape = SHAPE_LINE; shape < SHAPE_COUNT; shape++) {
        const Elements *ours = &model->arrays.elements[shape];
        const Elements *theirs = &twin->arrays.elements[shape];
        const Count corners = count_min(ours->count, theirs->count) * shape_corners(shape);
        for (Count i = 0; shape_dim(shape) == model->mesh.dim && i < corners; i++) {
            match[model->working_vertex[ours->vertices[i]]] =
                twin->working_vertex[theirs->vertices[i]];
        }
    }
}

static bool has_cell(const Mesh *twin, const Index *corner, const Index *match) {
    const int width = twin->dim + 1;
    const Index first = match[corner[0]];
    for (Count s = twin->star_start[first]; s < twin->star_start[first + 1]; s++) {
        int found = 0;
        for (int i = 0; i < width * width; i++) {
            const bool same =
                twin->cells[(Count)twin->star[s] * width + i / width] == match[corner[i % width]];
            found |= same << (i / width);
        }
        if (found == (1 << width) - 1) {
            return true;
        }
    }
    return false;
}

/* The first cell that the twin lacks, or -1. */
static Count missing_cell(const Mesh *mesh, const Mesh *twin, const Index *match) {
    for (Count c = 0; c < mesh->cell_count; c++) {
        if (!has_cell(twin, mesh->cells + c * (mesh->dim + 1), match)) {
            return c;
        }
    }
    return -1;
}

static const char *cells_name(const Mesh *mesh) {
    for (Count cell = 1; cell < whole_count(mesh); cell++) {
        if (whole_shape(mesh, cell) != whole_shape(mesh, 0)) {
            return "mixed cells";
        }
    }
    return shape_name(whole_shape(mesh, 0));
}

static Status check_counts(const Mesh *mesh, const Mesh *twin, Log *log) {
    if (twin->dim != mesh->dim || twin->cell_count != mesh->cell_count ||
        twin->vertex_count != mesh->vertex_count) {
        return FAIL(log, STATUS_DATA,
                    "the reference has %td %s on %td vertices, and the mesh %td %s on %td; give a "
                    "mesh with the same cells",
                    whole_count(twin), cells_name(twin), twin->vertex_count, whole_count(mesh),
                    cells_name(mesh), mesh->vertex_count);
    }
    if (twin->space > mesh->space) {
        return FAIL(log, STATUS_DATA,
                    "the reference spans %d dimensions, and the mesh only %d; give a flat one",
                    twin->space, mesh->space);
    }
    return STATUS_OK;
}

static Status take_positions(const Mesh *mesh, const Model *twin, const Index *match, double *xi,
                             Log *log) {
    const int space = twin->mesh.space;
    ZERO(xi, mesh->vertex_count * mesh->space);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        COPY(xi + v * mesh->space, twin->mesh.x + (Count)match[v] * space, space);
    }
    if (mesh_measure(mesh, xi) < 0) {
        for (Count v = 0; v < mesh->vertex_count; v++) {
            xi[v * mesh->space] = -xi[v * mesh->space];
        }
    }
    const Count unsound = mesh_unsound_cells(mesh, xi, twin->precision, NULL);
    if (unsound > 0) {
        return FAIL(log, STATUS_DATA,
                    "the reference has %td folded or flat cells; adapt it first, to repair them",
                    unsound);
    }
    return STATUS_OK;
}

static Status match_twin(const Model *model, Model *twin, double *xi, Log *log) {
    const Mesh *mesh = &model->mesh;
    TRY(check_counts(mesh, &twin->mesh, log));
    Index *match = POOL_NEW(&twin->pool, Index, mesh->vertex_count);
    match_by_number(mesh, &twin->mesh, match);
    const Count missing = missing_cell(mesh, &twin->mesh, match);
    if (missing >= 0) {
        match_by_corner(model, twin, match);
        if (missing_cell(mesh, &twin->mesh, match) >= 0) {
            return FAIL(log, STATUS_DATA,
                        "the reference lacks the mesh's cell %lld; give a mesh with the same cells",
                        (long long)mesh_cell_number(mesh, missing));
        }
    }
    return take_positions(mesh, twin, match, xi, log);
}

Status twin_positions(const Model *model, const MeshArrays *twin, double *xi, Log *log) {
    Model twin_model;
    Status status = model_create(&twin_model, twin, log);
    if (status == STATUS_OK) {
        status = match_twin(model, &twin_model, xi, log);
        if (status != STATUS_OK) {
            log_place(log, "%s", twin->name);
        }
    }
    model_free(&twin_model);
    return status;
}

/* The working mesh of a MeshArrays, and the way back. Only coordinates and fields return. */
#pragma once

#include "base/frame.h"
#include "base/status.h"
#include "mesh/curved.h"
#include "mesh/whole.h"
#include "model/arrays.h"

/* The input's vertices count by position, from 0. So do its elements of the top dimension, shape
 * after shape, which are called its cells here. A working cell is a whole cell of the mesh. It has
 * the corners of its input cell, in the same order or mirrored. */
typedef struct {
    MeshArrays arrays; /* The input. */
    Mesh mesh;         /* Connected and oriented, with unit measure. */
    Frame frame;
    double precision; /* The error that the input's doubles leave in a working coordinate. */

    Count input_cell_count;
    Index *working_vertex; /* [input vertex]: -1 when no cell uses it. */
    Index *input_vertex;   /* [working vertex] */
    Index *working_cell;   /* [input cell]: copies of a cell share one working cell. */
    Index *input_cell;     /* [working cell]: the first of its copies. */

    const CurvedMesh *curved; /* NULL for cells of first order. */
    Index *working_node;      /* [input vertex]: as working_vertex, with the inner nodes too. */
    Pool pool;
} Model;

/* The nodes are the working vertices, and then the inner nodes of curved cells. mesh.x and
 * input_vertex go on through them all. */
static inline Count model_node_count(const Model *model) {
    return model->curved ? model->curved->node_count : model->mesh.vertex_count;
}

static inline Count model_coordinate_count(const Model *model) {
    return model_node_count(model) * model->mesh.space;
}

/* STATUS_DATA when there is no cell to move. Folds are left as they are, with det E < 0. What
 * the arrays point to must outlive the model. Release it after a failure too. */
Status model_create(Model *model, const MeshArrays *arrays, Log *log);
void model_free(Model *model);

/* The elements that an input cell is among, and its place in them. */
Shape model_input_element(const Model *model, Count cell, Count *element);

/* The input cell that an element is, or -1 for an element of a lower dimension. */
Count model_input_cell(const Model *model, Shape shape, Count element);

/* world = start + (x - the input) in world units, so that a coordinate that has not moved keeps its
 * bits. x is [node][space], and the others are [input vertex][3]. A vertex that no cell uses is not
 * written. */
void model_write_back(const Model *model, const double *x, const double *start, double *world);

/* `world` is x as written back, and so rounded; with `single`, it is rounded further to floats.
 * Returns a sample of the first cell that this folds or flattens, or -1. */
Count model_spoilt_cell(const Model *model, const double *x, const double *world, bool single);

/* A cell measure of one in working units, in the file's. */
static inline double model_volume_unit(const Model *model) {
    return pow(model->frame.scale, model->mesh.dim);
}

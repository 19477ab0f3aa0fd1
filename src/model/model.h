/* The working mesh of a document, and the way back. Only coordinates and fields return. */
#pragma once

#include "base/frame.h"
#include "base/status.h"
#include "io/document.h"
#include "mesh/mesh.h"

/* A document's vertices count by position, from 0. So do its simplices of the top dimension, which
 * are called its cells here. A working cell has the corners of its document cell in the same
 * order, or with the first two exchanged. */
typedef struct {
    Mesh mesh; /* Connected and oriented, with unit measure. */
    Frame frame;
    double precision; /* The error that the file's doubles leave in a working coordinate. */

    Index *working_vertex;  /* [document vertex]: -1 when no cell uses it. */
    Index *document_vertex; /* [working vertex] */
    Index *working_cell;    /* [document cell]: copies of a cell share one working cell. */
    Index *document_cell;   /* [working cell]: the first of its copies. */
    Pool pool;
} Model;

/* STATUS_DATA when the document has no simplex to move. Folds are left as they are, with
 * det E < 0. The document must outlive the model. Release it after a failure too. */
Status model_create(Model *model, const Document *document, Log *log);
void model_free(Model *model);

/* Moves the document's vertices to the working positions x, by their displacements, so that a
 * coordinate that has not moved keeps its bits. */
void model_write_back(const Model *model, const double *x, Document *document);

/* The document's coordinates are x rounded; with `single`, they are rounded further to floats.
 * Returns the first cell that this folds or flattens, or -1. */
Count model_spoilt_cell(const Model *model, const double *x, const Document *document, bool single);

/* A cell measure of one in working units, in the file's. */
static inline double model_volume_unit(const Model *model) {
    return pow(model->frame.scale, model->mesh.dim);
}

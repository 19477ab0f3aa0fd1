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
    Mesh mesh; /* Connected and oriented, with unit measure. Its pool owns the arrays below. */
    Frame frame;

    Index *working_vertex;  /* [document vertex]: -1 when no cell uses it. */
    Index *document_vertex; /* [working vertex] */
    Index *working_cell;    /* [document cell]: copies of a cell share one working cell. */
    Index *document_cell;   /* [working cell]: the first of its copies. */
} Model;

/* STATUS_DATA when the document has no simplex to move. Folds are left as they are, with
 * det E < 0. The model refers to nothing in the document. Release it after a failure too. */
Status model_create(Model *model, const Document *document, Log *log);
void model_free(Model *model);

/* The caller's arrays as a document, which is what the command has once it has read a file. */
#pragma once

#include "api/handle.h"

Status check_shape(int shape, Log *log);

/* The complete kind where two have so many nodes; of order 0 where none has. */
Kind kind_with_nodes(Shape shape, int nodes);

/* The number of the caller's elements of one shape, and of the nodes of each. */
Count given_elements(const Given *elements, Shape shape, int *nodes);

/* The number of those of the highest dimension. */
Count given_cells(const Given *elements);

/* It points into the handle. Vertices are numbered from 0, and so are the elements,
 * cells first. */
void document_from_given(Document *document, const mma_mover *handle, const Snapshot *mesh);

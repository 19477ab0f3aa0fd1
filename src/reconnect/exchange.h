/* From a mesh to an editor, and back. */
#pragma once

#include "reconnect/editor.h"
#include "reconnect/reconnect.h"

/* The cells are not yet scored. The problem must outlive the editor. */
void editor_start(Editor *editor, const Reconnection *problem, const double *x, const Index *feet);

/* Fills x, the feet, and the result's cells and facets. */
void editor_finish(const Editor *editor, const Reconnection *problem, double *x, Index *feet,
                   Reconnected *result);

void editor_free(Editor *editor);

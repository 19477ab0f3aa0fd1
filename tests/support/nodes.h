/* The vertices of mesh files, for tests that run the program. Every file must be readable. */
#pragma once

#include "io/document.h"

/* Release with document_free. */
Document nodes_read(const char *path);

/* Writes the document in the format that it was read in, and releases it. */
void nodes_write(Document *document, const char *path);

/* The greatest distance between a vertex of `path` and that of `other`, once the latter's
 * coordinates have had `offset` taken off and been divided by `scale`. */
double nodes_distance_scaled(const char *path, const char *other, double scale,
                             const double offset[3]);
double nodes_distance(const char *path, const char *other);

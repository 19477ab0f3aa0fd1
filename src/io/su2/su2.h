/* SU2's meshes, and its solutions in CSV. */
#pragma once

#include "io/source.h"

bool su2_is_mesh(const Text *text);
Status su2_read(Document *document, Log *log);
Status su2_write(const Document *document, FILE *file, Log *log);

bool csv_is_table(const Text *text);
Status csv_read(Document *document, Log *log);

/* Writes the fields at vertices. `mesh` is NULL if it is not known. */
Status csv_write(const Document *fields, const Document *mesh, FILE *file, Log *log);

/* As document_lay_on. */
void csv_lay_on(Document *table, const Document *mesh, Log *log);

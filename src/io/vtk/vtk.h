/* VTK's unstructured grids: the XML format, VTU, and the legacy one. */
#pragma once

#include "io/source.h"

bool vtk_is_xml(const Text *text);
bool vtk_is_legacy(const Text *text);

/* Both set the encoding in the document's format. */
Status vtk_read_xml(Document *document, Log *log);
Status vtk_read_legacy(Document *document, Log *log);

/* Writes the mesh with the fields of `fields`, which may be the mesh. */
Status vtk_write(const Document *mesh, const Document *fields, Format format, WriteOptions options,
                 FILE *file, Log *log);

/* As document_keeps_layout. Pixels and voxels that have moved need another type of cell. */
bool vtk_keeps_layout(const Document *document, Format format);

/* VTK's XML format for unstructured grids, which ParaView opens. */
#pragma once

#include "io/document.h"

/* The elements of the mesh's highest dimension, with the fields of `fields`, which may be the mesh.
 */
Status vtu_write(const Document *mesh, const Document *fields, bool binary, WriteOptions options,
                 FILE *file, Log *log);

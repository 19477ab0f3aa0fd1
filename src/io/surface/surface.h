/* The formats of surfaces: STL and Wavefront OBJ. */
#pragma once

#include "io/source.h"

/* Whether the size of the file is the one that its count of facets gives. */
bool stl_is_binary(const Text *text);

/* Whether the file starts as binary STL does, whatever its size. */
bool stl_looks_binary(const Text *text);
bool stl_is_text(const Text *text);
Status stl_read(Document *document, Log *log);
Status stl_write(const Document *document, bool binary, FILE *file, Log *log);

bool obj_is_mesh(const Text *text);
Status obj_read(Document *document, Log *log);
Status obj_write(const Document *document, FILE *file, Log *log);
bool obj_has_materials(const Document *document);

/* Formats differ in how they say what an element belongs to. A conversion builds a document that
 * says it in the target's way, for that format's writer, and warns of what is lost. The result
 * refers to the original's arrays, and is to be released after a failure too. */
#pragma once

#include "io/source.h"

/* Whether the document's labels and numbers cannot go into the format as they are. */
bool convert_is_needed(const Document *document, Format format);

Status convert_mesh(Document *to, const Document *from, Format format, Log *log);

/* The fields of `from` alone. They lie on `mesh`, which is NULL if it is not known. */
Status convert_fields(Document *to, const Document *from, const Document *mesh, Format format,
                      Log *log);

/* The fields of `from` for a Gmsh file of their own, with the numbers that `mesh` gets when it is
 * converted to `mesh_format`, which is Gmsh's or Medit's. */
Status convert_fields_with_mesh(Document *to, const Document *from, const Document *mesh,
                                Format mesh_format, Format format, Log *log);

/* [element of any shape]: whether it is a copy that MSH 2 makes for a further group. NULL when
 * there can be none. Release with free. */
bool *convert_find_repeats(const Document *document);

/* One warning that lists what a mesh loses in a format of another kind. */
void convert_warn_of_losses(const Document *from, Format to, Log *log);

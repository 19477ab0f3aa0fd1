/* What must hold for any document, for unit tests and fuzzers alike. A function that looks for a
 * fault returns NULL, or words for the first that it finds. */
#pragma once

#include "base/text.h"
#include "io/document.h"

/* Gmsh's and Medit's formats come first, then the others that take any mesh, then the rest. */
enum { GMSH_AND_MEDIT_FORMATS = 11, GENERAL_FORMATS = 15, ALL_FORMATS = 20 };
extern const Format TEST_FORMATS[ALL_FORMATS];

/* As document_write, into memory. Release the text after a failure too. */
Status document_to_text(const Document *document, Format format, const Document *mesh, Text *text,
                        Log *log);

/* Whether every index is in range and every coordinate finite. */
const char *document_fault(const Document *document);

/* Whether any bytes are either refused with a message, or give a sound document that, moved or not,
 * can be written in every format that suits it and read again with the same coordinates. Solutions
 * lie on `mesh`, which may be NULL. */
const char *file_fault(const void *bytes, Count size, const Document *mesh);

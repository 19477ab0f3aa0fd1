/* Medit's .mesh and .sol, and their binary forms of versions 1 to 4. */
#pragma once

#include "io/source.h"

/* Fills a started document from its text; its format says whether that is binary. */
Status medit_read(Document *document, Log *log);

/* Each label's entity is written as the reference. */
void medit_write(const Document *document, Format format, FILE *file, Log *log);

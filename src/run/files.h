/* The files that a run writes. */
#pragma once

#include "run/state.h"

/* NAME.o.EXT beside the input. */
const char *files_default_output(const char *input, const char *extension, Pool *pool);

/* Finds out before the work whether its files can be written. */
Status files_probe(const Run *run, bool adapting);

/* Writes the document as it is, and the depfile. */
Status files_copy(Run *run);

/* Holds the report to `require`, and writes every file that is then due, or none. */
Status files_finish(Run *run);

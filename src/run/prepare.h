/* The steps from a job's files to a mover, in their order. */
#pragma once

#include "run/state.h"

Status prepare_document(Run *run);
Status prepare_output(Run *run); /* Its name and its format. */

/* Reads the other meshes that the job names, and makes the mover: to adapt the document, or only to
 * measure it. */
Status prepare_mover(Run *run, bool adapting);

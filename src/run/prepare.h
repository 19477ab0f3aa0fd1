/* The steps from a job to the measures of its input, in their order. */
#pragma once

#include "run/state.h"

Status prepare_document(Run *run);
Status prepare_output(Run *run); /* Its name and its format. */
Status prepare_mesh(Run *run);
Status prepare_constraints(Run *run);
Status prepare_untangled(Run *run);
Status prepare_reference(Run *run);
Status prepare_metric(Run *run);
void prepare_measures(Run *run, bool each_cell);

/* All the steps from the working mesh on, for a mesh that is only to be measured. So a tangle that
 * cannot be repaired is no failure. */
Status prepare_report(Run *run, bool each_cell);

/* What belongs to the process as a whole: signals and threads. */
#pragma once

#include "io/output.h"

/* The set through which every file is to be written. However the process then ends, short of
 * SIGKILL, its temporary files go. A closed pipe or a file-size limit becomes a write error. */
Outputs *process_guard_outputs(void);

/* With 0, OMP_NUM_THREADS decides, or else the CPUs that affinity and the cgroup allow. */
void process_set_threads(int threads);

/* The CPU quota of the process's control groups. A container or a batch job sees all of its host's
 * CPUs, but is throttled to this many. */
#pragma once

#include "base/types.h"

/* The least quota of the groups that the file `membership` names, and of those above them, rounded
 * up; 0 when none has one. The paths are /proc/self/cgroup and /sys/fs/cgroup but in tests. */
int64_t quota_cpus(const char *membership, const char *mount);

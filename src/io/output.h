/* Output files that appear whole or not at all. Each is written beside its target, with no name
 * where the file system allows that, so that even a kill leaves nothing behind. All are renamed
 * into place together, once all are complete. */
#pragma once

#include "base/status.h"

#include <stdio.h>

typedef struct Output Output;

/* Starts as {0}. */
typedef struct {
    Output *volatile first;
} Outputs;

/* Gives a stream for `path`, which the set owns: do not close it. Symbolic links are followed, and
 * a file that is replaced keeps its mode. "-" (standard output), pipes and devices are written
 * directly. STATUS_SYSTEM when it cannot be made, STATUS_USAGE when the set has that file already.
 */
Status outputs_open(Outputs *outputs, const char *path, FILE **file, Log *log);

/* Whether outputs_open could make `path`, with its error if not: a check before a long run. */
Status outputs_probe(const char *path, Log *log);

/* Completes every stream and, only if all went well, puts the files in place. The calling thread
 * takes no signal until the last is there, so a handler that runs on another should pass its signal
 * on. Empties the set, whatever the result. */
Status outputs_commit(Outputs *outputs, Log *log);

/* Empties the set and leaves the old files as they were. Harmless after a commit. */
void outputs_discard(Outputs *outputs);

/* Removes any temporary file that has a name. Safe in a signal handler or at exit, for a process
 * that is about to end. */
void outputs_abandon(const Outputs *outputs);

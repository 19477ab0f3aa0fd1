/* A mover that was made `in_loop`. Each solve starts from the last one's mesh, while the reference,
 * the geometry and the guard stay those of the first mesh, so that nothing drifts. */
#pragma once

#include "mover/mover.h"

/* Makes the end of a solve that succeeded the start of the next. The mover lets go of the fields
 * that it had, and will ask its source again, for values at level.start. */
void mover_continue(Mover *mover);

/* All that solves have left in a mover which cannot be made again from its input. */
typedef struct Checkpoint Checkpoint;

/* After a solve that succeeded. It is one block: release it with free. */
Checkpoint *mover_save(const Mover *mover);

/* Brings a new mover, of the same input, to where the saved one was. Its result is not restored. */
Status mover_restore(Mover *mover, const Checkpoint *saved, Log *log);

/* The steps of a solve that come before any adapting, in their order. */
#pragma once

#include "mover/mover.h"

Status prepare_untangled(Mover *mover, Log *log);
void prepare_reference(Mover *mover);

/* Those two, unless an earlier solve has done them. */
Status prepare_once(Mover *mover, Log *log);

Status prepare_metric(Mover *mover, Log *log);

/* Another mesh with the same cells, such as a computational domain's. */
#pragma once

#include "model/model.h"

/* Fills xi, [working vertex][space], with the twin's positions, scaled to unit measure and mirrored
 * if need be, so that its cells are positive too. The twin may list its cells in another order, or
 * number its vertices otherwise, but not both. STATUS_DATA when its cells differ or are unsound. */
Status twin_positions(const Model *model, const MeshArrays *twin, double *xi, Log *log);

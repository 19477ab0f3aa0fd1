/* Sees that the flow starves no part of the mesh. Huang's energy hardly resists a cell that is too
 * large. Where an anisotropic metric makes a spike of a convex corner or wall, and at a sharp peak,
 * the mesh at rest has a few such cells, which hold most of the error. */
#pragma once

#include "run/state.h"

/* Runs `flow` on the run's level. While that leaves cells starved, corrects the metric there and
 * runs it again from the same start. Keeps the mesh of least error, with its history and warnings,
 * and samples the uncorrected metric on it. A job that does not leave the scale of its hessian
 * metric to the program, or stops at a time, gets the one run. */
Status relieve_starved(Run *run, Status (*flow)(Run *run, Level *level));

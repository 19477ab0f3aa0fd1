/* Sees that the flow starves no part of the mesh. Huang's energy hardly resists a cell that is too
 * large. Where an anisotropic metric makes a spike of a convex corner or wall, and at a sharp peak,
 * the mesh at rest has a few such cells, which hold most of the error. */
#pragma once

#include "run/state.h"

/* Runs `flow` on the run's level. If that leaves cells starved, or an edge across a bend, runs it
 * again from the same start with a term against large cells. The level ends with the mesh, history
 * and warnings of one run, and the job's own metric. A job that does not leave the scale of its
 * hessian metric to the program, or stops at a time, gets the one run. */
Status relieve_starved(Run *run, Status (*flow)(Run *run, Level *level));

/* Meets the job's `move` rules. */
#pragma once

#include "motion/motion.h"
#include "mover/mover.h"

/* Does nothing when there are none. Otherwise the moved mesh takes the input's place as what the
 * reference, the metric and the flow start from. */
Status move_boundaries(Mover *mover, Log *log);

/* The parts of that. The goal is where the rules send the vertices, and the pool owns it. A level
 * gives the motion its mesh, geometry, guard and frame. */
Status move_find_goal(Mover *mover, Pool *pool, const double **goal, Log *log);
Status move_level(Level *level, Motion motion, MotionResult *result, Log *log);

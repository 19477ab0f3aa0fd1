/* The tuned numbers of the turns. Costs are in units in which the mean cell has an error of one,
 * and a cell of twice the wanted size an energy of about a third. */
#pragma once

/* Huang's energy hardly resists a cell that is too large. */
static const double SIZE_WEIGHT = 0.2;

/* The energy's weight beside the error. It keeps cells round and graded where u is flat. */
static const double ENERGY_SHARE = 0.03;

/* Relocation ranks by the error plus this much of the weighted energy's size^2, so that it leaves
 * some vertices where there is no error. */
static const double ENERGY_NEED = 0.2;

/* The weight of Q_geo^2 / limit^2 when the root mean square is at its limit. */
static const double SHAPE_PRICE = 0.3;

/* A cell's price for each share by which the count is over. It settles about 4% under. */
static const double COUNT_PRICE = 2;

/* A change must gain this much, and a move STIRRING times as much to make its neighbours due. */
static const double LEAST_GAIN = 0.004, STIRRING = 3;

/* Sweeps, and turns, go on while they gain this much for each cell: for the error, that is 2% of
 * its norm. The energy is nearer to its least, so its gains are smaller. */
static const double ERROR_TURN_GAIN = 0.04, ENERGY_TURN_GAIN = 0.004;
enum { MOST_TURNS = 24, MOST_SWEEPS = 4, LAST_SWEEPS = 2 };

/* A vertex goes to where the cells are this many times too large, against those where it is. Less
 * is the scatter of a relaxed mesh. Until a sweep has relaxed the mesh there is more of that. */
static const double FINE_RATIO = 1.3, COARSE_RATIO = 2;

/* A pass takes at most one vertex in four or five. Another follows while it took this share. */
static const double BUSY_PASS = 0.02;
enum { MOST_PASSES = 3 };

/* A removal that costs more leaves a cell that a sweep may not mend. */
static const double DEAREST_REMOVAL = 100;

/* How many cells the cavity of a new vertex, or of a repair, may grow by. */
enum { MOST_GROWTH = 6 };

/* Probes and steps, in heights of the vertex's cells. A step overshoots, as in SOR. */
static const double SHORTEST_PROBE = 0.005, LONGEST_PROBE = 0.08, LONGEST_STEP = 0.3;
static const double OVER_RELAXATION = 1.3;
enum { MOVE_TRIES = 3 };

/* The barrier's power is 2^squarings. A mild one moves many vertices a little, and a steep one then
 * finds the few bad cells. It flattens at the knee, a fifth of the angle past its aim. */
enum { MILD_SQUARINGS = 3, STEEP_SQUARINGS = 4 };
static const double BARRIER_KNEE = 1.5;

/* A cell is repaired if its barrier is over REPAIR_LEAST, and must shed REPAIR_GAIN of it. The
 * relaxation is given up when a round gains under HOPELESS of what is still lacking. */
static const double REPAIR_LEAST = 0.5, REPAIR_GAIN = 0.05, HOPELESS = 0.3;
enum { REPAIR_TURNS = 6, REPAIR_ROUNDS = 4, REPAIR_PARTNERS = 3 };

/* A wall's facet turns up to 26 degrees from the shape, and its centre sags by up to this share of
 * the tolerance. The whole measure changes by up to MEASURE_SHARE. */
static const double LEAST_WALL_COSINE = 0.9, SAG_SHARE = 0.5, MEASURE_SHARE = 0.002;

/* In a tangle a flat cell counts as having this size at first, and half as much in each stage. */
static const double FIRST_SOFTENING = 0.2;
enum { SOFTENING_STAGES = 12 };

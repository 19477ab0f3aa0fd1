/* tests/samples/sector.geo, a quarter of a ring in any kind of cell, for tests of the program. */
#pragma once

#include "support/cli.h"

#define SECTOR_FRONT "tanh(8*(x - 0.7*y + 0.5*z - 0.4))"
#define SECTOR_ADAPT "-s metric.type=hessian -s 'metric.u=" SECTOR_FRONT "'"

/* Makes a.msh. `options` are further arguments of Gmsh. */
void sector_make(const char *kind, int order, const char *options);

/* Moves a.msh to b.msh, reports in r.json, and asserts that no cell is folded. */
void sector_move(const char *options);

/* The L2 error in r.json before, over that after. */
double sector_gain(void);

/* The greatest distance of a node of the two round walls from them. */
double sector_off_walls(const char *path);

/* How far the nodes on x = 0 are from being the images of those on y = 0. */
double sector_mismatch(const char *path);

/* Appends the view "u" to a Gmsh file, with the expression's value at every node. */
void sector_add_field(const char *path, const char *expression);

/* The greatest difference between the file's first view and the expression. */
double sector_field_error(const char *path, const char *expression);

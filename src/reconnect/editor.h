/* A complex with its cost and its limits: what every change works on. */
#pragma once

#include "reconnect/cost.h"
#include "reconnect/walls.h"

/* A new cell must be within these, or no worse than the worst of those that it replaces. */
typedef struct {
    double sharpest, bluntest, shape; /* As in Score. */
    double rms_shape;                 /* Over the mesh; it may be missed by no more than before. */
    double measure;                   /* The mesh's measure keeps near this one. */
    Index fewest_cells, most_cells;
} Limits;

/* Running sums over the cells. */
typedef struct {
    double cost;         /* From any origin. */
    double shape_excess; /* Of Q_geo^2 - rms_shape^2; with an error, not over frozen cells. */
    double measure;
} Totals;

typedef struct {
    Complex complex;
    Cost cost;
    Walls walls;
    Limits limits;
    Totals totals;
    Index region_count;
    double cell_price;      /* What one more cell costs, which steers their count in 3D. */
    int64_t *visit, visits; /* [cell]: equal to `visits` for the cells of the present cavity. */
} Editor;

/* The cost of some of the complex's cells, with their price. */
double editor_cost(const Editor *editor, const Index *cells, int count);

/* Scores simplices, and returns their cost with their price. Once that is sure to reach `ceiling`
 * it is infinite, and the scores are incomplete. */
double editor_score(const Editor *editor, Simplex *simplices, int count, double ceiling);

/* Whether scored simplices may replace those cells under the limits. Gives the totals after it. */
bool editor_admits(const Editor *editor, const Index *cells, int cell_count,
                   const Simplex *simplices, int count, Totals *after);

/* Notes the new totals. With `due`, the corners of the simplices are to be looked at again. */
void editor_account(Editor *editor, const Totals *after, const Simplex *simplices, int count,
                    bool due);

/* Takes the metric and u at the first `count` probes, whose sites have their x and their hints. */
void editor_sample_probes(Editor *editor, int count);

/* Gives the place and the cells of one vertex to another, which has been taken out. */
void editor_rename(Editor *editor, Index from, Index to);

/* Opens a trial in another journal, which holds a copy of all that changes can alter. */
void editor_save(Editor *editor, Journal *saved);

/* Puts vertices and cells that are near in space near in their arrays. No vertex may be out, and no
 * trial open. In sort.c. */
void editor_sort(Editor *editor);

/* Scores every cell afresh, after a change of the cost. */
void editor_rescore(Editor *editor);

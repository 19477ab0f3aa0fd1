/* For tests that call the library as a user would. */
#pragma once

#include "api/mmadapt.h"
#include "support/cli.h"
#include "support/meshes.h"

#define ASSERT_CALL(mover, call) ck_assert_msg((call) == MMA_OK, "%s", mma_error(mover))

/* A test mesh as a caller has it. */
typedef struct {
    int space, shape, nodes;
    Count vertex_count, cell_count;
    double *x;
    Index *cells;
    Pool pool;
} Plain;

Plain plain_lattice(LatticeKind kind, Count n, double jitter);

mma_mover *plain_mover(const Plain *mesh, const char *job);

/* A wavy front across the unit box, near x = place, at the points x. */
void plain_front(const Plain *mesh, const double *x, double place, double *u);

/* The job that adapts to the field "u". */
#define HESSIAN_JOB "metric: {type: hessian, u: {name: u}}\n"

/* Gives the front as the field "u", adapts, and updates the mesh's points. */
void plain_step(mma_mover *mover, Plain *mesh, double place);

/* A number in the mover's report, by a key as for cli_number. It needs cli_fixture. */
double report_number(mma_mover *mover, const char *key);

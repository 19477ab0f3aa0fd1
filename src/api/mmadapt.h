/* mmadapt: adapts a mesh by moving its vertices. mmadapt(3) is the manual.
 *
 * Give a mover its mesh and its job; then at each step give it fields, adapt, and read the points.
 * Arrays are row by row, and are copied. Vertices and cells count from 0. A call that fails changes
 * nothing, and mma_error says why. One thread at a time may use a mover; movers share nothing. */
#ifndef MMADAPT_H
#define MMADAPT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the functions return: the command's exit codes. */
enum {
    MMA_OK = 0,
    MMA_ERROR_SYSTEM = 1, /* Memory ran out. */
    MMA_ERROR_USAGE = 2,  /* An argument or the job is wrong, or the call comes out of turn. */
    MMA_ERROR_DATA = 3,   /* The mesh, a field or the metric is unusable. */
    MMA_ERROR_REQUIRE = 4 /* The mesh would miss a limit of the job's `require`. */
};

/* The shapes of elements. That of a simplex is its dimension. Nodes are in Gmsh's order. */
enum {
    MMA_POINT = 0,
    MMA_LINE = 1,
    MMA_TRIANGLE = 2,
    MMA_TETRAHEDRON = 3,
    MMA_QUADRILATERAL = 4,
    MMA_PYRAMID = 5,
    MMA_PRISM = 6,
    MMA_HEXAHEDRON = 7
};

/* Where a field has its rows. Cells are the elements of the top dimension, shape after shape. */
enum { MMA_AT_VERTICES = 0, MMA_AT_CELLS = 1 };

typedef struct mma_mover mma_mover;

const char *mma_version(void);

/* NULL when memory has run out. */
mma_mover *mma_create(void);
void mma_destroy(mma_mover *mover);

/* The message of the last call, or "" if it succeeded. It lasts until the next call. */
const char *mma_error(const mma_mover *mover);

/* The most OpenMP threads that this mover's calls use; the results do not depend on it. With 0, as
 * at first, it is the calling thread's own setting. */
int mma_set_threads(mma_mover *mover, int count);

/* The mesh and the job. They are fixed by the first mma_adapt that succeeds. */

/* points is [count][space], with space 1, 2 or 3. Give them first, and once. */
int mma_set_points(mma_mover *mover, const double *points, int64_t count, int space);

/* elements is [count][nodes], where `nodes` gives the order. Those below the highest dimension mark
 * walls, interfaces, ridges and corners. tags is [count], or NULL for all 0; the elements of one
 * dimension and tag are a group, which the job's rules can name. */
int mma_add_elements(mma_mover *mover, int shape, const int32_t *elements, int64_t count, int nodes,
                     const int32_t *tags);

int mma_name_group(mma_mover *mover, int dimension, int32_t tag, const char *name);

/* pairs is [count][2]: vertices that one rigid map takes to each other, and that move together. */
int mma_add_periodic(mma_mover *mover, const int32_t *pairs, int64_t count);

/* Other places for the same vertices, to be the reference mesh: as after a restart, the first. */
int mma_set_reference(mma_mover *mover, const double *points, int64_t count, int space);

/* YAML or JSON, as in mmadapt-job(5). Without one, every default applies. */
int mma_set_job(mma_mover *mover, const char *job);

/* Each step. */

/* values is [rows][components], on the present mesh. The job's metric or displacement asks for it
 * by name. It serves until the mesh has moved. */
int mma_set_field(mma_mover *mover, const char *name, int site, const double *values, int64_t rows,
                  int components);

/* Moves the vertices on from where they are. */
int mma_adapt(mma_mover *mover);

/* The count and space are those of mma_set_points. */
int mma_get_points(mma_mover *mover, double *points, int64_t count, int space);

/* The present elements of one shape, which change only under `connectivity: free`. tags may be
 * NULL. */
int mma_count_elements(mma_mover *mover, int shape, int64_t *count, int *nodes);
int mma_get_elements(mma_mover *mover, int shape, int32_t *elements, int64_t count, int nodes,
                     int32_t *tags);

/* Carries a field from the mesh before the last mma_adapt to the one after it, as the job's
 * `fields` says. `from` is [from_rows][components], and `to`, which may be the same array, is
 * [to_rows][components]. The name picks among `fields.rules`, and may be NULL. */
int mma_transfer(mma_mover *mover, const char *name, int site, const double *from,
                 int64_t from_rows, double *to, int64_t to_rows, int components);

/* The JSON report, with the warnings, of the last mma_adapt that gave MMA_OK or MMA_ERROR_REQUIRE.
 * It lasts until the next mma_adapt. The mesh is measured only when this, or `require`, asks. */
int mma_report(mma_mover *mover, const char **json);

#ifdef __cplusplus
}
#endif

#endif

/* The library when memory runs out. mk/library.mk sends this program's allocations through the
 * functions below, which count them and can refuse one. */
#include "support/api.h"

#include <malloc.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void real_free(void *block) __asm__("__real_free");
void *test_malloc(size_t size) __asm__("__wrap_malloc");
void *test_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *test_realloc(void *block, size_t size) __asm__("__wrap_realloc");
void test_free(void *block) __asm__("__wrap_free");

static atomic_bool watching, only_in_teams;
static atomic_long asked, refused_one, live_blocks, live_bytes;

static bool is_refused(void) {
    return watching && (!only_in_teams || omp_in_parallel()) && ++asked == refused_one;
}

static void *counted(void *block, long sign) {
    if (watching && block) {
        live_blocks += sign;
        live_bytes += sign * (long)malloc_usable_size(block);
    }
    return block;
}

void *test_malloc(size_t size) {
    return is_refused() ? NULL : counted(real_malloc(size), 1);
}

void *test_calloc(size_t count, size_t size) {
    return is_refused() ? NULL : counted(real_calloc(count, size), 1);
}

void *test_realloc(void *block, size_t size) {
    return is_refused() ? NULL : counted(real_realloc(counted(block, -1), size), 1);
}

void test_free(void *block) {
    real_free(counted(block, -1));
}

/* A user's whole time with a mover, in which any call that runs out of memory is made again. */
typedef struct {
    Plain mesh;
    const char *job;
    int steps;
    double *u, *results; /* The points, and then a field that was carried along. */
    int shortages, faults;
} Story;

static bool ran_out(Story *story, const mma_mover *mover, int status) {
    const bool short_of_memory = status == MMA_ERROR_SYSTEM && strstr(mma_error(mover), "memory");
    story->shortages += short_of_memory;
    story->faults += !short_of_memory && status != MMA_OK;
    return short_of_memory;
}

#define INSIST(call)                                                                               \
    while (ran_out(story, mover, call)) {                                                          \
    }

static void tell(Story *story) {
    const Plain *mesh = &story->mesh;
    const Count n = mesh->vertex_count;
    double *x = story->results, *carried = x + n * mesh->space;
    story->shortages = story->faults = 0;
    asked = live_blocks = live_bytes = 0;
    plain_front(mesh, mesh->x, 0.5, carried);
    watching = true;
    mma_mover *mover;
    while (!(mover = mma_create())) {
        story->shortages++;
    }
    INSIST(mma_set_job(mover, story->job));
    INSIST(mma_set_points(mover, mesh->x, n, mesh->space));
    INSIST(mma_add_elements(mover, mesh->shape, mesh->cells, mesh->cell_count, mesh->nodes, NULL));
    INSIST(mma_name_group(mover, 2, 0, "domain"));
    INSIST(mma_get_points(mover, x, n, mesh->space));
    for (int step = 0; step < story->steps; step++) {
        plain_front(mesh, x, 0.4 + 0.1 * step, story->u);
        INSIST(mma_set_field(mover, "u", MMA_AT_VERTICES, story->u, n, 1));
        INSIST(mma_adapt(mover));
        INSIST(mma_get_points(mover, x, n, mesh->space));
        INSIST(mma_transfer(mover, NULL, MMA_AT_VERTICES, carried, n, carried, n, 1));
    }
    mma_destroy(mover);
    watching = false;
}

/* Whichever allocation is refused, one call says so, nothing leaks, and the end is the same. */
static void refuse_each(Plain mesh, const char *job, int steps, long turns) {
    const Count length = mesh.vertex_count * (mesh.space + 1);
    Story story = {.mesh = mesh, .job = job, .steps = steps};
    story.u = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    story.results = POOL_NEW(&mesh.pool, double, length);
    refused_one = 0;
    tell(&story);
    ck_assert_int_eq(story.faults + story.shortages, 0);
    const double *expected = POOL_COPY(&mesh.pool, double, story.results, length);
    const long count = asked, stride = turns > 0 ? 1 + count / turns : 1;
    ck_assert_int_gt(count, 10);
    for (refused_one = 1; refused_one <= count; refused_one += stride) {
        tell(&story);
        const bool same = memcmp((const void *)story.results, (const void *)expected,
                                 (size_t)length * sizeof *expected) == 0;
        ck_assert_msg(story.shortages == 1 && story.faults == 0 && live_blocks == 0 && same,
                      "allocation %ld: %d shortages, %d faults, %ld leaks, %s results",
                      (long)refused_one, story.shortages, story.faults, (long)live_blocks,
                      same ? "the same" : "other");
    }
    pool_free(&mesh.pool);
}

START_TEST(each_allocation_may_fail) {
    refuse_each(plain_lattice(LATTICE_SQUARE, 3, 0.2),
                HESSIAN_JOB "max_steps: 2\nfields: {transfer: conservative}", 2, 0);
}

static const struct {
    LatticeKind kind;
    const char *job;
} others[] = {
    {LATTICE_SQUARE, HESSIAN_JOB "max_steps: 2\nobjective: error"},
    {LATTICE_SQUARE, HESSIAN_JOB "max_steps: 2\nboundary: {rules: [{where: x > 0.999, mode: move, "
                                 "displacement: [0.1, 0]}]}"},
    {LATTICE_SQUARE, HESSIAN_JOB "max_steps: 2\nconnectivity: free"},
    {LATTICE_QUADS, "max_steps: 2"},
    {LATTICE_CUBE, HESSIAN_JOB "max_steps: 2"},
    {LATTICE_ICOSPHERE, "max_steps: 2\nmetric: {type: scalar, value: 2 + x}"},
};

/* These solves are slower, so only some of their allocations are refused, evenly spread. */
START_TEST(so_may_those_of_other_jobs) {
    refuse_each(plain_lattice(others[_i].kind, 2, 0.2), others[_i].job, 2, 40);
}

START_TEST(so_may_those_of_a_team_of_threads) {
    omp_set_num_threads(3);
    only_in_teams = true;
    refuse_each(plain_lattice(LATTICE_SQUARE, 72, 0.2), HESSIAN_JOB "max_steps: 1", 1, 24);
    only_in_teams = false;
}

/* The lists of warnings and steps vary a little; a leak of one block a step would come to more. */
START_TEST(memory_does_not_grow) {
    enum { STEPS = 1000, SLACK = 8000 };
    Plain mesh = plain_lattice(LATTICE_SQUARE, 5, 0);
    double *u = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    refused_one = live_bytes = 0;
    mma_mover *mover = plain_mover(
        &mesh,
        _i == 0 ? HESSIAN_JOB
                : HESSIAN_JOB
            "boundary: {rules: [{where: x > 0.999, mode: move, displacement: [0.0001, 0]}]}");
    long early = 0;
    for (int step = 0; step < STEPS; step++) {
        plain_front(&mesh, mesh.x, 0.5 + 0.2 * sin(0.1 * step), u);
        watching = true;
        int status = mma_set_field(mover, "u", MMA_AT_VERTICES, u, mesh.vertex_count, 1);
        status |= mma_adapt(mover);
        status |= mma_get_points(mover, mesh.x, mesh.vertex_count, 2);
        status |= mma_transfer(mover, "u", MMA_AT_VERTICES, u, mesh.vertex_count, u,
                               mesh.vertex_count, 1);
        watching = false;
        ck_assert_int_eq(status, MMA_OK);
        early = step == 10 ? live_bytes : early;
    }
    ck_assert_int_lt(live_bytes, early + SLACK);
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, each_allocation_may_fail);
    tcase_add_loop_test(tests, so_may_those_of_other_jobs, 0, COUNT_OF(others));
    tcase_add_test(tests, so_may_those_of_a_team_of_threads);
    tcase_add_loop_test(tests, memory_does_not_grow, 0, 2);
}

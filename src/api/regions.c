/* Carries the heap into OpenMP's threads, and a lack of memory out of them. No jump may leave a
 * parallel region. So a thread that runs out leaves only its own share of the work, and the thread
 * that began the region passes the failure on when all have ended.
 *
 * GCC turns each region into a function and a call of GOMP_parallel, which the linker sends here.
 * tests/checks/library.sh sees that the library uses no part of the runtime that would escape this,
 * such as a barrier. */
#include "api/regions.h"

#include <assert.h>
#include <stdatomic.h>

typedef void (*Body)(void *data);

void runtime_parallel(Body body, void *data, unsigned threads,
                      unsigned flags) __asm__("__real_GOMP_parallel");
void runtime_lock(void **name) __asm__("__real_GOMP_critical_name_start");
void runtime_unlock(void **name) __asm__("__real_GOMP_critical_name_end");

void region_parallel(Body body, void *data, unsigned threads,
                     unsigned flags) __asm__("__wrap_GOMP_parallel");
void region_lock(void **name) __asm__("__wrap_GOMP_critical_name_start");
void region_unlock(void **name) __asm__("__wrap_GOMP_critical_name_end");

/* The critical section that this thread is in, or NULL. */
static _Thread_local void **held __attribute__((tls_model("initial-exec")));

typedef struct {
    Heap *heap;
    Body body;
    void *data;
    atomic_bool exhausted;
} Region;

void region_lock(void **name) {
    assert(!held);
    runtime_lock(name);
    held = name;
}

void region_unlock(void **name) {
    held = NULL;
    runtime_unlock(name);
}

bool region_run(Heap *heap, Body body, void *data) {
    void **outer = held;
    const bool completed = heap_run(heap, body, data);
    if (held != outer) {
        region_unlock(held);
    }
    return completed;
}

static void run_share(void *context) {
    Region *region = context;
    if (!region_run(region->heap, region->body, region->data)) {
        atomic_store(&region->exhausted, true);
    }
}

void region_parallel(Body body, void *data, unsigned threads, unsigned flags) {
    Region region = {heap_current(), body, data, false};
    runtime_parallel(run_share, &region, threads, flags);
    if (atomic_load(&region.exhausted)) {
        heap_exhausted();
    }
}

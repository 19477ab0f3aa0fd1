/* The library's heap, which stands in for base/heap.c. It knows every block of a handle, so when
 * memory runs out it can leave the work by longjmp and release all that the work held. The code
 * below it therefore checks no allocation.
 *
 * mk/library.mk has the linker send the library's calls of `free` and its failed assertions to
 * api/heap.c, and its parallel regions to api/regions.c. */
#pragma once

#include "base/heap.h"

#include <pthread.h>

/* The header of a block, in a ring of them. */
typedef struct Block {
    _Alignas(max_align_t) struct Block *previous;
    struct Block *next;
    struct Heap *heap;
    size_t bytes;
} Block;

/* Must not be moved. */
typedef struct Heap {
    pthread_mutex_t lock;
    Block working, kept;          /* The heads of the rings. New blocks are working ones. */
    const char *failed_assertion; /* What abandoned the work, if it was not a lack of memory. */
} Heap;

void heap_init(Heap *heap);
void heap_destroy(Heap *heap);

/* Runs `work` with this thread's blocks coming from the heap, in the default floating-point
 * environment. False when memory ran out, and the work was abandoned. */
bool heap_run(Heap *heap, void (*work)(void *context), void *context);

/* That of the innermost heap_run on this thread. */
Heap *heap_current(void);

/* Has a block outlast heap_drop_working, and returns it. Keep only blocks that point to no others,
 * or to kept ones. */
void *heap_keep(void *block);

void heap_drop_working(Heap *heap);

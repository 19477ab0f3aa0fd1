/* Allocation. Nothing here returns NULL: when memory runs out the work in hand is abandoned, as
 * base/heap.h says. So take no block from malloc or strdup, and put no barrier in a parallel
 * region, where the others would wait for a thread that has left. Counts read from a file must be
 * checked against its size before they come here. */
#pragma once

#include "base/types.h"

#include <string.h>

/* Zeroed. Release with free. */
void *memory_new(Count count, size_t size) __attribute__((returns_nonnull, malloc));

/* As realloc: what is added is not zeroed. */
void *memory_resize(void *block, Count count, size_t size) __attribute__((returns_nonnull));

/* Blocks that are released together. Starts as {0}, and may be moved. One thread at a time. */
typedef struct {
    void **blocks;
    Count count, capacity;
} Pool;

/* Takes over a block from memory_new or memory_resize, and returns it. */
void *pool_adopt(Pool *pool, void *block) __attribute__((returns_nonnull));
void *pool_new(Pool *pool, Count count, size_t size) __attribute__((returns_nonnull));
void *pool_copy(Pool *pool, const void *from, Count count, size_t size)
    __attribute__((returns_nonnull));
char *pool_format(Pool *pool, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));
void **pool_entry(Pool *pool, const void *block); /* Where it keeps one of its blocks. */
void pool_free(Pool *pool);

#define NEW(type, count) ((type *)memory_new(count, sizeof(type)))
#define POOL_NEW(pool, type, count) ((type *)pool_new(pool, count, sizeof(type)))
#define POOL_COPY(pool, type, from, count) ((type *)pool_copy(pool, from, count, sizeof(type)))
#define COPY(to, from, count) memcpy(to, from, (size_t)(count) * sizeof(*(to)))
#define ZERO(array, count) memset(array, 0, (size_t)(count) * sizeof(*(array)))
#define SWAP(type, a, b)                                                                           \
    do {                                                                                           \
        type swapped = (a);                                                                        \
        (a) = (b);                                                                                 \
        (b) = swapped;                                                                             \
    } while (0)

#include "base/memory.h"

#include "base/parallel.h"
#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { LARGE_BLOCK = 256 << 10, HUGE_PAGE = 2 << 20, HEAP_STEP = 64 << 20 };

_Noreturn static void out_of_memory(void) {
#pragma omp critical(out_of_memory)
    {
        (void)fputs("mmadapt: out of memory; allow about 500 bytes a cell\n", stderr);
        exit(STATUS_SYSTEM);
    }
    abort();
}

static size_t byte_count(Count count, size_t size) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count, size, &bytes)) {
        out_of_memory();
    }
    return bytes > 0 ? bytes : 1;
}

/* The advice covers the heap's spare end too, before later blocks touch it. */
static void *prefer_huge_pages(void *block, size_t bytes) {
    if (!block) {
        out_of_memory();
    }
#ifdef MADV_HUGEPAGE
    if (bytes >= LARGE_BLOCK) {
        const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - lead, lead + bytes + HEAP_STEP, MADV_HUGEPAGE);
    }
#endif
    return block;
}

void *memory_new(Count count, size_t size) {
    const size_t bytes = byte_count(count, size);
    if (bytes < LARGE_BLOCK) {
        return prefer_huge_pages(calloc(bytes, 1), bytes);
    }
    char *block = prefer_huge_pages(malloc(bytes), bytes);
    const size_t pieces = (bytes - 1) / LARGE_BLOCK + 1;
    PARALLEL_FOR(pieces > 4)
    for (size_t piece = 0; piece < pieces; piece++) {
        const size_t begin = piece * LARGE_BLOCK;
        memset(block + begin, 0, piece + 1 < pieces ? LARGE_BLOCK : bytes - begin);
    }
    return block;
}

void *memory_resize(void *block, Count count, size_t size) {
    const size_t bytes = byte_count(count, size);
    return prefer_huge_pages(realloc(block, bytes), bytes);
}

#ifdef __GLIBC__
/* A fresh page costs a fault and the kernel's clearing, which came to a quarter of a job. So every
 * block comes from one heap that never shrinks, where a stage finds what the last one freed. A
 * filler, which is never touched, makes that heap start on a huge page. */
__attribute__((constructor)) static void prepare_heap(void) {
    static void *volatile filler;
    struct rlimit addresses;
    if (getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur / 16 < HEAP_STEP) {
        return; /* No room for such steps. */
    }
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TRIM_THRESHOLD, -1);
    mallopt(M_TOP_PAD, HEAP_STEP);
    filler = memory_resize(NULL, LARGE_BLOCK, 1);
    const uintptr_t gap = HUGE_PAGE - ((uintptr_t)filler + LARGE_BLOCK) % HUGE_PAGE;
    filler = memory_resize(filler, LARGE_BLOCK + (Count)gap, 1);
}
#endif

void *pool_adopt(Pool *pool, void *block) {
    if (pool->count == pool->capacity) {
        pool->capacity = 2 * pool->capacity + 16;
        pool->blocks = memory_resize(pool->blocks, pool->capacity, sizeof(void *));
    }
    pool->blocks[pool->count++] = block;
    return block;
}

void *pool_new(Pool *pool, Count count, size_t size) {
    return pool_adopt(pool, memory_new(count, size));
}

void *pool_copy(Pool *pool, const void *from, Count count, size_t size) {
    void *block = pool_new(pool, count, size);
    return count > 0 ? memcpy(block, from, (size_t)count * size) : block;
}

char *pool_format(Pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        out_of_memory();
    }
    return pool_adopt(pool, text);
}

void **pool_entry(Pool *pool, const void *block) {
    void **entry = pool->blocks + pool->count - 1;
    while (*entry != block) {
        entry--;
    }
    return entry;
}

void pool_free(Pool *pool) {
    for (Count i = 0; i < pool->count; i++) {
        free(pool->blocks[i]);
    }
    free(pool->blocks);
    *pool = (Pool){0};
}

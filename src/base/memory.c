#include "base/memory.h"

#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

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

/* Faults on small pages would cost a large job a third of its time. */
static void *prefer_huge_pages(void *block, size_t bytes) {
    if (!block) {
        out_of_memory();
    }
#ifdef MADV_HUGEPAGE
    const size_t page = 4096;
    if (bytes >= (size_t)2 << 20) {
        const size_t lead = (uintptr_t)block % page;
        (void)madvise((char *)block - lead, bytes + lead, MADV_HUGEPAGE);
    }
#endif
    return block;
}

void *memory_new(Count count, size_t size) {
    const size_t bytes = byte_count(count, size);
    return prefer_huge_pages(calloc(bytes, 1), bytes);
}

void *memory_resize(void *block, Count count, size_t size) {
    const size_t bytes = byte_count(count, size);
    return prefer_huge_pages(realloc(block, bytes), bytes);
}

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

void pool_free(Pool *pool) {
    for (Count i = 0; i < pool->count; i++) {
        free(pool->blocks[i]);
    }
    free(pool->blocks);
    *pool = (Pool){0};
}

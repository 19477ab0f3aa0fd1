#include "base/memory.h"

#include "base/heap.h"
#include "base/parallel.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { LARGE_BLOCK = 256 << 10 };

static size_t byte_count(Count count, size_t size) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count, size, &bytes)) {
        heap_exhausted();
    }
    return bytes > 0 ? bytes : 1;
}

static void *granted(void *block) {
    if (!block) {
        heap_exhausted();
    }
    return block;
}

void *memory_new(Count count, size_t size) {
    const size_t bytes = byte_count(count, size);
    if (bytes < LARGE_BLOCK) {
        return granted(heap_allocate(bytes, true));
    }
    char *block = granted(heap_allocate(bytes, false));
    const size_t pieces = (bytes - 1) / LARGE_BLOCK + 1;
    PARALLEL_FOR(pieces > 4)
    for (size_t piece = 0; piece < pieces; piece++) {
        const size_t begin = piece * LARGE_BLOCK;
        memset(block + begin, 0, piece + 1 < pieces ? LARGE_BLOCK : bytes - begin);
    }
    return block;
}

void *memory_resize(void *block, Count count, size_t size) {
    return granted(heap_resize(block, byte_count(count, size)));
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
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0) {
        heap_exhausted();
    }
    char *text = POOL_NEW(pool, char, length + 1);
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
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

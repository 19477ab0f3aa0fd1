/* Where base/memory.h gets its blocks. The linker chooses between two heaps: base/heap.c, for a
 * program that owns its process, and api/heap.c, for the library in another's. */
#pragma once

#include "base/types.h"

/* As malloc or calloc, and realloc, for at least one byte. NULL when memory has run out. */
void *heap_allocate(size_t bytes, bool zeroed);
void *heap_resize(void *block, size_t bytes);

/* Abandons the work in hand. The program exits; the library returns a status to its caller. */
_Noreturn void heap_exhausted(void);

/* Calls `work` and then `release`, even if the work is abandoned. This is for what another library
 * has allocated, such as a parser; our own blocks need no such care. */
void heap_protect(void (*work)(void *context), void (*release)(void *context), void *context);

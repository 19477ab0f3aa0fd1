/* The heap of a program that owns its process: it tunes malloc, and exits when memory runs out. */
#include "base/heap.h"

#include "base/status.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { LARGE_BLOCK = 256 << 10, HUGE_PAGE = 2 << 20, HEAP_STEP = 64 << 20 };

/* Outputs are renamed into place last, so no file is harmed. */
_Noreturn void heap_exhausted(void) {
#pragma omp critical(out_of_memory)
    {
        (void)fputs("mmadapt: out of memory; allow about 600 bytes a simplex\n", stderr);
        exit(STATUS_SYSTEM);
    }
    abort();
}

void heap_protect(void (*work)(void *context), void (*release)(void *context), void *context) {
    work(context);
    release(context);
}

/* The advice covers the heap's spare end too, before later blocks touch it. */
static void *prefer_huge_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (block && bytes >= LARGE_BLOCK) {
        const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - lead, lead + bytes + HEAP_STEP, MADV_HUGEPAGE);
    }
#endif
    return block;
}

void *heap_allocate(size_t bytes, bool zeroed) {
    return prefer_huge_pages(zeroed ? calloc(bytes, 1) : malloc(bytes), bytes);
}

void *heap_resize(void *block, size_t bytes) {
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
    filler = heap_allocate(LARGE_BLOCK, false);
    const uintptr_t gap = HUGE_PAGE - ((uintptr_t)filler + LARGE_BLOCK) % HUGE_PAGE;
    filler = heap_resize(filler, LARGE_BLOCK + gap);
}
#endif

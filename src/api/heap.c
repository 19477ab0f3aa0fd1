#include "api/heap.h"

#include <fenv.h>
#include <setjmp.h>
#include <stdlib.h>

void host_free(void *block) __asm__("__real_free");
void heap_free(void *block) __asm__("__wrap_free");

_Noreturn void heap_assertion_failed(const char *assertion, const char *file, unsigned line,
                                     const char *function) __asm__("__wrap___assert_fail");

typedef struct Scope {
    jmp_buf escape;
    Heap *heap;
} Scope;

/* With any other model a thread's first use would allocate, and abort if it could not. */
static _Thread_local Scope *innermost __attribute__((tls_model("initial-exec")));

static void link_block(Block *head, Block *block) {
    block->previous = head;
    block->next = head->next;
    block->next->previous = block;
    head->next = block;
}

static void unlink_block(const Block *block) {
    block->previous->next = block->next;
    block->next->previous = block->previous;
}

static void free_ring(Block *head) {
    for (Block *block = head->next, *next; block != head; block = next) {
        next = block->next;
        host_free(block);
    }
    head->previous = head->next = head;
}

void heap_init(Heap *heap) {
    *heap = (Heap){.lock = PTHREAD_MUTEX_INITIALIZER,
                   .working = {.previous = &heap->working, .next = &heap->working},
                   .kept = {.previous = &heap->kept, .next = &heap->kept}};
}

void heap_drop_working(Heap *heap) {
    free_ring(&heap->working);
}

void heap_destroy(Heap *heap) {
    free_ring(&heap->working);
    free_ring(&heap->kept);
    pthread_mutex_destroy(&heap->lock);
}

Heap *heap_current(void) {
    return innermost->heap;
}

void *heap_allocate(size_t bytes, bool zeroed) {
    Heap *heap = heap_current();
    if (bytes > PTRDIFF_MAX - sizeof(Block)) {
        return NULL;
    }
    Block *block = zeroed ? calloc(sizeof(Block) + bytes, 1) : malloc(sizeof(Block) + bytes);
    if (!block) {
        return NULL;
    }
    *block = (Block){.heap = heap, .bytes = bytes};
    pthread_mutex_lock(&heap->lock);
    link_block(&heap->working, block);
    pthread_mutex_unlock(&heap->lock);
    return block + 1;
}

/* The lock is held throughout, since the neighbours point to the old place until the end. */
void *heap_resize(void *block, size_t bytes) {
    if (!block || bytes > PTRDIFF_MAX - sizeof(Block)) {
        return heap_allocate(bytes, false);
    }
    Block *old = (Block *)block - 1;
    Heap *heap = old->heap;
    pthread_mutex_lock(&heap->lock);
    Block *resized = realloc(old, sizeof(Block) + bytes);
    if (resized) {
        resized->bytes = bytes;
        resized->previous->next = resized->next->previous = resized;
    }
    pthread_mutex_unlock(&heap->lock);
    return resized ? resized + 1 : NULL;
}

void heap_free(void *block) {
    if (block) {
        Block *header = (Block *)block - 1;
        pthread_mutex_lock(&header->heap->lock);
        unlink_block(header);
        pthread_mutex_unlock(&header->heap->lock);
        host_free(header);
    }
}

void *heap_keep(void *block) {
    Block *header = (Block *)block - 1;
    pthread_mutex_lock(&header->heap->lock);
    unlink_block(header);
    link_block(&header->heap->kept, header);
    pthread_mutex_unlock(&header->heap->lock);
    return block;
}

_Noreturn void heap_exhausted(void) {
    longjmp(innermost->escape, 1);
}

/* A fault of ours must not end the host either. */
_Noreturn void heap_assertion_failed(const char *assertion, const char *file, unsigned line,
                                     const char *function) {
    (void)file, (void)line, (void)function;
    Heap *heap = heap_current();
    pthread_mutex_lock(&heap->lock);
    heap->failed_assertion = assertion;
    pthread_mutex_unlock(&heap->lock);
    heap_exhausted();
}

static bool completes(Scope *scope, void (*work)(void *context), void *context) {
    if (setjmp(scope->escape) != 0) {
        return false;
    }
    work(context);
    return true;
}

/* A host may trap on the infinities that the numerics use, or round in another way. */
bool heap_run(Heap *heap, void (*work)(void *context), void *context) {
    Scope scope = {.heap = heap};
    Scope *outer = innermost;
    fenv_t environment;
    fegetenv(&environment);
    fesetenv(FE_DFL_ENV);
    innermost = &scope;
    const bool completed = completes(&scope, work, context);
    innermost = outer;
    fesetenv(&environment);
    return completed;
}

void heap_protect(void (*work)(void *context), void (*release)(void *context), void *context) {
    const bool completed = heap_run(heap_current(), work, context);
    release(context);
    if (!completed) {
        heap_exhausted();
    }
}

/* OpenMP within the library's heap. */
#pragma once

#include "api/heap.h"

/* As heap_run, and leaves any critical section in which the work was abandoned. */
bool region_run(Heap *heap, void (*body)(void *data), void *data);

/* What the files behind mmadapt.h share. A handle has two parts. What its caller gave it, and where
 * the last solve ended, are kept blocks of its heap. The session is made from those, and may be
 * dropped at any moment; that is how a call that fails halfway comes to change nothing. */
#pragma once

#pragma GCC visibility push(default)
#include "api/mmadapt.h"
#pragma GCC visibility pop

#include "api/heap.h"
#include "io/document.h"
#include "mover/resume.h"

#include <locale.h>

/* An array that the caller gave. It is one block, in a list. */
typedef struct Given {
    struct Given *next;
    int type;    /* The shape of elements, the dimension of a group, or the site of a field. */
    int32_t tag; /* Of a group. */
    Count rows;
    int width;
    void *values;  /* [row][width] */
    int32_t *tags; /* [row], of elements. */
    const char *name;
} Given;

typedef struct {
    double *points; /* [vertex][3] */
    Given *elements;
    Checkpoint *checkpoint; /* NULL for a mesh that a new mover starts from. */
} Snapshot;

typedef struct Session Session;

struct mma_mover {
    Heap heap;
    locale_t locale; /* "C", for the length of a call: the host's may write 0,5. */
    Log log;         /* Its warnings are the session's. */

    int threads;

    Count vertex_count;
    int space;
    double *reference; /* [vertex][3], or NULL. */
    Given *groups, *links;
    Given *fields, *used_fields; /* For the next solve, and of the last. */
    char *job;

    /* The mesh as it was given, and before and after the last solve. They share what is the same.
     */
    Snapshot first, before, present;
    char *report; /* NULL until it is needed. */

    Session *session; /* NULL when there is none. */
};

static inline bool handle_has_adapted(const mma_mover *handle) {
    return handle->before.points != NULL;
}

static inline const Snapshot *handle_present(const mma_mover *handle) {
    return handle_has_adapted(handle) ? &handle->present : &handle->first;
}

/* Runs one call of the interface, within the heap. `work` must not change the handle before its
 * last allocation. */
int handle_call(mma_mover *handle, Status (*work)(mma_mover *handle, const void *arguments),
                const void *arguments);

/* Releases every block but the kept ones. */
void handle_drop_session(mma_mover *handle);

/* A kept copy of `like`, with its name, its values of `size` bytes each, and its tags. */
Given *given_keep(const Given *like, size_t size);

/* Appends to a list, in place of any entry that `same` matches; it may be NULL. */
void given_append(Given **list, Given *given, bool (*same)(const Given *a, const Given *b));
void given_clear(Given **list);

/* Refuses a NULL array that has items, and lengths that no mesh can have. */
Status check_array(Log *log, const char *what, const void *array, int64_t rows, int width);

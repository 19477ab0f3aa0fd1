/* A document's data as whole fields. Gmsh gives a field a section for each partition. */
#pragma once

#include "io/document.h"

/* The sections that make one field: those of one name and step, such as a view's partitions. */
typedef struct {
    const Document *file;
    Data *first;    /* Its name, site and kind are all of theirs. */
    Count count;    /* Of sections. */
    Data **section; /* [count] */
} View;

/* The file's fields in order. The pool owns them. */
View *views_of(const Document *file, Count *count, Pool *pool);

/* The same document with one Data for each field, for the formats that have no partitions. It
 * borrows from the file and the pool, and is not to be released. */
Document views_joined(const Document *file, Pool *pool);

/* Whether the field has a finite value, and none with a fraction. */
bool view_is_whole(View view);

static inline Count data_tuple_count(const Data *data) {
    return data->start ? data->start[data->row_count] : data->row_count;
}

/* For formats that keep elements of every shape in one list. */
#pragma once

#include "io/source.h"

typedef struct {
    Shape shape;
    Index element;
} ListedCell;

/* Release `at` with free. */
typedef struct {
    Count count;
    ListedCell *at;
} CellList;

/* The elements whose dimension is from `least` to `most`, in the order of their file. Cuts between
 * partitions are left out, and unless `repeats` so are the copies that MSH 2 makes of an element
 * for its further groups. */
CellList cell_list(const Document *document, int least, int most, bool repeats);

static inline const Label *listed_label(const Document *document, ListedCell cell) {
    return &document->labels[document->elements[cell.shape].label[cell.element]];
}

static inline const Index *listed_corners(const Document *document, ListedCell cell) {
    return document->elements[cell.shape].vertices +
           (Count)cell.element * shape_corners(cell.shape);
}

/* Adds an element to the end of the file's list, and returns the room for its corners. Its number
 * is its position in that list, from 0 or 1 as the format counts. */
Index *document_append_element(Document *document, Shape shape, Index label, Count position);

/* Numbers the vertices from 0. */
void document_count_from_zero(Document *document);

/* Notes something that the file holds and a conversion will lose. */
void document_note_extra(Document *document, const char *what);

/* The name of a group, or one made from its tag. */
const char *group_title(const Group *group, Pool *pool);

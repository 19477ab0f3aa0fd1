/* Gives a document other simplices on the same vertices. The pool that is passed owns the new
 * arrays, and must outlive their use. */
#pragma once

#include "io/document.h"

/* For each shape, [new element]: an old element of that shape. NULL where none has changed. */
typedef struct {
    const Index *of[SHAPE_COUNT];
} ElementMap;

/* Takes the elements of `arrays`, which must outlive the document's use; `origin` is as in
 * model/rewire.h. Drops, with a warning, the sections that speak of cells in a way that cannot be
 * followed. The old arrays stay, so a copy of the struct from before still has the old elements. */
void document_rewire(Document *document, const MeshArrays *arrays, const ElementMap *origin,
                     Pool *pool, Log *log);

/* For data at the elements or corners of `before`: gives each element of `after` a copy of the row
 * of its `source`, if that had one. Rows that do not fit `before`
 * are left. */
void data_rewire(Data *data, const Document *before, const Document *after,
                 const ElementMap *source, Pool *pool);

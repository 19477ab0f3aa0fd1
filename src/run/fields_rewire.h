/* Gives the documents of a run the cells that its mover has made. */
#pragma once

#include "field/transfer.h"
#include "run/fields_state.h"

/* Replaces the elements of every document that holds the mesh, and the rows of all data at
 * elements. A row starts with the values of the cell that was under it. fields->placements keep
 * the old rows; the result, which the fields own, has each of them on the new ones. `region` is
 * model_regions'. */
const Placement *fields_rewire(Fields *fields, const Changed *changed, const Index *region,
                               Transfer *transfer, Log *log);

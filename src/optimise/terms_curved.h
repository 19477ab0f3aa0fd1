/* The error term for cells of order 2 to 4: that of their own interpolant on their straight forms,
 * so that the corners alone decide it. The functions take the order of a Rule, and run in parallel.
 */
#pragma once

#include "mesh/curved.h"
#include "optimise/terms.h"

CurvedTerms *curved_terms_create(const CurvedMesh *mesh, Pool *pool);

/* Fills the listed whole cells' TERM_ERROR, shared out as in terms_of_whole_cells. */
void curved_terms_evaluate(const Terms *terms, int rule_order, const Index *cells, Count count);

/* Fills only errors[i].square[terms->norm]. */
void curved_terms_integrate(const Terms *terms, int rule_order, const Index *cells, Count count,
                            CellError *errors);

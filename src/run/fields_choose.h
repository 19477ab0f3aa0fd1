/* Picks the field that a job asks for from those of a file. */
#pragma once

#include "field/request.h"
#include "run/fields_data.h"

typedef enum { ROLE_FUNCTION, ROLE_POSITIVE, ROLE_TENSOR, ROLE_VECTOR } FieldRole;

/* Goes by `name`, then `index`. Of several that remain, it takes the first whose kind suits the
 * role, at its last time step, and warns. Refuses a choice that does not suit the role. */
Status choose_view(const Document *file, const FieldRequest *request, FieldRole role, Pool *pool,
                   View *view, Log *log);

/* Whether the name is the view's, in any letter case. The Nth field of a file answers to field_N if
 * it has no name. */
bool view_answers_to(View view, const char *name);

/* For messages: FILE: field "NAME". The pool owns it. */
const char *view_label(View view, Pool *pool);

/* The number of rows of a tensor field's matrix; 0 when the data is no tensor. */
int tensor_size(const Data *data);

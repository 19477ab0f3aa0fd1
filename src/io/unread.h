/* Sections of data that are malformed. They spoil neither the mesh nor the other fields, so they
 * are an error only for a job that needs them. */
#pragma once

#include "io/document.h"

/* Notes a section whose reading failed with the error in `log`, and warns. `name` is its field's,
 * or NULL. False when there have been too many to take them for slips. */
bool unread_add(Document *document, const char *name, Log *log);

/* Fails with the error of a section that may have held the field. A NULL name is any field. */
Status unread_check(const Document *document, const char *name, Log *log);

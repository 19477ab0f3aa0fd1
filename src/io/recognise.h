/* Tells a file's format by its first bytes. */
#pragma once

#include "base/text.h"
#include "io/format.h"

/* Whether a file that starts so could be one that we read. */
bool recognise_head(const Text *head);

/* Decodes the text, and gives its family and, for Medit, its encoding. STATUS_DATA, naming what it
 * is instead if that can be told, when it is neither Gmsh nor Medit. */
Status recognise(Text *text, const char *name, Format *format, Log *log);

/* Tells a file's format by its first bytes. */
#pragma once

#include "base/text.h"
#include "io/format.h"

/* Whether a file that starts so could be one that we read. */
bool recognise_head(const Text *head);

/* Decodes the text, and gives its family and, for Medit and STL, its encoding. STATUS_DATA, naming
 * what it is instead if that can be told, when we do not read it. */
Status recognise(Text *text, const char *name, Format *format, Log *log);

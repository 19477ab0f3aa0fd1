/* For tests of reading and writing. What these functions return lasts until the test ends. */
#pragma once

#include "support/documents.h"
#include "support/suite.h"

#define MSH22_TEXT ((Format){FORMAT_GMSH, MSH_22, .binary = false})
#define MSH41_TEXT ((Format){FORMAT_GMSH, MSH_41, .binary = false})
#define MEDIT_TEXT ((Format){FORMAT_MEDIT, 2, .binary = false})
#define MEDIT_BINARY ((Format){FORMAT_MEDIT, 2, .binary = true})

void samples_fixture(TCase *tests);

/* A file of tests/samples. */
Text sample_text(const char *name);
Document *sample_document(const char *name);

Text text_of(const char *string);

/* With the first `old`, which must be there, replaced. */
Text text_edited(Text text, const char *old, const char *replacement);

/* Assert that the text is read, or that it or its data is refused with a message that holds
 * `words`. Messages call it "f". */
Document *parsed(Text text);
void assert_refused(Text text, const char *words);

/* Asserts that the document is written. A solution lies on `mesh`. */
Text written(const Document *document, Format format);
Text written_on(const Document *document, const Document *mesh, Format format);

/* The warnings of the last write, a line each. */
const char *write_warnings(void);

bool text_has(Text text, const char *words);
bool texts_equal(Text a, Text b);

/* Builds a binary file without the code under test. The pattern has a letter for each argument: 's'
 * a string, 'i' and 'l' an int in 32 and 64 bits, 'f' and 'd' a double likewise. */
Text packed(bool big_endian, const char *pattern, ...);

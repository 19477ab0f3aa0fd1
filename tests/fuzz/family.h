/* For the targets that differ only in their format. */
#pragma once

#include "fuzz/fuzz.h"
#include "io/recognise.h"
#include "support/documents.h"

/* Reads, moves and writes the bytes if they pass for a file of the family. An input that does not
 * is kept out of the corpus, so that all the time goes to one parser. `mesh` is as for file_fault.
 */
static inline int fuzz_family(FormatFamily family, const uint8_t *bytes, size_t size,
                              const Document *mesh) {
    Text text = text_copy((const char *)bytes, (Count)size);
    Log log = {0};
    Format format;
    const bool fits = recognise(&text, "f", &format, &log) == STATUS_OK && format.family == family;
    text_free(&text);
    log_free(&log);
    if (fits) {
        fuzz_forbid(file_fault(bytes, (Count)size, mesh));
    }
    return fits ? 0 : -1;
}

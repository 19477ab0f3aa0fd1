/* MSH files of every version, read, moved, and written in every format. */
#include "fuzz/fuzz.h"
#include "support/documents.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (memchr(bytes, '$', size)) {
        fuzz_forbid(file_fault(bytes, (Count)size, NULL));
    }
    return 0;
}

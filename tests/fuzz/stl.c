/* STL files, text and binary. */
#include "fuzz/family.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_family(FORMAT_STL, bytes, size, NULL);
}

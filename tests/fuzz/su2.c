/* SU2 meshes, with zones, markers and FFD boxes. */
#include "fuzz/family.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_family(FORMAT_SU2, bytes, size, NULL);
}

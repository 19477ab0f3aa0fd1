/* Medit meshes, text and binary, and whatever else a user might take for a mesh. */
#include "fuzz/fuzz.h"
#include "support/documents.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fuzz_forbid(file_fault(bytes, (Count)size, NULL));
    return 0;
}

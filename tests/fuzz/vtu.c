/* VTU files: text, base 64, appended and compressed. */
#include "fuzz/family.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_family(FORMAT_VTU, bytes, size, NULL);
}

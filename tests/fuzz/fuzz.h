/* What the libFuzzer targets share. mk/fuzz.mk builds and runs them. */
#pragma once

#include "base/types.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void fuzz_forbid(const char *fault) {
    if (fault) {
        fprintf(stderr, "fault: %s\n", fault);
        abort();
    }
}

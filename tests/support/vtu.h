/* Builds a binary VTU file in each of VTK's encodings, without the code under test. It is the unit
 * square as two triangles, with the point array "u" = (0.5, 1.5, 2.5, 3.5) and the cell array "tag"
 * = (-3, 300). */
#pragma once

#include "base/text.h"

/* An encoding is a sum of these. */
enum {
    VTU_APPENDED = 1,
    VTU_RAW = 2, /* If appended; if not, the sizes and the values are encoded apart. */
    VTU_ZLIB = 4,
    VTU_WIDE_HEADER = 8,
    VTU_BIG_ENDIAN = 16,
    VTU_ENCODINGS = 32
};

/* Release it with text_free. */
Text vtu_in_encoding(int encoding);

/* The file formats, and the choice of one for an output. */
#pragma once

#include "base/status.h"

typedef enum { FORMAT_GMSH, FORMAT_MEDIT, FORMAT_VTU } FormatFamily;

enum { MSH_22 = 22, MSH_40 = 40, MSH_41 = 41 };

typedef struct {
    FormatFamily family;
    int version; /* Gmsh: MSH_22, which stands for 2.0 and 2.1 too, MSH_40 or MSH_41. Medit: 0-4. */
    bool binary;
    bool swapped;     /* Binary, in the byte order that is not this machine's. */
    bool narrow;      /* Binary MSH 4 whose sizes take four bytes, not eight. */
    bool fields_only; /* Chosen by .sol or .solb: the data without the mesh. */
} Format;

typedef enum { ENCODING_DEFAULT, ENCODING_TEXT, ENCODING_BINARY } Encoding;

/* What the user asked for. {0} asks for nothing. */
typedef struct {
    const char *name; /* msh22, msh41, mesh, meshb or vtu; NULL to go by the path's extension. */
    Encoding encoding;
} FormatRequest;

/* STATUS_USAGE for an unknown name, or for one that contradicts the encoding. */
Status format_check_request(FormatRequest request, Log *log);

/* The format for `path`: as requested, else by extension, in the input's version and encoding. An
 * unknown extension, the input's own path, or the NAME.o.EXT made from it, gives the input's
 * format. Fails as the check does. */
Status format_choose(Format *chosen, FormatRequest request, const char *path, Format input,
                     const char *input_path, Log *log);

/* The usual extension of a mesh file, with its dot. */
const char *format_extension(Format format);

static inline bool format_equal(Format a, Format b) {
    return a.family == b.family && a.version == b.version && a.binary == b.binary &&
           a.swapped == b.swapped && a.narrow == b.narrow;
}

/* Whether readers get each real as a float. That is Medit's version 1: binary files store floats,
 * and Mmg and meshio round the digits of text files. */
static inline bool format_is_single(Format format) {
    return format.family == FORMAT_MEDIT && format.version == 1;
}

/* The nearest format that keeps doubles, for a mesh that rounding would harm. */
static inline Format format_widened(Format format) {
    format.version += format_is_single(format);
    return format;
}

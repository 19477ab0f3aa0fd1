/* The file formats, and the choice of one for an output. */
#pragma once

#include "base/status.h"

typedef enum {
    FORMAT_GMSH,
    FORMAT_MEDIT,
    FORMAT_VTU,
    FORMAT_VTK, /* The legacy format. */
    FORMAT_SU2,
    FORMAT_CSV,
    FORMAT_STL,
    FORMAT_OBJ,
} FormatFamily;

enum { MSH_22 = 22, MSH_40 = 40, MSH_41 = 41 };

typedef struct {
    FormatFamily family;
    int version; /* Gmsh: MSH_22, which stands for 2.0 and 2.1 too, MSH_40 or MSH_41. Medit: 0-4. */
    bool binary;
    bool swapped;     /* Binary, in the byte order that is not this machine's. */
    bool narrow;      /* Sizes of binary MSH 4, or points of VTK, take four bytes, not eight. */
    bool fields_only; /* Chosen by .sol or .solb: the data without the mesh. */
} Format;

typedef enum { ENCODING_DEFAULT, ENCODING_TEXT, ENCODING_BINARY } Encoding;

/* What the user asked for. {0} asks for nothing. */
typedef struct {
    const char *name; /* As --format has it; NULL to go by the path's extension. */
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

/* For messages: "MSH 2.2", "binary STL". */
const char *format_title(Format format);

static inline bool format_is_vtk(Format format) {
    return format.family == FORMAT_VTU || format.family == FORMAT_VTK;
}

/* Whether the format's first vertex and first cell have the number 0. */
static inline bool format_counts_from_zero(Format format) {
    return format_is_vtk(format) || format.family == FORMAT_SU2;
}

static inline bool format_equal(Format a, Format b) {
    return a.family == b.family && a.version == b.version && a.binary == b.binary &&
           a.swapped == b.swapped && a.narrow == b.narrow;
}

/* Whether readers get each coordinate as a float: in binary STL, in VTK's Float32, and in Medit's
 * version 1, whose binary files store floats and whose digits Mmg and meshio round. */
static inline bool format_is_single(Format format) {
    return format.family == FORMAT_MEDIT ? format.version == 1
           : format.family == FORMAT_STL ? format.binary
                                         : format_is_vtk(format) && format.narrow;
}

/* The nearest format that keeps doubles, for a mesh that rounding would harm. */
Format format_widened(Format single);

/* What that changes, and from what: "as text, since binary STL's floats". */
const char *format_widening(Format single);

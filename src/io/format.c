#include "io/format.h"

#include "base/text.h"

#include <string.h>

/* A format's name or extension. Version 0 and ENCODING_DEFAULT leave these to the input. */
typedef struct {
    const char *word;
    FormatFamily family;
    int version;
    Encoding encoding;
    bool fields_only;
} Choice;

static const Choice NAMES[] = {
    {"msh22", FORMAT_GMSH, MSH_22, ENCODING_DEFAULT, false},
    {"msh41", FORMAT_GMSH, MSH_41, ENCODING_DEFAULT, false},
    {"mesh", FORMAT_MEDIT, 0, ENCODING_TEXT, false},
    {"meshb", FORMAT_MEDIT, 0, ENCODING_BINARY, false},
    {"vtu", FORMAT_VTU, 0, ENCODING_DEFAULT, false},
    {"vtk", FORMAT_VTK, 0, ENCODING_DEFAULT, false},
    {"su2", FORMAT_SU2, 0, ENCODING_TEXT, false},
    {"stl", FORMAT_STL, 0, ENCODING_DEFAULT, false},
    {"obj", FORMAT_OBJ, 0, ENCODING_TEXT, false},
    {0},
};

static const Choice EXTENSIONS[] = {
    {".msh", FORMAT_GMSH, 0, ENCODING_DEFAULT, false},
    {".msh2", FORMAT_GMSH, MSH_22, ENCODING_DEFAULT, false},
    {".msh4", FORMAT_GMSH, MSH_41, ENCODING_DEFAULT, false},
    {".mesh", FORMAT_MEDIT, 0, ENCODING_TEXT, false},
    {".meshb", FORMAT_MEDIT, 0, ENCODING_BINARY, false},
    {".sol", FORMAT_MEDIT, 0, ENCODING_TEXT, true},
    {".solb", FORMAT_MEDIT, 0, ENCODING_BINARY, true},
    {".vtu", FORMAT_VTU, 0, ENCODING_DEFAULT, false},
    {".vtk", FORMAT_VTK, 0, ENCODING_DEFAULT, false},
    {".su2", FORMAT_SU2, 0, ENCODING_TEXT, false},
    {".csv", FORMAT_CSV, 0, ENCODING_TEXT, true},
    {".stl", FORMAT_STL, 0, ENCODING_DEFAULT, false},
    {".obj", FORMAT_OBJ, 0, ENCODING_TEXT, false},
    {0},
};

typedef struct {
    const char *title, *extension;
    bool text_only;
} Family;

static const Family FAMILIES[] = {
    [FORMAT_GMSH] = {"MSH 4.1", ".msh", false}, [FORMAT_MEDIT] = {"Medit", ".mesh", false},
    [FORMAT_VTU] = {"VTU", ".vtu", false},      [FORMAT_VTK] = {"legacy VTK", ".vtk", false},
    [FORMAT_SU2] = {"SU2", ".su2", true},       [FORMAT_CSV] = {"CSV", ".csv", true},
    [FORMAT_STL] = {"STL", ".stl", false},      [FORMAT_OBJ] = {"OBJ", ".obj", true},
};

static const Choice *find(const Choice *choices, const char *word) {
    for (; word && choices->word; choices++) {
        if (text_spells(word, (Count)strlen(word), choices->word)) {
            return choices;
        }
    }
    return NULL;
}

/* What the extension asks for. The input's own name, and the NAME.o.EXT made from it, ask for no
 * change, even where the extension belies the content, as BAMG's .msh does. */
static const Choice *by_extension(const char *path, const char *input_path) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    if (dot && input_path) {
        const size_t stem =
            (size_t)(dot - path) - (dot - path >= 2 && strncmp(dot - 2, ".o", 2) == 0 ? 2 : 0);
        if (strcmp(path, input_path) == 0 ||
            (strncmp(path, input_path, stem) == 0 && strcmp(dot, input_path + stem) == 0)) {
            return NULL;
        }
    }
    return find(EXTENSIONS, dot);
}

static bool contradicts(const Choice *choice, Encoding encoding) {
    return choice->encoding != ENCODING_DEFAULT && encoding != ENCODING_DEFAULT &&
           choice->encoding != encoding;
}

Status format_check_request(FormatRequest request, Log *log) {
    const Choice *choice = find(NAMES, request.name);
    if (request.name && !choice) {
        return FAIL(log, STATUS_USAGE,
                    "--format: there is no format '%s'; use msh22, msh41, mesh, meshb, vtu, "
                    "vtk, su2, stl or obj",
                    request.name);
    }
    if (choice && contradicts(choice, request.encoding)) {
        return FAIL(log, STATUS_USAGE, "--format %s contradicts %s; %s", choice->word,
                    request.encoding == ENCODING_TEXT ? "--text" : "--binary",
                    choice->family == FORMAT_MEDIT ? "mesh is text, meshb is binary"
                                                   : "it is always text");
    }
    return STATUS_OK;
}

/* The input's version where it still makes sense, and otherwise the one that most programs read. */
static int default_version(Format format, Format input) {
    const bool same_family = format.family == input.family;
    const bool same_encoding = same_family && format.binary == input.binary;
    switch (format.family) {
    case FORMAT_GMSH: /* Gmsh no longer reads binary 4.0. */
        if (same_family && !same_encoding && input.version == MSH_40) {
            return MSH_41;
        }
        return same_family ? input.version : MSH_22;
    case FORMAT_MEDIT:
        return same_encoding || (same_family && format.binary && input.version > 2) ? input.version
                                                                                    : 2;
    default:
        return 0;
    }
}

Status format_choose(Format *chosen, FormatRequest request, const char *path, Format input,
                     const char *input_path, Log *log) {
    TRY(format_check_request(request, log));
    const Choice *extension = by_extension(path, input_path);
    const Choice *choice = request.name ? find(NAMES, request.name) : extension;
    Format format = {.family = choice ? choice->family : input.family};
    Encoding encoding = request.encoding;
    if (encoding == ENCODING_DEFAULT && choice) {
        encoding = choice->encoding;
    }
    format.binary = encoding == ENCODING_DEFAULT ? input.binary : encoding == ENCODING_BINARY;
    if (format.binary && FAMILIES[format.family].text_only) {
        log_warn(log, "%s: written as text, since %s has no binary form", path,
                 format_title(format));
        format.binary = false;
    }
    format.version = choice && choice->version ? choice->version : default_version(format, input);
    if (format.family == input.family && format.version == input.version &&
        format.binary == input.binary) {
        format = input;
    }
    format.fields_only = format.family == FORMAT_MEDIT && extension && extension->fields_only;
    if (format.family == FORMAT_MEDIT && extension && extension->family == FORMAT_MEDIT &&
        contradicts(extension, request.encoding)) {
        log_warn(log, "%s: other programs will take this %s file for %s by its extension", path,
                 format.binary ? "binary" : "text", format.binary ? "text" : "binary");
    }
    *chosen = format;
    return STATUS_OK;
}

const char *format_extension(Format format) {
    return format.family == FORMAT_MEDIT && format.binary ? ".meshb"
                                                          : FAMILIES[format.family].extension;
}

const char *format_title(Format format) {
    if (format.family == FORMAT_GMSH && format.version == MSH_22) {
        return "MSH 2.2";
    }
    return format.family == FORMAT_STL && format.binary ? "binary STL"
                                                        : FAMILIES[format.family].title;
}

Format format_widened(Format single) {
    single.version += single.family == FORMAT_MEDIT && single.version == 1;
    single.binary &= single.family != FORMAT_STL;
    single.narrow &= !format_is_vtk(single);
    return single;
}

const char *format_widening(Format single) {
    return single.family == FORMAT_MEDIT ? "as Medit version 2, since version 1's floats"
           : single.family == FORMAT_STL ? "as text, since binary STL's floats"
                                         : "with points of 64 bits, since the input's floats";
}

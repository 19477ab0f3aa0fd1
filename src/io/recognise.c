#include "io/recognise.h"

#include "io/medit/keywords.h"
#include "io/names.h"
#include "io/su2/su2.h"
#include "io/surface/surface.h"
#include "io/vtk/vtk.h"

enum { HEAD = 4096 };

static bool is_medit_binary(const Text *text) {
    return text->size >= INT32 && (memcmp(text->bytes, "\1\0\0\0", INT32) == 0 ||
                                   memcmp(text->bytes, "\0\0\0\1", INT32) == 0);
}

static Token first_token(const Text *text) {
    Scanner scanner = scanner_of(text, "", NULL);
    scanner.comments = true;
    return scan_token(&scanner);
}

static bool head_has(const Text *text, const char *words) {
    const Count length = (Count)strlen(words);
    for (Count i = 0; i + length <= count_min(text->size, HEAD); i++) {
        if (text_spells(text->bytes + i, length, words)) {
            return true;
        }
    }
    return false;
}

static bool is_gmsh_1(Token first) {
    return text_spells(first.at, first.length, "$NOD") ||
           text_spells(first.at, first.length, "$NOE");
}

static bool is_gmsh(const Text *text) {
    const Token first = first_token(text);
    if (*first.at == '$' && (unsigned)((first.at[1] | ' ') - 'a') < 26) {
        return !is_gmsh_1(first);
    }
    return head_has(text, "\n$MeshFormat");
}

static bool is_medit_text(const Text *text) {
    const Role role = medit_keyword_of_name(first_token(text))->role;
    return role == ROLE_VERSION || role == ROLE_DIMENSION;
}

/* The formats that start with text. Those with the clearest signs come first. */
static bool find_family(const Text *text, FormatFamily *family) {
    static const struct {
        bool (*fits)(const Text *text);
        FormatFamily family;
    } tests[] = {{is_medit_text, FORMAT_MEDIT}, {vtk_is_legacy, FORMAT_VTK},
                 {is_gmsh, FORMAT_GMSH},        {vtk_is_xml, FORMAT_VTU},
                 {stl_is_text, FORMAT_STL},     {su2_is_mesh, FORMAT_SU2},
                 {obj_is_mesh, FORMAT_OBJ}};
    for (Count i = 0; i < COUNT_OF(tests); i++) {
        if (tests[i].fits(text)) {
            *family = tests[i].family;
            return true;
        }
    }
    return false;
}

static void unify_line_ends(Text *text) {
    if (memchr(text->bytes, '\r', (size_t)count_min(text->size, HEAD)) &&
        !memchr(text->bytes, '\0', (size_t)text->size)) { /* Binary data always has a zero byte. */
        text_unify_line_ends(text);
    }
}

bool recognise_head(const Text *head) {
    if (is_medit_binary(head) || stl_looks_binary(head)) {
        return true;
    }
    Text text = text_copy(head->bytes, head->size);
    Log log = {0};
    text_decode(&text, "", &log); /* The last character may well be broken. */
    unify_line_ends(&text);
    FormatFamily family = FORMAT_GMSH;
    const bool known = find_family(&text, &family) || csv_is_table(&text);
    text_free(&text);
    return known;
}

/* The counts of vertices, cells and facets, alone on the first line. */
static bool is_freefem(const Text *text) {
    Scanner scanner = scanner_of(text, "", NULL);
    for (int i = 0; i < 3; i++) {
        if ((i > 0 && scan_ends_line(&scanner)) || scan_integer(&scanner, INT32) < (i < 2)) {
            return false;
        }
    }
    return !scanner.failed && scan_ends_line(&scanner);
}

typedef struct {
    const char *sign;
    bool at_start; /* Or else anywhere near it. */
    const char *what, *remedy;
} Foreign;

static const char CONVERT[] =
    "convert it to Gmsh MSH, Medit or VTU, for example with meshio or Gmsh";

static const Foreign FOREIGN[] = {
    {"\x1f\x8b", true, "compressed with gzip", "unpack it, or pipe it from zcat to `-`"},
    {"\xfd"
     "7zXZ",
     true, "compressed with xz", "unpack it, or pipe it from xzcat to `-`"},
    {"\x28\xb5\x2f\xfd", true, "compressed with zstd", "unpack it, or pipe it from zstdcat to `-`"},
    {"BZh", true, "compressed with bzip2", "unpack it, or pipe it from bzcat to `-`"},
    {"PK\3\4", true, "a zip archive", "unpack it"},
    {"version https://git-lfs", true, "a Git LFS pointer", "fetch the file with `git lfs pull`"},
    {"\x89HDF", true, "an HDF5 file (CGNS, MED, Exodus or XDMF)", CONVERT},
    {"CDF", true, "a NetCDF or Exodus file", CONVERT},
    {"MFEM", true, "a mesh in MFEM's own format", "export it as VTK, with Mesh::PrintVTK"},
    {"\xec\x2b\x08", true, "a binary SU2 solution",
     "have SU2 write CSV, with OUTPUT_FILES= (RESTART_ASCII)"},
    {"#!TDV", true, "a Tecplot file", CONVERT},
    {"VARIABLES", false, "a Tecplot file", CONVERT},
    {"glTF", true, "a glTF file", CONVERT},
    {"<Xdmf", false, "an XDMF file", CONVERT},
    {"<html", false, "a web page", "download the file itself"},
    {"<?xml", true, "an XML file", CONVERT},
    {"solid", true, "an STL file, damaged before its first facet", "export it again"},
    {"ply", true, "a PLY file", CONVERT},
    {"OFF", true, "an OFF file", CONVERT},
    {"mesh3d", true, "a Netgen mesh", CONVERT},
    {"(0 ", true, "an ANSYS Fluent mesh", CONVERT},
    {"(1 ", true, "an ANSYS Fluent mesh", CONVERT},
    {"(2 ", true, "an ANSYS Fluent mesh", CONVERT},
    {"ISO-10303", true, "a STEP model, not a mesh", "mesh it first, for example with Gmsh"},
    {"MESH_FILENAME", false, "an SU2 configuration, not a mesh", "give the mesh that it names"},
    {"*Node", false, "an Abaqus input file", CONVERT},
    {"BEGIN BULK", false, "a Nastran file", CONVERT},
    {"FoamFile", false, "an OpenFOAM file", CONVERT},
    {"Point(", false, "a Gmsh geometry script, not a mesh",
     "mesh it first with `gmsh -2` or `gmsh -3`"},
    {"SetFactory(", false, "a Gmsh geometry script, not a mesh",
     "mesh it first with `gmsh -2` or `gmsh -3`"},
};

static Foreign identify(const Text *text) {
    if (first_token(text).length == 0 && text->bytes[0] != '#') {
        return (Foreign){.what = "empty", .remedy = "check the step that should have written it"};
    }
    if (is_gmsh_1(first_token(text))) {
        return (Foreign){.what = "a mesh in Gmsh's legacy MSH 1.0 format",
                         .remedy = "convert it with `gmsh FILE -0 -format msh22 -o NEW.msh`"};
    }
    for (const Foreign *foreign = FOREIGN; foreign < FOREIGN + COUNT_OF(FOREIGN); foreign++) {
        if (foreign->at_start ? strncmp(text->bytes, foreign->sign, strlen(foreign->sign)) == 0
                              : head_has(text, foreign->sign)) {
            return *foreign;
        }
    }
    if (is_freefem(text)) {
        return (Foreign){.what = "a mesh in FreeFEM's own .msh format",
                         .remedy = "save it for Medit, with savemesh(Th, \"NAME.mesh\")"};
    }
    return (Foreign){0};
}

Status recognise(Text *text, const char *name, Format *format, Log *log) {
    const bool stl = stl_is_binary(text);
    *format = (Format){stl ? FORMAT_STL : FORMAT_MEDIT, .binary = stl || is_medit_binary(text)};
    if (format->binary) {
        return STATUS_OK;
    }
    TRY(text_decode(text, name, log));
    if (is_medit_binary(text)) {
        return FAIL(
            log, STATUS_DATA,
            "%s:1: the file is binary Medit that was saved as text; copy the original again", name);
    }
    unify_line_ends(text);
    if (find_family(text, &format->family)) {
        return STATUS_OK;
    }
    const Foreign foreign = identify(text);
    if (!foreign.what && csv_is_table(text)) {
        format->family = FORMAT_CSV;
        return STATUS_OK;
    }
    if ((!foreign.what || strncmp(text->bytes, "solid", 5) == 0) && stl_looks_binary(text)) {
        *format = (Format){FORMAT_STL, .binary = true}; /* Its reader says what is wrong. */
        return STATUS_OK;
    }
    return FAIL(log, STATUS_DATA, "%s:1: the file is %s; %s", name,
                foreign.what ? foreign.what : "in no format that we know",
                foreign.what ? foreign.remedy
                             : "we read Gmsh MSH, Medit, VTU, legacy VTK, SU2, STL and OBJ meshes, "
                               "and solutions in CSV");
}

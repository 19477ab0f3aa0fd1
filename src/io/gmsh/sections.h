/* The readers and writers of the sections' bodies. */
#pragma once

#include "io/gmsh/gmsh.h"
#include "io/scanner.h"
#include "io/sink.h"

/* Bytes of the binary integers that differ between versions. */
typedef struct {
    int size;   /* A count. */
    int number; /* Of a node or an element. */
} GmshWidths;

static inline GmshWidths gmsh_widths(Format format) {
    const int size = format.version == MSH_22 || format.narrow ? INT32 : INT64;
    return (GmshWidths){size, format.version == MSH_41 ? size : INT32};
}

static inline int gmsh_type(Kind kind) {
    static const uint8_t types[SHAPE_COUNT][2][MAX_ORDER] = {
        [SHAPE_POINT] = {{15}},
        [SHAPE_LINE] = {{1, 8, 26, 27}},
        [SHAPE_TRIANGLE] = {{2, 9, 21, 23}, {0, 0, 20, 22}},
        [SHAPE_TETRAHEDRON] = {{4, 11, 29, 30}, {0, 0, 137, 32}},
        [SHAPE_QUADRILATERAL] = {{3, 10, 36, 37}, {0, 16, 39, 40}},
        [SHAPE_PYRAMID] = {{7, 14, 118, 119}, {0, 19, 125, 126}},
        [SHAPE_PRISM] = {{6, 13, 90, 91}, {0, 18, 111, 112}},
        [SHAPE_HEXAHEDRON] = {{5, 12, 92, 93}, {0, 17, 99, 100}}};
    return types[kind.shape][kind.serendipity][kind.order - 1];
}

typedef struct {
    Document *document;
    Scanner scanner;
    int version; /* 0 until $MeshFormat is read. */
    GmshWidths widths;
    Numbering nodes;
    Count node_sections;
    Count parts;  /* The times that a numbering was made afresh. */
    bool wrapped; /* The rows of this $Elements are not one to a line. */
    /* In a file that repeats its mesh: the elements of earlier sections. */
    Numbering elements[SHAPE_COUNT];
    Count element_count[SHAPE_COUNT], numbered_count[SHAPE_COUNT];
    const char *data_name; /* Of the data being read, once that is known. */
    KeyTable bare_tags;    /* MSH 2.0 names a tag in every dimension at once. */
    const char **bare_names;
} GmshReader;

typedef struct {
    const Document *document;
    Sink sink;
    int version;
    GmshWidths widths;
    const Source *original; /* Whose text the sections lie in. */
    bool same_format;       /* As the text that was read, whose bytes may then be copied. */
    Log *log;
} GmshWriter;

/* The name that follows the '$', for a kind before GMSH_UNKNOWN. */
const char *gmsh_section_name(GmshSection kind);

/* A count on a line of text, after which binary data may follow, as in MSH 2. */
Count gmsh_read_count_line(Scanner *scanner, RowSize row, const char *what);
void gmsh_write_count_line(Sink *sink, Count count);

/* A name, in quotes. The writer ends the line. */
const char *gmsh_read_string(GmshReader *reader);
void gmsh_write_string(Sink *sink, const char *string);

/* The entity that a block of MSH 4 names first. */
Index gmsh_read_block_entity(GmshReader *reader);
void gmsh_write_block_entity(GmshWriter *writer, Index label);

/* The header of $Nodes or $Elements in MSH 4. The reader gives the blocks, and their rows. */
Count gmsh_read_block_counts(GmshReader *reader, RowSize row, const char *what, Count *total);
void gmsh_check_block_total(GmshReader *reader, Count stated, Count found, const char *what);

void gmsh_write_block_counts(GmshWriter *writer, Count blocks, NumberRange range);

void gmsh_read_names(GmshReader *reader);
void gmsh_give_bare_names(GmshReader *reader);
void gmsh_write_names(GmshWriter *writer);

void gmsh_read_entities(GmshReader *reader, Listing listing);
void gmsh_write_entities(GmshWriter *writer, Listing listing);

/* [label]: each entity's box, made tight if any of its vertices has moved, or if it never had one.
 * Release with free. */
typedef struct {
    double corner[2][3];
} GmshBox;
GmshBox *gmsh_fresh_boxes(const Document *document);

void gmsh_read_nodes(GmshReader *reader, bool parametric);
void gmsh_write_nodes(GmshWriter *writer);

void gmsh_read_elements(GmshReader *reader);
void gmsh_write_elements(GmshWriter *writer);

/* Limits the sections that add to a numbering, each of which costs as much as the whole mesh. */
void gmsh_count_part(GmshReader *reader);

/* The vertices from `first` on are those of the section just read. This gives one that an earlier
 * section has at another place, or 0. */
Count gmsh_find_displaced(const GmshReader *reader, Count first);
void gmsh_drop_repeated_nodes(GmshReader *reader, Count first, Count first_block);

/* Before and after a section of elements. */
void gmsh_number_elements(GmshReader *reader);
void gmsh_drop_repeated_elements(GmshReader *reader, Count first_run);

/* In one file of a split mesh, makes the nodes that other files have too required. */
void gmsh_hold_shared_nodes(Document *document);

void gmsh_read_periodic(GmshReader *reader);
void gmsh_write_periodic(GmshWriter *writer);

void gmsh_read_data(GmshReader *reader, DataSite site);
void gmsh_write_data(GmshWriter *writer, const Data *data);

/* Encodes anew, into `sink`, a $GhostElements or $Parametrizations section. False if it cannot. */
bool gmsh_transcribe(const GmshWriter *writer, const Section *section, Sink *sink);

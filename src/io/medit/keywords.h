/* What the reader and the writer know of Medit's keywords. */
#pragma once

#include "io/medit/medit.h"
#include "io/scanner.h"
#include "io/sink.h"

typedef enum {
    ROLE_CARRIED, /* Kept, and not understood. */
    ROLE_VERSION,
    ROLE_DIMENSION,
    ROLE_PRECISION,
    ROLE_END,
    ROLE_VERTICES,
    ROLE_ELEMENTS,
    ROLE_QUADRATIC, /* Elements of order 2, */
    ROLE_ORDERING,  /* and the order of their nodes. */
    ROLE_HIGH_ORDER,
    ROLE_REQUIRED,
    ROLE_CORNERS,
    ROLE_REQUIRED_VERTICES,
    ROLE_RIDGES,
    ROLE_PERIODIC,
    ROLE_SOLUTION,
    ROLE_BOX,
    ROLE_NORMALS, /* These and the rest go stale when vertices move. */
    ROLE_TANGENTS,
    ROLE_PARAMETERS,
    ROLE_SIZES,
    ROLE_OTHER_SOLUTION, /* Of a kind that is not transferred. */
    ROLE_COUNT
} Role;

typedef struct {
    const char *name;
    int code; /* In binary files; 0 for a keyword of text alone. */
    Role role;
    /* A row: 'i' is an integer, 'v' a vertex, 'r' a real, 'd' a real for each dimension. After a
     * leading '1' there is no count, and one row. NULL when it is not known or not fixed. */
    const char *layout;
    Shape shape; /* Of its elements. SHAPE_POINT stands for the vertices. */
} Keyword;

/* Never NULL: an unknown keyword is carried, and has no name. */
const Keyword *medit_keyword_of_code(int code);
const Keyword *medit_keyword_of_name(Token name);
const Keyword *medit_keyword_of_role(Role role, Shape shape);
const Keyword *medit_keyword_of_section(const Section *section);

/* Bytes of binary numbers. */
typedef struct {
    int real, integer, position;
} MeditWidths;

static inline MeditWidths medit_widths(int version) {
    return (MeditWidths){version == 1 ? REAL32 : REAL64, version == 4 ? INT64 : INT32,
                         version >= 3 ? INT64 : INT32};
}

/* The numbers of the document's text, and a scanner at the start of a section's body. */
MeditWidths medit_source_widths(const Document *document);
Scanner medit_scanner(const Document *document, const Section *section, Log *log);

/* Finds the sections of the text, and its version. */
Status medit_find_sections(Document *document, Log *log);

typedef struct {
    const Document *document;
    Sink sink;
    MeditWidths widths;
    Log *log;
} MeditWriter;

/* Writes the keyword, and in binary where the next one will be. */
void medit_start_section(MeditWriter *writer, const Keyword *keyword, Count body_size);
void medit_end_section(MeditWriter *writer);

enum { MEDIT_MAX_NODES = 27 };

/* node[k] is the node, in Gmsh's order, that stands at place k in the row of a P2 or Q2 element. A
 * file may state an order of its own. */
void medit_default_ordering(Shape shape, uint8_t *node);
void medit_read_ordering(const Document *document, Scanner *scanner, Shape shape, uint8_t *node);

void medit_read_solution(Document *document, Scanner *scanner, Shape shape);

/* Fields with the same rows, as one section. */
void medit_write_solution(MeditWriter *writer, const Data *fields, Count count);

/* Marks the roles whose sections moving has made stale. */
void medit_find_stale(const Document *document, bool stale[ROLE_COUNT]);

/* Writes a section that the document does not hold in another encoding, or drops it and warns. */
void medit_transcribe(MeditWriter *writer, const Section *section);

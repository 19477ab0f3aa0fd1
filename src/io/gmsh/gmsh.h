/* Gmsh's MSH 2.x, 4.0 and 4.1, text and binary. */
#pragma once

#include "io/source.h"

typedef enum {
    GMSH_FORMAT,
    GMSH_NAMES,
    GMSH_ENTITIES,
    GMSH_PARTITIONED,
    GMSH_NODES,
    GMSH_PARAMETRIC_NODES,
    GMSH_ELEMENTS,
    GMSH_PERIODIC,
    GMSH_GHOSTS,
    GMSH_PARAMETRIZATIONS,
    GMSH_NODE_DATA, /* These three are in the order of DataSite. */
    GMSH_ELEMENT_DATA,
    GMSH_CORNER_DATA,
    GMSH_UNKNOWN,
    GMSH_BAD_DATA,
    GMSH_LOOSE_TEXT, /* Between sections. */
} GmshSection;

/* Fills a started document from its text. */
Status gmsh_read(Document *document, Log *log);

/* The document's labels must be those of the version: rows of tags for 2, entities for 4. */
void gmsh_write(const Document *document, Format format, FILE *file, Log *log);

/* Gives a document that was built, not read, the sections that its contents need. */
void gmsh_add_sections(Document *document);

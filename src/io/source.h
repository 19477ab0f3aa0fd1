/* The half of a document that only readers and writers see, and the means to build one. */
#pragma once

#include "base/text.h"
#include "io/document.h"
#include "io/lookup.h"

enum { MAX_ELEMENT_TAGS = 1024, MAX_COMPONENTS = 4096 };

/* Bytes of the file that was read. */
typedef struct {
    const char *begin, *end;
} Span;

typedef struct {
    int kind;         /* A GmshSection, or a Medit keyword's code; 0 if it has none. */
    const char *name; /* Gmsh: without the '$'. Medit: NULL for an unknown code. */
    Span body;
    Count first_data, data_count; /* What it put into Document.data. */
    Span gap;                     /* Gmsh: the blank lines that follow it. */
} Section;

/* Elements that follow each other in a Gmsh file, of one shape and label: a block of MSH 4. */
typedef struct {
    Shape shape;
    Index label;
    Count first, count;
} Run;

typedef struct {
    Index label;
    Count first, count;
    bool parametric;
    Span bytes;   /* Header and rows. */
    bool thinned; /* Those hold repeats of earlier nodes too. */
} NodeBlock;

typedef enum { UNLISTED, LISTED_IN_MODEL, LISTED_IN_PARTITIONS } Listing;

/* How Gmsh spells a label. */
typedef struct {
    IndexList tags; /* MSH 2: an element's tags. MSH 4: the entity's physical tags, with signs. */
    Index tag;      /* The rest is for MSH 4. */
    Listing listing;
    IndexList bounds, partitions;
    double box[2][3];
    bool boxless; /* The writer is to find its box. */
} Entity;

/* The header of a Gmsh data section. */
struct DataTags {
    const char **strings;
    double *reals;
    int64_t *integers;
    Count string_count, real_count, integer_count;
};

/* A section of data that could not be read. */
typedef struct {
    const char *name, *error;
} Unread;

struct Source {
    Text text;
    Format format;          /* Of the text. */
    const Source *original; /* After a conversion: the one whose text the sections lie in. */
    Span coordinates;       /* What document_expect_move may discard. */
    bool discarded;
    Section *sections;
    Count section_count;
    Unread *unread;
    Count unread_count;
    bool repeats; /* Gmsh: the text has the mesh more than once. */

    Entity *entities; /* [label] */
    KeyTable label_keys, group_keys;
    Run *runs;
    NodeBlock *node_blocks;
    Count run_count, node_block_count;
    Count partition_count;
    IndexList ghosts;  /* Pairs of a ghost entity and its partition. */
    bool cuts_unknown; /* It is one file of a split mesh, and does not show where it was cut. */

    Index *vertex_reference; /* Medit: [vertex]. */
    int real_width;          /* Medit: of the text's binary reals. */

    void *layout;        /* What the reader of any other format notes for its writer. */
    const char **extras; /* Words for what only that writer can keep. */
    Count extra_count;
};

/* An empty document. */
void document_start(Document *document, const char *name, Format format);

/* Makes room for `more` items after `used` in an array of the pool, which starts as NULL and has
 * only ever been sized by this function. The new items are not zeroed. */
void *document_grow(Document *document, void *array, Count used, Count more, size_t size)
    __attribute__((returns_nonnull));

/* Appends an item to such an array. */
#define DOCUMENT_APPEND(document, array, count, ...)                                               \
    ((array) = document_grow(document, array, count, 1, sizeof *(array)),                          \
     (array)[count] = (__VA_ARGS__), (void)(count)++)

/* Fixes the kind of a shape's elements, before any is added; without this they are of first order.
 * False if they have another kind already, for which MIXED_KINDS takes the shape's name. */
bool document_set_kind(Document *document, Kind kind);

static inline Kind document_kind(const Document *document, Shape shape) {
    return elements_kind(&document->elements[shape], shape);
}

#define MIXED_KINDS "the %s differ in their order or their count of nodes; give them all one type"

/* Makes room for more elements, and returns the first's position. */
Count document_add_elements(Document *document, Shape shape, Count count, bool numbered);

/* Notes that the next `count` elements of the shape follow in the file, all with one label. */
void document_extend_runs(Document *document, Shape shape, Index label, Count first, Count count);

/* Finds a group, or adds it. The functions that give a label do likewise. */
Index document_group(Document *document, int dim, int64_t tag);

/* The label that MSH 2 means by a row of tags. */
Index document_label_of_tags(Document *document, int dim, const int64_t *tags, Count count);

/* The label of a Medit reference. */
Index document_label_of_reference(Document *document, int dim, int64_t reference);

/* The label of an entity of MSH 4. */
Index document_label_of_entity(Document *document, int dim, Index tag);

/* Gives the label the groups of Gmsh's physical tags. */
void document_set_groups(Document *document, Index label, IndexList physical);

static inline bool label_is_cut(const Label *label) {
    return label->entity_dim > label->dim;
}

/* 2 for a mesh in the plane z = 0, and otherwise 3. */
int document_least_space(const Document *document);

/* Whether the file that was read can be copied to the format, with new coordinates and fields. */
static inline bool document_keeps_layout(const Document *document, Format format) {
    return format.family == document->format.family && format.binary == document->format.binary &&
           !document->cells_changed;
}

/* Whether any of `count` vertices has moved since it was read. */
bool document_moved(const Document *document, Count first, Count count);

typedef struct {
    Count count;
    int64_t least, most;
} NumberRange;

NumberRange document_vertex_range(const Document *document);
NumberRange document_element_range(const Document *document);

static inline Count data_first_tuple(const Data *data, Count row) {
    return data->start ? data->start[row] : row;
}

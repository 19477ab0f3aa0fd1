/* The steps of a mesh's conversion. */
#pragma once

#include "io/convert/convert.h"

/* An element of the result. */
typedef struct {
    Index origin;  /* Among the original's elements of all shapes. */
    Index label;   /* The result's. */
    bool repeat;   /* It needs a number of its own. */
    bool reversed; /* Its physical tag is negative, which only MSH 4 can say. */
} Pick;

typedef struct {
    Document *to;
    const Document *from;
    Pick *picks; /* In the order of the file. */
    Count pick_count;
    bool renumbered; /* The elements are. */
    Log *log;
} Conversion;

/* Chooses the result's elements, and makes their labels. */
void conversion_pick(Conversion *conversion);

/* [pick]: the numbers that they have in a Gmsh file. Release with free. */
int64_t *conversion_number_picks(Conversion *conversion);

/* Whether Gmsh takes such numbers in the format. */
bool conversion_numbers_fit(NumberRange range, Format format);

/* Whether the mesh has points that Medit is to list as Corners. Mmg's become references. */
bool conversion_points_are_corners(const Document *from);

/* Gives the result the fields, as Gmsh has them. `numbers` are the picks'. */
Status conversion_carry_data(Conversion *conversion, const int64_t *numbers);

/* Carries the sections that the document does not hold, or warns that they are lost. */
void conversion_carry_sections(Conversion *conversion);

/* Whether a Gmsh section is one that no writer would make from the document, and whether such a
 * section passes into the format. */
bool conversion_is_carried(const Section *section);
bool conversion_passes(const Section *section, Format from, Format to);

/* Whether the two formats have the same kind of label. */
static inline bool same_labels(Format a, Format b) {
    return a.family == b.family &&
           (a.family != FORMAT_GMSH || (a.version == MSH_22) == (b.version == MSH_22));
}

/* What a conversion does with all that is neither vertices, elements nor fields. */
#include "io/convert/conversion.h"
#include "io/gmsh/gmsh.h"

#include <stdlib.h>

bool conversion_passes(const Section *section, Format from, Format to) {
    return to.family == FORMAT_GMSH && (section->kind >= GMSH_UNKNOWN || same_labels(from, to));
}

bool conversion_is_carried(const Section *section) {
    return section->kind >= GMSH_UNKNOWN || section->kind == GMSH_GHOSTS ||
           section->kind == GMSH_PARAMETRIZATIONS;
}

/* A section of the result, and where the original has it. */
typedef struct {
    Section section;
    Count rank, place;
} Ranked;

static int compare_ranks(const void *first, const void *second) {
    const Ranked *a = first, *b = second;
    const Count lead = a->rank != b->rank ? a->rank - b->rank : a->place - b->place;
    return (lead > 0) - (lead < 0);
}

/* A section that the original lacks goes before the next of the result's. The header stays first.
 */
static void rank_own_sections(const Document *to, const Document *from, Ranked *ranked) {
    Count *data_rank = NEW(Count, from->data_count);
    Count kind_rank[GMSH_UNKNOWN] = {0}; /* From 1. */
    for (Count s = from->source->section_count - 1; s >= 0; s--) {
        const Section *section = &from->source->sections[s];
        if (section->data_count > 0) {
            data_rank[section->first_data] = s + 1;
        } else if (section->kind < GMSH_UNKNOWN) {
            kind_rank[section->kind == GMSH_PARAMETRIC_NODES ? GMSH_NODES : section->kind] = s + 1;
        }
    }
    Count next = from->source->section_count + 1;
    for (Count s = to->source->section_count - 1; s >= 0; s--) {
        const Section *section = &to->source->sections[s];
        const Count rank =
            section->data_count > 0 ? data_rank[section->first_data] : kind_rank[section->kind];
        next = rank > 0 ? rank : next;
        ranked[s] = (Ranked){*section, section->kind == GMSH_FORMAT ? 0 : next, s};
    }
    free(data_rank);
}

/* Sections keep their order, since one may name another: data its $InterpolationScheme, say. */
void conversion_carry_sections(Conversion *conversion) {
    Document *to = conversion->to;
    const Document *from = conversion->from;
    convert_warn_of_losses(from, to->format, conversion->log);
    to->source->original = from->source;
    if (from->format.family != FORMAT_GMSH || to->format.family != FORMAT_GMSH) {
        return;
    }
    Count count = to->source->section_count;
    Ranked *ranked = NEW(Ranked, count + from->source->section_count);
    rank_own_sections(to, from, ranked);
    for (Count s = 0; s < from->source->section_count; s++) {
        const Section *section = &from->source->sections[s];
        if (section->kind == GMSH_GHOSTS && conversion->renumbered) {
            log_warn(conversion->log, "%s: dropped $%s, which has the old numbers", from->name,
                     section->name);
        } else if (conversion_is_carried(section) &&
                   conversion_passes(section, from->format, to->format)) {
            ranked[count] = (Ranked){*section, s + 1, count};
            count++;
        }
    }
    qsort(ranked, (size_t)count, sizeof *ranked, compare_ranks);
    to->source->section_count = 0;
    for (Count s = 0; s < count; s++) {
        DOCUMENT_APPEND(to, to->source->sections, to->source->section_count, ranked[s].section);
    }
    free(ranked);
}

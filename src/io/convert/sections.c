/* What a conversion does with all that is neither vertices, elements nor fields. */
#include "io/convert/conversion.h"
#include "io/gmsh/gmsh.h"
#include "io/medit/keywords.h"

#include <stdlib.h>

static const char *title_of(Format format) {
    if (format.family == FORMAT_GMSH) {
        return format.version == MSH_22 ? "MSH 2.2" : "MSH 4.1";
    }
    return format.family == FORMAT_MEDIT ? "Medit" : "VTU";
}

/* Gathers what is dropped into one warning. */
typedef struct {
    char list[LOG_LINE / 2];
} Losses;

static void lose(Losses *losses, bool lost, const char *lead, const char *what) {
    char item[sizeof losses->list];
    snprintf(item, sizeof item, "%s%s, ", lead, what);
    const size_t used = strlen(losses->list);
    const char *found = strstr(losses->list, item);
    if (lost && !(found && (found == losses->list || found[-1] == ' '))) {
        snprintf(losses->list + used, sizeof losses->list - used, "%s", item);
    }
}

static void lose_from_medit(Losses *losses, const Document *from) {
    const Source *source = from->source;
    bool referenced = false;
    for (Count v = 0; v < from->vertex_count; v++) {
        referenced |= source->vertex_reference[v] != 0;
    }
    lose(losses, referenced, "", "the vertices' references");
    for (Count s = 0; s < source->section_count; s++) {
        const Section *section = &source->sections[s];
        const Role role = medit_keyword_of_section(section)->role;
        const bool lost = role == ROLE_CARRIED || (role >= ROLE_REQUIRED && role != ROLE_SOLUTION);
        char code[NUMBER_ROOM];
        number_format_integer(code, section->kind);
        if (!section->name) {
            lose(losses, lost, "the record with code ", code);
        } else if (section->name[0] != '\0') {
            lose(losses, lost, "", section->name);
        }
    }
}

/* Whether the section, which no writer would make from the document, passes into the format. */
static bool passes(const Section *section, Format from, Format to) {
    return to.family == FORMAT_GMSH && (section->kind >= GMSH_UNKNOWN || same_labels(from, to));
}

static bool is_carried(const Section *section) {
    return section->kind >= GMSH_UNKNOWN || section->kind == GMSH_GHOSTS ||
           section->kind == GMSH_PARAMETRIZATIONS;
}

/* Whether the references are physical tags that say less than the elementary ones did. */
static bool loses_entities(const Document *from) {
    bool any_group = false, differ = false;
    for (Count r = 0; r < from->source->run_count; r++) {
        const Label *label = &from->labels[from->source->runs[r].label];
        any_group |= label->groups.count > 0;
        differ |=
            label->entity != (label->groups.count > 0 ? from->groups[label->groups.at[0]].tag : 0);
    }
    return any_group && differ;
}

static void lose_outside_gmsh(Losses *losses, const Document *from, Format to) {
    bool named = false;
    for (Count g = 0; g < from->group_count; g++) {
        named |= from->groups[g].name != NULL;
    }
    lose(losses, named, "", "the names of the physical groups");
    lose(losses, from->link_count > 0, "$", "Periodic");
    if (to.family == FORMAT_MEDIT) {
        lose(losses, from->vertex_number != NULL, "", "the nodes' numbers");
        lose(losses, loses_entities(from), "", "the elementary tags");
        lose(losses, from->elements[SHAPE_POINT].count > 0, "",
             "the tags of points (which become Corners)");
        lose(losses, from->data_count > 0, "", "the fields (convert to a .sol file for those)");
    }
}

static void lose_from_gmsh(Losses *losses, const Document *from, Format to) {
    const Source *source = from->source;
    const bool from_2 = from->format.version == MSH_22;
    for (Count s = 0; s < source->section_count; s++) {
        const Section *section = &source->sections[s];
        if (is_carried(section) && section->kind != GMSH_LOOSE_TEXT) {
            lose(losses, !passes(section, from->format, to), "$", section->name);
        }
    }
    if (same_labels(from->format, to)) {
        return;
    }
    bool partitioned = false, parametric = false, bounded = false;
    for (Count l = 0; l < from->label_count; l++) {
        const Entity *entity = &source->entities[l];
        partitioned |= from_2 ? entity->tags.count > 2 && entity->tags.at[2] != 0
                              : entity->partitions.count > 0 && to.family != FORMAT_GMSH;
        bounded |= entity->bounds.count > 0;
    }
    for (Count b = 0; b < source->node_block_count; b++) {
        parametric |= source->node_blocks[b].parametric && source->node_blocks[b].count > 0;
    }
    lose(losses, partitioned, "", "the partitions");
    lose(losses, parametric, "", "the parametric coordinates");
    lose(losses, bounded, "", "the model's topology in $Entities");
    if (to.family != FORMAT_GMSH) {
        lose_outside_gmsh(losses, from, to);
    }
}

void convert_warn_of_losses(const Document *from, Format to, Log *log) {
    Losses losses = {""};
    if (from->format.family == FORMAT_MEDIT) {
        lose_from_medit(&losses, from);
    } else {
        lose_from_gmsh(&losses, from, to);
    }
    for (Shape shape = 0; to.family == FORMAT_VTU && shape < SHAPE_COUNT; shape++) {
        const bool lower = from->elements[shape].count > 0 && shape_dim(shape) < document_dim(from);
        lose(&losses, lower, "", "the elements of lower dimension");
    }
    if (losses.list[0] != '\0') {
        log_warn(log, "%s: the %s output does not hold %.*s", from->name, title_of(to),
                 (int)strlen(losses.list) - 2, losses.list);
    }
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
        } else if (is_carried(section) && passes(section, from->format, to->format)) {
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

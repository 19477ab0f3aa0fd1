/* What a mesh loses in another format. */
#include "io/convert/conversion.h"
#include "io/gmsh/gmsh.h"
#include "io/medit/keywords.h"
#include "io/surface/surface.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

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
    lose(losses, from->link_count > 0, "$", "Periodic");
    if (!format_is_vtk(to)) {
        lose(losses, from->vertex_number != NULL, "", "the nodes' numbers");
        lose(losses, loses_entities(from), "", "the elementary tags");
    }
}

static void lose_from_gmsh(Losses *losses, const Document *from, Format to) {
    const Source *source = from->source;
    const bool from_2 = from->format.version == MSH_22;
    for (Count s = 0; s < source->section_count; s++) {
        const Section *section = &source->sections[s];
        if (conversion_is_carried(section) && section->kind != GMSH_LOOSE_TEXT) {
            lose(losses, !conversion_passes(section, from->format, to), "$", section->name);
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

static void lose_from_others(Losses *losses, const Document *from, Format to) {
    for (Count i = 0; i < from->source->extra_count; i++) {
        lose(losses, true, "", from->source->extras[i]);
    }
    lose(losses,
         from->format.family == FORMAT_OBJ && to.family != FORMAT_OBJ && obj_has_materials(from),
         "", "the materials");
}

/* The dimensions of the elements that the format gets. */
typedef struct {
    int least, most;
} Dimensions;

static Dimensions dimensions_in(const Document *from, Format to) {
    const int dim = document_dim(from);
    switch (to.family) {
    case FORMAT_VTU:
        return (Dimensions){format_is_vtk(from->format) ? 0 : dim, 3};
    case FORMAT_SU2:
        return (Dimensions){dim - 1, 3};
    case FORMAT_STL:
        return (Dimensions){2, 2};
    default:
        return (Dimensions){0, to.family == FORMAT_OBJ ? 2 : 3};
    }
}

static bool has_further_groups(const Document *from, Dimensions held) {
    bool *repeated = convert_find_repeats(from);
    bool any = false;
    for (Shape shape = 0; repeated && shape < SHAPE_COUNT; shape++) {
        any |= shape_dim(shape) >= held.least && shape_dim(shape) <= held.most &&
               memchr(repeated + document_first_element(from, shape), true,
                      (size_t)from->elements[shape].count);
    }
    free(repeated);
    return any;
}

static void lose_groups(Losses *losses, const Document *from, Format to) {
    const Dimensions held = dimensions_in(from, to);
    const bool nameless =
        to.family == FORMAT_MEDIT || format_is_vtk(to) || (to.family == FORMAT_STL && to.binary);
    bool named = false, several = false;
    Count count[4] = {0};
    for (Count g = 0; g < from->group_count; g++) {
        named |= from->groups[g].name != NULL;
        count[from->groups[g].dim]++;
    }
    for (Count l = 0; l < from->label_count; l++) {
        const Label *label = &from->labels[l];
        several |= label->groups.count > 1 && label->dim >= held.least && label->dim <= held.most;
    }
    lose(losses, named && nameless, "the names of the ",
         from->format.family == FORMAT_GMSH ? "physical groups" : "groups");
    lose(losses, to.family == FORMAT_SU2 && count[count_max(document_dim(from), 0)] > 1, "",
         "the regions");
    lose(losses,
         to.family == FORMAT_STL && to.binary && !format_equal(from->format, to) && count[2] > 1,
         "", "the groups");
    if (format_is_vtk(to) || to.family == FORMAT_STL || to.family == FORMAT_OBJ) {
        lose(losses, (several && to.family != FORMAT_OBJ) || has_further_groups(from, held), "",
             "an element's groups after its first");
    }
}

static bool is_in_floats(const Document *from) {
    for (Count i = 0; i < 3 * from->vertex_count; i++) {
        if (fabs(from->x[i]) > FLT_MAX || (float)from->x[i] != from->x[i]) {
            return false;
        }
    }
    return true;
}

static void lose_elements(Losses *losses, const Document *from, Format to) {
    const Dimensions held = dimensions_in(from, to);
    const bool plain =
        to.family == FORMAT_SU2 || to.family == FORMAT_STL || to.family == FORMAT_OBJ;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const bool any = from->elements[shape].count > 0;
        lose(losses, any && shape_dim(shape) < held.least, "", "the elements of lower dimension");
        lose(losses, any && shape_dim(shape) > held.most, "", "the cells of the volume");
    }
    lose(losses, plain && elements_order(from->elements) > 1, "", "the curving of the elements");
    lose(losses, to.family == FORMAT_STL && from->elements[SHAPE_QUADRILATERAL].count > 0, "",
         "quadrilaterals (each becomes two triangles)");
    lose(losses, to.family == FORMAT_MEDIT && conversion_points_are_corners(from), "",
         "the tags of points (which become Corners)");
    lose(losses,
         format_is_single(to) && !format_is_single(from->format) && to.family == FORMAT_STL &&
             !is_in_floats(from),
         "", "the coordinates' digits after the seventh");
    lose(losses, from->data_count > 0 && (plain || to.family == FORMAT_MEDIT), "the fields ",
         to.family == FORMAT_MEDIT ? "(convert to a .sol file for those)"
                                   : "(convert to a .csv or .vtu file for those)");
}

void convert_warn_of_losses(const Document *from, Format to, Log *log) {
    Losses losses = {""};
    if (from->format.family == FORMAT_MEDIT) {
        lose_from_medit(&losses, from);
    } else if (from->format.family == FORMAT_GMSH) {
        lose_from_gmsh(&losses, from, to);
    } else {
        lose_from_others(&losses, from, to);
    }
    lose_groups(&losses, from, to);
    lose_elements(&losses, from, to);
    if (losses.list[0] != '\0') {
        log_warn(log, "%s: the %s output does not hold %.*s", from->name, format_title(to),
                 (int)strlen(losses.list) - 2, losses.list);
    }
}

#include "base/number.h"
#include "io/convert/conversion.h"
#include "io/data.h"
#include "io/gmsh/gmsh.h"
#include "model/marks.h"

#include <stdlib.h>

/* Gmsh counts from 1, and has 32 bits for a number in MSH 2 and in binary data. */
bool conversion_numbers_fit(NumberRange range, Format format) {
    const int64_t most = format.version == MSH_22 || format.binary ? INT32_MAX : NUMBER_MAX_INTEGER;
    return range.count == 0 || (range.least > 0 && range.most <= most);
}

bool convert_is_needed(const Document *document, Format format) {
    if (!same_labels(document->format, format)) {
        return true;
    }
    return format.family == FORMAT_GMSH && !format_equal(document->format, format) &&
           !(conversion_numbers_fit(document_vertex_range(document), format) &&
             conversion_numbers_fit(document_element_range(document), format));
}

/* An element keeps its number, and its repeats come after the last. */
int64_t *conversion_number_picks(Conversion *conversion) {
    const Document *from = conversion->from;
    int64_t *old = document_element_numbers(from);
    int64_t *numbers = NEW(int64_t, conversion->pick_count);
    NumberRange range = document_element_range(from);
    int64_t last = range.most;
    for (Count p = 0; p < conversion->pick_count && range.most < INT64_MAX; p++) {
        range.most += conversion->picks[p].repeat;
    }
    conversion->renumbered = !conversion_numbers_fit(range, conversion->to->format);
    for (Count p = 0; p < conversion->pick_count; p++) {
        const Pick *pick = &conversion->picks[p];
        numbers[p] = conversion->renumbered ? p + 1 : pick->repeat ? ++last : old[pick->origin];
    }
    free(old);
    return numbers;
}

static void add_elements(const Conversion *conversion, const int64_t *numbers) {
    Document *to = conversion->to;
    const Document *from = conversion->from;
    Count counts[SHAPE_COUNT] = {0};
    for (Count p = 0; p < conversion->pick_count; p++) {
        Count origin = conversion->picks[p].origin;
        counts[document_shape_at(from, &origin)]++;
    }
    int mirror[SHAPE_COUNT][MAX_NODES];
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        kind_mirror(document_kind(from, shape), mirror[shape]);
        document_set_kind(to, document_kind(from, shape));
        counts[shape] = document_add_elements(to, shape, counts[shape], numbers != NULL);
    }
    for (Count p = 0; p < conversion->pick_count; p++) {
        Count origin = conversion->picks[p].origin;
        const Shape shape = document_shape_at(from, &origin);
        const Elements *elements = &to->elements[shape];
        const Count e = counts[shape]++;
        for (int k = 0; k < elements_node_count(elements, shape); k++) {
            const int node = conversion->picks[p].reversed ? mirror[shape][k] : k;
            *elements_node(elements, shape, e, k) =
                *elements_node(&from->elements[shape], shape, origin, node);
        }
        elements->label[e] = conversion->picks[p].label;
        if (numbers) {
            elements->number[e] = numbers[p];
            document_extend_runs(to, shape, elements->label[e], e, 1);
        }
    }
}

/* Only the numbers change. */
static void share_labels(Document *to, const Document *from) {
    for (Count l = 0; l < from->label_count; l++) { /* So that the keys are the result's own. */
        document_label_of_entity(to, from->labels[l].dim, from->source->entities[l].tag);
    }
    to->labels = from->labels;
    to->label_count = from->label_count;
    to->vertex_label = from->vertex_label;
    to->source->entities = from->source->entities;
    to->source->node_blocks = from->source->node_blocks;
    to->source->node_block_count = from->source->node_block_count;
    to->source->partition_count = from->source->partition_count;
    to->source->ghosts = from->source->ghosts;
}

/* The nodes make one block, on an entity of the highest dimension, and so keep their order. */
static void list_entities(Document *to) {
    Source *source = to->source;
    Index home = to->label_count > 0 ? 0 : document_label_of_entity(to, 3, 1);
    for (Index l = 0; l < to->label_count; l++) {
        home = to->labels[l].dim > to->labels[home].dim ? l : home;
    }
    DOCUMENT_APPEND(to, source->node_blocks, source->node_block_count,
                    (NodeBlock){home, 0, .count = to->vertex_count});
    for (Count i = 0; i < to->link_count; i++) {
        document_label_of_entity(to, to->links[i].dim, (Index)to->links[i].entity);
        document_label_of_entity(to, to->links[i].dim, (Index)to->links[i].master_entity);
    }
    for (Count l = 0; l < to->label_count; l++) {
        source->entities[l].listing = LISTED_IN_MODEL;
        source->entities[l].boxless = true;
    }
}

static Status finish_gmsh(Conversion *conversion) {
    Document *to = conversion->to;
    const Document *from = conversion->from;
    const bool vertices_fit = conversion_numbers_fit(document_vertex_range(from), to->format);
    to->vertex_number = vertices_fit ? from->vertex_number : NULL;
    int64_t *numbers = pool_adopt(&to->pool, conversion_number_picks(conversion));
    if ((!vertices_fit || conversion->renumbered) && !format_counts_from_zero(from->format)) {
        log_warn(conversion->log,
                 "%s: numbered the %s afresh, since Gmsh needs numbers from 1 to %d here",
                 from->name,
                 vertices_fit             ? "elements"
                 : conversion->renumbered ? "nodes and elements"
                                          : "nodes",
                 INT32_MAX);
    }
    add_elements(conversion, numbers);
    if (from->format.family == FORMAT_GMSH) {
        to->links = from->links;
        to->link_count = from->link_count;
    }
    if (same_labels(from->format, to->format)) {
        share_labels(to, from);
    } else if (to->format.version != MSH_22) {
        list_entities(to);
    }
    TRY(conversion_carry_data(conversion, numbers));
    gmsh_add_sections(to);
    return STATUS_OK;
}

bool conversion_points_are_corners(const Document *from) {
    const MeshArrays arrays = document_arrays(from);
    return arrays.elements[SHAPE_POINT].count > 0 && !points_are_references(&arrays);
}

static void finish_medit(const Conversion *conversion) {
    Document *to = conversion->to;
    add_elements(conversion, NULL);
    to->space = document_least_space(conversion->from);
    const Elements *points = &to->elements[SHAPE_POINT];
    if (conversion_points_are_corners(conversion->from)) {
        to->corners = (IndexList){points->count, points->vertices};
        return;
    }
    to->source->vertex_reference = POOL_NEW(&to->pool, Index, to->vertex_count);
    for (Count e = 0; e < points->count; e++) {
        to->source->vertex_reference[points->vertices[e]] =
            (Index)to->labels[points->label[e]].entity;
    }
}

Status convert_mesh(Document *to, const Document *from, Format format, Log *log) {
    document_start(to, from->name, format);
    to->vertex_count = from->vertex_count;
    to->x = from->x;
    to->x_read = from->x_read;
    for (Count g = 0; g < from->group_count; g++) {
        const Index group = document_group(to, from->groups[g].dim, from->groups[g].tag);
        to->groups[group].name = from->groups[g].name;
    }
    Conversion conversion = {.to = to, .from = from, .log = log};
    conversion_pick(&conversion);
    if (format.family == FORMAT_GMSH) {
        TRY(finish_gmsh(&conversion));
    } else {
        finish_medit(&conversion);
    }
    conversion_carry_sections(&conversion);
    return STATUS_OK;
}

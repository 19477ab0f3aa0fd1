/* Gmsh writes the mesh again before each view that it appends to a file, at times with more of its
 * elements. Whatever an earlier section has listed already is taken out of a later one. */
#include "io/gmsh/sections.h"

static void move_vertex(Document *document, Count from, Count to) {
    memmove(document->x + 3 * to, document->x + 3 * from, sizeof(double[3]));
    document->vertex_number[to] = document->vertex_number[from];
    if (document->vertex_label) {
        document->vertex_label[to] = document->vertex_label[from];
    }
}

Count gmsh_find_displaced(const GmshReader *reader, Count first) {
    const Document *document = reader->document;
    for (Count v = first; v < document->vertex_count; v++) {
        const Count earlier = numbering_find(&reader->nodes, document->vertex_number[v]);
        for (int k = 0; earlier >= 0 && k < 3; k++) {
            if (document->x[3 * earlier + k] != document->x[3 * v + k]) {
                return v;
            }
        }
    }
    return 0;
}

void gmsh_drop_repeated_nodes(GmshReader *reader, Count first, Count first_block) {
    Document *document = reader->document;
    Source *source = document->source;
    Count kept = first, kept_blocks = first_block;
    for (Count b = first_block; b < source->node_block_count; b++) {
        NodeBlock block = source->node_blocks[b];
        const Count start = kept;
        for (Count v = block.first; v < block.first + block.count; v++) {
            if (numbering_find(&reader->nodes, document->vertex_number[v]) < 0) {
                move_vertex(document, v, kept++);
            }
        }
        block.thinned = kept - start < block.count;
        block.first = start;
        block.count = kept - start;
        source->repeats |= block.thinned;
        if (block.count > 0 || !(block.thinned || source->repeats)) {
            source->node_blocks[kept_blocks++] = block;
        }
    }
    document->vertex_count = kept;
    source->node_block_count = kept_blocks;
}

/* `known` numbers the earlier elements of the shape. */
static bool is_repeat(const Elements *elements, Shape shape, const Numbering *known, Count e) {
    const Count earlier = numbering_find(known, elements->number[e]);
    bool same = earlier >= 0;
    for (int k = 0; same && k < elements_node_count(elements, shape); k++) {
        same = *elements_node(elements, shape, earlier, k) == *elements_node(elements, shape, e, k);
    }
    return same;
}

static void move_element(Elements *elements, Shape shape, Count from, Count to) {
    for (int k = 0; k < elements_node_count(elements, shape); k++) {
        *elements_node(elements, shape, to, k) = *elements_node(elements, shape, from, k);
    }
    elements->number[to] = elements->number[from];
    elements->label[to] = elements->label[from];
}

void gmsh_drop_repeated_elements(GmshReader *reader, Count first_run) {
    Source *source = reader->document->source;
    Count kept_runs = first_run;
    for (Count r = first_run; r < source->run_count; r++) {
        Run run = source->runs[r];
        Elements *elements = &reader->document->elements[run.shape];
        Count *kept = &reader->element_count[run.shape];
        const Count start = *kept;
        for (Count e = run.first; e < run.first + run.count; e++) {
            if (!is_repeat(elements, run.shape, &reader->elements[run.shape], e)) {
                move_element(elements, run.shape, e, (*kept)++);
            }
        }
        run.first = start;
        run.count = *kept - start;
        if (run.count > 0) {
            source->runs[kept_runs++] = run;
        }
    }
    source->run_count = kept_runs;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        reader->document->elements[shape].count = reader->element_count[shape];
    }
}

void gmsh_number_elements(GmshReader *reader) {
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &reader->document->elements[shape];
        reader->element_count[shape] = elements->count;
        if (reader->numbered_count[shape] < elements->count) {
            gmsh_count_part(reader);
            numbering_free(&reader->elements[shape]);
            reader->elements[shape] = numbering_of(elements->number, elements->count);
            reader->numbered_count[shape] = elements->count;
        }
    }
}

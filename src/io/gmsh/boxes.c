/* The bounding boxes of entities, after their vertices have moved. */
#include "io/gmsh/sections.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    GmshBox box;
    bool moved;
} Extent;

static bool is_empty(const Extent *extent) {
    return extent->box.corner[0][0] > extent->box.corner[1][0];
}

static void include(Extent *extent, const double *low, const double *high) {
    for (int k = 0; k < 3; k++) {
        extent->box.corner[0][k] = real_min(low[k], extent->box.corner[0][k]);
        extent->box.corner[1][k] = real_max(high[k], extent->box.corner[1][k]);
    }
}

static void join(Extent *extent, const Extent *part) {
    include(extent, part->box.corner[0], part->box.corner[1]);
    extent->moved |= part->moved;
}

static inline void include_vertex(Extent *extent, const Document *document, Count vertex) {
    const double *x = document->x + 3 * vertex;
    include(extent, x, x);
    extent->moved = extent->moved || document_moved(document, vertex, 1);
}

/* `seen` spares a vertex its other elements of the same entity. */
static void include_elements(Extent *extents, const Document *document) {
    const Source *source = document->source;
    Index *seen = NEW(Index, document->vertex_count);
    for (Count r = 0; r < source->run_count; r++) {
        const Run *run = &source->runs[r];
        const Elements *elements = &document->elements[run->shape];
        const int nodes = elements_node_count(elements, run->shape);
        for (Count e = run->first; e < run->first + run->count; e++) {
            for (int k = 0; k < nodes; k++) {
                const Index vertex = *elements_node(elements, run->shape, e, k);
                if (seen[vertex] != run->label + 1) {
                    seen[vertex] = run->label + 1;
                    include_vertex(&extents[run->label], document, vertex);
                }
            }
        }
    }
    free(seen);
}

static Index find_entity(const Source *source, int dim, int64_t tag) {
    return keys_find(&source->label_keys, (int64_t[]){dim, tag}, 2);
}

/* An entity takes in what bounds it, and a parent its partitions. Other files may hold more of a
 * parent, so that its box only grows. */
static void include_parts(Extent *extents, const Document *document, Count place) {
    const Source *source = document->source;
    const Entity *entity = &source->entities[place];
    const Label *label = &document->labels[place];
    for (Count i = 0; i < entity->bounds.count; i++) {
        const Index bound = find_entity(source, label->dim - 1, abs(entity->bounds.at[i]));
        if (bound >= 0) {
            join(&extents[place], &extents[bound]);
        }
    }
    const Index parent = find_entity(source, label->entity_dim, label->entity);
    if (entity->listing == LISTED_IN_PARTITIONS && parent >= 0) {
        join(&extents[parent], &extents[place]);
        if (label->entity_dim > 0) {
            include(&extents[parent], source->entities[parent].box[0],
                    source->entities[parent].box[1]);
        }
    }
}

GmshBox *gmsh_fresh_boxes(const Document *document) {
    const Source *source = document->source;
    Extent *extents = NEW(Extent, document->label_count);
    for (Count l = 0; l < document->label_count; l++) {
        extents[l].box =
            (GmshBox){{{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}};
        extents[l].moved = source->entities[l].boxless;
    }
    for (Count v = 0; document->vertex_label && v < document->vertex_count; v++) {
        include_vertex(&extents[document->vertex_label[v]], document, v);
    }
    include_elements(extents, document);
    for (int dim = 0; dim < 4; dim++) {
        for (Count l = 0; l < document->label_count; l++) {
            if (document->labels[l].dim == dim) {
                include_parts(extents, document, l);
            }
        }
    }
    GmshBox *boxes = NEW(GmshBox, document->label_count);
    for (Count l = 0; l < document->label_count; l++) {
        const bool fresh = extents[l].moved && !is_empty(&extents[l]);
        memcpy(boxes[l].corner, fresh ? extents[l].box.corner : source->entities[l].box,
               sizeof boxes[l].corner);
    }
    free(extents);
    return boxes;
}

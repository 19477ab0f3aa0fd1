/* One file of a mesh that was split by partition. Each file is adapted alone, so every node that
 * another file has too must stay where it is. */
#include "io/gmsh/sections.h"

#include <stdlib.h>

enum { IN_OWN = 1, IN_GHOST = 2, SHARED = 4 };

/* MSH 2 has the count of partitions as the third tag, and the owner as the fourth. Older files
 * have the owner alone. */
static int64_t owner_in_tags(IndexList tags) {
    return tags.count == 3 ? tags.at[2] : tags.count > 3 && tags.at[2] > 0 ? tags.at[3] : 0;
}

/* The partitions that own the file's cells. */
static KeyTable find_owners(const Document *document, int dim) {
    const Source *source = document->source;
    KeyTable owners = {0};
    for (const Run *run = source->runs; run < source->runs + source->run_count; run++) {
        const Entity *entity = &source->entities[run->label];
        if (shape_dim(run->shape) < dim || run->count == 0) {
            continue;
        }
        if (source->format.version == MSH_22) {
            keys_add(&owners, (int64_t[]){owner_in_tags(entity->tags)}, 1);
        } else if (entity->partitions.count > 0) {
            keys_add(&owners, (int64_t[]){entity->partitions.at[0]}, 1);
        }
    }
    return owners;
}

/* MSH 2 does not say how many partitions there are. But the first of several lacks nodes, and so
 * has gaps in their numbers. */
static bool is_part(const Document *document, const KeyTable *owners) {
    if (document->source->format.version != MSH_22) {
        return owners->count > 0 && owners->count < document->source->partition_count;
    }
    Count length = 0;
    const int64_t owner = owners->count == 1 ? *keys_get(owners, 0, &length) : 0;
    const NumberRange range = document_vertex_range(document);
    return owner > 1 || (owner == 1 && range.most > range.count);
}

/* [label]: IN_GHOST for ghost cells, IN_OWN for the other cells, and SHARED for an entity that also
 * belongs to another file's partition. */
static uint8_t *label_roles(const Document *document, int dim, const KeyTable *owners) {
    const Source *source = document->source;
    uint8_t *role = NEW(uint8_t, document->label_count);
    for (Count l = 0; l < document->label_count; l++) {
        const IndexList partitions = source->entities[l].partitions;
        role[l] = document->labels[l].dim == dim ? IN_OWN : 0;
        for (Count i = 0; i < partitions.count; i++) {
            role[l] |= keys_find(owners, (int64_t[]){partitions.at[i]}, 1) < 0 ? SHARED : 0;
        }
    }
    for (Count i = 0; i < source->ghosts.count; i += 2) {
        const Index l = keys_find(&source->label_keys, (int64_t[]){dim, source->ghosts.at[i]}, 2);
        if (l >= 0) {
            role[l] = IN_GHOST;
        }
    }
    return role;
}

/* Gives each node the roles of its elements. With `spread`, marks as shared the cells that touch a
 * ghost, which are the other file's ghosts. */
static void mark_nodes(const Document *document, const uint8_t *role, bool spread, uint8_t *marks) {
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &document->elements[shape];
        const int nodes = elements_node_count(elements, shape);
        for (Count e = 0; e < elements->count; e++) {
            uint8_t mark = role[elements->label[e]];
            for (int k = 0; spread && (mark & IN_OWN) && k < nodes; k++) {
                mark |= marks[*elements_node(elements, shape, e, k)] & IN_GHOST ? SHARED : 0;
            }
            for (int k = 0; k < nodes; k++) {
                marks[*elements_node(elements, shape, e, k)] |= mark;
            }
        }
    }
}

static void require_shared(Document *document, int dim, const KeyTable *owners) {
    uint8_t *role = label_roles(document, dim, owners);
    uint8_t *marks = NEW(uint8_t, document->vertex_count);
    mark_nodes(document, role, false, marks);
    mark_nodes(document, role, true, marks);
    IndexList *held = &document->required_vertices;
    for (Index v = 0; v < document->vertex_count; v++) {
        marks[v] |= document->vertex_label ? role[document->vertex_label[v]] : 0;
        if (marks[v] & (SHARED | IN_GHOST)) {
            DOCUMENT_APPEND(document, held->at, held->count, v);
        }
    }
    free(marks);
    free(role);
}

void gmsh_hold_shared_nodes(Document *document) {
    const int dim = document_dim(document);
    if (dim < 1) {
        return;
    }
    KeyTable owners = find_owners(document, dim);
    if (is_part(document, &owners)) {
        require_shared(document, dim, &owners);
        document->source->cuts_unknown = document->required_vertices.count == 0;
    }
    keys_free(&owners);
}

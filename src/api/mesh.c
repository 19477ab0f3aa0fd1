#include "api/mesh.h"

#include "io/lookup.h"
#include "io/source.h"

_Static_assert((int)MMA_QUADRILATERAL == SHAPE_QUADRILATERAL && (int)MMA_PYRAMID == SHAPE_PYRAMID &&
                   (int)MMA_PRISM == SHAPE_PRISM && (int)MMA_HEXAHEDRON == SHAPE_HEXAHEDRON,
               "mmadapt.h numbers the shapes as element/shape.h does");

Status check_shape(int shape, Log *log) {
    return shape >= 0 && shape < SHAPE_COUNT
               ? STATUS_OK
               : FAIL(log, STATUS_USAGE, "%d is no shape; give one of MMA_POINT to MMA_HEXAHEDRON",
                      shape);
}

Kind kind_with_nodes(Shape shape, int nodes) {
    for (int serendipity = 0; serendipity < 2; serendipity++) {
        for (int order = 1; order <= MAX_ORDER; order++) {
            const Kind kind = kind_make(shape, order, serendipity);
            if (kind_nodes(kind) == nodes) {
                return kind;
            }
        }
    }
    return (Kind){shape, 0, false};
}

Count given_elements(const Given *elements, Shape shape, int *nodes) {
    Count count = 0;
    *nodes = shape_corners(shape);
    for (const Given *block = elements; block; block = block->next) {
        if (block->type == (int)shape) {
            count += block->rows;
            *nodes = block->width;
        }
    }
    return count;
}

Count given_cells(const Given *elements) {
    Count count[4] = {0};
    for (const Given *block = elements; block; block = block->next) {
        count[shape_dim((Shape)block->type)] += block->rows;
    }
    return count[3] ? count[3] : count[2] ? count[2] : count[1];
}

/* Each pair of a dimension and a tag has a place in the table, which is its label and its group. */
static void gather_elements(Document *document, const Given *elements, Shape shape,
                            KeyTable *labels) {
    Pool *pool = &document->pool;
    int nodes;
    const Count count = given_elements(elements, shape, &nodes);
    const Kind kind = kind_with_nodes(shape, nodes);
    const int corners = shape_corners(shape), inner = nodes - corners;
    Elements *to = &document->elements[shape];
    *to = (Elements){.vertices = POOL_NEW(pool, Index, count * corners),
                     .number = POOL_NEW(pool, int64_t, count),
                     .label = POOL_NEW(pool, Index, count),
                     .order = kind.order,
                     .serendipity = kind.serendipity,
                     .inner = inner > 0 ? POOL_NEW(pool, Index, count * inner) : NULL};
    for (const Given *block = elements; block; block = block->next) {
        for (Count row = 0; block->type == (int)shape && row < block->rows; row++, to->count++) {
            const int32_t *node = (const int32_t *)block->values + row * nodes;
            const int64_t key[] = {shape_dim(shape), block->tags ? block->tags[row] : 0};
            to->label[to->count] = keys_add(labels, key, COUNT_OF(key));
            COPY(to->vertices + to->count * corners, node, corners);
            if (inner > 0) {
                COPY(to->inner + to->count * inner, node + corners, inner);
            }
        }
    }
}

static void make_labels(Document *document, const mma_mover *handle, const KeyTable *table) {
    Pool *pool = &document->pool;
    Index *places = POOL_NEW(pool, Index, table->count);
    document->labels = POOL_NEW(pool, Label, table->count);
    document->groups = POOL_NEW(pool, Group, table->count);
    document->label_count = document->group_count = table->count;
    for (Index l = 0; l < table->count; l++) {
        Count length;
        const int64_t *key = keys_get(table, l, &length);
        const int dim = (int)key[0];
        places[l] = l;
        document->labels[l] =
            (Label){.dim = dim, .entity_dim = dim, .entity = key[1], .groups = {1, places + l}};
        document->groups[l] = (Group){.dim = dim, .tag = key[1]};
    }
    for (const Given *group = handle->groups; group; group = group->next) {
        const Index place = keys_find(table, (const int64_t[]){group->type, group->tag}, 2);
        if (place >= 0) {
            document->groups[place].name = group->name;
        }
    }
}

static void number_from_zero(Document *document) {
    document->vertex_number = POOL_NEW(&document->pool, int64_t, document->vertex_count);
    for (Count v = 0; v < document->vertex_count; v++) {
        document->vertex_number[v] = v;
    }
    int64_t next = 0;
    for (int dim = 3; dim >= 0; dim--) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const Elements *elements = &document->elements[shape];
            for (Count e = 0; shape_dim(shape) == dim && e < elements->count; e++) {
                elements->number[e] = next++;
            }
        }
    }
}

static void make_links(Document *document, const mma_mover *handle) {
    for (const Given *pairs = handle->links; pairs; pairs = pairs->next) {
        document->link_count++;
    }
    PeriodicLink *link = POOL_NEW(&document->pool, PeriodicLink, document->link_count);
    document->links = link;
    for (const Given *pairs = handle->links; pairs; pairs = pairs->next) {
        *link++ = (PeriodicLink){.count = pairs->rows, .pairs = pairs->values};
    }
}

void document_from_given(Document *document, const mma_mover *handle, const Snapshot *mesh) {
    *document = (Document){.name = "the mesh",
                           .space = handle->space,
                           .vertex_count = handle->vertex_count,
                           .x = mesh->points,
                           .x_read = mesh->points};
    document->source = POOL_NEW(&document->pool, Source, 1);
    KeyTable labels = {0};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        gather_elements(document, mesh->elements, shape, &labels);
    }
    make_labels(document, handle, &labels);
    keys_free(&labels);
    number_from_zero(document);
    make_links(document, handle);
}

#include "io/source.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void document_start(Document *document, const char *name, Format format) {
    *document = (Document){.format = format, .space = 3};
    document->name = pool_format(&document->pool, "%s", name);
    document->source = POOL_NEW(&document->pool, Source, 1);
}

void document_free(Document *document) {
    if (document->source) {
        text_free(&document->source->text);
        keys_free(&document->source->label_keys);
        keys_free(&document->source->group_keys);
    }
    pool_free(&document->pool);
    *document = (Document){0};
}

void document_expect_move(Document *document) {
    enum { WORTHWHILE = 1 << 20 };
    void **copy = pool_entry(&document->pool, document->x_read);
    free(*copy);
    *copy = NULL;
    document->x_read = document->x;
    Source *source = document->source;
    const Span span = source->coordinates;
    if (span.begin && span.end - span.begin >= WORTHWHILE) {
        const Count page = sysconf(_SC_PAGESIZE);
        char *first = source->text.bytes + (span.begin - source->text.bytes);
        first += page - (Count)((uintptr_t)first % (uintptr_t)page);
        (void)madvise(first, (size_t)((span.end - first) / page * page), MADV_DONTNEED);
        source->discarded = true;
    }
}

void document_begin_move(Document *document) {
    if (document->x == document->x_read) {
        document->x =
            POOL_COPY(&document->pool, double, document->x_read, 3 * document->vertex_count);
    }
}

/* Rounds up to four leading bits, so that an array grows by a share of itself and wastes little. */
static Count capacity_for(Count count) {
    if (count <= 8) {
        return 8;
    }
    const int dropped = 60 - __builtin_clzll((uint64_t)count - 1);
    return (((count - 1) >> dropped) + 1) << dropped;
}

void *document_grow(Document *document, void *array, Count used, Count more, size_t size) {
    const Count capacity = capacity_for(used + more);
    Pool *pool = &document->pool;
    if (!array) {
        return pool_adopt(pool, memory_resize(NULL, capacity, size));
    }
    if (capacity <= capacity_for(used)) {
        return array;
    }
    void **entry = pool_entry(pool, array);
    *entry = memory_resize(array, capacity, size);
    return *entry;
}

bool document_set_kind(Document *document, Kind kind) {
    Elements *elements = &document->elements[kind.shape];
    if (elements->order == 0) {
        elements->order = kind.order;
        elements->serendipity = kind.serendipity;
    }
    return kind_equal(document_kind(document, kind.shape), kind);
}

Count document_add_elements(Document *document, Shape shape, Count count, bool numbered) {
    Elements *elements = &document->elements[shape];
    const Count first = elements->count;
    elements->vertices = document_grow(document, elements->vertices, first, count,
                                       (size_t)shape_corners(shape) * sizeof(Index));
    if (elements->order > 1) {
        const int inner = elements_node_count(elements, shape) - shape_corners(shape);
        elements->inner =
            document_grow(document, elements->inner, first, count, (size_t)inner * sizeof(Index));
    }
    elements->label = document_grow(document, elements->label, first, count, sizeof(Index));
    if (numbered) {
        elements->number = document_grow(document, elements->number, first, count, sizeof(int64_t));
    }
    elements->count += count;
    return first;
}

void document_extend_runs(Document *document, Shape shape, Index label, Count first, Count count) {
    Source *source = document->source;
    Run *last = source->run_count > 0 ? &source->runs[source->run_count - 1] : NULL;
    if (last && last->shape == shape && last->label == label) {
        last->count += count;
    } else if (count > 0) {
        DOCUMENT_APPEND(document, source->runs, source->run_count,
                        (Run){shape, label, first, count});
    }
}

Index document_group(Document *document, int dim, int64_t tag) {
    const Index group = keys_add(&document->source->group_keys, (int64_t[]){dim, tag}, 2);
    if (group == document->group_count) {
        DOCUMENT_APPEND(document, document->groups, document->group_count, (Group){dim, tag, NULL});
    }
    return group;
}

/* A label is known by its dimension and a key. */
static Index find_label(Document *document, int dim, const int64_t *key, Count length,
                        bool *added) {
    Source *source = document->source;
    int64_t whole_key[1 + MAX_ELEMENT_TAGS];
    whole_key[0] = dim;
    COPY(whole_key + 1, key, length);
    const Index label = keys_add(&source->label_keys, whole_key, 1 + length);
    *added = label == document->label_count;
    if (*added) {
        source->entities = document_grow(document, source->entities, label, 1, sizeof(Entity));
        source->entities[label] = (Entity){0};
        DOCUMENT_APPEND(document, document->labels, document->label_count,
                        (Label){.dim = dim, .entity_dim = dim});
    }
    return label;
}

void document_set_groups(Document *document, Index label, IndexList physical) {
    IndexList groups = {0, POOL_NEW(&document->pool, Index, physical.count)};
    KeyTable seen = {0};
    for (Count i = 0; i < physical.count; i++) {
        const int64_t tag = abs(physical.at[i]); /* A minus sign only reverses the elements. */
        if (tag != 0 && (physical.count == 1 || keys_add(&seen, &tag, 1) == groups.count)) {
            groups.at[groups.count++] = document_group(document, document->labels[label].dim, tag);
        }
    }
    keys_free(&seen);
    document->labels[label].groups = groups;
}

Index document_label_of_tags(Document *document, int dim, const int64_t *tags, Count count) {
    bool added = false;
    const Index label = find_label(document, dim, tags, count, &added);
    if (added) {
        Index *copy = POOL_NEW(&document->pool, Index, count);
        for (Count i = 0; i < count; i++) {
            copy[i] = (Index)tags[i];
        }
        document->source->entities[label].tags = (IndexList){count, copy};
        document->labels[label].entity = count > 1 ? tags[1] : 0;
        document_set_groups(document, label, (IndexList){count_min(count, 1), copy});
    }
    return label;
}

Index document_label_of_reference(Document *document, int dim, int64_t reference) {
    bool added = false;
    const Index label = find_label(document, dim, &reference, 1, &added);
    if (added) {
        const Index group = document_group(document, dim, reference);
        document->labels[label].entity = reference;
        document->labels[label].groups =
            (IndexList){1, POOL_COPY(&document->pool, Index, &group, 1)};
    }
    return label;
}

Index document_label_of_entity(Document *document, int dim, Index tag) {
    bool added = false;
    const Index label = find_label(document, dim, (int64_t[]){tag}, 1, &added);
    if (added) {
        document->labels[label].entity = document->source->entities[label].tag = tag;
    }
    return label;
}

bool document_moved(const Document *document, Count first, Count count) {
    for (Count i = 3 * first; i < 3 * (first + count); i++) {
        if (document->x[i] != document->x_read[i]) {
            return true;
        }
    }
    return false;
}

static void widen_range(NumberRange *range, const int64_t *numbers, Count count) {
    for (Count i = 0; i < count; i++) {
        const int64_t number = numbers ? numbers[i] : i + 1;
        const bool first = range->count++ == 0;
        range->least = first || number < range->least ? number : range->least;
        range->most = first || number > range->most ? number : range->most;
    }
}

NumberRange document_vertex_range(const Document *document) {
    NumberRange range = {0};
    widen_range(&range, document->vertex_number, document->vertex_count);
    return range;
}

NumberRange document_element_range(const Document *document) {
    NumberRange range = {0};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        widen_range(&range, document->elements[shape].number, document->elements[shape].count);
    }
    return range;
}

int document_least_space(const Document *document) {
    for (Count v = 0; v < document->vertex_count; v++) {
        if (document->x[3 * v + 2] != 0) {
            return 3;
        }
    }
    return document_dim(document) == 3 ? 3 : 2;
}

MeshArrays document_arrays(const Document *document) {
    MeshArrays arrays = {.name = document->name,
                         .round_off = document->round_off,
                         .vertex_count = document->vertex_count,
                         .x = document->x_read,
                         .vertex_number = document->vertex_number,
                         .vertex_label = document->vertex_label,
                         .labels = document->labels,
                         .groups = document->groups,
                         .label_count = document->label_count,
                         .group_count = document->group_count,
                         .corners = document->corners,
                         .required_vertices = document->required_vertices,
                         .ridges = document->ridges,
                         .vertex_reference =
                             document->source ? document->source->vertex_reference : NULL,
                         .boundary_is_shared = document->source && document->source->cuts_unknown,
                         .numbered_in_order = document->format.family != FORMAT_GMSH ||
                                              !document->source || document->source->run_count == 0,
                         .links = document->links,
                         .link_count = document->link_count};
    COPY(arrays.elements, document->elements, SHAPE_COUNT);
    return arrays;
}

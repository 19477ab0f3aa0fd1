#include "io/cell_list.h"

#include "io/convert/convert.h"

#include <stdlib.h>

static void list_range(CellList *list, const Document *document, const bool *repeated, Run run) {
    const Count first = document_first_element(document, run.shape);
    for (Count e = run.first; e < run.first + run.count; e++) {
        const ListedCell cell = {run.shape, (Index)e};
        if (!(repeated && repeated[first + e]) && !label_is_cut(listed_label(document, cell))) {
            list->at[list->count++] = cell;
        }
    }
}

CellList cell_list(const Document *document, int least, int most, bool repeats) {
    const Source *source = document->source;
    CellList list = {0, NEW(ListedCell, document_first_element(document, SHAPE_COUNT))};
    bool *repeated = repeats ? NULL : convert_find_repeats(document);
    for (const Run *run = source->runs; run && run < source->runs + source->run_count; run++) {
        if (shape_dim(run->shape) >= least && shape_dim(run->shape) <= most) {
            list_range(&list, document, repeated, *run);
        }
    }
    for (int dim = least; source->run_count == 0 && dim <= most; dim++) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const Count count = shape_dim(shape) == dim ? document->elements[shape].count : 0;
            list_range(&list, document, repeated, (Run){.shape = shape, .count = count});
        }
    }
    free(repeated);
    return list;
}

Index *document_append_element(Document *document, Shape shape, Index label, Count position) {
    const Count e = document_add_elements(document, shape, 1, true);
    const Elements *elements = &document->elements[shape];
    elements->label[e] = label;
    elements->number[e] = position + !format_counts_from_zero(document->format);
    document_extend_runs(document, shape, label, e, 1);
    return elements->vertices + e * shape_corners(shape);
}

void document_count_from_zero(Document *document) {
    document->vertex_number = POOL_NEW(&document->pool, int64_t, document->vertex_count);
    for (Count v = 0; v < document->vertex_count; v++) {
        document->vertex_number[v] = v;
    }
}

void document_note_extra(Document *document, const char *what) {
    enum { MOST = 32 };
    Source *source = document->source;
    for (Count i = 0; i < source->extra_count; i++) {
        if (strcmp(source->extras[i], what) == 0) {
            return;
        }
    }
    if (source->extra_count < MOST) {
        DOCUMENT_APPEND(document, source->extras, source->extra_count, (const char *){what});
    }
}

const char *group_title(const Group *group, Pool *pool) {
    return group->name && group->name[0] ? group->name
                                         : pool_format(pool, "group_%lld", (long long)group->tag);
}

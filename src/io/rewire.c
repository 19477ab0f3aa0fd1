#include "io/rewire.h"

#include "io/data.h"
#include "io/gmsh/gmsh.h"
#include "io/medit/keywords.h"

#include <stdlib.h>

/* Where elements have numbers of their own, each new one lies among those of its origin's run. */
static void resize_runs(Source *source, Shape shape, const Index *origin, Count old, Count count) {
    Count *below = NEW(Count, old + 1);
    for (Count e = 0; e < count; e++) {
        below[origin[e] + 1]++;
    }
    for (Count e = 0; e < old; e++) {
        below[e + 1] += below[e];
    }
    for (Count r = 0; r < source->run_count; r++) {
        Run *run = &source->runs[r];
        if (run->shape == shape) {
            *run = (Run){shape, run->label, below[run->first],
                         below[run->first + run->count] - below[run->first]};
        }
    }
    free(below);
}

static void list_range(Document *document, Run range, int64_t *number) {
    const Elements *elements = &document->elements[range.shape];
    for (Count e = range.first; e < count_min(range.first + range.count, elements->count); e++) {
        document_extend_runs(document, range.shape, elements->label[e], e, 1);
        if (elements->number) {
            elements->number[e] = (*number)++;
        }
    }
}

/* Where the numbers are positions in one list, each place keeps its shape, and any more come last.
 */
static void list_in_order(Document *document, const Elements *old) {
    Source *source = document->source;
    const Run *runs = source->runs;
    const Count run_count = source->run_count;
    source->runs = NULL;
    source->run_count = 0;
    int64_t number = !format_counts_from_zero(document->format);
    for (Count r = 0; r < run_count; r++) {
        list_range(document, runs[r], &number);
    }
    for (Shape shape = 0; shape < SHAPE_COUNT && run_count > 0; shape++) {
        const Count more = document->elements[shape].count - old[shape].count;
        list_range(document, (Run){shape, .first = old[shape].count, .count = more}, &number);
    }
}

/* Of a section that is only carried, the name is all that is known. Periodic facets and those
 * between partitions never change. */
static bool speaks_of_cells(const Document *document, const Section *section) {
    static const char *const words[] = {"Element", "Cell",  "Triangle",
                                        "Tetra",   "Adjac", "SubDomainFromMesh"};
    const bool carried = document->format.family == FORMAT_GMSH
                             ? section->kind == GMSH_GHOSTS || section->kind >= GMSH_UNKNOWN
                             : document->format.family == FORMAT_MEDIT &&
                                   medit_keyword_of_section(section)->role == ROLE_CARRIED;
    bool named = false;
    for (Count i = 0; carried && section->name && i < COUNT_OF(words); i++) {
        named = named || strstr(section->name, words[i]);
    }
    return named && !strstr(section->name, "Periodic") && !strstr(section->name, "Parallel");
}

static void drop_sections(Document *document, Log *log) {
    Source *source = document->source;
    Count kept = 0;
    for (Count s = 0; s < source->section_count; s++) {
        if (speaks_of_cells(document, &source->sections[s])) {
            log_warn(log, "%s: dropped %s%s, which speaks of cells that have changed",
                     document->name, document->format.family == FORMAT_GMSH ? "$" : "",
                     source->sections[s].name);
        } else {
            source->sections[kept++] = source->sections[s];
        }
    }
    source->section_count = kept;
}

void document_rewire(Document *document, const MeshArrays *arrays, const ElementMap *origin,
                     Pool *pool, Log *log) {
    Elements old[SHAPE_COUNT];
    COPY(old, document->elements, SHAPE_COUNT);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        Elements *elements = &document->elements[shape];
        *elements = arrays->elements[shape];
        if (elements->number) {
            elements->number = POOL_COPY(pool, int64_t, elements->number, elements->count);
        }
        if (origin->of[shape] && !arrays->numbered_in_order) {
            resize_runs(document->source, shape, origin->of[shape], old[shape].count,
                        elements->count);
        }
    }
    if (arrays->numbered_in_order) {
        list_in_order(document, old);
    }
    document->ridges = arrays->ridges;
    document->cells_changed = true;
    drop_sections(document, log);
}

/* [element of any shape of `after`]: the row that it takes, or -1. NULL when the rows do not fit.
 */
static Index *rows_to_take(const Data *data, const Document *before, const Document *after,
                           const ElementMap *source) {
    Log unheeded = {0};
    Index *row_at = data_rows_by_place(data, before->name, before, &unheeded);
    if (!row_at) {
        return NULL;
    }
    Index *rows = NEW(Index, document_first_element(after, SHAPE_COUNT));
    Index *next = rows;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Index *own = row_at + document_first_element(before, shape);
        for (Count e = 0; e < after->elements[shape].count; e++) {
            *next++ = own[source->of[shape] ? source->of[shape][e] : e];
        }
    }
    free(row_at);
    return rows;
}

static Count tuples_in(const Data *data, Count row) {
    return data_first_tuple(data, row + 1) - data_first_tuple(data, row);
}

/* Rows with numbers stay in their order as far as the file's elements do: run by run. */
static Index *elements_in_file_order(const Document *mesh) {
    const Count count = document_first_element(mesh, SHAPE_COUNT);
    Index *order = NEW(Index, count);
    Count listed = 0;
    for (Count r = 0; r < mesh->source->run_count; r++) {
        const Run *run = &mesh->source->runs[r];
        const Count first = document_first_element(mesh, run->shape) + run->first;
        for (Count e = 0; e < run->count; e++) {
            order[listed++] = (Index)(first + e);
        }
    }
    for (; listed < count; listed++) {
        order[listed] = (Index)listed;
    }
    return order;
}

void data_rewire(Data *data, const Document *before, const Document *after,
                 const ElementMap *source, Pool *pool) {
    Pool scratch = {0};
    const Index *rows = rows_to_take(data, before, after, source);
    if (!rows) {
        return;
    }
    pool_adopt(&scratch, (void *)rows);
    const Index *order = pool_adopt(&scratch, elements_in_file_order(after));
    const int64_t *numbers = pool_adopt(&scratch, document_element_numbers(after));
    const int shift = format_counts_from_zero(after->format) - data->from_zero;
    const Count elements = document_first_element(after, SHAPE_COUNT);
    const Data old = *data;
    Count row_count = 0;
    Count tuples = 0;
    for (Count e = 0; e < elements; e++) {
        row_count += rows[e] >= 0;
        tuples += rows[e] >= 0 ? tuples_in(&old, rows[e]) : 0;
    }
    data->number = old.number ? POOL_NEW(pool, int64_t, row_count) : NULL;
    data->start = old.start ? POOL_NEW(pool, Count, row_count + 1) : NULL;
    data->values = POOL_NEW(pool, double, (tuples * old.components));
    data->row_count = 0;
    data->changed = true;
    for (const Index *e = order; e < order + elements; e++) {
        const Count from = rows[*e];
        if (from < 0) {
            continue;
        }
        const Count row = data->row_count++;
        if (data->number) {
            data->number[row] = numbers[*e] + shift;
        }
        if (data->start) {
            data->start[row + 1] = data->start[row] + tuples_in(&old, from);
        }
        COPY(data->values + data_first_tuple(data, row) * old.components,
             old.values + data_first_tuple(&old, from) * old.components,
             tuples_in(&old, from) * old.components);
    }
    pool_free(&scratch);
}

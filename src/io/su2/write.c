#include "io/cell_list.h"
#include "io/names.h"
#include "io/splice.h"
#include "io/su2/layout.h"
#include "io/vtk/cells.h"

#include <stdlib.h>

typedef struct {
    const Document *document;
    const ListedCell *cells;
    const Index *point; /* [vertex]: its number in the file; NULL for `first_vertex` less. */
    Count first_vertex;
    bool numbered; /* A row ends in its own number. */
    int space;
} Rows;

static void write_element_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    for (Count c = begin; c < end; c++) {
        const Shape shape = rows->cells[c].shape;
        const Index *corners = listed_corners(rows->document, rows->cells[c]);
        sink_character(sink, '\n');
        sink_integer(sink, vtk_linear_type(shape), INT32);
        for (int k = 0; k < shape_corners(shape); k++) {
            const Index vertex = corners[vtk_linear_corner(shape, k)];
            sink_integer(sink, rows->point ? rows->point[vertex] : vertex - rows->first_vertex,
                         INT32);
        }
        if (rows->numbered) {
            sink_integer(sink, c, INT32);
        }
        sink->size--;
    }
}

/* What follows the '=' of NELEM or MARKER_ELEMS, without the last line end. */
static void write_elements(Sink *sink, Rows rows, Count count) {
    sink_format(sink, " %td", count);
    sink_rows(sink, count, write_element_rows, &rows);
}

static bool write_moved_point(Sink *sink, const void *context, Count i) {
    const Rows *rows = context;
    const Count vertex = rows->first_vertex + i;
    if (!document_moved(rows->document, vertex, 1)) {
        return false;
    }
    const Su2Layout *layout = rows->document->source->layout;
    const Span old = layout->coordinates[vertex];
    sink_list(sink, rows->document->x + 3 * vertex, rows->space,
              memchr(old.begin, '\t', (size_t)(old.end - old.begin)) ? '\t' : ' ');
    return true;
}

static void write_changed_part(Sink *sink, const Document *document, CellList all, Count p) {
    const Su2Part *part = &((const Su2Layout *)document->source->layout)->parts[p];
    ListedCell *own = NEW(ListedCell, all.count);
    Count count = 0;
    for (Count c = 0; c < all.count; c++) {
        if (listed_label(document, all.at[c])->entity == p + 1) {
            own[count++] = all.at[c];
        }
    }
    write_elements(sink,
                   (Rows){document, own, .first_vertex = part->first_vertex,
                          .numbered = part->content == SU2_CELLS},
                   count);
    free(own);
}

static void warn_of_stale_points(const Document *document, Log *log) {
    for (Count i = 0; i < document->required_vertices.count; i++) {
        if (document_moved(document, document->required_vertices.at[i], 1)) {
            log_warn(log,
                     "%s: points that FFD_SURFACE_POINTS or SEND_RECEIVE lists have moved; have "
                     "SU2_DEF set up those sections again",
                     document->name);
            return;
        }
    }
}

static Status write_as_read(Sink *sink, const Document *document, Log *log) {
    if (document->space == 2 && document_least_space(document) == 3 && document_dim(document) < 3) {
        return FAIL(log, STATUS_DATA, "%s: NDIME is 2, but the mesh has left the plane z = 0",
                    document->name);
    }
    const Su2Layout *layout = document->source->layout;
    const CellList all = document->cells_changed ? cell_list(document, 0, 3, true) : (CellList){0};
    Span rest = source_whole(document->source);
    for (Count p = 0; p < layout->part_count; p++) {
        const Su2Part *part = &layout->parts[p];
        if (part->content == SU2_POINTS) {
            splice_spans(
                sink, (Span){rest.begin, part->bytes.end}, layout->coordinates + part->first_vertex,
                part->count, write_moved_point,
                &(Rows){document, .first_vertex = part->first_vertex, .space = document->space});
            rest.begin = part->bytes.end;
        } else if (document->cells_changed && !part->has_points) {
            sink_span(sink, (Span){rest.begin, part->bytes.begin});
            write_changed_part(sink, document, all, p);
            rest.begin = part->bytes.end;
        }
    }
    sink_span(sink, rest);
    free(all.at);
    warn_of_stale_points(document, log);
    return STATUS_OK;
}

Index *su2_used_vertices(const Document *mesh, Count *count) {
    const int dim = document_dim(mesh);
    Index *point = NEW(Index, mesh->vertex_count);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &mesh->elements[shape];
        const Count length = shape_dim(shape) == dim ? elements->count * shape_corners(shape) : 0;
        for (Count i = 0; i < length; i++) {
            point[elements->vertices[i]] = 1;
        }
    }
    *count = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        point[v] = point[v] ? (Index)(*count)++ : -1;
    }
    return point;
}

static void write_point_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    for (Count v = begin; v < end; v++) {
        if (rows->point[v] >= 0) {
            sink_reals(sink, rows->document->x + 3 * v, rows->space, REAL64);
            sink_count(sink, rows->point[v], INT32);
        }
    }
}

static bool lies_on_cells(const Rows *rows, ListedCell facet) {
    const Index *corners = listed_corners(rows->document, facet);
    for (int k = 0; k < shape_corners(facet.shape); k++) {
        if (rows->point[corners[k]] < 0) {
            return false;
        }
    }
    return true;
}

/* The facets of each marker: those of marker m are from start[m] to start[m + 1]. */
typedef struct {
    KeyTable keys; /* A marker is a group; in a file with none, an entity. */
    Count *start;
    ListedCell *facets;
    Count left_out;
} Markers;

static Markers sort_facets(const Rows *rows, int dim, Pool *pool) {
    const Document *document = rows->document;
    const CellList facets = cell_list(document, dim, dim, true);
    pool_adopt(pool, facets.at);
    Markers markers = {
        .start = POOL_NEW(pool, Count, document->group_count + document->label_count + 2)};
    const bool grouped = document->group_count > 0;
    for (Count g = 0; g < document->group_count; g++) {
        keys_add(&markers.keys, &(int64_t){g}, 1);
    }
    for (int filling = 0; filling < 2; filling++) {
        for (const ListedCell *facet = facets.at; facet < facets.at + facets.count; facet++) {
            const Label *label = listed_label(document, *facet);
            const Count count = !lies_on_cells(rows, *facet) ? 0
                                : grouped                    ? label->groups.count
                                                             : 1;
            markers.left_out += filling && count == 0;
            for (Count g = 0; g < count; g++) {
                const int64_t key = grouped ? label->groups.at[g] : label->entity;
                const Index m = keys_add(&markers.keys, &key, 1);
                if (filling) {
                    markers.facets[markers.start[m + 1]++] = *facet;
                } else {
                    markers.start[m + 2]++;
                }
            }
        }
        if (!filling) {
            for (Count m = 0; m < markers.keys.count; m++) {
                markers.start[m + 2] += markers.start[m + 1];
            }
            markers.facets = POOL_NEW(pool, ListedCell, markers.start[markers.keys.count + 1]);
        }
    }
    return markers;
}

static void write_markers(Sink *sink, Rows rows, int dim, Log *log) {
    const Document *document = rows.document;
    UniqueNames names = {0};
    Markers markers = sort_facets(&rows, dim, &names.pool);
    Count filled = 0, length = 0;
    for (Count m = 0; m < markers.keys.count; m++) {
        filled += markers.start[m + 1] > markers.start[m];
    }
    sink_format(sink, "NMARK= %td\n", filled);
    for (Count m = 0; m < markers.keys.count; m++) {
        if (markers.start[m + 1] == markers.start[m]) {
            continue;
        }
        const Group group = document->group_count > 0
                                ? document->groups[m]
                                : (Group){.tag = *keys_get(&markers.keys, m, &length)};
        const char *title = group_title(&group, &names.pool);
        const char *name = unique_name(&names, 0, title, true);
        if (strcmp(name, title) != 0) {
            log_warn(
                log,
                "%s: the group '%s' is the marker '%s', since each must be one word of its own",
                document->name, title, name);
        }
        sink_format(sink, "MARKER_TAG= %s\nMARKER_ELEMS=", name);
        rows.cells = markers.facets + markers.start[m];
        write_elements(sink, rows, markers.start[m + 1] - markers.start[m]);
        sink_character(sink, '\n');
    }
    if (filled == 0) {
        log_warn(log, "%s: the SU2 output has no markers, since no facet is in a group",
                 document->name);
    } else if (markers.left_out > 0) {
        log_warn(log, "%s: the SU2 output leaves out %td facets that are in no group or on no cell",
                 document->name, markers.left_out);
    }
    keys_free(&markers.keys);
    unique_names_free(&names);
}

static Status write_afresh(Sink *sink, const Document *document, Log *log) {
    const int dim = document_dim(document);
    if (dim != document_least_space(document)) {
        return FAIL(log, STATUS_USAGE,
                    "%s: SU2 takes a volume, or an area in the plane z = 0, and this mesh is "
                    "neither; write another format",
                    document->name);
    }
    Count used = 0;
    Index *point = su2_used_vertices(document, &used);
    if (used < document->vertex_count) {
        log_warn(log, "%s: the SU2 output leaves out %td nodes that are no cell's corner",
                 document->name, document->vertex_count - used);
    }
    const CellList cells = cell_list(document, dim, dim, false);
    Rows rows = {document, cells.at, point, .numbered = true, .space = dim};
    sink_format(sink, "NDIME= %d\nNELEM=", dim);
    write_elements(sink, rows, cells.count);
    sink_format(sink, "\nNPOIN= %td\n", used);
    sink_rows(sink, document->vertex_count, write_point_rows, &rows);
    rows.numbered = false;
    write_markers(sink, rows, dim - 1, log);
    free(cells.at);
    free(point);
    return STATUS_OK;
}

Status su2_write(const Document *document, FILE *file, Log *log) {
    Sink sink = {.file = file};
    const Status status = document->format.family == FORMAT_SU2
                              ? write_as_read(&sink, document, log)
                              : write_afresh(&sink, document, log);
    sink_close(&sink);
    return status;
}

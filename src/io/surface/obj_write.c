#include "base/small.h"
#include "io/names.h"
#include "io/splice.h"
#include "io/surface/layout.h"

#include <stdlib.h>

typedef struct {
    const Document *document;
    double *normals; /* [normal][3]; zero for one that stays. */
} Copy;

/* A normal becomes the mean, by area, of the faces that use it, if one of them has moved. */
static double *fresh_normals(const Document *document) {
    const ObjLayout *layout = document->source->layout;
    double *normals = NEW(double, 3 * layout->normal_count);
    bool *stale = NEW(bool, layout->normal_count);
    for (Count u = 0; u < layout->use_count; u++) {
        const ObjNormalUse use = layout->uses[u];
        if (use.normal >= layout->normal_count) {
            continue;
        }
        const Index *corners = listed_corners(document, use.face);
        double area[3];
        face_area_vector(document->x, corners, shape_corners(use.face.shape), area);
        const double side =
            small_dot(3, area, layout->normals + 3 * (Count)use.normal) < 0 ? -1 : 1;
        for (int k = 0; k < 3; k++) {
            normals[3 * (Count)use.normal + k] += side * area[k];
        }
        for (int k = 0; k < shape_corners(use.face.shape); k++) {
            stale[use.normal] |= document_moved(document, corners[k], 1);
        }
    }
    for (Count n = 0; n < layout->normal_count; n++) {
        if (!stale[n] || !make_unit(normals + 3 * n)) {
            ZERO(normals + 3 * n, 3);
        }
    }
    free(stale);
    return normals;
}

static bool write_new_numbers(Sink *sink, const void *context, Count span) {
    const Copy *copy = context;
    const Count owner = ((const ObjLayout *)copy->document->source->layout)->owner[span];
    const double *numbers =
        owner >= 0 ? copy->document->x + 3 * owner : copy->normals + 3 * (-1 - owner);
    if (owner >= 0 ? !document_moved(copy->document, owner, 1)
                   : small_dot(3, numbers, numbers) == 0) {
        return false;
    }
    sink_list(sink, numbers, 3, ' ');
    return true;
}

static void write_as_read(Sink *sink, const Document *document, Log *log) {
    const ObjLayout *layout = document->source->layout;
    const Copy copy = {document, fresh_normals(document)};
    splice_spans(sink, source_whole(document->source), layout->numbers, layout->span_count,
                 write_new_numbers, &copy);
    free(copy.normals);
    if (layout->textured && document_moved(document, 0, document->vertex_count)) {
        log_warn(log, "%s: the texture coordinates are copied, so textures move with the vertices",
                 document->name);
    }
}

static void write_vertices(Sink *sink, const void *context, Count begin, Count end) {
    const Document *document = context;
    for (Count v = begin; v < end; v++) {
        sink_string(sink, "v ");
        sink_reals(sink, document->x + 3 * v, 3, REAL64);
        sink_end_row(sink);
    }
}

typedef struct {
    const Document *document;
    const ListedCell *cells;
} Rows;

static void write_elements(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    for (const ListedCell *cell = rows->cells + begin; cell < rows->cells + end; cell++) {
        const Index *corners = listed_corners(rows->document, *cell);
        sink_string(sink, cell->shape == SHAPE_POINT  ? "p "
                          : cell->shape == SHAPE_LINE ? "l "
                                                      : "f ");
        for (int k = 0; k < shape_corners(cell->shape); k++) {
            sink_integer(sink, corners[k] + 1, INT32);
        }
        sink_end_row(sink);
    }
}

/* Elements in no group are in OBJ's group "default". */
static void write_groups(Sink *sink, const Document *document, const Label *label) {
    sink_string(sink, label->groups.count > 0 ? "g" : "g default");
    UniqueNames names = {0};
    for (Count g = 0; g < label->groups.count; g++) {
        const char *title = group_title(&document->groups[label->groups.at[g]], &names.pool);
        sink_format(sink, " %s", unique_name(&names, 0, title, true));
    }
    unique_names_free(&names);
    sink_character(sink, '\n');
}

static void write_afresh(Sink *sink, const Document *document, CellList cells) {
    const ObjLayout *layout =
        document->format.family == FORMAT_OBJ ? document->source->layout : NULL;
    for (Count i = 0; layout && i < layout->library_count; i++) {
        sink_format(sink, "mtllib %s\n", layout->libraries[i]);
    }
    sink_rows(sink, document->vertex_count, write_vertices, document);
    for (Count first = 0, end = 0; first < cells.count; first = end) {
        const Label *label = listed_label(document, cells.at[first]);
        while (end < cells.count && listed_label(document, cells.at[end]) == label) {
            end++;
        }
        if (document->group_count > 0) {
            write_groups(sink, document, label);
        }
        if (layout && layout->materials[label->entity - 1]) {
            sink_format(sink, "usemtl %s\n", layout->materials[label->entity - 1]);
        }
        sink_rows(sink, end - first, write_elements, &(Rows){document, cells.at + first});
    }
}

Status obj_write(const Document *document, FILE *file, Log *log) {
    Sink sink = {.file = file};
    if (document_keeps_layout(document, (Format){.family = FORMAT_OBJ})) {
        write_as_read(&sink, document, log);
    } else {
        CellList cells;
        TRY(surface_elements(document, FORMAT_OBJ, &cells, log));
        write_afresh(&sink, document, cells);
        free(cells.at);
    }
    sink_close(&sink);
    return STATUS_OK;
}

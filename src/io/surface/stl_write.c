#include "io/names.h"
#include "io/splice.h"
#include "io/surface/layout.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static bool facet_moved(const Document *document, const Index *corners) {
    return document_moved(document, corners[0], 1) || document_moved(document, corners[1], 1) ||
           document_moved(document, corners[2], 1);
}

/* The normal, then the corners. */
static void facet_numbers(const Document *document, const Index *corners, double numbers[4][3]) {
    face_area_vector(document->x, corners, 3, numbers[0]);
    make_unit(numbers[0]);
    for (int k = 0; k < 3; k++) {
        COPY(numbers[1 + k], document->x + 3 * (Count)corners[k], 3);
    }
}

static void write_binary_numbers(Sink *sink, const Document *document, const Index *corners) {
    double numbers[4][3];
    facet_numbers(document, corners, numbers);
    for (int i = 0; i < 4; i++) {
        sink_reals(sink, numbers[i], 3, REAL32);
    }
}

static void copy_binary_facets(Sink *sink, const void *context, Count begin, Count end) {
    const Document *document = context;
    const StlLayout *layout = document->source->layout;
    for (Count facet = begin; facet < end; facet++) {
        const char *old = document->source->text.bytes + STL_HEADER + facet * STL_FACET;
        const bool moved = facet_moved(document, layout->corners + 3 * facet);
        if (moved) {
            write_binary_numbers(sink, document, layout->corners + 3 * facet);
        }
        sink_span(sink, (Span){old + (moved ? 12 * REAL32 : 0), old + STL_FACET});
    }
}

static bool write_moved_numbers(Sink *sink, const void *context, Count span) {
    const Document *document = context;
    const Index *corners = ((const StlLayout *)document->source->layout)->corners + span / 4 * 3;
    const Count corner = span % 4 - 1;
    if (corner < 0 ? !facet_moved(document, corners)
                   : !document_moved(document, corners[corner], 1)) {
        return false;
    }
    double normal[3];
    if (corner < 0) {
        face_area_vector(document->x, corners, 3, normal);
        make_unit(normal);
    }
    sink_list(sink, corner < 0 ? normal : document->x + 3 * (Count)corners[corner], 3, ' ');
    return true;
}

static void write_as_read(Sink *sink, const Document *document) {
    const StlLayout *layout = document->source->layout;
    const Span whole = source_whole(document->source);
    if (sink->binary) {
        sink_bytes(sink, whole.begin, STL_HEADER);
        sink_rows(sink, layout->facet_count, copy_binary_facets, document);
        sink_span(sink,
                  (Span){whole.begin + STL_HEADER + layout->facet_count * STL_FACET, whole.end});
    } else {
        splice_spans(sink, whole, layout->numbers, 4 * layout->facet_count, write_moved_numbers,
                     document);
    }
}

typedef struct {
    const Document *document;
    const ListedCell *faces;
} Faces;

static void write_text_facet(Sink *sink, const Document *document, const Index *corners) {
    static const char *const before[] = {"facet normal ", "\n  outer loop\n    vertex ",
                                         "\n    vertex ", "\n    vertex "};
    double numbers[4][3];
    facet_numbers(document, corners, numbers);
    for (int i = 0; i < 4; i++) {
        sink_string(sink, before[i]);
        sink_list(sink, numbers[i], 3, ' ');
    }
    sink_string(sink, "\n  endloop\nendfacet\n");
}

static bool has_attributes(const Document *document) {
    return document->format.family == FORMAT_STL && document->format.binary;
}

static void write_facets(Sink *sink, const void *context, Count begin, Count end) {
    const Faces *faces = context;
    const Document *document = faces->document;
    for (const ListedCell *face = faces->faces + begin; face < faces->faces + end; face++) {
        const Index *all = listed_corners(document, *face);
        const int64_t attribute =
            has_attributes(document) ? listed_label(document, *face)->entity : 0;
        for (int k = 2; k < shape_corners(face->shape); k++) {
            const Index corners[3] = {all[0], all[k - 1], all[k]};
            if (sink->binary) {
                write_binary_numbers(sink, document, corners);
                sink_bytes(sink, (const char[]){(char)attribute, (char)(attribute >> 8)}, 2);
            } else {
                write_text_facet(sink, document, corners);
            }
        }
    }
}

static void write_binary(Sink *sink, const Document *document, CellList faces) {
    static const char title[STL_TITLE] = "Binary STL, written by mmadapt";
    Count count = 0;
    for (Count f = 0; f < faces.count; f++) {
        count += shape_corners(faces.at[f].shape) - 2;
    }
    sink_bytes(sink, has_attributes(document) ? document->source->text.bytes : title, STL_TITLE);
    sink_integer(sink, count, INT32);
    sink_rows(sink, faces.count, write_facets, &(Faces){document, faces.at});
}

static Index first_group(const Document *document, ListedCell face) {
    const IndexList groups = listed_label(document, face)->groups;
    return groups.count > 0 ? groups.at[0] : -1;
}

/* Facets that follow each other in one group make a solid. */
static void write_solids(Sink *sink, const Document *document, CellList faces) {
    for (Count first = 0, end = 0; first < faces.count; first = end) {
        const Index group = first_group(document, faces.at[first]);
        while (end < faces.count && first_group(document, faces.at[end]) == group) {
            end++;
        }
        UniqueNames names = {0};
        const char *name = unique_name(
            &names, 0, group < 0 ? "surface" : group_title(&document->groups[group], &names.pool),
            false);
        sink_format(sink, "solid %s\n", name);
        sink_rows(sink, end - first, write_facets, &(Faces){document, faces.at + first});
        sink_format(sink, "endsolid %s\n", name);
        unique_names_free(&names);
    }
}

static Status check_floats(const Document *document, Log *log) {
    for (Count i = 0; i < 3 * document->vertex_count; i++) {
        if (fabs(document->x[i]) > FLT_MAX) {
            return FAIL(log, STATUS_USAGE,
                        "%s: the coordinate %g is too large for binary STL; write it as text",
                        document->name, document->x[i]);
        }
    }
    return STATUS_OK;
}

Status stl_write(const Document *document, bool binary, FILE *file, Log *log) {
    TRY(binary ? check_floats(document, log) : STATUS_OK);
    Sink sink = {file, binary, .swapped = BYTE_ORDER != LITTLE_ENDIAN};
    if (document_keeps_layout(document, (Format){FORMAT_STL, .binary = binary})) {
        write_as_read(&sink, document);
    } else {
        CellList faces;
        TRY(surface_elements(document, FORMAT_STL, &faces, log));
        if (faces.count == 0) {
            free(faces.at);
            return FAIL(log, STATUS_USAGE,
                        "%s: its only faces are cuts between partitions; write another format",
                        document->name);
        }
        (binary ? write_binary : write_solids)(&sink, document, faces);
        free(faces.at);
    }
    sink_close(&sink);
    return STATUS_OK;
}

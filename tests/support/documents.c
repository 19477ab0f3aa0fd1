#include "support/documents.h"

#include "io/names.h"

#include <math.h>
#include <stdlib.h>

const Format TEST_FORMATS[ALL_FORMATS] = {
    {FORMAT_GMSH, MSH_22, .binary = false},
    {FORMAT_GMSH, MSH_22, .binary = true},
    {FORMAT_GMSH, MSH_22, .binary = true, .swapped = true},
    {FORMAT_GMSH, MSH_41, .binary = false},
    {FORMAT_GMSH, MSH_41, .binary = true},
    {FORMAT_GMSH, MSH_41, .binary = true, .swapped = true},
    {FORMAT_MEDIT, 2, .binary = false},
    {FORMAT_MEDIT, 1, .binary = true, .swapped = true},
    {FORMAT_MEDIT, 2, .binary = true},
    {FORMAT_MEDIT, 3, .binary = true},
    {FORMAT_MEDIT, 4, .binary = true, .swapped = true},
    {FORMAT_VTU, .binary = false},
    {FORMAT_VTU, .binary = true},
    {FORMAT_VTK, .binary = false},
    {FORMAT_VTK, .binary = true},
    {FORMAT_SU2, .binary = false},
    {FORMAT_OBJ, .binary = false},
    {FORMAT_STL, .binary = false},
    {FORMAT_STL, .binary = true},
    {FORMAT_CSV, .binary = false},
};

Status document_to_text(const Document *document, Format format, const Document *mesh, Text *text,
                        Log *log) {
    char *bytes = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&bytes, &size);
    const Status status = document_write(document, format, (WriteOptions){.mesh = mesh}, file, log);
    fclose(file);
    *text = text_copy(bytes, (Count)size);
    free(bytes);
    return status;
}

static bool within(const Index *indices, Count count, Count bound) {
    for (Count i = 0; i < count; i++) {
        if (indices[i] < 0 || indices[i] >= bound) {
            return false;
        }
    }
    return true;
}

static bool list_within(IndexList list, Count bound) {
    return within(list.at, list.count, bound);
}

static bool elements_are_sound(const Document *document, Shape shape) {
    const Elements *elements = &document->elements[shape];
    bool sound =
        within(elements->vertices, elements->count * shape_corners(shape),
               document->vertex_count) &&
        within(elements->inner,
               elements->count * (elements_node_count(elements, shape) - shape_corners(shape)),
               document->vertex_count) &&
        within(elements->label, elements->count, document->label_count) &&
        list_within(elements->required, elements->count);
    for (Count e = 0; sound && e < elements->count; e++) {
        sound = document->labels[elements->label[e]].dim == shape_dim(shape);
    }
    return sound;
}

const char *document_fault(const Document *document) {
    const Count vertices = document->vertex_count;
    for (Count i = 0; i < 3 * vertices; i++) {
        if (!isfinite(document->x[i])) {
            return "a coordinate is not finite";
        }
    }
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (!elements_are_sound(document, shape)) {
            return "an element has a wrong vertex or label";
        }
    }
    for (Count l = 0; l < document->label_count; l++) {
        if (!list_within(document->labels[l].groups, document->group_count)) {
            return "a label has a wrong group";
        }
    }
    for (Count i = 0; i < document->link_count; i++) {
        if (!within(document->links[i].pairs, 2 * document->links[i].count, vertices)) {
            return "a periodic pair has a wrong vertex";
        }
    }
    const bool sound = list_within(document->corners, vertices) &&
                       list_within(document->required_vertices, vertices) &&
                       list_within(document->ridges, document->elements[SHAPE_LINE].count) &&
                       within(document->vertex_label, document->vertex_label ? vertices : 0,
                              document->label_count);
    return sound ? NULL : "a list has a wrong entry";
}

static bool fits_floats(const Document *document) {
    for (Count i = 0; i < 3 * document->vertex_count; i++) {
        if (fabs(document->x[i]) > 1e38) {
            return false;
        }
    }
    return true;
}

static Index add_vertex(KeyTable *places, const double *x, bool single) {
    return keys_add_point(places, single ? (double[]){(float)x[0], (float)x[1], (float)x[2]} : x);
}

/* For the formats that weld vertices, or leave out those that no cell uses. */
static bool has_no_new_place(const Document *document, const Document *copy, bool single) {
    KeyTable places = {0};
    for (Count v = 0; v < document->vertex_count; v++) {
        add_vertex(&places, document->x + 3 * v, single);
    }
    const Count count = places.count;
    for (Count v = 0; v < copy->vertex_count; v++) {
        add_vertex(&places, copy->x + 3 * v, single);
    }
    const bool none = places.count == count;
    keys_free(&places);
    return none;
}

static const char *copy_fault(const Document *document, const Document *copy, bool single) {
    const FormatFamily family = copy->format.family;
    if (document->vertex_count == 0 || family == FORMAT_CSV) {
        return document_fault(copy);
    }
    const bool may_weld = family == FORMAT_SU2 || family == FORMAT_STL ||
                          (family == FORMAT_VTU && document->format.family == FORMAT_VTU);
    if (copy->vertex_count != document->vertex_count && !may_weld) {
        return "the count of vertices changed";
    }
    for (Count i = 0; !may_weld && i < 3 * copy->vertex_count; i++) {
        if (single ? (float)copy->x[i] != (float)document->x[i] : copy->x[i] != document->x[i]) {
            return "a coordinate changed";
        }
    }
    return has_no_new_place(document, copy, single) ? document_fault(copy) : "a vertex is new";
}

static const char *round_trip_fault(const Document *document, Format format, const Document *mesh) {
    const bool single = format_is_single(format) && format.binary;
    Log log = {0};
    Text text;
    Document copy = {0};
    const char *fault = NULL;
    const Status written = document_to_text(document, format, mesh, &text, &log);
    if (written != STATUS_OK) {
        const bool may_refuse = document->data_count > 0 ||
                                elements_order(document->elements) > 1 ||
                                (written == STATUS_USAGE && format.family >= FORMAT_SU2);
        fault = log.error[0] && may_refuse ? NULL : "it could not be written";
    } else if (!single || fits_floats(document)) {
        static char reason[LOG_LINE];
        const Status status =
            document_parse(&copy, format_title(format), text.bytes, text.size, &log);
        fault = status == STATUS_OK ? copy_fault(document, &copy, single)
                                    : memcpy(reason, log.error, sizeof reason);
    }
    document_free(&copy);
    text_free(&text);
    log_free(&log);
    return fault;
}

static const char *writing_fault(Document *document, const Document *mesh) {
    const char *fault = round_trip_fault(document, document->format, mesh);
    for (Count v = 1; v < document->vertex_count; v += 2) {
        document->x[3 * v] = document->x[3 * v] / 2 + 0.1;
    }
    for (Count d = 0; d < document->data_count; d++) {
        document->data[d].changed = true;
    }
    for (Count f = -1; f < ALL_FORMATS && !fault; f++) {
        fault = round_trip_fault(document, f < 0 ? document->format : TEST_FORMATS[f], mesh);
    }
    return fault;
}

const char *file_fault(const void *bytes, Count size, const Document *mesh) {
    Log log = {0};
    Document document;
    const char *fault = NULL;
    const Status status = document_parse(&document, "file", bytes, size, &log);
    if (status == STATUS_OK) {
        if (format_is_vtk(document.format) && document.data_count > 0) {
            document_set_regions(&document, document.data[document.data_count - 1].name, &log);
        }
        if (mesh) {
            document_lay_on(&document, mesh, &log);
        }
        fault = document_fault(&document);
        fault = fault ? fault : writing_fault(&document, mesh);
    } else if (status != STATUS_DATA || strncmp(log.error, "file:", 5) != 0) {
        fault = "it was refused with a wrong status or message";
    }
    document_free(&document);
    log_free(&log);
    return fault;
}

/* The fields that a job reads. */
#include "base/eigen.h"
#include "field/components.h"
#include "run/fields_choose.h"
#include "run/fields_state.h"

#include <stdlib.h>

/* A chosen field on the mesh that it lives on. */
typedef struct {
    const Model *model;
    Placement placement;
    const char *label;
    bool on_cells;            /* Data at corners counts as its mean on each cell. */
    Count count;              /* Of vertices or cells. */
    const CurvedMesh *curved; /* Set when its inner nodes are counted, and have values, too. */
    Pool pool;
} Found;

Fields *fields_create(Document *document, const Model *model, FieldReader read) {
    Fields *fields = NEW(Fields, 1);
    fields->document = document;
    fields->model = model;
    fields->read = read;
    return fields;
}

void fields_free(Fields *fields) {
    if (!fields) {
        return;
    }
    for (Made *made = fields->made; made; made = made->next) {
        field_free(made->field);
    }
    for (Opened *opened = fields->opened; opened; opened = opened->next) {
        model_free(&opened->model);
        document_free(&opened->document);
    }
    for (int i = 0; fields->options && i < fields->options->file_count; i++) {
        document_free(&fields->carried[i]);
    }
    free(fields->placements);
    pool_free(&fields->pool);
    free(fields);
}

static Status open_file(Fields *fields, const char *path, Opened **opened, Log *log) {
    for (*opened = fields->opened; *opened; *opened = (*opened)->next) {
        if (strcmp((*opened)->path, path) == 0) {
            return STATUS_OK;
        }
    }
    *opened = POOL_NEW(&fields->pool, Opened, 1);
    (*opened)->next = fields->opened;
    (*opened)->path = path;
    fields->opened = *opened;
    return fields->read(&(*opened)->document, path, log);
}

/* The data is in `file`, or else in `mesh`, or else in the input. It lives on `mesh`, or else on
 * the mesh in its own file, or else on the input. */
static Status find(Fields *fields, const FieldRequest *request, FieldRole role, Found *found,
                   Log *log) {
    Opened *file = NULL;
    Opened *home = NULL;
    if (request->file) {
        TRY(open_file(fields, request->file, &file, log));
        home = holds_mesh(&file->document) ? file : NULL;
    }
    if (request->mesh) {
        TRY(open_file(fields, request->mesh, &home, log));
        file = file ? file : home;
    }
    if (file) {
        document_lay_on(&file->document, home ? &home->document : fields->document, log);
    }
    View view;
    TRY(choose_view(file ? &file->document : fields->document, request, role, &found->pool, &view,
                    log));
    found->model = fields->model;
    if (home && !same_mesh(&home->document, fields->document)) {
        if (!home->model.mesh.cells) {
            const MeshArrays arrays = document_arrays(&home->document);
            TRY(model_create(&home->model, &arrays, log));
        }
        found->model = &home->model;
    }
    found->label = view_label(view, &found->pool);
    found->on_cells = view.first->site != DATA_AT_VERTICES;
    found->count =
        found->on_cells ? whole_count(&found->model->mesh) : found->model->mesh.vertex_count;
    return placement_create(view, home ? &home->document : fields->document, found->model,
                            &found->pool, &found->placement, log);
}

/* [vertex or cell][width]: `width` components from `first` on. */
static double *read_components(Found *found, int first, int width) {
    const Count items = found->placement.item_count;
    const bool at_corners = found->placement.view.first->site == DATA_AT_CORNERS;
    double *values = POOL_NEW(&found->pool, double, (found->count * width));
    double *component = NEW(double, items);
    for (int k = 0; k < width; k++) {
        placement_get(&found->placement, first + k, component);
        for (Count i = 0; i < found->count; i++) {
            const int used = at_corners ? shape_corners(whole_shape(&found->model->mesh, i)) : 1;
            const Count start = at_corners ? first_corner_item(found->model, i) : i;
            for (int j = 0; j < used; j++) {
                values[i * width + k] += component[start + j] / used;
            }
        }
    }
    free(component);
    return values;
}

/* What is wrong with a field's values, and the first vertex or cell in the file where it is. */
typedef struct {
    const char *what, *remedy;
    int64_t number;
} Fault;

static void note_fault(const Found *found, Count item, const char *what, const char *remedy,
                       Fault *fault) {
    const Mesh *mesh = &found->model->mesh;
    const int64_t number = found->on_cells ? mesh_cell_number(mesh, whole_first(mesh, item))
                                           : mesh_vertex_number(mesh, item);
    if (!fault->what || number < fault->number) {
        *fault = (Fault){what, remedy, number};
    }
}

static Status report_fault(const Found *found, Fault fault, Log *log) {
    return !fault.what
               ? STATUS_OK
               : FAIL(log, STATUS_DATA, "%s is %s at %s %lld; %s", found->label, fault.what,
                      found->on_cells ? "cell" : "vertex", (long long)fault.number, fault.remedy);
}

static Status check_values(const Found *found, const double *values, int width, bool positive,
                           Log *log) {
    Fault fault = {0};
    for (Count i = 0; i < found->count * width; i++) {
        if (!isfinite(values[i])) {
            note_fault(found, i / width, "missing or not finite",
                       "give a finite value on the whole mesh", &fault);
        } else if (positive && values[i] <= 0) {
            note_fault(found, i / width, "not positive", "a metric must be positive definite",
                       &fault);
        }
    }
    return report_fault(found, fault, log);
}

/* Packs a full matrix, and returns whether it is symmetric. */
static bool pack_matrix(int n, const double *full, double *packed) {
    bool symmetric = true;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            const double diagonal = real_max(full[i * n + i], full[j * n + j]);
            symmetric = symmetric && entries_agree(full[i * n + j], full[j * n + i], diagonal);
            packed[sym_at(i, j)] = full[i * n + j] / 2 + full[j * n + i] / 2;
        }
    }
    return symmetric;
}

/* Turns a file's tensors to the viewer's axes, in place. Medit's order is our packed one. */
static Status turn_tensors(const Found *found, const Frame *viewer, double *values, Log *log) {
    const Data *data = found->placement.view.first;
    const int n = tensor_size(data);
    Matrix axes;
    if (!component_axes(viewer, n, &axes)) {
        return FAIL(
            log, STATUS_DATA,
            "%s is %d by %d, but the mesh lies in %d dimensions; give a tensor of that size",
            found->label, n, n, viewer->space);
    }
    Fault fault = {0};
    for (Count i = 0; i < found->count; i++) {
        double packed[6];
        if (data->kind == DATA_SYMMETRIC) {
            COPY(packed, values + i * data->components, data->components);
        } else if (!pack_matrix(n, values + i * data->components, packed)) {
            note_fault(found, i, "not symmetric", "a metric must be symmetric", &fault);
        }
        double *turned = values + i * sym_size(viewer->space);
        sym_congruence(viewer->space, n, &axes, packed, turned);
        if (!sym_is_definite(viewer->space, turned)) {
            note_fault(found, i, "not positive definite",
                       data->kind == DATA_SYMMETRIC
                           ? "give positive eigenvalues, in the order m11 m12 m22 (m13 m23 m33)"
                           : "give a tensor with positive eigenvalues",
                       &fault);
        }
    }
    return report_fault(found, fault, log);
}

static Field *make_field(Fields *fields, const Found *found, const Frame *viewer, int width,
                         const double *values) {
    Made *made = POOL_NEW(&fields->pool, Made, 1);
    *made = (Made){fields->made,
                   field_create(&(FieldData){&found->model->mesh, &found->model->frame, viewer,
                                             width, found->on_cells, values, found->curved})};
    fields->made = made;
    return made->field;
}

/* [input vertex][width], with the greatest distance of one from the field's mesh. */
static double *sample_on_input(const Fields *fields, Found *found, const Field *field, int width,
                               double *distance) {
    const Mesh *mesh = &fields->model->mesh;
    Index *hints = field_hints(field, mesh, &found->pool);
    double *values = POOL_NEW(&found->pool, double, (mesh->vertex_count * width));
    *distance = field_sample(field, mesh->vertex_count, mesh->x, hints, values);
    return values;
}

/* Facets of a curved wall miss the wall by a small part of a cell, which is no cause to warn. */
static void warn_unless_covered(const Fields *fields, Found *found, const Field *field, int width,
                                Log *log) {
    const Model *home = found->model;
    double distance = 0;
    sample_on_input(fields, found, field, width, &distance);
    distance *= fields->model->frame.scale;
    if (distance >
        home->frame.scale * pow((double)whole_count(&home->mesh), -1.0 / home->mesh.dim) / 2) {
        log_warn(log,
                 "%s does not cover the mesh, which reaches %.3g beyond it; the nearest values "
                 "are used there",
                 found->label, distance);
    }
}

/* A function that has a value at every node of a curved mesh is of the cells' own order. */
static void take_inner_nodes(Found *found, int component) {
    const CurvedMesh *curved = found->model->curved;
    double *values = NEW(double, curved->node_count);
    placement_get(&found->placement, component, values);
    Count known = curved->corner_count;
    while (known < curved->node_count && isfinite(values[known])) {
        known++;
    }
    free(values);
    if (known == curved->node_count) {
        found->curved = curved;
        found->count = known;
    }
}

static Status bind_entry(Fields *fields, const Frame *viewer, MetricOptions *entry, Found *found,
                         Log *log) {
    const FieldRequest *request = &entry->source.request;
    const FieldRole role = entry->type == METRIC_TENSOR       ? ROLE_TENSOR
                           : metric_has_function(entry->type) ? ROLE_FUNCTION
                                                              : ROLE_POSITIVE;
    TRY(find(fields, request, role, found, log));
    int width = role == ROLE_TENSOR ? found->placement.view.first->components : 1;
    const int first = request->component > 0 ? request->component - 1 : 0;
    if (role == ROLE_FUNCTION && found->model->curved && !found->on_cells) {
        take_inner_nodes(found, first);
    }
    double *values = read_components(found, first, width);
    TRY(check_values(found, values, width, role == ROLE_POSITIVE, log));
    if (role == ROLE_TENSOR) {
        TRY(turn_tensors(found, viewer, values, log));
        width = sym_size(viewer->space);
    }
    Field *field = make_field(fields, found, viewer, width, values);
    if (role == ROLE_FUNCTION) {
        field_recover(field);
    }
    if (found->model != fields->model && viewer == &fields->model->frame) {
        warn_unless_covered(fields, found, field, width, log);
    }
    entry->source.field = field;
    return STATUS_OK;
}

/* A fault of the job's is given the job's line; a fault in the data names its own file. */
static Status conclude(Status status, const FieldRequest *request, Found *found, Log *log) {
    if (status == STATUS_USAGE && request->place) {
        log_place(log, "%s", request->place);
    }
    pool_free(&found->pool);
    return status;
}

static Status bind(void *fields, const Frame *viewer, MetricOptions *entries, Count count,
                   Log *log) {
    for (MetricOptions *entry = entries; entry < entries + count; entry++) {
        if (entry->type != METRIC_IDENTITY && entry->type != METRIC_CURVATURE &&
            entry->source.size == 0) {
            Found found = {0};
            TRY(conclude(bind_entry(fields, viewer, entry, &found, log), &entry->source.request,
                         &found, log));
        }
    }
    return STATUS_OK;
}

static Status read_displacement(Fields *fields, const FieldRequest *request, Found *found,
                                double *displacement, Log *log) {
    const Frame *frame = &fields->model->frame;
    TRY(find(fields, request, ROLE_VECTOR, found, log));
    const int width = found->placement.view.first->components;
    const bool sampled = found->on_cells || found->model != fields->model;
    const Count count =
        sampled ? fields->model->mesh.vertex_count : model_node_count(fields->model);
    found->count = sampled ? found->count : count;
    const double *values = read_components(found, 0, width);
    if (sampled) {
        TRY(check_values(found, values, width, false, log));
        double distance = 0;
        values = sample_on_input(fields, found, make_field(fields, found, frame, width, values),
                                 width, &distance);
    }
    Matrix axes;
    const bool own_axes = component_axes(frame, width, &axes) && width == frame->space;
    for (Count v = 0; v < count; v++) {
        const double *vector = values + v * width;
        for (int i = 0; i < 3; i++) {
            double sum = !own_axes && i < width ? vector[i] : 0;
            for (int k = 0; own_axes && k < width; k++) {
                sum += small_dot(width, axes.at[k], vector) * frame->axis[k][i];
            }
            displacement[3 * v + i] = sum;
        }
    }
    return STATUS_OK;
}

static Status displace(void *fields, const FieldRequest *request, double *displacement, Log *log) {
    Found found = {0};
    return conclude(read_displacement(fields, request, &found, displacement, log), request, &found,
                    log);
}

FieldSource fields_source(Fields *fields) {
    return (FieldSource){bind, displace, fields};
}

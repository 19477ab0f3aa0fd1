/* Gmsh's fields name their nodes and elements; Medit's have a row for each, in order. */
#include "io/convert/conversion.h"
#include "io/data.h"
#include "io/gmsh/gmsh.h"

#include <stdlib.h>

/* A row of the result: one of the original's, and its number. */
typedef struct {
    Count row;
    int64_t number;
    Index reversed; /* The element, if the result has it reversed; or -1. */
} Row;

/* Which of the original's tuples is each of a row's. False if they keep their order. */
static bool find_mirror(const Document *mesh, Row row, Count tuples, int *mirror) {
    if (row.reversed < 0) {
        return false;
    }
    Count element = row.reversed;
    const Shape shape = document_shape_at(mesh, &element);
    const Kind own = document_kind(mesh, shape);
    kind_mirror(own, mirror);
    return tuples == kind_nodes(own) || tuples == shape_corners(shape);
}

static void add_gmsh_data(Document *to, const Document *from, Count d, const Document *mesh,
                          const Row *rows, Count count) {
    const Data *old = &from->data[d];
    Data data = *old;
    data.name = data_title(from, d, &to->pool);
    data.components = data_spatial_components(old);
    data.row_count = count;
    data.from_zero = false;
    data.number = POOL_NEW(&to->pool, int64_t, count);
    Count *start = POOL_NEW(&to->pool, Count, count + 1);
    for (Count r = 0; r < count; r++) {
        data.number[r] = rows[r].number;
        start[r + 1] =
            start[r] + data_first_tuple(old, rows[r].row + 1) - data_first_tuple(old, rows[r].row);
    }
    data.start = old->start ? start : NULL;
    data.values = POOL_NEW(&to->pool, double, start[count] * data.components);
    for (Count r = 0; r < count; r++) {
        int mirror[MAX_NODES];
        const bool mirrored =
            old->start && find_mirror(mesh, rows[r], start[r + 1] - start[r], mirror);
        for (Count t = start[r]; t < start[r + 1]; t++) {
            const Count tuple = data_first_tuple(old, rows[r].row) +
                                (mirrored ? mirror[t - start[r]] : t - start[r]);
            for (int k = 0; k < data.components; k++) {
                data.values[t * data.components + k] = data_spatial_value(old, tuple, k);
            }
        }
    }
    DOCUMENT_APPEND(to, to->data, to->data_count, data);
}

/* How the result numbers the places of a mesh, in the order that it lists them. */
typedef struct {
    Count count;
    const Pick *picks;      /* NULL: each place in turn. */
    const int64_t *numbers; /* NULL: from 1. */
} Order;

static Status add_in_order(Document *to, const Document *from, Count d, const Document *mesh,
                           Order order, Log *log) {
    Index *row_at = data_rows_by_place(&from->data[d], from->name, mesh, log);
    if (!row_at) {
        return STATUS_DATA;
    }
    Row *rows = NEW(Row, order.count);
    Count count = 0;
    for (Count i = 0; i < order.count; i++) {
        const Index row = row_at[order.picks ? order.picks[i].origin : i];
        if (row >= 0) {
            rows[count++] =
                (Row){row, order.numbers ? order.numbers[i] : i + 1,
                      order.picks && order.picks[i].reversed ? order.picks[i].origin : -1};
        }
    }
    add_gmsh_data(to, from, d, mesh, rows, count);
    free(rows);
    free(row_at);
    return STATUS_OK;
}

static Status add_all(Document *to, const Document *from, const Document *mesh, Order vertices,
                      Order elements, Log *log) {
    for (Count d = 0; d < from->data_count; d++) {
        TRY(add_in_order(to, from, d, mesh,
                         from->data[d].site == DATA_AT_VERTICES ? vertices : elements, log));
    }
    return STATUS_OK;
}

Status conversion_carry_data(Conversion *conversion, const int64_t *numbers) {
    Document *to = conversion->to;
    return add_all(to, conversion->from, conversion->from,
                   (Order){to->vertex_count, NULL, to->vertex_number},
                   (Order){conversion->pick_count, conversion->picks, numbers}, conversion->log);
}

static Status fields_to_gmsh(Document *to, const Document *from, const Document *mesh, Log *log) {
    const bool from_zero = format_counts_from_zero(mesh->format);
    int64_t *numbers = pool_adopt(&to->pool, document_element_numbers(mesh));
    for (Count e = 0; from_zero && e < document_first_element(mesh, SHAPE_COUNT); e++) {
        numbers[e]++;
    }
    TRY(add_all(to, from, mesh,
                (Order){mesh->vertex_count, NULL, from_zero ? NULL : mesh->vertex_number},
                (Order){document_first_element(mesh, SHAPE_COUNT), NULL, numbers}, log));
    gmsh_add_sections(to);
    return STATUS_OK;
}

/* [pick]: as document_element_numbers has them for the Medit file, in which points are no elements.
 */
static int64_t *medit_numbers(Conversion *conversion) {
    Count next[SHAPE_COUNT] = {0}, kept = 0;
    Shape *shapes = NEW(Shape, conversion->pick_count);
    for (Count p = 0; p < conversion->pick_count; p++) {
        Count origin = conversion->picks[p].origin;
        shapes[kept] = document_shape_at(conversion->from, &origin);
        if (shapes[kept] != SHAPE_POINT) {
            next[shapes[kept]]++;
            conversion->picks[kept++] = conversion->picks[p];
        }
    }
    conversion->pick_count = kept;
    Count taken = 0;
    for (int dim = 0; dim < 4; dim++) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            if (shape_dim(shape) == dim) {
                taken += next[shape];
                next[shape] = taken - next[shape];
            }
        }
    }
    int64_t *numbers = NEW(int64_t, kept);
    for (Count p = 0; p < kept; p++) {
        numbers[p] = ++next[shapes[p]];
    }
    free(shapes);
    return numbers;
}

Status convert_fields_with_mesh(Document *to, const Document *from, const Document *mesh,
                                Format mesh_format, Format format, Log *log) {
    document_start(to, from->name, format);
    Document converted;
    document_start(&converted, mesh->name, mesh_format);
    Log told = {0}; /* The mesh's own conversion gives these warnings. */
    Conversion conversion = {.to = &converted, .from = mesh, .log = &told};
    conversion_pick(&conversion);
    const bool gmsh = mesh_format.family == FORMAT_GMSH;
    int64_t *numbers = gmsh ? conversion_number_picks(&conversion) : medit_numbers(&conversion);
    const bool kept = gmsh && conversion_numbers_fit(document_vertex_range(mesh), mesh_format);
    const Status status = add_all(
        to, from, mesh, (Order){mesh->vertex_count, NULL, kept ? mesh->vertex_number : NULL},
        (Order){conversion.pick_count, conversion.picks, numbers}, log);
    free(numbers);
    log_free(&told);
    document_free(&converted);
    gmsh_add_sections(to);
    if (from->format.family == FORMAT_GMSH) {
        conversion_carry_sections(&(Conversion){.to = to, .from = from, .log = log});
    }
    return status;
}

/* The Dimension that loses nothing of a Gmsh field. */
static int least_space_of(const Data *data) {
    for (Count i = 0; i < data->row_count * data->components; i++) {
        const Count k = i % data->components;
        const bool off_plane =
            data->kind == DATA_VECTOR
                ? k == 2
                : data->kind == DATA_MATRIX && (k == 2 || k == 5 || k == 6 || k == 7);
        if (off_plane && data->values[i] != 0) {
            return 3;
        }
    }
    return 2;
}

static bool is_symmetric(const Data *data) {
    for (const double *m = data->values; m < data->values + 9 * data->row_count; m += 9) {
        if (m[1] != m[3] || m[2] != m[6] || m[5] != m[7]) {
            return false;
        }
    }
    return true;
}

/* Gives the result the kind that suits the field, and the components that it takes from it. */
static int choose_components(const Data *old, int space, DataKind *kind, int *taken) {
    int count = 0;
    *kind = old->kind == DATA_MATRIX && is_symmetric(old) ? DATA_SYMMETRIC : old->kind;
    for (int i = 0; i < (*kind == DATA_SYMMETRIC || *kind == DATA_MATRIX ? space : 1); i++) {
        const int length = *kind == DATA_SYMMETRIC ? i + 1 : *kind == DATA_SCALAR ? 1 : space;
        for (int j = 0; j < length; j++) {
            taken[count++] = 3 * i + j;
        }
    }
    return count;
}

static void add_medit_field(Document *to, const Data *old, Data field, const int *taken,
                            const Index *rows) {
    field.values = POOL_NEW(&to->pool, double, (field.row_count * field.components));
    for (Count r = 0; r < field.row_count; r++) {
        for (int k = 0; k < field.components; k++) {
            field.values[r * field.components + k] =
                old->values[(Count)rows[r] * old->components + taken[k]];
        }
    }
    DOCUMENT_APPEND(to, to->data, to->data_count, field);
}

/* Adds the field on the vertices, or on one shape of element, if it has a row for every one. */
static bool add_if_complete(Document *to, const Data *old, Shape shape, const Index *rows,
                            Count count) {
    for (Count r = 0; r < count; r++) {
        if (rows[r] < 0) {
            return false;
        }
    }
    Data field = {.name = "", .site = old->site, .row_count = count, .shape = shape};
    int taken[9] = {0};
    if (count > 0 && old->kind == DATA_OTHER) { /* A scalar field for each component. */
        for (field.components = 1; taken[0] < old->components; taken[0]++) {
            add_medit_field(to, old, field, taken, rows);
        }
    } else if (count > 0) {
        field.components = choose_components(old, to->space, &field.kind, taken);
        add_medit_field(to, old, field, taken, rows);
    }
    return count > 0;
}

static Status field_to_medit(Document *to, const Document *from, const Data *old,
                             const Document *mesh, Log *log) {
    Index *rows = data_rows_by_place(old, from->name, mesh, log);
    if (!rows) {
        return STATUS_DATA;
    }
    bool added = old->site == DATA_AT_VERTICES &&
                 add_if_complete(to, old, SHAPE_POINT, rows, mesh->vertex_count);
    for (Shape shape = SHAPE_LINE; old->site == DATA_AT_ELEMENTS && shape < SHAPE_COUNT; shape++) {
        added |= add_if_complete(to, old, shape, rows + document_first_element(mesh, shape),
                                 mesh->elements[shape].count);
    }
    if (!added) {
        log_warn(log,
                 "%s: dropped field '%s', since a Medit solution needs one value for every vertex, "
                 "or for every element of a shape",
                 from->name, old->name);
    }
    free(rows);
    return STATUS_OK;
}

static Status fields_to_medit(Document *to, const Document *from, const Document *mesh, Log *log) {
    to->space = mesh->format.family == FORMAT_MEDIT ? mesh->space : document_least_space(mesh);
    for (Count d = 0; d < from->data_count; d++) {
        to->space = (int)count_max(to->space, least_space_of(&from->data[d]));
    }
    for (Count d = 0; d < from->data_count; d++) {
        TRY(field_to_medit(to, from, &from->data[d], mesh, log));
    }
    if (to->data_count == 0) {
        return FAIL(log, STATUS_DATA,
                    "%s: no field covers the vertices or the cells of %s, as a Medit solution "
                    "must; write a .msh file instead",
                    from->name, mesh->name);
    }
    return STATUS_OK;
}

Status convert_fields(Document *to, const Document *from, const Document *mesh, Format format,
                      Log *log) {
    document_start(to, from->name, format);
    if (from->data_count == 0) {
        return FAIL(log, STATUS_USAGE,
                    "%s: there is no field to write as a solution; name the output .mesh or .meshb "
                    "for the mesh",
                    from->name);
    }
    if (from->format.family == FORMAT_MEDIT && format.family == FORMAT_MEDIT) {
        to->space = from->space;
        to->data = from->data;
        to->data_count = from->data_count;
        return STATUS_OK;
    }
    if (!mesh) {
        return FAIL(
            log, STATUS_USAGE,
            "%s: a solution changes format only with its mesh; list it under fields.files in a job",
            from->name);
    }
    return format.family == FORMAT_GMSH ? fields_to_gmsh(to, from, mesh, log)
                                        : fields_to_medit(to, from, mesh, log);
}

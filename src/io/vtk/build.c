/* From a file's arrays to the document. Pieces are joined at their points that coincide. */
#include "base/parallel.h"
#include "io/cell_list.h"
#include "io/names.h"
#include "io/vtk/cells.h"
#include "io/vtk/file.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Document *document;
    VtkFile *file;
    Scanner *scanner;
    VtkCell *cells; /* [type]: as it was last met. */
} Builder;

enum { TYPE_COUNT = 128 };

static const double *grid_values(const Builder *builder, const VtkPiece *piece, VtkRole role) {
    return builder->file->arrays[piece->grid[role]].values;
}

/* The scanner, at one of the piece's arrays, for a failure. */
static Scanner *at_array(const Builder *builder, const VtkPiece *piece, VtkRole role) {
    Scanner *scanner = builder->scanner;
    scanner->at =
        piece->grid[role] < 0 ? piece->place : builder->file->arrays[piece->grid[role]].place;
    return scanner;
}

static void check_piece(const Builder *builder, const VtkPiece *piece) {
    static const char *const names[VTK_GRID_ARRAYS] = {"points", "cells' offsets", "cells' nodes",
                                                       "cells' types"};
    for (VtkRole role = 0; (int)role < VTK_GRID_ARRAYS; role++) {
        const bool given = piece->grid[role] >= 0;
        const VtkArray array = given ? builder->file->arrays[piece->grid[role]] : (VtkArray){0};
        const Count count = role == VTK_POINTS ? 3 * piece->point_count : piece->cell_count;
        if (count > 0 && !array.values) {
            scan_fail(at_array(builder, piece, role), "the %s are %s", names[role],
                      given ? "of no numeric type" : "missing; the file may be cut short");
        } else if (given && role != VTK_CONNECTIVITY && array.count != count) {
            scan_fail(at_array(builder, piece, role),
                      "the %s have %td values, where %td are needed", names[role], array.count,
                      count);
        }
    }
}

static void check_points(const Builder *builder, const VtkPiece *piece) {
    const VtkArray *points = &builder->file->arrays[piece->grid[VTK_POINTS]];
    builder->document->format.narrow |= points->type == VTK_FLOAT32;
    for (Count i = 0; i < points->count; i++) {
        if (!isfinite(points->values[i])) {
            scan_fail(at_array(builder, piece, VTK_POINTS),
                      "a coordinate of point %td is %s; each must be a finite number", i / 3,
                      isnan(points->values[i]) ? "NaN" : "infinite");
            return;
        }
    }
}

/* A point is the vertex of an earlier piece that lies there. Within a piece, points stay apart. */
static void join_pieces(const Builder *builder) {
    Document *document = builder->document;
    VtkFile *file = builder->file;
    document->x = POOL_NEW(&document->pool, double, 3 * file->point_count);
    file->vertex = POOL_NEW(&document->pool, Index, file->point_count);
    Index *first_there = NEW(Index, file->point_count);
    KeyTable places = {0};
    for (const VtkPiece *piece = file->pieces; piece < file->pieces + file->piece_count; piece++) {
        const Count earlier = places.count;
        for (Count p = 0; p < piece->point_count; p++) {
            const double *x = grid_values(builder, piece, VTK_POINTS) + 3 * p;
            const Count known = places.count;
            const Index place = keys_add_point(&places, x);
            if (place == known) {
                first_there[place] = (Index)document->vertex_count;
            }
            file->vertex[piece->first_point + p] =
                place < earlier ? first_there[place] : (Index)document->vertex_count;
            if (place >= earlier) {
                COPY(document->x + 3 * document->vertex_count, x, 3);
                document->vertex_count++;
            }
        }
    }
    keys_free(&places);
    free(first_there);
    document_note_extra(document, "the division into pieces");
}

static void add_points(const Builder *builder) {
    Document *document = builder->document;
    VtkFile *file = builder->file;
    if (file->piece_count > 1) {
        join_pieces(builder);
    } else if (file->point_count > 0) {
        VtkArray *points = &file->arrays[file->pieces[0].grid[VTK_POINTS]];
        document->x = pool_adopt(&document->pool, points->values);
        document->vertex_count = file->point_count;
        points->values = NULL;
    }
    document_count_from_zero(document);
}

static const VtkCell *find_cell(const Builder *builder, const VtkPiece *piece, Count c, double type,
                                double nodes) {
    const int64_t code = fabs(type) < INT32_MAX ? (int64_t)type : -1;
    VtkCell *cell = &builder->cells[code >= 0 && code < TYPE_COUNT ? code : 0];
    if (cell->node_count > 0 && cell->node_count == nodes) {
        return cell;
    }
    if (!vtk_cell_of_type(cell, code, nodes > 0 && nodes <= MAX_NODES ? (Count)nodes : 0,
                          builder->file->old_edges)) {
        scan_fail(at_array(builder, piece, VTK_TYPES),
                  "cell %td is %s (type %lld) with %g nodes; the cells must be lines, triangles, "
                  "quadrilaterals, tetrahedra, pyramids, prisms or hexahedra, of order %d at most",
                  piece->first_cell + c, vtk_type_name(code), (long long)code, nodes, MAX_ORDER);
        return NULL;
    }
    if (cell->node_count != nodes || !document_set_kind(builder->document, cell->kind)) {
        scan_fail(at_array(builder, piece, VTK_TYPES), MIXED_KINDS, shape_name(cell->kind.shape));
        return NULL;
    }
    builder->file->lagrange[cell->kind.shape] = code >= VTK_FIRST_LAGRANGE;
    builder->file->has_boxes |= code == VTK_PIXEL || code == VTK_VOXEL;
    return cell;
}

/* Adds the piece's cells from `begin` to `end`, which are of one type. */
static void add_run(const Builder *builder, const VtkPiece *piece, const VtkCell *cell, Count begin,
                    Count end, const double *nodes) {
    Document *document = builder->document;
    const Shape shape = cell->kind.shape;
    const Index label = document_label_of_reference(document, shape_dim(shape), 0);
    const Count first = document_add_elements(document, shape, end - begin, true);
    document_extend_runs(document, shape, label, first, end - begin);
    const Elements *elements = &document->elements[shape];
    const Index *vertex = builder->file->vertex;
    Count wrong = PTRDIFF_MAX;
#pragma omp parallel for reduction(min : wrong) if (end - begin > PARALLEL_GRAIN)
    for (Count c = 0; c < end - begin; c++) {
        elements->label[first + c] = label;
        elements->number[first + c] = piece->first_cell + begin + c;
        for (int k = 0; k < cell->node_count; k++) {
            const double point = nodes[c * cell->node_count + k];
            if (point >= 0 && point < (double)piece->point_count) {
                *elements_node(elements, shape, first + c, cell->node[k]) =
                    vertex ? vertex[piece->first_point + (Count)point] : (Index)point;
            } else {
                wrong = count_min(wrong, c * cell->node_count + k);
            }
        }
    }
    if (wrong < PTRDIFF_MAX) {
        scan_fail(at_array(builder, piece, VTK_CONNECTIVITY),
                  "cell %td has the point %.0f, but there are %td points, counted from 0",
                  piece->first_cell + begin + wrong / cell->node_count, nodes[wrong],
                  piece->point_count);
    }
}

static void add_cells(const Builder *builder, const VtkPiece *piece) {
    const double *ends = grid_values(builder, piece, VTK_OFFSETS);
    const double *types = grid_values(builder, piece, VTK_TYPES);
    const VtkArray *nodes = &builder->file->arrays[piece->grid[VTK_CONNECTIVITY]];
    for (Count begin = 0, end = 0; begin < piece->cell_count && !builder->scanner->failed;
         begin = end) {
        const double start = begin > 0 ? ends[begin - 1] : 0, length = ends[begin] - start;
        for (end = begin + 1; end < piece->cell_count && types[end] == types[begin] &&
                              ends[end] - ends[end - 1] == length;) {
            end++;
        }
        if (!(length >= 0 && ends[end - 1] <= (double)nodes->count)) {
            scan_fail(at_array(builder, piece, VTK_OFFSETS),
                      "the offset of cell %td is out of order, or past the %td nodes of all cells",
                      piece->first_cell + (length >= 0 ? end - 1 : begin), nodes->count);
            return;
        }
        const VtkCell *cell = find_cell(builder, piece, begin, types[begin], length);
        if (cell) {
            add_run(builder, piece, cell, begin, end, nodes->values + (Count)start);
        }
    }
}

/* Integers beyond 2^53 would not survive as doubles. */
static bool is_field(const VtkArray *array) {
    bool exact = array->values && (array->role == VTK_AT_POINTS || array->role == VTK_AT_CELLS);
    for (Count i = 0; exact && array->type / 2 == VTK_INT64 / 2 && i < array->count; i++) {
        exact = fabs(array->values[i]) < 0x1p53;
    }
    return exact;
}

/* Sets `data` to a number that an array shares with its like in the other pieces. Returns how many
 * numbers there are. */
static Count match_arrays(VtkFile *file) {
    UniqueNames own = {0};
    KeyTable shared = {0};
    for (VtkArray *array = file->arrays; array < file->arrays + file->array_count; array++) {
        if (is_field(array)) {
            const char *name =
                unique_name(&own, array->piece * VTK_UNUSED + array->role, array->name, false);
            array->data = keys_add_name(&shared, array->components * VTK_UNUSED + (int)array->role,
                                        token_of(name));
        }
    }
    const Count count = shared.count;
    unique_names_free(&own);
    keys_free(&shared);
    return count;
}

/* The numbers of the rows: those of the cells, or where pieces are joined, of the vertices. */
static int64_t *row_numbers(const Builder *builder, bool at_points) {
    const VtkFile *file = builder->file;
    if (at_points && !file->vertex) {
        return NULL;
    }
    const Count count = at_points ? file->point_count : file->cell_count;
    int64_t *numbers = POOL_NEW(&builder->document->pool, int64_t, count);
    for (Count row = 0; row < count; row++) {
        numbers[row] = at_points ? file->vertex[row] : row;
    }
    return numbers;
}

static void add_data(const Builder *builder, VtkArray *array, int64_t *numbers[2]) {
    Document *document = builder->document;
    VtkFile *file = builder->file;
    const bool at_points = array->role == VTK_AT_POINTS;
    numbers[at_points] = numbers[at_points] ? numbers[at_points] : row_numbers(builder, at_points);
    const int components = array->components;
    Data data = {array->name,
                 .site = at_points ? DATA_AT_VERTICES : DATA_AT_ELEMENTS,
                 .kind = components == 1   ? DATA_SCALAR
                         : components == 3 ? DATA_VECTOR
                         : components == 9 ? DATA_MATRIX
                                           : DATA_OTHER,
                 .components = components,
                 .row_count = at_points ? file->point_count : file->cell_count,
                 .number = numbers[at_points],
                 .from_zero = true};
    if (file->piece_count > 1) {
        data.values = POOL_NEW(&document->pool, double, (components * data.row_count));
    } else {
        data.values = pool_adopt(&document->pool, array->values);
        array->values = NULL;
    }
    file->array_of_data[document->data_count] = (Index)(array - file->arrays);
    DOCUMENT_APPEND(document, document->data, document->data_count, data);
}

/* An array that some piece lacks is no field. */
static void add_fields(const Builder *builder) {
    Document *document = builder->document;
    VtkFile *file = builder->file;
    const Count count = match_arrays(file);
    file->array_of_data = POOL_NEW(&document->pool, Index, count);
    Count *rows = NEW(Count, count), *made = NEW(Count, count); /* A place in the data, plus one. */
    for (VtkArray *array = file->arrays; array < file->arrays + file->array_count; array++) {
        if (array->data >= 0) {
            rows[array->data] += array->count / array->components;
        }
    }
    int64_t *numbers[2] = {NULL, NULL};
    for (VtkArray *array = file->arrays; array < file->arrays + file->array_count; array++) {
        const bool at_points = array->role == VTK_AT_POINTS;
        const Count all = at_points ? file->point_count : file->cell_count;
        if (array->data < 0 || rows[array->data] != all || all == 0) {
            array->data = -1;
            continue;
        }
        if (made[array->data] == 0) {
            add_data(builder, array, numbers);
            made[array->data] = document->data_count;
        }
        array->data = (Index)made[array->data] - 1;
        if (array->values) {
            COPY(document->data[array->data].values +
                     vtk_first_row(file, array) * array->components,
                 array->values, array->count);
        }
    }
    free(rows);
    free(made);
}

static int compare_marks(const void *first, const void *second) {
    const VtkMark *a = first, *b = second;
    return a->span.begin != b->span.begin ? (a->span.begin > b->span.begin ? 1 : -1)
           : a->span.end != b->span.end   ? (a->span.end > b->span.end ? 1 : -1)
                                          : (a->array > b->array) - (a->array < b->array);
}

static void order_marks(const Builder *builder) {
    VtkFile *file = builder->file;
    for (Count a = 0; a < file->array_count; a++) {
        if (file->arrays[a].payload.begin) {
            vtk_mark(builder->document, file, MARK_VALUES, file->arrays[a].payload, a);
        }
    }
    if (file->mark_count > 0) {
        qsort(file->marks, (size_t)file->mark_count, sizeof(VtkMark), compare_marks);
    }
    for (Count m = 1; m < file->mark_count; m++) {
        if (file->marks[m].span.begin < file->marks[m - 1].span.end) {
            builder->scanner->at = file->arrays[file->marks[m].array].place;
            scan_fail(builder->scanner, "the array's offset lies within the data of another");
            return;
        }
    }
}

static void release_values(const Builder *builder) {
    Document *document = builder->document;
    const VtkFile *file = builder->file;
    for (Count a = 0; a < file->array_count; a++) {
        VtkArray *array = &file->arrays[a];
        if (array->role == VTK_GLOBAL && array->values) {
            pool_adopt(&document->pool, array->values);
            continue;
        }
        free(array->values);
        array->values = NULL;
        if ((int)array->role >= VTK_GRID_ARRAYS && array->data < 0) {
            document_note_extra(document,
                                pool_format(&document->pool, "the array '%.60s'", array->name));
        }
    }
}

Status vtk_build(Document *document, VtkFile *file, Scanner *scanner) {
    const Builder builder = {document, file, scanner, NEW(VtkCell, TYPE_COUNT)};
    document->source->layout = file;
    for (Count p = 0; p < file->piece_count && !scanner->failed; p++) {
        check_piece(&builder, &file->pieces[p]);
        if (!scanner->failed && file->pieces[p].point_count > 0) {
            check_points(&builder, &file->pieces[p]);
        }
    }
    if (file->piece_count == 0 || file->array_count == 0) {
        scan_fail(scanner, "the grid is empty; check the step that should have written it");
    }
    if (!scanner->failed) {
        add_points(&builder);
        order_marks(&builder);
    }
    for (Count p = 0; p < file->piece_count && !scanner->failed; p++) {
        if (file->pieces[p].cell_count > 0) {
            add_cells(&builder, &file->pieces[p]);
        }
    }
    if (!scanner->failed) {
        add_fields(&builder);
        vtk_find_tags(document, file);
    }
    release_values(&builder);
    free(builder.cells);
    return scan_status(scanner);
}

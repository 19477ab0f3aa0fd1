#include "io/medit/keywords.h"
#include "io/unread.h"

typedef struct {
    const Document *document;
    MeditWidths widths;
    Shape shape;
    Count first;
    const uint8_t *ordering;
} Rows;

typedef uint8_t Orderings[SHAPE_COUNT][MEDIT_MAX_NODES];

static void read_vertex_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    const Document *document = rows->document;
    for (Count v = begin; v < end; v++) {
        scan_point(scanner, rows->widths.real, document->space, document->x + 3 * v);
        document->source->vertex_reference[v] = scan_tag(scanner, rows->widths.integer);
    }
}

static void read_vertices(Document *document, Scanner *scanner) {
    const Rows rows = {document, medit_source_widths(document), SHAPE_POINT, 0, NULL};
    if (document->space == 0) {
        scan_fail(scanner, "the file gives no Dimension; add `Dimension 2` or `Dimension 3`");
    } else if (document->x) {
        scan_fail(scanner, "vertices are listed a second time; a file holds one mesh");
    }
    const RowSize row = {document->space + 1,
                         document->space * rows.widths.real + rows.widths.integer};
    document->vertex_count = scan_count(scanner, rows.widths.integer, row, "vertices");
    document->x = POOL_NEW(&document->pool, double, 3 * document->vertex_count);
    document->source->vertex_reference = POOL_NEW(&document->pool, Index, document->vertex_count);
    const char *begin = scanner->at;
    scan_rows(scanner, document->vertex_count, row, read_vertex_rows, &rows);
    document->source->coordinates = (Span){begin, scanner->at};
}

/* A place, from 1 in the file, among `count` vertices or elements. */
static inline Index read_place(Scanner *scanner, int width, Count count, Shape shape) {
    const int64_t number = scan_integer(scanner, width);
    if (number < 1 || number > count) {
        scan_fail(scanner, "there is no number %lld among the %td %s, which count from 1",
                  (long long)number, count, shape == SHAPE_POINT ? "vertices" : shape_name(shape));
        return 0;
    }
    return (Index)number - 1;
}

/* Leaves the references where the labels will be. */
static void read_element_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    const Elements *elements = &rows->document->elements[rows->shape];
    const int nodes = elements_node_count(elements, rows->shape);
    for (Count e = rows->first + begin; e < rows->first + end && !scanner->failed; e++) {
        for (int k = 0; k < nodes; k++) {
            *elements_node(elements, rows->shape, e, rows->ordering ? rows->ordering[k] : k) =
                read_place(scanner, rows->widths.integer, rows->document->vertex_count,
                           SHAPE_POINT);
        }
        elements->label[e] = scan_tag(scanner, rows->widths.integer);
    }
}

/* Elements of first order have no `ordering`. */
static void read_elements(Document *document, Scanner *scanner, Shape shape,
                          const uint8_t *ordering) {
    Rows rows = {document, medit_source_widths(document), shape, 0, ordering};
    const Kind kind = kind_make(shape, ordering ? 2 : 1, false);
    const Count numbers = kind_nodes(kind) + 1;
    const RowSize row = {numbers, numbers * rows.widths.integer};
    const Count count = scan_count(scanner, rows.widths.integer, row, shape_name(shape));
    if (count == 0) {
        return;
    }
    if (!document_set_kind(document, kind)) {
        scan_fail(scanner, MIXED_KINDS, shape_name(shape));
        return;
    }
    rows.first = document_add_elements(document, shape, count, false);
    scan_rows(scanner, count, row, read_element_rows, &rows);
    if (document_first_element(document, SHAPE_COUNT) > MAX_ROWS) {
        scan_fail(scanner, "the limit of %d elements is passed", MAX_ROWS);
    }
    Index *labels = document->elements[shape].label + rows.first;
    Index reference = 0, label = -1;
    for (Count e = 0; e < count && !scanner->failed; e++) {
        if (label < 0 || labels[e] != reference) {
            reference = labels[e];
            label = document_label_of_reference(document, shape_dim(shape), reference);
        }
        labels[e] = label;
    }
}

static IndexList *list_of(Document *document, const Keyword *keyword) {
    switch (keyword->role) {
    case ROLE_CORNERS:
        return &document->corners;
    case ROLE_REQUIRED_VERTICES:
        return &document->required_vertices;
    case ROLE_RIDGES:
        return &document->ridges;
    default:
        return &document->elements[keyword->shape].required;
    }
}

static void read_list(Document *document, Scanner *scanner, const Keyword *keyword) {
    IndexList *list = list_of(document, keyword);
    const int width = medit_source_widths(document).integer;
    const Shape shape = keyword->shape;
    const Count among =
        shape == SHAPE_POINT ? document->vertex_count : document->elements[shape].count;
    const Count count = scan_count(scanner, width, (RowSize){1, width}, "entries");
    list->at = document_grow(document, list->at, list->count, count, sizeof(Index));
    for (Count i = 0; i < count; i++) {
        list->at[list->count++] = read_place(scanner, width, among, shape);
    }
}

static void read_periodic(Document *document, Scanner *scanner) {
    const int width = medit_source_widths(document).integer;
    PeriodicLink link = {.count = scan_count(scanner, width, (RowSize){2, 2 * width}, "pairs")};
    link.pairs = POOL_NEW(&document->pool, Index, 2 * link.count);
    for (Count i = 0; i < 2 * link.count; i++) {
        link.pairs[i] = read_place(scanner, width, document->vertex_count, SHAPE_POINT);
    }
    DOCUMENT_APPEND(document, document->links, document->link_count, link);
}

static void read_dimension(Document *document, Scanner *scanner) {
    const int space = (int)scan_between(scanner, INT32, 2, 3, "the dimension");
    if (document->space != 0 && document->space != space) {
        scan_fail(scanner, "the dimension was %d before; a file has only one", document->space);
    }
    document->space = space;
}

static void read_precision(Document *document, Scanner *scanner) {
    const int64_t bits = scan_integer(scanner, medit_source_widths(document).integer);
    if (bits != 32 && bits != 64) {
        scan_fail(scanner, "reals are said to have %lld bits; they have 32 or 64", (long long)bits);
    }
    document->source->real_width = bits == 32 ? REAL32 : REAL64;
}

static void refuse_high_order(const Document *document, Scanner *scanner) {
    if (scan_integer(scanner, medit_source_widths(document).integer) != 0) {
        scan_fail(scanner, "the elements are of an order above 2, the highest that we read from "
                           "Medit; give the mesh as MSH, which may be of order 4");
    }
}

static void read_body(Document *document, Scanner *scanner, const Keyword *keyword,
                      Orderings orderings) {
    switch (keyword->role) {
    case ROLE_VERSION:
        document->source->format.version = (int)scan_between(scanner, INT32, 0, 4, "the version");
        break;
    case ROLE_DIMENSION:
        read_dimension(document, scanner);
        break;
    case ROLE_PRECISION:
        read_precision(document, scanner);
        break;
    case ROLE_HIGH_ORDER:
        refuse_high_order(document, scanner);
        break;
    case ROLE_VERTICES:
        read_vertices(document, scanner);
        break;
    case ROLE_ELEMENTS:
        read_elements(document, scanner, keyword->shape, NULL);
        break;
    case ROLE_QUADRATIC:
        read_elements(document, scanner, keyword->shape, orderings[keyword->shape]);
        break;
    case ROLE_ORDERING:
        medit_read_ordering(document, scanner, keyword->shape, orderings[keyword->shape]);
        break;
    case ROLE_PERIODIC:
        read_periodic(document, scanner);
        break;
    case ROLE_SOLUTION:
        medit_read_solution(document, scanner, keyword->shape);
        break;
    default:
        read_list(document, scanner, keyword);
        break;
    }
}

static Status read_section(Document *document, Section *section, const Keyword *keyword,
                           Orderings orderings, Log *log) {
    Scanner scanner = medit_scanner(document, section, log);
    section->first_data = document->data_count;
    read_body(document, &scanner, keyword, orderings);
    section->data_count = document->data_count - section->first_data;
    if (!scanner.binary) {
        scan_space(&scanner);
    }
    if (scanner.at < section->body.end && scanner.binary) {
        scan_fail(&scanner,
                  "%td bytes are left after the last row; the count or the version is wrong",
                  section->body.end - scanner.at);
    } else if (scanner.at < section->body.end) {
        scan_expected(&scanner, "a keyword, after as many rows as were counted,");
    }
    const bool cut_short =
        section->body.end == document->source->text.bytes + document->source->text.size;
    if (scanner.failed && keyword->role == ROLE_SOLUTION && document->vertex_count > 0 &&
        !cut_short && unread_add(document, NULL, log)) {
        document->data_count = section->first_data;
        section->data_count = 0;
        return STATUS_OK;
    }
    return scan_status(&scanner);
}

/* A section is read after those that it refers to. Some are never read. */
enum { PASSES = 4 };

static int pass_of(Role role) {
    switch (role) {
    case ROLE_VERSION:
    case ROLE_DIMENSION:
    case ROLE_PRECISION:
    case ROLE_HIGH_ORDER:
        return 0;
    case ROLE_VERTICES:
    case ROLE_ORDERING:
        return 1;
    case ROLE_ELEMENTS:
    case ROLE_QUADRATIC:
        return 2;
    default:
        return role >= ROLE_REQUIRED && role <= ROLE_SOLUTION ? 3 : PASSES;
    }
}

Status medit_read(Document *document, Log *log) {
    Source *source = document->source;
    document->space = 0;
    TRY(medit_find_sections(document, log));
    Orderings orderings;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        medit_default_ordering(shape, orderings[shape]);
    }
    for (int pass = 0; pass < PASSES; pass++) {
        for (Count s = 0; s < source->section_count; s++) {
            const Keyword *keyword = medit_keyword_of_section(&source->sections[s]);
            if (pass_of(keyword->role) == pass) {
                TRY(read_section(document, &source->sections[s], keyword, orderings, log));
            }
        }
    }
    document->format = source->format;
    if (medit_source_widths(document).real == REAL64) {
        document->format = format_widened(document->format);
    }
    return STATUS_OK;
}

/* Reads $Elements. */
#include "base/parallel.h"
#include "io/gmsh/sections.h"

static void refuse_type(Scanner *scanner, int64_t type) {
    const bool high_order = (type >= 24 && type <= 33) || (type >= 38 && type <= 66) ||
                            (type >= 71 && type <= 83) || (type >= 94 && type <= 131);
    if (high_order) {
        scan_fail(scanner,
                  "type %lld is of an order above %d, the highest that we read; make the mesh with "
                  "`gmsh -order %d` or less",
                  (long long)type, MAX_ORDER, MAX_ORDER);
    } else {
        scan_fail(scanner,
                  "element type %lld is unknown; we read the types 1 to 7 and 15, and their curved "
                  "forms",
                  (long long)type);
    }
}

/* Reads a type, and gives its order to the document's elements of that shape. */
static Shape read_shape(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    const int64_t type = scan_integer(scanner, INT32);
    for (int variant = 0; variant < 2 * MAX_ORDER; variant++) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const Kind kind = kind_make(shape, 1 + variant % MAX_ORDER, variant >= MAX_ORDER);
            if (gmsh_type(kind) != type) {
                continue;
            }
            if (!document_set_kind(reader->document, kind)) {
                scan_fail(scanner, MIXED_KINDS, shape_name(shape));
            }
            return shape;
        }
    }
    refuse_type(scanner, type);
    return SHAPE_POINT;
}

static inline Index read_corner(Scanner *scanner, const GmshReader *reader, int64_t element) {
    const int64_t number = scan_integer(scanner, reader->widths.number);
    const Index vertex = numbering_find(&reader->nodes, number);
    if (vertex < 0) {
        scan_fail(scanner, "element %lld has the node %lld, which no $Nodes before it lists",
                  (long long)element, (long long)number);
    }
    return vertex;
}

/* MSH 2 mixes shapes and labels freely. A first pass skims the rows to find the runs, and where
 * each chunk of rows starts; the second reads the chunks in parallel. */
typedef struct {
    const GmshReader *reader;
    Chunks chunks;
    const char *start[MAX_CHUNKS];
    struct {
        Count run, element; /* Of the chunk's first row. */
        Count batch;        /* The rows that are left before the next binary header. */
    } first[MAX_CHUNKS];
} Plan;

/* What consecutive rows share, and the bytes that said so. */
typedef struct {
    Shape shape;
    Count tag_count, batch;
    Index label;
    Token spelling;
} Skimmer;

static Count read_tag_count(Scanner *scanner) {
    return scan_between(scanner, INT32, 0, MAX_ELEMENT_TAGS, "the count of tags");
}

static bool repeats(const Scanner *scanner, Token spelling) {
    return spelling.at && scanner->end - scanner->at >= spelling.length &&
           memcmp(scanner->at, spelling.at, (size_t)spelling.length) == 0;
}

static void read_label(GmshReader *reader, Skimmer *skimmer) {
    int64_t tags[MAX_ELEMENT_TAGS];
    for (Count i = 0; i < skimmer->tag_count; i++) {
        tags[i] = scan_tag(&reader->scanner, INT32);
    }
    skimmer->label = document_label_of_tags(reader->document, shape_dim(skimmer->shape), tags,
                                            skimmer->tag_count);
}

/* Leaves the scanner at the end of the row. */
static void skim_text_row(GmshReader *reader, Skimmer *skimmer) {
    Scanner *scanner = &reader->scanner;
    scan_integer(scanner, INT32);
    const char *begin = scanner->at;
    if (!repeats(scanner, skimmer->spelling)) {
        skimmer->shape = read_shape(reader);
        skimmer->tag_count = read_tag_count(scanner);
        read_label(reader, skimmer);
        skimmer->spelling = (Token){begin, scanner->at + 1 - begin};
        if (!reader->wrapped && memchr(begin, '\n', (size_t)skimmer->spelling.length)) {
            scanner->at = begin;
            scan_fail(scanner, "the row ends before its nodes; give each element one line");
            return;
        }
    }
    if (!reader->wrapped) {
        scanner->at = strchrnul(begin, '\n');
    } else if (!scanner->failed) {
        const Elements *elements = &reader->document->elements[skimmer->shape];
        scanner->at = begin + skimmer->spelling.length - 1;
        for (int k = elements_node_count(elements, skimmer->shape); k > 0; k--) {
            scan_integer(scanner, INT32);
        }
    }
}

static void skim_binary_row(GmshReader *reader, Skimmer *skimmer, Count rows_left) {
    Scanner *scanner = &reader->scanner;
    while (skimmer->batch == 0 && !scanner->failed) {
        const Shape shape = read_shape(reader);
        skimmer->batch = scan_between(scanner, INT32, 0, rows_left, "the count of a run");
        const Count tag_count = read_tag_count(scanner);
        if (shape != skimmer->shape || tag_count != skimmer->tag_count) {
            *skimmer = (Skimmer){shape, tag_count, .batch = skimmer->batch};
        }
    }
    skimmer->batch--;
    scan_integer(scanner, INT32);
    if (repeats(scanner, skimmer->spelling)) {
        scanner->at += skimmer->spelling.length;
    } else {
        skimmer->spelling = (Token){scanner->at, INT32 * skimmer->tag_count};
        read_label(reader, skimmer);
    }
    const int nodes =
        elements_node_count(&reader->document->elements[skimmer->shape], skimmer->shape);
    scanner->at += count_min(INT32 * nodes, scanner->end - scanner->at);
}

static void skim(GmshReader *reader, Plan *plan) {
    Document *document = reader->document;
    Scanner *scanner = &reader->scanner;
    Count added[SHAPE_COUNT] = {0};
    Skimmer skimmer = {0};
    for (Count c = 0; c < plan->chunks.count; c++) {
        const Count begin = chunk_begin(plan->chunks, c), end = chunk_begin(plan->chunks, c + 1);
        plan->start[c] = scanner->at;
        plan->first[c].batch = skimmer.batch;
        for (Count row = begin; row < end && !scanner->failed; row++) {
            if (scanner->binary) {
                skim_binary_row(reader, &skimmer, plan->chunks.length - row);
            } else {
                skim_text_row(reader, &skimmer);
            }
            const Count element = document->elements[skimmer.shape].count + added[skimmer.shape]++;
            if (row == 0) { /* No run reaches across two sections. */
                DOCUMENT_APPEND(document, document->source->runs, document->source->run_count,
                                (Run){skimmer.shape, skimmer.label, element, 0});
            }
            document_extend_runs(document, skimmer.shape, skimmer.label, element, 1);
            if (row == begin) {
                plan->first[c].run = document->source->run_count - 1;
                plan->first[c].element = element;
            }
        }
    }
    for (Shape shape = 0; shape < SHAPE_COUNT && !scanner->failed; shape++) {
        if (added[shape] > 0) {
            document_add_elements(document, shape, added[shape], true);
        }
    }
}

static inline bool line_goes_on(const char *at) {
    return at[0] != '\n' && at[1] != '\n';
}

/* The first pass has read these. Text mostly has them just as the row before had. */
static inline void skip_type_and_tags(Scanner *scanner, Count tags, Token *spelling) {
    const char *begin = scanner->at;
    if (scanner->binary) {
        scanner->at += INT32 * tags;
    } else if (repeats(scanner, *spelling)) {
        scanner->at += spelling->length - 1;
    } else {
        for (Count i = 0; i < 2 + tags; i++) {
            scan_token(scanner);
        }
        *spelling = (Token){begin, scanner->at + 1 - begin};
    }
}

static inline void read_row_2(Scanner *scanner, const GmshReader *reader, const Run *run,
                              Count element, Token *spelling) {
    const Elements *elements = &reader->document->elements[run->shape];
    const int nodes = elements_node_count(elements, run->shape);
    const int64_t number = elements->number[element] = scan_integer(scanner, INT32);
    elements->label[element] = run->label;
    const Count tags = reader->document->source->entities[run->label].tags.count;
    skip_type_and_tags(scanner, tags, spelling);
    const bool lined = !scanner->binary && !reader->wrapped;
    int k = 0;
    for (; k < nodes && (!lined || line_goes_on(scanner->at)); k++) {
        *elements_node(elements, run->shape, element, k) = read_corner(scanner, reader, number);
    }
    if (k < nodes || (lined && !scan_ends_line(scanner))) {
        scan_fail(scanner, "the row of element %lld is too %s; its type, %d, takes %d nodes",
                  (long long)number, k < nodes ? "short" : "long",
                  gmsh_type(document_kind(reader->document, run->shape)), nodes);
    }
}

static void read_chunk(Scanner *scanner, const void *context, Count chunk) {
    const Plan *plan = context;
    const Run *run = &plan->reader->document->source->runs[plan->first[chunk].run];
    Count element = plan->first[chunk].element, batch = plan->first[chunk].batch;
    Count rows = chunk_begin(plan->chunks, chunk + 1) - chunk_begin(plan->chunks, chunk);
    Token spelling = {0};
    for (; rows > 0 && !scanner->failed; rows--, batch--) {
        if (element == run->first + run->count) {
            element = (++run)->first;
        }
        while (scanner->binary && batch == 0 && !scanner->failed) {
            scan_integer(scanner, INT32);
            batch = scan_integer(scanner, INT32);
            scan_integer(scanner, INT32);
        }
        read_row_2(scanner, plan->reader, run, element++, &spelling);
    }
}

/* The lines from the next token to the end of the section. */
static Count count_lines(Scanner scanner) {
    enum { BLOCK = 128 };
    scan_space(&scanner);
    const char *at = scanner.at, *end = strchrnul(at, '$');
    while (end > at && scan_is_space(end[-1])) {
        end--;
    }
    Count lines = 1;
    for (; end - at >= BLOCK; at += BLOCK) { /* This compiles to vector instructions. */
        unsigned char ends = 0;
        for (int i = 0; i < BLOCK; i++) {
            ends = (unsigned char)(ends + (at[i] == '\n'));
        }
        lines += ends;
    }
    for (; at < end; at++) {
        lines += *at == '\n';
    }
    return lines;
}

/* With a line for each row, rows are found faster and one of a wrong length is named. */
static void read_version_2(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    const Count count = gmsh_read_count_line(scanner, (RowSize){4, 2 * INT32}, "elements");
    if (count > 0) {
        reader->wrapped = !scanner->binary && count_lines(*scanner) != count;
        Plan plan = {.reader = reader, .chunks = chunks_of(count)};
        skim(reader, &plan);
        scan_parts(scanner, plan.chunks.count, plan.start, read_chunk, &plan);
    }
}

typedef struct {
    const GmshReader *reader;
    Run run;
} BlockRows;

static void read_rows_4(Scanner *scanner, const void *context, Count begin, Count end) {
    const BlockRows *rows = context;
    const Elements *elements = &rows->reader->document->elements[rows->run.shape];
    const int nodes = elements_node_count(elements, rows->run.shape);
    for (Count e = rows->run.first + begin; e < rows->run.first + end && !scanner->failed; e++) {
        const int64_t number = elements->number[e] =
            scan_integer(scanner, rows->reader->widths.number);
        elements->label[e] = rows->run.label;
        for (int k = 0; k < nodes; k++) {
            *elements_node(elements, rows->run.shape, e, k) =
                read_corner(scanner, rows->reader, number);
        }
    }
}

static Count read_block(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    Run run = {.label = gmsh_read_block_entity(reader)};
    run.shape = read_shape(reader);
    const Count numbers = 1 + elements_node_count(&document->elements[run.shape], run.shape);
    const RowSize row = {numbers, numbers * reader->widths.number};
    run.count = scan_count(scanner, reader->widths.size, row, "elements");
    if (run.count > 0 && shape_dim(run.shape) != document->labels[run.label].dim) {
        scan_fail(scanner, "a block of %s lies on an entity of dimension %d; it must be %d",
                  shape_name(run.shape), document->labels[run.label].dim, shape_dim(run.shape));
    }
    run.first = document_add_elements(document, run.shape, run.count, true);
    scan_rows(scanner, run.count, row, read_rows_4, &(BlockRows){reader, run});
    DOCUMENT_APPEND(document, document->source->runs, document->source->run_count, run);
    return run.count;
}

static void read_version_4(GmshReader *reader) {
    const RowSize row = {2, 2 * reader->widths.number};
    Count stated = 0, found = 0;
    const Count blocks = gmsh_read_block_counts(reader, row, "elements", &stated);
    for (Count b = 0; b < blocks && !reader->scanner.failed; b++) {
        found += read_block(reader);
    }
    gmsh_check_block_total(reader, stated, found, "elements");
}

void gmsh_read_elements(GmshReader *reader) {
    Source *source = reader->document->source;
    const Count first_run = source->run_count;
    if (source->repeats) {
        gmsh_number_elements(reader);
    }
    if (reader->version == MSH_22) {
        read_version_2(reader);
    } else {
        read_version_4(reader);
    }
    if (document_first_element(reader->document, SHAPE_COUNT) > MAX_ROWS) {
        scan_fail(&reader->scanner, "the limit of %d elements is passed", MAX_ROWS);
    }
    if (source->repeats && !reader->scanner.failed) {
        gmsh_drop_repeated_elements(reader, first_run);
    }
}

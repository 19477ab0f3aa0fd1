/* OBJ has a statement on each line. `g` names the groups of the elements that follow, and without
 * it `o` does. Each combination of object, groups and material is an entity. */
#include "base/number.h"
#include "io/names.h"
#include "io/surface/layout.h"

typedef struct {
    Document *document;
    ObjLayout *layout;
    Scanner scanner;
    Count element_count;
    Token object, groups, material;
    KeyTable words, entities, group_names;
    Index label[3];   /* [dimension], for those three; -1 until it is made. */
    int64_t greatest; /* The greatest vertex that is named, and where. */
    const char *greatest_at;
} Reader;

/* Steps to the statement's next word, if it has one. A backslash continues it on the next line. */
static bool has_more(Scanner *scanner) {
    while (!scan_ends_line(scanner) && *scanner->at == '\\') {
        Scanner ahead = *scanner;
        ahead.at++;
        if (!scan_ends_line(&ahead)) {
            return true;
        }
        scan_line(scanner);
    }
    return !scan_ends_line(scanner) && *scanner->at != '#';
}

bool obj_is_mesh(const Text *text) {
    enum { MOST_LINES = 64 };
    Scanner scanner = scanner_of(text, "", NULL);
    scanner.comments = true;
    for (int line = 0; line < MOST_LINES; line++) {
        const Token word = scan_token(&scanner);
        if (token_is(word, "v") || token_is(word, "vn") || token_is(word, "vt")) {
            double value = 0;
            return has_more(&scanner) && number_parse(scanner.at, &value);
        }
        scan_line(&scanner);
    }
    return false;
}

static void read_numbers(Reader *reader, double x[3], Index owner) {
    Scanner *scanner = &reader->scanner;
    ObjLayout *layout = reader->layout;
    Span span = {0};
    for (int k = 0; k < 3; k++) {
        if (!has_more(scanner)) {
            scan_fail(scanner, "the line has %d of its 3 numbers", k);
        }
        span.begin = k == 0 ? scanner->at : span.begin;
        if (owner >= 0) {
            scan_point(scanner, REAL64, 1, &x[k]);
        } else {
            x[k] = scan_real(scanner, REAL64);
        }
    }
    span.end = scanner->at;
    if (layout->span_count == MAX_ROWS) {
        scan_fail(scanner, "there are more vertices than the limit of %d", MAX_ROWS);
    }
    layout->owner =
        document_grow(reader->document, layout->owner, layout->span_count, 1, sizeof owner);
    layout->owner[layout->span_count] = owner;
    DOCUMENT_APPEND(reader->document, layout->numbers, layout->span_count, span);
}

static void read_vertex(Reader *reader) {
    Document *document = reader->document;
    const Count vertex = document->vertex_count++;
    document->x = document_grow(document, document->x, vertex, 1, 3 * sizeof(double));
    read_numbers(reader, document->x + 3 * vertex, (Index)vertex);
    if (has_more(&reader->scanner)) {
        document_note_extra(document, "the vertices' colours or weights");
    }
}

static void read_normal(Reader *reader) {
    ObjLayout *layout = reader->layout;
    const Count normal = layout->normal_count++;
    layout->normals =
        document_grow(reader->document, layout->normals, normal, 1, 3 * sizeof(double));
    read_numbers(reader, layout->normals + 3 * normal, (Index)(-1 - normal));
}

static Index make_label(Reader *reader, int dim) {
    Document *document = reader->document;
    ObjLayout *layout = reader->layout;
    const int64_t state[] = {keys_add_name(&reader->words, 0, reader->object),
                             keys_add_name(&reader->words, 0, reader->groups),
                             keys_add_name(&reader->words, 0, reader->material)};
    const Index entity = keys_add(&reader->entities, state, COUNT_OF(state));
    if (entity == layout->material_count) {
        DOCUMENT_APPEND(document, layout->materials, layout->material_count,
                        reader->material.length > 0
                            ? scan_keep_name(&reader->scanner, reader->material, &document->pool)
                            : NULL);
    }
    const Count known = document->label_count;
    const Index label = document_label_of_entity(document, dim, entity + 1);
    if (label < known) {
        return label;
    }
    Index tags[MAX_ELEMENT_TAGS];
    Count count = 0;
    const bool grouped = reader->groups.length > 0;
    for (Token rest = grouped ? reader->groups : reader->object;
         rest.length > 0 && count < MAX_ELEMENT_TAGS - 2; count++) {
        Token name = {rest.at, 0};
        while (name.length < rest.length && !(grouped && scan_is_space(name.at[name.length]))) {
            name.length++;
        }
        rest = token_trimmed((Token){rest.at + name.length, rest.length - name.length});
        tags[count] = 1 + keys_add_name(&reader->group_names, 0, name);
        const Index group = document_group(document, dim, tags[count]);
        if (!document->groups[group].name) {
            document->groups[group].name = scan_keep_name(&reader->scanner, name, &document->pool);
        }
    }
    document_set_groups(document, label, (IndexList){count, tags});
    return label;
}

static ListedCell add_element(Reader *reader, Shape shape, const Index *corners) {
    const int dim = shape_dim(shape);
    if (reader->label[dim] < 0) {
        reader->label[dim] = make_label(reader, dim);
    }
    if (reader->element_count == MAX_ROWS) {
        scan_fail(&reader->scanner, "there are more elements than the limit of %d", MAX_ROWS);
    }
    Index *own = document_append_element(reader->document, shape, reader->label[dim],
                                         reader->element_count++);
    COPY(own, corners, shape_corners(shape));
    return (ListedCell){shape, (Index)reader->document->elements[shape].count - 1};
}

/* A position from 1, or if negative from the end of the `count` so far. -1 if there is none. */
static Index position_of(int64_t index, Count count) {
    const int64_t position = index < 0 ? count + index : index - 1;
    return position >= 0 && position < MAX_ROWS ? (Index)position : -1;
}

/* Reads "vertex", "vertex/texture", "vertex//normal" or "vertex/texture/normal". */
static Index read_corner(Reader *reader, Index *normal) {
    Scanner *scanner = &reader->scanner;
    const Token token = scan_token(scanner);
    int64_t index = 0;
    const char *end = number_parse_integer(token.at, &index);
    const Index vertex = position_of(index, reader->document->vertex_count);
    if (!end || (end != scanner->at && *end != '/') || vertex < 0) {
        scanner->at = token.at;
        scan_expected(scanner, "a vertex's number, from 1 or back from -1,");
        return 0;
    }
    if (vertex > reader->greatest) {
        reader->greatest = vertex;
        reader->greatest_at = token.at;
    }
    const char *slash =
        end < scanner->at ? memchr(end + 1, '/', (size_t)(scanner->at - end - 1)) : NULL;
    *normal = slash && number_parse_integer(slash + 1, &index)
                  ? position_of(index, reader->layout->normal_count)
                  : -1;
    return vertex;
}

static void read_face(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    Index corners[4], normals[4];
    Count count = 0;
    for (; has_more(scanner); count++) {
        corners[count % 4] = read_corner(reader, &normals[count % 4]);
    }
    if (count < 3 || count > 4) {
        scan_fail(scanner,
                  count < 3 ? "the face has %td vertices; it needs 3 or 4"
                            : "the face is a polygon of %td vertices; export the surface as "
                              "triangles or quadrilaterals",
                  count);
        return;
    }
    const ListedCell face =
        add_element(reader, count == 3 ? SHAPE_TRIANGLE : SHAPE_QUADRILATERAL, corners);
    for (Count k = 0; k < count; k++) {
        if (normals[k] >= 0) {
            DOCUMENT_APPEND(reader->document, reader->layout->uses, reader->layout->use_count,
                            (ObjNormalUse){face, normals[k]});
        }
    }
}

/* `p` lists points, and `l` the vertices along a line. */
static void read_chain(Reader *reader, Shape shape) {
    Index corners[2] = {-1, -1}, normal = 0;
    while (has_more(&reader->scanner)) {
        corners[0] = corners[1];
        corners[1] = read_corner(reader, &normal);
        if (shape == SHAPE_POINT || corners[0] >= 0) {
            add_element(reader, shape, corners + (shape == SHAPE_POINT));
        }
    }
}

static void read_state(Reader *reader, Token *state) {
    *state = scan_rest_of_line(&reader->scanner);
    const char *comment = memchr(state->at, '#', (size_t)state->length);
    if (comment && (comment == state->at || scan_is_space(comment[-1]))) {
        *state = token_trimmed((Token){state->at, comment - state->at});
    }
    memset(reader->label, -1, sizeof reader->label);
}

static void read_statement(Reader *reader, Token word) {
    Document *document = reader->document;
    ObjLayout *layout = reader->layout;
    if (token_is(word, "v")) {
        read_vertex(reader);
    } else if (token_is(word, "f")) {
        read_face(reader);
    } else if (token_is(word, "vn")) {
        read_normal(reader);
    } else if (token_is(word, "vt")) {
        layout->textured = true;
    } else if (token_is(word, "l") || token_is(word, "p")) {
        read_chain(reader, token_is(word, "l") ? SHAPE_LINE : SHAPE_POINT);
    } else if (token_is(word, "g")) {
        read_state(reader, &reader->groups);
    } else if (token_is(word, "o")) {
        read_state(reader, &reader->object);
    } else if (token_is(word, "usemtl")) {
        read_state(reader, &reader->material);
    } else if (token_is(word, "mtllib")) {
        const char *name =
            scan_keep_name(&reader->scanner, scan_rest_of_line(&reader->scanner), &document->pool);
        DOCUMENT_APPEND(document, layout->libraries, layout->library_count, name);
    } else if (token_is(word, "curv") || token_is(word, "surf")) {
        document_note_extra(document, "the free-form curves and surfaces");
    }
}

Status obj_read(Document *document, Log *log) {
    const Token none = token_of("");
    Reader reader = {document,
                     POOL_NEW(&document->pool, ObjLayout, 1),
                     scanner_of(&document->source->text, document->name, log),
                     .object = none,
                     .groups = none,
                     .material = none,
                     .label = {-1, -1, -1},
                     .greatest = -1};
    Scanner *scanner = &reader.scanner;
    scanner->comments = true;
    document->source->layout = reader.layout;
    for (Token word = scan_token(scanner); word.length > 0; word = scan_token(scanner)) {
        read_statement(&reader, word);
        scan_line(scanner);
    }
    if (reader.greatest >= document->vertex_count && !scanner->failed) {
        scanner->at = reader.greatest_at;
        scan_fail(scanner, "there is no vertex %lld; the file has %td",
                  (long long)reader.greatest + 1, document->vertex_count);
    }
    if (reader.layout->normal_count > 0) {
        document_note_extra(document, "the normals");
    }
    if (reader.layout->textured) {
        document_note_extra(document, "the texture coordinates");
    }
    keys_free(&reader.words);
    keys_free(&reader.entities);
    keys_free(&reader.group_names);
    return scan_status(scanner);
}

bool obj_has_materials(const Document *document) {
    const ObjLayout *layout = document->source->layout;
    bool any = false;
    for (Count m = 0; m < layout->material_count; m++) {
        any |= layout->materials[m] != NULL;
    }
    return any;
}

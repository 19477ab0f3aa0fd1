/* $PhysicalNames. */
#include "io/gmsh/sections.h"

#include <stdlib.h>

/* Fortran programs leave no space between the tag and the name. */
static Index read_number(Scanner *scanner) {
    scan_space(scanner);
    int64_t number = 0;
    const char *end = number_parse_integer(scanner->at, &number);
    if (end && *end == '"' && llabs(number) <= INT32_MAX) {
        scanner->at = end;
        return (Index)number;
    }
    return scan_tag(scanner, INT32);
}

static void read_name(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    const Index first = read_number(scanner);
    scan_space(scanner);
    if (*scanner->at == '"') {
        const int64_t tag = abs(first);
        reader->bare_names =
            document_grow(document, reader->bare_names, reader->bare_tags.count, 1, sizeof(char *));
        const Index place = keys_add(&reader->bare_tags, &tag, 1);
        reader->bare_names[place] = gmsh_read_string(reader);
        return;
    }
    if (first < 0 || first > 3) {
        scan_fail(scanner, "the dimension %d is out of range; it must be from 0 to 3", first);
        return;
    }
    const Index group = document_group(document, first, abs(read_number(scanner)));
    document->groups[group].name = gmsh_read_string(reader);
}

void gmsh_read_names(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scanner->binary = false;
    const Count count = scan_count(scanner, INT32, (RowSize){2, 0}, "names");
    for (Count i = 0; i < count && !scanner->failed; i++) {
        read_name(reader);
    }
    if (reader->bare_tags.count > 0) {
        log_warn(
            scanner->log,
            "%s: $PhysicalNames gives no dimensions, so each name goes to its tag in all of them",
            scanner->name);
    }
}

void gmsh_give_bare_names(GmshReader *reader) {
    for (Count g = 0; g < reader->document->group_count; g++) {
        Group *group = &reader->document->groups[g];
        const Index place = keys_find(&reader->bare_tags, &group->tag, 1);
        if (place >= 0 && !group->name) {
            group->name = reader->bare_names[place];
        }
    }
    keys_free(&reader->bare_tags);
}

void gmsh_write_names(GmshWriter *writer) {
    const Document *document = writer->document;
    Sink *sink = &writer->sink;
    Count count = 0;
    for (Count g = 0; g < document->group_count; g++) {
        count += document->groups[g].name != NULL;
    }
    sink->binary = false;
    sink_count(sink, count, INT32);
    for (Count g = 0; g < document->group_count; g++) {
        if (document->groups[g].name) {
            sink_integer(sink, document->groups[g].dim, INT32);
            sink_integer(sink, document->groups[g].tag, INT32);
            gmsh_write_string(sink, document->groups[g].name);
        }
    }
}

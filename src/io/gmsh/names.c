/* $PhysicalNames. */
#include "io/gmsh/sections.h"

#include <stdlib.h>

static void read_name(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    const Index first = scan_tag(scanner, INT32);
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
    const Index group = document_group(document, first, abs(scan_tag(scanner, INT32)));
    document->groups[group].name = gmsh_read_string(reader);
}

void gmsh_read_names(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scanner->binary = false;
    const Count count = scan_count(scanner, INT32, (RowSize){2, 0}, "names");
    for (Count i = 0; i < count && !scanner->failed; i++) {
        read_name(reader);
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

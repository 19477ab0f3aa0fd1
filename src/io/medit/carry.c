/* Sections that the document does not hold: whether they outlive a move, and how they pass from one
 * encoding to another. */
#include "io/medit/keywords.h"

/* Reads the section by its layout, into `to` unless that is NULL. Tells whether it fits the layout,
 * and through `moved` whether a vertex that it names has moved. */
static bool walk(const Document *document, const Section *section, MeditWriter *to, bool *moved) {
    const char *layout = medit_keyword_of_section(section)->layout;
    const MeditWidths widths = medit_source_widths(document);
    Scanner from = medit_scanner(document, section, NULL);
    const bool counted = *layout != '1';
    const Count rows = counted ? scan_count(&from, widths.integer, (RowSize){1, INT32}, "rows") : 1;
    if (to && counted) {
        sink_count(&to->sink, rows, to->widths.integer);
    }
    for (Count row = 0; row < rows && !from.failed; row++) {
        for (const char *item = layout + !counted; *item; item++) {
            const int real_count = *item == 'd' ? document->space : *item == 'r';
            double reals[3];
            for (int k = 0; k < real_count; k++) {
                reals[k] = scan_real(&from, widths.real);
            }
            const Index number = real_count == 0 ? scan_tag(&from, widths.integer) : 0;
            if (*item == 'v' && number > 0 && number <= document->vertex_count) {
                *moved |= document_moved(document, number - 1, 1);
            }
            if (to && real_count > 0) {
                sink_reals(&to->sink, reals, real_count, to->widths.real);
            } else if (to) {
                sink_integer(&to->sink, number, to->widths.integer);
            }
        }
        if (to) {
            sink_end_row(&to->sink);
        }
    }
    if (!from.binary) {
        scan_space(&from);
    }
    return !from.failed && from.at == section->body.end;
}

/* Normals and tangents are stale if a vertex that has one has moved, and so are parameters. Where
 * no section says which vertices those are, any move makes them so. */
void medit_find_stale(const Document *document, bool stale[ROLE_COUNT]) {
    const Source *source = document->source;
    const bool any = document_moved(document, 0, document->vertex_count);
    bool placed[ROLE_COUNT] = {false};
    memset(stale, 0, ROLE_COUNT * sizeof *stale);
    for (Count s = 0; s < source->section_count && any; s++) {
        const Keyword *keyword = medit_keyword_of_section(&source->sections[s]);
        if (keyword->role < ROLE_NORMALS || !keyword->layout || keyword->layout[0] == 'd') {
            continue;
        }
        bool moved = keyword->layout[0] != 'v';
        const bool fits = walk(document, &source->sections[s], NULL, &moved);
        stale[keyword->role] |= moved || !fits;
        placed[keyword->role] = true;
    }
    for (int role = ROLE_BOX; role < ROLE_COUNT; role++) {
        stale[role] |= any && !placed[role];
    }
    for (Count d = 0; d < document->data_count; d++) { /* A solution moves with another's mesh. */
        stale[ROLE_OTHER_SOLUTION] |= document->data[d].changed;
    }
    stale[ROLE_VERTICES] = any || source->discarded;
}

void medit_transcribe(MeditWriter *writer, const Section *section) {
    const Document *document = writer->document;
    const Keyword *keyword = medit_keyword_of_section(section);
    MeditWriter body = {document,
                        {.binary = writer->sink.binary, .swapped = writer->sink.swapped},
                        writer->widths,
                        NULL};
    bool moved = false;
    if (keyword->layout && keyword->code != 0 && walk(document, section, &body, &moved)) {
        medit_start_section(writer, keyword, body.sink.size);
        sink_bytes(&writer->sink, body.sink.bytes, body.sink.size);
        medit_end_section(writer);
    } else if (!section->name) {
        log_warn(writer->log, "%s: dropped the record with code %d, whose layout we do not know",
                 document->name, section->kind);
    } else if (section->name[0] != '\0') {
        log_warn(writer->log, "%s: dropped %s, which we cannot put into another encoding",
                 document->name, section->name);
    }
    sink_close(&body.sink);
}

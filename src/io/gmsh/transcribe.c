/* $GhostElements and $Parametrizations mean nothing to us, but their layout is known, so that they
 * can pass between text and binary. */
#include "io/gmsh/sections.h"

typedef struct {
    Scanner from;
    Sink *to;
    int size; /* Of a count that is read. One that is written has 64 bits. */
} Copier;

static Count copy_count(Copier *copier) {
    const Count count = scan_count(&copier->from, copier->size, (RowSize){1, INT32}, "items");
    sink_integer(copier->to, count, INT64);
    return count;
}

static void copy_tags(Copier *copier, Count count) {
    for (Count i = 0; i < count && !copier->from.failed; i++) {
        sink_integer(copier->to, scan_tag(&copier->from, INT32), INT32);
    }
}

static void copy_real_rows(Copier *copier, Count rows, int length) {
    for (Count row = 0; row < rows && !copier->from.failed; row++) {
        sink_end_row(copier->to);
        for (int k = 0; k < length; k++) {
            const double value = scan_real(&copier->from, REAL64);
            sink_reals(copier->to, &value, 1, REAL64);
        }
    }
    sink_end_row(copier->to);
}

static void copy_ghosts(Copier *copier) {
    for (Count left = copy_count(copier); left > 0 && !copier->from.failed; left--) {
        sink_end_row(copier->to);
        sink_integer(copier->to, scan_integer(&copier->from, copier->size), INT64);
        copy_tags(copier, 1);
        copy_tags(copier, copy_count(copier));
    }
}

static void copy_parametrizations(Copier *copier) {
    const Count curves = copy_count(copier);
    const Count surfaces = copy_count(copier);
    for (Count i = 0; i < curves + surfaces && !copier->from.failed; i++) {
        sink_end_row(copier->to);
        copy_tags(copier, 1);
        const Count nodes = copy_count(copier);
        const Count triangles = i < curves ? 0 : copy_count(copier);
        copy_real_rows(copier, nodes, i < curves ? 4 : 11);
        for (Count t = 0; t < triangles; t++) {
            copy_tags(copier, 3);
            sink_end_row(copier->to);
        }
    }
}

bool gmsh_transcribe(const GmshWriter *writer, const Section *section, Sink *sink) {
    const Source *source = writer->original;
    Copier copier = {scanner_of(&source->text, "", NULL), sink, gmsh_widths(source->format).size};
    copier.from.at = section->body.begin;
    copier.from.end = section->body.end;
    copier.from.binary = source->format.binary;
    copier.from.swapped = source->format.swapped;
    if (section->kind == GMSH_GHOSTS) {
        copy_ghosts(&copier);
    } else {
        copy_parametrizations(&copier);
    }
    sink_end_row(sink);
    const bool failed = copier.from.failed;
    return !failed && scan_token(&copier.from).length == 0;
}

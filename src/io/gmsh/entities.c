/* $Entities and $PartitionedEntities. */
#include "io/gmsh/sections.h"

#include <stdlib.h>

/* A count, and `each` tags for every one counted. */
static IndexList read_tags(GmshReader *reader, int count_width, Count each, const char *what) {
    const Count count =
        each * scan_count(&reader->scanner, count_width, (RowSize){each, each * INT32}, what);
    const IndexList list = {count, POOL_NEW(&reader->document->pool, Index, count)};
    for (Count i = 0; i < count; i++) {
        list.at[i] = scan_tag(&reader->scanner, INT32);
    }
    return list;
}

static void write_tags(Sink *sink, IndexList list, int count_width, Count each) {
    sink_integer(sink, list.count / each, count_width);
    for (Count i = 0; i < list.count; i++) {
        sink_integer(sink, list.at[i], INT32);
    }
}

/* A point of 4.1 has its place, and every other entity a box. */
static int box_corners(int version, int dim) {
    return dim == 0 && version == MSH_41 ? 1 : 2;
}

static void read_entity(GmshReader *reader, int dim, Listing listing) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    const int size = reader->widths.size;
    Entity entity = {.tag = scan_tag(scanner, INT32), .listing = listing};
    const Index label = document_label_of_entity(document, dim, entity.tag);
    if (listing == LISTED_IN_PARTITIONS) {
        document->labels[label].entity_dim =
            (int)scan_between(scanner, INT32, 0, 3, "the parent's dimension");
        document->labels[label].entity = scan_tag(scanner, INT32);
        entity.partitions = read_tags(reader, size, 1, "partitions");
    }
    for (int i = 0; i < 3 * box_corners(reader->version, dim); i++) {
        entity.box[i / 3][i % 3] = entity.box[1][i % 3] = scan_real(scanner, REAL64);
    }
    entity.tags = read_tags(reader, size, 1, "physical tags");
    if (dim > 0) {
        entity.bounds = read_tags(reader, size, 1, "bounding entities");
    }
    document->source->entities[label] = entity;
    if (!label_is_cut(&document->labels[label])) { /* A cut has the tags of its parent. */
        document_set_groups(document, label, entity.tags);
    }
}

void gmsh_read_entities(GmshReader *reader, Listing listing) {
    Scanner *scanner = &reader->scanner;
    Source *source = reader->document->source;
    if (listing == LISTED_IN_PARTITIONS) { /* Binary 4.0 counts these two in 32 bits. */
        source->partition_count =
            scan_between(scanner, reader->widths.number, 0, INT32_MAX, "the count of partitions");
        source->ghosts = read_tags(reader, reader->widths.number, 2, "ghost entities");
    }
    Count counts[4];
    for (int dim = 0; dim < 4; dim++) {
        counts[dim] =
            scan_count(scanner, reader->widths.size, (RowSize){5, 3 * REAL64}, "entities");
    }
    for (int dim = 0; dim < 4; dim++) {
        for (Count i = 0; i < counts[dim] && !scanner->failed; i++) {
            read_entity(reader, dim, listing);
        }
    }
}

static void write_entity(GmshWriter *writer, Count place, const GmshBox *box) {
    Sink *sink = &writer->sink;
    const Label *label = &writer->document->labels[place];
    const Entity *entity = &writer->document->source->entities[place];
    sink_integer(sink, entity->tag, INT32);
    if (entity->listing == LISTED_IN_PARTITIONS) {
        sink_integer(sink, label->entity_dim, INT32);
        sink_integer(sink, label->entity, INT32);
        write_tags(sink, entity->partitions, writer->widths.size, 1);
    }
    for (int side = 0; side < box_corners(writer->version, label->dim); side++) {
        sink_reals(sink, box->corner[side], 3, REAL64);
    }
    write_tags(sink, entity->tags, writer->widths.size, 1);
    if (label->dim > 0) {
        write_tags(sink, entity->bounds, writer->widths.size, 1);
    }
    sink_end_row(sink);
}

void gmsh_write_entities(GmshWriter *writer, Listing listing) {
    const Document *document = writer->document;
    const Source *source = document->source;
    Sink *sink = &writer->sink;
    if (listing == LISTED_IN_PARTITIONS) {
        sink_count(sink, source->partition_count, writer->widths.number);
        write_tags(sink, source->ghosts, writer->widths.number, 2);
        sink_end_row(sink);
    }
    Count counts[4] = {0};
    for (Count l = 0; l < document->label_count; l++) {
        counts[document->labels[l].dim] += source->entities[l].listing == listing;
    }
    for (int dim = 0; dim < 4; dim++) {
        sink_integer(sink, counts[dim], writer->widths.size);
    }
    sink_end_row(sink);
    GmshBox *boxes = gmsh_fresh_boxes(document);
    for (int dim = 0; dim < 4; dim++) {
        for (Count l = 0; l < document->label_count; l++) {
            if (document->labels[l].dim == dim && source->entities[l].listing == listing) {
                write_entity(writer, l, &boxes[l]);
            }
        }
    }
    free(boxes);
}

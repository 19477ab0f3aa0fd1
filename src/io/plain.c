/* From arrays to a document. */
#include "io/gmsh/gmsh.h"

static void add_group(Document *document, Shape shape, const Index *vertices, Count count,
                      int64_t tag, const char *name) {
    if (count == 0) {
        return;
    }
    const Index group = document_group(document, shape_dim(shape), tag);
    document->groups[group].name = pool_format(&document->pool, "%s", name);
    const Index label =
        document_label_of_tags(document, shape_dim(shape), (int64_t[]){tag, tag}, 2);
    const Count earlier = document_first_element(document, SHAPE_COUNT);
    const Count first = document_add_elements(document, shape, count, true);
    const Elements *elements = &document->elements[shape];
    COPY(elements->vertices + first * shape_corners(shape), vertices, count * shape_corners(shape));
    for (Count e = 0; e < count; e++) {
        elements->number[first + e] = earlier + e + 1;
        elements->label[first + e] = label;
    }
    document_extend_runs(document, shape, label, first, count);
}

void document_from_plain(Document *document, const PlainMesh *plain) {
    document_start(document, "the generated mesh",
                   (Format){.family = FORMAT_GMSH, .version = MSH_22});
    document->vertex_count = plain->vertex_count;
    document->x = POOL_COPY(&document->pool, double, plain->x, 3 * plain->vertex_count);
    document->x_read = POOL_COPY(&document->pool, double, plain->x, 3 * plain->vertex_count);
    const Shape box = plain->dim == 2 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON;
    const Shape shape = plain->boxes ? box : (Shape)plain->dim;
    const Shape facet = shape_table(shape)->facets[0].shape;
    for (int s = 0; s < plain->side_count; s++) {
        add_group(document, facet, plain->facets + plain->side_start[s] * shape_corners(facet),
                  plain->side_start[s + 1] - plain->side_start[s], s + 1, plain->side_name[s]);
    }
    add_group(document, shape, plain->cells, plain->cell_count, plain->side_count + 1, "domain");
    gmsh_add_sections(document);
}

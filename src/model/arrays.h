/* A mesh as its owner has it: plain arrays in world coordinates, in the owner's order. A file's
 * document yields one, and so do the arguments of mmadapt.h. Vertices and elements are referred to
 * by position, from 0; the numbers that messages give them are kept apart. */
#pragma once

#include "element/kind.h"

typedef struct {
    Count count;
    Index *at;
} IndexList;

/* A physical group or a Medit reference. Physical tag 0 is no group; reference 0 is one. */
typedef struct {
    int dim;
    int64_t tag;
    const char *name; /* NULL when it has none. */
} Group;

/* What elements of one dimension have in common: an entity of MSH 4, a row of tags of MSH 2, or a
 * Medit reference. Labels that differ only in their partitions have the same entity and groups. */
typedef struct {
    int dim;
    /* The Gmsh model entity that they lie on, or the Medit reference. Where entity_dim > dim they
     * are a cut between partitions, which is no feature of the geometry. */
    int entity_dim;
    int64_t entity;
    IndexList groups; /* Places in MeshArrays.groups. */
} Label;

/* All the elements of one shape. MSH 2 repeats an element for each group that it is in. */
typedef struct {
    Count count;
    Index *vertices;    /* [element][corner] */
    int64_t *number;    /* [element]; NULL means the position, from 1. */
    Index *label;       /* [element]: a place in MeshArrays.labels. */
    IndexList required; /* Medit's RequiredEdges, RequiredTriangles and so on. */

    /* Curved elements have further nodes, which are vertices too, in the order of element/kind.h.
     */
    int order; /* 0 also means the first. */
    bool serendipity;
    Index *inner; /* [element][node - corners] */
} Elements;

/* x(vertex) = A (x(master), 1). */
typedef struct {
    int dim;
    int64_t entity, master_entity;
    bool has_affine;
    double affine[4][4]; /* A */
    Count count;
    Index *pairs; /* [pair][2]: vertex, master. Pairs with a node not in the file are left out. */
} PeriodicLink;

/* It only points to things, which must stay as they are while a model of it lives. */
typedef struct {
    const char *name; /* For messages. */
    double round_off; /* The relative error of a coordinate as stored; 0 for full precision. */

    Count vertex_count;
    const double *x;              /* [vertex][3], all finite. */
    const int64_t *vertex_number; /* [vertex]; NULL means the position, from 1. */
    const Index *vertex_label; /* [vertex]: the entity that it lies inside, or -1; may be NULL. */

    Elements elements[SHAPE_COUNT];
    const Label *labels;
    const Group *groups;
    Count label_count, group_count;

    IndexList corners, required_vertices; /* Of vertices. */
    IndexList ridges;                     /* Of lines. */
    const Index *vertex_reference; /* [vertex]: Medit's, which only rules heed; may be NULL. */
    bool numbered_in_order;        /* An element's number is its place in a list, and no name. */
    bool boundary_is_shared;       /* With meshes that are adapted apart, and so to be held. */

    const PeriodicLink *links;
    Count link_count;
} MeshArrays;

static inline int64_t elements_number(const Elements *elements, Count element) {
    return elements->number ? elements->number[element] : element + 1;
}

static inline Kind elements_kind(const Elements *elements, Shape shape) {
    return (Kind){shape, elements->order > 1 ? elements->order : 1, elements->serendipity};
}

static inline int elements_node_count(const Elements *elements, Shape shape) {
    return elements->order > 1 ? kind_nodes(elements_kind(elements, shape)) : shape_corners(shape);
}

/* Where a node of an element is kept, be it a corner or not. */
static inline Index *elements_node(const Elements *elements, Shape shape, Count element, int node) {
    const int corners = shape_corners(shape);
    return node < corners ? elements->vertices + element * corners + node
                          : elements->inner + node - corners +
                                element * (elements_node_count(elements, shape) - corners);
}

/* The highest order of any element, of all SHAPE_COUNT shapes; at least 1. */
static inline int elements_order(const Elements *elements) {
    int order = 1;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (elements[shape].count > 0 && elements[shape].order > order) {
            order = elements[shape].order;
        }
    }
    return order;
}

/* The highest dimension of any element, of all SHAPE_COUNT shapes; -1 when there is none. */
static inline int elements_dim(const Elements *elements) {
    int dim = -1;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (elements[shape].count > 0 && shape_dim(shape) > dim) {
            dim = shape_dim(shape);
        }
    }
    return dim;
}

/* What writers need to put a field into another format. */
#pragma once

#include "io/source.h"

/* Turns a position among the elements of all shapes into a shape, and a position among those. */
Shape document_shape_at(const Document *document, Count *element);

/* [element of any shape]: its number in a Gmsh file. Medit's count on from one shape to the next,
 * in order of dimension. Release with free. */
int64_t *document_element_numbers(const Document *document);

/* [vertex, or element of any shape]: its row, or -1. Release with free. NULL, with an error, when
 * rows that go by order are too few or too many. `name` is the data's file. */
Index *data_rows_by_place(const Data *data, const char *name, const Document *mesh, Log *log);

/* A tuple as Gmsh and VTK have it: a vector has 3 components and a tensor 9, in the plane too. */
int data_spatial_components(const Data *data);
double data_spatial_value(const Data *data, Count tuple, int component);

/* The field's name, or one made from its place. */
const char *data_title(const Document *document, Count data, Pool *pool);

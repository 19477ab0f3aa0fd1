/* What the tags and lists of a file come to mean. Each mesh is the unit square, cut into four
 * triangles at its centre, node 5. */
#include "geometry/build.h"
#include "io/document.h"
#include "model/marks.h"
#include "support/suite.h"

#define GMSH_NODES                                                                                 \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"        \
    "5 0.5 0.5 0\n6 2 0 0\n7 2 1 0\n$EndNodes\n$Elements\n"

#define MEDIT_CELLS                                                                                \
    "MeshVersionFormatted 2 Dimension 2 Vertices 5  0 0 0  1 0 0  1 1 0  0 1 0  .5 .5 0\n"         \
    "Triangles 4  1 2 5 0  2 3 5 0  3 4 5 0  4 1 5 0\n"

#define ALL_EDGES "Edges 8  1 2 1  2 3 1  3 4 1  4 1 1  1 5 0  3 5 0  2 5 0  4 5 0\n"

static const struct {
    const char *text;
    int freedom; /* Of the centre. */
} CASES[] = {
    /* Partitions make no border. */
    {GMSH_NODES "4\n1 2 4 1 1 1 1 1 2 5\n2 2 4 1 1 1 1 2 3 5\n3 2 4 1 1 1 2 3 4 5\n"
                "4 2 4 1 1 1 2 4 1 5\n$EndElements\n",
     2},
    /* Entities do, within one group. */
    {GMSH_NODES "4\n1 2 2 1 1 1 2 5\n2 2 2 1 1 2 3 5\n3 2 2 1 2 3 4 5\n4 2 2 1 2 4 1 5\n"
                "$EndElements\n",
     1},
    /* Every cell is in two groups, named in either order. */
    {GMSH_NODES
     "8\n1 2 2 1 1 1 2 5\n2 2 2 1 1 2 3 5\n3 2 2 2 1 3 4 5\n4 2 2 2 1 4 1 5\n"
     "5 2 2 2 1 1 2 5\n6 2 2 2 1 2 3 5\n7 2 2 1 1 3 4 5\n8 2 2 1 1 4 1 5\n$EndElements\n",
     2},
    /* Only half of them are in the second. */
    {GMSH_NODES "6\n1 2 2 1 1 1 2 5\n2 2 2 1 1 2 3 5\n3 2 2 1 1 3 4 5\n4 2 2 1 1 4 1 5\n"
                "5 2 2 2 1 1 2 5\n6 2 2 2 1 2 3 5\n$EndElements\n",
     1},
    /* A line leads from the centre to a node that no cell has. */
    {GMSH_NODES "5\n1 2 2 1 1 1 2 5\n2 2 2 1 1 2 3 5\n3 2 2 1 1 3 4 5\n4 2 2 1 1 4 1 5\n"
                "5 1 2 2 1 5 6\n$EndElements\n",
     0},
    /* The centre is a corner of a quadrilateral, which is a cell like the others. */
    {GMSH_NODES "3\n1 2 2 1 1 1 2 5\n2 2 2 1 1 4 1 5\n3 3 2 1 1 5 2 3 4\n$EndElements\n", 2},
    {MEDIT_CELLS "Edges 2  1 5 0  3 5 0\n", 1},
    {MEDIT_CELLS "RequiredTriangles 1 2\n", 0},
    {MEDIT_CELLS ALL_EDGES, 2},
    {MEDIT_CELLS ALL_EDGES "Ridges 2  5 6\n", 1},
};

START_TEST(the_centre_has_its_freedom) {
    Document document;
    Model model;
    Geometry *geometry = NULL;
    Log log = {0};
    const char *text = CASES[_i].text;
    ck_assert_int_eq(document_parse(&document, "square", text, (Count)strlen(text), &log),
                     STATUS_OK);
    const MeshArrays arrays = document_arrays(&document);
    ck_assert_int_eq(model_create(&model, &arrays, &log), STATUS_OK);
    Marks marks = marks_create(&model);
    const BoundaryOptions options = boundary_default();
    ck_assert_int_eq(geometry_build(&model.mesh, &model.frame, &marks, &options, &geometry, &log),
                     STATUS_OK);
    const Constraints *bound = geometry_constraints(geometry);
    const Index slot = bound->slot[model.working_vertex[4]];
    ck_assert_int_eq(slot < 0 ? 2 : bound->freedom[slot], CASES[_i].freedom);
    geometry_free(geometry);
    marks_free(&marks);
    model_free(&model);
    document_free(&document);
    log_free(&log);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_centre_has_its_freedom, 0, COUNT_OF(CASES));
}

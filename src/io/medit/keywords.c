#include "io/medit/keywords.h"

static const Keyword KEYWORDS[] = {
    {"MeshVersionFormatted", 0, ROLE_VERSION, NULL, 0},
    {"Dimension", 3, ROLE_DIMENSION, NULL, 0},
    {"FloatingPointPrecision", 155, ROLE_PRECISION, NULL, 0},
    {"End", 54, ROLE_END, NULL, 0},
    {"Vertices", 4, ROLE_VERTICES, NULL, 0},
    {"Edges", 5, ROLE_ELEMENTS, NULL, SHAPE_LINE},
    {"Triangles", 6, ROLE_ELEMENTS, NULL, SHAPE_TRIANGLE},
    {"Quadrilaterals", 7, ROLE_ELEMENTS, NULL, SHAPE_QUADRILATERAL},
    {"Quadrangles", 7, ROLE_ELEMENTS, NULL, SHAPE_QUADRILATERAL},
    {"Tetrahedra", 8, ROLE_ELEMENTS, NULL, SHAPE_TETRAHEDRON},
    {"Prisms", 9, ROLE_ELEMENTS, NULL, SHAPE_PRISM},
    {"Pentahedra", 9, ROLE_ELEMENTS, NULL, SHAPE_PRISM},
    {"Hexahedra", 10, ROLE_ELEMENTS, NULL, SHAPE_HEXAHEDRON},
    {"Hexaedra", 10, ROLE_ELEMENTS, NULL, SHAPE_HEXAHEDRON},
    {"Pyramids", 49, ROLE_ELEMENTS, NULL, SHAPE_PYRAMID},
    {"Corners", 13, ROLE_CORNERS, NULL, 0},
    {"RequiredVertices", 15, ROLE_REQUIRED_VERTICES, NULL, 0},
    {"Ridges", 14, ROLE_RIDGES, NULL, SHAPE_LINE},
    {"RequiredEdges", 16, ROLE_REQUIRED, NULL, SHAPE_LINE},
    {"RequiredTriangles", 17, ROLE_REQUIRED, NULL, SHAPE_TRIANGLE},
    {"RequiredQuadrilaterals", 18, ROLE_REQUIRED, NULL, SHAPE_QUADRILATERAL},
    {"RequiredTetrahedra", 12, ROLE_REQUIRED, NULL, SHAPE_TETRAHEDRON},
    {"PeriodicVertices", 82, ROLE_PERIODIC, "vv", 0},
    {"PeriodicEdges", 83, ROLE_CARRIED, "ii", 0},
    {"PeriodicTriangles", 84, ROLE_CARRIED, "ii", 0},
    {"SolAtVertices", 62, ROLE_SOLUTION, NULL, SHAPE_POINT},
    {"SolAtEdges", 63, ROLE_SOLUTION, NULL, SHAPE_LINE},
    {"SolAtTriangles", 64, ROLE_SOLUTION, NULL, SHAPE_TRIANGLE},
    {"SolAtQuadrilaterals", 65, ROLE_SOLUTION, NULL, SHAPE_QUADRILATERAL},
    {"SolAtTetrahedra", 66, ROLE_SOLUTION, NULL, SHAPE_TETRAHEDRON},
    {"SolAtPrisms", 67, ROLE_SOLUTION, NULL, SHAPE_PRISM},
    {"SolAtHexahedra", 68, ROLE_SOLUTION, NULL, SHAPE_HEXAHEDRON},
    {"SolAtPyramids", 26, ROLE_SOLUTION, NULL, SHAPE_PYRAMID},
    {"DSolAtVertices", 69, ROLE_OTHER_SOLUTION, NULL, 0},
    {"SolAtBoundaryPolygons", 218, ROLE_OTHER_SOLUTION, NULL, 0},
    {"SolAtPolyhedra", 219, ROLE_OTHER_SOLUTION, NULL, 0},
    {"BoundingBox", 50, ROLE_BOX, "1dd", 0},
    {"Normals", 60, ROLE_NORMALS, "d", 0},
    {"NormalAtVertices", 20, ROLE_NORMALS, "vi", 0},
    {"NormalAtTriangleVertices", 21, ROLE_NORMALS, "iii", 0},
    {"NormalAtQuadrilateralVertices", 22, ROLE_NORMALS, "iiii", 0},
    {"Tangents", 59, ROLE_TANGENTS, "d", 0},
    {"TangentAtVertices", 61, ROLE_TANGENTS, "vi", 0},
    {"TangentAtEdgeVertices", 19, ROLE_TANGENTS, "iii", 0},
    {"TangentAtEdges", 0, ROLE_TANGENTS, "iid", 0},
    {"VerticesOnGeometricVertices", 40, ROLE_CARRIED, "vi", 0},
    {"VerticesOnGeometricEdges", 41, ROLE_PARAMETERS, "virr", 0},
    {"VerticesOnGeometricTriangles", 42, ROLE_PARAMETERS, "virrr", 0},
    {"VerticesOnGeometricQuadrilaterals", 43, ROLE_PARAMETERS, "virrr", 0},
    {"VertexOnGeometryEdge", 221, ROLE_PARAMETERS, "viiiirdii", 0},
    {"VertexOnGeometryFace", 223, ROLE_PARAMETERS, "viiiirrdii", 0},
    {"MeshOnGeometry", 227, ROLE_PARAMETERS, "iiiiiiddii", 0},
    {"VertexOnSupportEdge", 0, ROLE_PARAMETERS, "vir", 0},
    {"EdgesOnGeometricEdges", 44, ROLE_CARRIED, "ii", 0},
    {"VertexOnGeometricEdge", 0, ROLE_PARAMETERS, "vir", 0},
    {"hVertices", 0, ROLE_SIZES, NULL, 0},
    {"AngleOfCornerBound", 23, ROLE_CARRIED, "1r", 0},
    {"Iterations", 77, ROLE_CARRIED, "1i", 0},
    {"Time", 78, ROLE_CARRIED, "1r", 0},
    {"Comments", 81, ROLE_CARRIED, NULL, 0},
    {"IRefGroups", 94, ROLE_CARRIED, NULL, 0},
    {"ReferenceStrings", 199, ROLE_CARRIED, NULL, 0},
    {"ByteFlow", 126, ROLE_CARRIED, NULL, 0},
    {"EdgesP2", 25, ROLE_QUADRATIC, NULL, SHAPE_LINE},
    {"TrianglesP2", 24, ROLE_QUADRATIC, NULL, SHAPE_TRIANGLE},
    {"QuadrilateralsQ2", 27, ROLE_QUADRATIC, NULL, SHAPE_QUADRILATERAL},
    {"TetrahedraP2", 30, ROLE_QUADRATIC, NULL, SHAPE_TETRAHEDRON},
    {"PyramidsP2", 87, ROLE_QUADRATIC, NULL, SHAPE_PYRAMID},
    {"PrismsP2", 86, ROLE_QUADRATIC, NULL, SHAPE_PRISM},
    {"HexahedraQ2", 33, ROLE_QUADRATIC, NULL, SHAPE_HEXAHEDRON},
    {"EdgesP2Ordering", 127, ROLE_ORDERING, NULL, SHAPE_LINE},
    {"TrianglesP2Ordering", 129, ROLE_ORDERING, NULL, SHAPE_TRIANGLE},
    {"QuadrilateralsQ2Ordering", 131, ROLE_ORDERING, NULL, SHAPE_QUADRILATERAL},
    {"TetrahedraP2Ordering", 133, ROLE_ORDERING, NULL, SHAPE_TETRAHEDRON},
    {"PyramidsP2Ordering", 135, ROLE_ORDERING, NULL, SHAPE_PYRAMID},
    {"PrismsP2Ordering", 137, ROLE_ORDERING, NULL, SHAPE_PRISM},
    {"HexahedraQ2Ordering", 139, ROLE_ORDERING, NULL, SHAPE_HEXAHEDRON},
};

static const Keyword UNKNOWN = {.role = ROLE_CARRIED};
static const Keyword ORDER_3_OR_4 = {.role = ROLE_HIGH_ORDER};
static const Keyword HIGH_ORDER_SOLUTION = {.role = ROLE_OTHER_SOLUTION};

const Keyword *medit_keyword_of_code(int code) {
    for (Count k = 0; k < COUNT_OF(KEYWORDS) && code != 0; k++) {
        if (KEYWORDS[k].code == code) {
            return &KEYWORDS[k];
        }
    }
    if ((code >= 104 && code <= 124) || (code >= 156 && code <= 162)) {
        return &HIGH_ORDER_SOLUTION;
    }
    return (code >= 88 && code <= 93) || (code >= 96 && code <= 103) ? &ORDER_3_OR_4 : &UNKNOWN;
}

const Keyword *medit_keyword_of_name(Token name) {
    const bool ends_in_order =
        name.length > 2 && (name.at[name.length - 1] == '3' || name.at[name.length - 1] == '4');
    for (Count k = 0; k < COUNT_OF(KEYWORDS); k++) {
        if (text_spells(name.at, name.length, KEYWORDS[k].name)) {
            return &KEYWORDS[k];
        }
        if (ends_in_order && KEYWORDS[k].role == ROLE_ELEMENTS &&
            text_spells(name.at, name.length - 2, KEYWORDS[k].name)) {
            return &ORDER_3_OR_4;
        }
    }
    /* HOSolAtTrianglesP2 holds values, and HOSolAtTrianglesP2NodesPositions does not. */
    const bool high_order_values =
        name.length > 7 && text_spells(name.at, 7, "HOSolAt") && name.at[name.length - 1] <= '9';
    return high_order_values ? &HIGH_ORDER_SOLUTION : &UNKNOWN;
}

const Keyword *medit_keyword_of_role(Role role, Shape shape) {
    for (Count k = 0; k < COUNT_OF(KEYWORDS); k++) {
        if (KEYWORDS[k].role == role && KEYWORDS[k].shape == shape) {
            return &KEYWORDS[k];
        }
    }
    return &UNKNOWN;
}

const Keyword *medit_keyword_of_section(const Section *section) {
    return section->kind != 0 || !section->name
               ? medit_keyword_of_code(section->kind)
               : medit_keyword_of_name((Token){section->name, (Count)strlen(section->name)});
}

MeditWidths medit_source_widths(const Document *document) {
    MeditWidths widths = medit_widths(document->source->format.version);
    widths.real = document->source->real_width > 0 ? document->source->real_width : widths.real;
    return widths;
}

Scanner medit_scanner(const Document *document, const Section *section, Log *log) {
    const Source *source = document->source;
    Scanner scanner = scanner_of(&source->text, document->name, log);
    scanner.binary = scanner.binary_file = source->format.binary;
    scanner.swapped = source->format.swapped;
    scanner.comments = true;
    if (section) {
        scanner.section = section->name;
        scanner.at = section->body.begin;
        scanner.end = scanner.binary ? section->body.end : scanner.end;
    }
    return scanner;
}

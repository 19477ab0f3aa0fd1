/* `connectivity: free` through the program: what stays true of any mesh, and what it gains. */
#include "base/random.h"
#include "geometry/pieces.h"
#include "mesh/connectivity.h"
#include "support/cli.h"
#include "support/harm.h"
#include "support/nodes.h"
#include "support/specimens.h"
#include "support/topology.h"
#include "support/walls.h"

#include <stdlib.h>

#define FREE "-s connectivity=free "
#define FRONT "-s 'metric={type: hessian, u: \"tanh(12*(x + 0.6*y + 0.3*z - 0.7))\"}' "
#define LEAST FRONT "-s objective=error "

static const char *const JOBS[] = {"", FRONT, LEAST};

/* The simplices of one dimension in one group. */
typedef struct {
    Count count;
    Topology topology;
    double measure;
} Part;

static double measure_of(int dim, const double *x, const Index *corner) {
    double edge[3][3] = {{0}};
    double normal[3];
    for (int n = 0; n < 3 * dim; n++) {
        edge[n / 3][n % 3] = x[3 * corner[n / 3 + 1] + n % 3] - x[3 * corner[0] + n % 3];
    }
    small_cross(edge[0], edge[1], normal);
    return dim == 1   ? sqrt(small_dot(3, edge[0], edge[0]))
           : dim == 2 ? sqrt(small_dot(3, normal, normal)) / 2
                      : fabs(small_dot(3, normal, edge[2])) / 6;
}

static Part part_of(const Document *document, int dim, int64_t entity) {
    const Elements *elements = &document->elements[dim];
    Index *cells = NEW(Index, elements->count * (dim + 1));
    Part part = {0};
    for (Count e = 0; e < elements->count; e++) {
        const Index *corner = elements->vertices + e * (dim + 1);
        if (entity < 0 || document->labels[elements->label[e]].entity == entity) {
            COPY(cells + part.count * (dim + 1), corner, dim + 1);
            part.count++;
            part.measure += measure_of(dim, document->x_read, corner);
        }
    }
    part.topology = topology_of(dim, cells, part.count);
    free(cells);
    return part;
}

static bool is_side(const Document *document, int dim, const Index *facet) {
    const Elements *cells = &document->elements[dim];
    for (Count c = 0; c < cells->count; c++) {
        int shared = 0;
        for (int i = 0; i < dim; i++) {
            shared += place_of(cells->vertices + c * (dim + 1), dim + 1, facet[i]) >= 0;
        }
        if (shared == dim) {
            return true;
        }
    }
    return false;
}

static void assert_same_part(const Document *a, const Document *b, int dim, int64_t entity,
                             double slack) {
    const Part before = part_of(a, dim, entity), after = part_of(b, dim, entity);
    ck_assert_int_eq(after.topology.vertices, before.topology.vertices);
    ck_assert_int_eq(after.topology.euler, before.topology.euler);
    ck_assert_int_eq(after.topology.boundary, before.topology.boundary);
    ck_assert_int_eq(after.topology.nonconforming, before.topology.nonconforming);
    ck_assert(dim == 3 || after.count == before.count);
    ck_assert_double_le(fabs(after.measure - before.measure), slack * before.measure);
}

/* `slack` is the share by which a measure may change. Returns how many cells are other ones. */
static Count assert_same_space(const char *input, const char *output, double slack) {
    Document a = nodes_read(input), b = nodes_read(output);
    const int dim = document_dim(&a);
    const Elements *before = &a.elements[dim], *after = &b.elements[dim];
    ck_assert_int_eq(b.vertex_count, a.vertex_count);
    ck_assert_int_eq(b.group_count, a.group_count);
    ck_assert_int_le(labs(after->count - before->count), before->count / 10);
    assert_same_part(&a, &b, dim, -1, slack);
    for (const Label *label = a.labels; label < a.labels + a.label_count; label++) {
        if (label->dim > 0) {
            assert_same_part(&a, &b, label->dim, label->entity,
                             label->dim < dim ? 4 * slack : slack);
        }
    }
    for (Count f = 0; f < b.elements[dim - 1].count; f++) {
        ck_assert(is_side(&b, dim, b.elements[dim - 1].vertices + f * dim));
    }
    Count others = 0;
    for (Count c = 0; c < after->count; c++) {
        Count old = 0;
        while (old < before->count && !corners_match(before->vertices + old * (dim + 1),
                                                     after->vertices + c * (dim + 1), dim + 1)) {
            old++;
        }
        others += old == before->count;
        ck_assert(old == before->count || !before->number || a.format.family != FORMAT_GMSH ||
                  before->number[old] == after->number[c]);
    }
    document_free(&a);
    document_free(&b);
    return others;
}

static CellMeasures measures_of(const char *path, int space) {
    Document document = nodes_read(path);
    const int dim = document_dim(&document);
    Mesh mesh = {.dim = dim,
                 .space = space,
                 .vertex_count = document.vertex_count,
                 .cell_count = document.elements[dim].count,
                 .cells = document.elements[dim].vertices};
    mesh.x = POOL_NEW(&mesh.pool, double, (mesh.vertex_count * space));
    for (Count v = 0; v < mesh.vertex_count; v++) {
        COPY(mesh.x + v * space, document.x_read + 3 * v, space);
    }
    mesh_connect(&mesh);
    const CellMeasures measures = harm_cells(&mesh, mesh.x);
    mesh_free(&mesh);
    document_free(&document);
    return measures;
}

START_TEST(any_mesh_stays_conforming_with_its_groups_and_measure) {
    const SpecimenKind kind = (SpecimenKind)(_i / 6);
    Specimen specimen = specimen_make(kind, 2 + _i % 2, (uint64_t)_i);
    const int space = specimen.mesh.space, job = _i / 2 % 3;
    specimen_write(&specimen, "a.msh");
    cli_ok("mmadapt a.msh -o b.msh " FREE "%s", JOBS[job]);
    const Count others = assert_same_space("a.msh", "b.msh", 0.005);
    ck_assert(others > 0 || job == 0);
    const CellMeasures before = measures_of("a.msh", space), after = measures_of("b.msh", space);
    const double share = job == 0 ? 1 - 1e-9 : 0.5;
    ck_assert_int_eq(after.folds, 0);
    ck_assert_double_ge(after.min_angle, real_min(share * before.min_angle, job ? 0.999 : 90));
    ck_assert_double_ge(180 - after.max_angle,
                        real_min(share * (180 - before.max_angle), job ? 1.999 : 90));
    ck_assert(job > 0 || (share * after.worst_shape <= before.worst_shape &&
                          share * after.rms_shape <= before.rms_shape));
    mesh_free(&specimen.mesh);
}

/* A box whose cells beyond x = 1/2 are a second region, with a linear u at the vertices, and
 * `material` and `density` on the cells. */
static void write_halves(int dim, uint64_t seed, const char *path) {
    cli_ok("mmadapt generate %s -o box.msh --format msh22",
           dim == 2 ? "square -n 12" : "cube -n 6");
    Document box = nodes_read("box.msh");
    FILE *file = fopen(path, "w");
    fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%td\n", box.vertex_count);
    for (Count v = 0; v < box.vertex_count; v++) {
        double *x = box.x + 3 * v;
        for (int k = 0; k < dim; k++) {
            x[k] += fabs(remainder(x[k], 0.5)) > 1e-9 ? 0.015 * random_signed(&seed) : 0;
        }
        fprintf(file, "%td %.17g %.17g %.17g\n", v + 1, x[0], x[1], x[2]);
    }
    const Elements *facets = &box.elements[dim - 1], *cells = &box.elements[dim];
    double *centre = NEW(double, cells->count);
    fprintf(file, "$EndNodes\n$Elements\n%td\n", facets->count + cells->count);
    for (Count e = -facets->count; e < cells->count; e++) {
        const Index *corner =
            e < 0 ? facets->vertices + (e + facets->count) * dim : cells->vertices + e * (dim + 1);
        for (int i = 0; e >= 0 && i <= dim; i++) {
            centre[e] += box.x[3 * corner[i]] / (dim + 1);
        }
        const int tag = e < 0 ? 1 + facets->label[e + facets->count] : 20 + (centre[e] > 0.5);
        fprintf(file, "%td %d 2 %d %d", e + facets->count + 1, 1 << (dim - 1 - (e < 0)), tag, tag);
        for (int i = 0; i < dim + (e >= 0); i++) {
            fprintf(file, " %d", corner[i] + 1);
        }
        fputc('\n', file);
    }
    fprintf(file, "$EndElements\n$NodeData\n1\n\"u\"\n1\n0\n3\n0\n1\n%td\n", box.vertex_count);
    for (Count v = 0; v < box.vertex_count; v++) {
        fprintf(file, "%td %.17g\n", v + 1, small_dot(3, box.x + 3 * v, (double[]){1, 2, 3}));
    }
    fputs("$EndNodeData\n", file);
    for (int d = 0; d < 2; d++) {
        fprintf(file, "$ElementData\n1\n\"%s\"\n1\n0\n3\n0\n1\n%td\n", d ? "density" : "material",
                cells->count);
        for (Count c = 0; c < cells->count; c++) {
            fprintf(file, "%td %.17g\n", facets->count + c + 1,
                    d ? 2 + sin(9 * centre[c]) : 20 + (centre[c] > 0.5));
        }
        fputs("$EndElementData\n", file);
    }
    ck_assert_int_eq(fclose(file), 0);
    free(centre);
    document_free(&box);
}

/* Checks u and `material`, and returns the integral of `density`. */
static double mass_of(const char *path) {
    Document document = nodes_read(path);
    const int dim = document_dim(&document);
    const Elements *cells = &document.elements[dim];
    const Data *data = document.data;
    ck_assert_int_eq(document.data_count, 3);
    for (Count v = 0; v < document.vertex_count; v++) {
        ck_assert_double_eq_tol(data[0].values[v],
                                small_dot(3, document.x_read + 3 * v, (double[]){1, 2, 3}), 1e-9);
    }
    double mass = 0;
    for (int d = 1; d <= 2; d++) {
        ck_assert_int_eq(data[d].row_count, cells->count);
        for (Count c = 0; c < cells->count; c++) {
            ck_assert_int_eq(data[d].number[c], cells->number[c]);
        }
    }
    for (Count c = 0; c < cells->count; c++) {
        ck_assert_double_eq(data[1].values[c], (double)document.labels[cells->label[c]].entity);
        mass +=
            data[2].values[c] * measure_of(dim, document.x_read, cells->vertices + c * (dim + 1));
    }
    document_free(&document);
    return mass;
}

START_TEST(regions_stay_and_data_is_carried) {
    write_halves(2 + _i % 2, (uint64_t)_i, "a.msh");
    cli_ok("mmadapt a.msh -o b.msh " FREE
           "%s -s 'fields.rules=[{name: density, transfer: conservative}]'",
           JOBS[_i / 2]);
    ck_assert_int_gt(assert_same_space("a.msh", "b.msh", 1e-9), _i < 2 ? -1 : 50);
    ck_assert_double_eq_tol(mass_of("b.msh"), mass_of("a.msh"), 1e-9);
}

static const char *const FORMATS[] = {"a.msh --format msh41",
                                      "a.msh --format msh41 --binary",
                                      "a.msh --format msh22 --binary",
                                      "a.mesh",
                                      "a.meshb",
                                      "a.su2",
                                      "a.vtk",
                                      "a.vtu"};

START_TEST(every_format_gets_the_new_cells) {
    const char *format = FORMATS[_i / 2];
    const char *input = cli_format("%.*s", (int)strcspn(format, " "), format);
    const char *output = cli_format("b%s", input + 1);
    write_halves(2 + _i % 2, 1, "halves.msh");
    cli_ok("mmadapt convert halves.msh -o %s", format);
    cli_ok("mmadapt %s -o %s --report r.json " FREE FRONT, input, output);
    ck_assert_int_gt(assert_same_space(input, output, 1e-9), 50);
    cli_ok("mmadapt quality %s --report q.json", output);
    ck_assert_double_eq(cli_number("q.json", "before.inverted"), 0);
    ck_assert_double_eq(cli_number("q.json", "mesh.cells"), cli_number("r.json", "after.cells"));
}

START_TEST(a_section_about_cells_is_dropped_with_a_warning) {
    write_halves(2, 1, "a.msh");
    cli_ok("printf '$ElementOwners\\n1 1\\n$EndElementOwners\\n$Notes\\nmine\\n$EndNotes\\n' >> "
           "a.msh");
    ASSERT_HOLDS(cli_ok("mmadapt a.msh -o b.msh " FREE FRONT).err, "dropped $ElementOwners");
    ASSERT_HOLDS(cli_read("b.msh"), "$Notes\nmine");
    ck_assert_ptr_null(strstr(cli_read("b.msh"), "Owners"));
}

START_TEST(required_cells_stay) {
    cli_ok("mmadapt generate %s --jitter 0.2 -o box.mesh", _i == 2 ? "square -n 12" : "cube -n 6");
    cli_ok("(grep -v End box.mesh; echo Required%s 20; seq 7 13 254; echo End) > a.mesh",
           _i == 2 ? "Triangles" : "Tetrahedra");
    cli_ok("mmadapt a.mesh -o b.mesh " FREE LEAST);
    ck_assert_int_gt(assert_same_space("a.mesh", "b.mesh", 1e-9), 50);
    Document a = nodes_read("a.mesh"), b = nodes_read("b.mesh");
    const Elements *before = &a.elements[_i], *after = &b.elements[_i];
    ck_assert_int_eq(after->required.count, 20);
    for (Count r = 0; r < 20; r++) {
        ck_assert(corners_match(before->vertices + before->required.at[r] * (_i + 1),
                                after->vertices + after->required.at[r] * (_i + 1), _i + 1));
    }
    document_free(&a);
    document_free(&b);
}

START_TEST(stated_limits_hold) {
    cli_ok("mmadapt generate %s --jitter 0.1 -o a.msh", _i == 2 ? "square -n 16" : "cube -n 6");
    cli_ok("mmadapt a.msh -o b.msh -s 'limits={min_angle: 15, max_angle: 135}' " FREE LEAST);
    const CellMeasures after = measures_of("b.msh", _i);
    ck_assert_double_ge(after.min_angle, 15);
    ck_assert_double_le(after.max_angle, 135);
}

START_TEST(what_has_no_meaning_is_refused) {
    write_halves(2, 1, "a.msh");
    cli_fails(2, "transfer: keep", "mmadapt a.msh " FREE "-s fields.transfer=keep");
    cli_fails(2, "transfer: nearest",
              "mmadapt a.msh " FREE "-s 'fields.rules=[{name: density, transfer: keep}]'");
    cli_fails(2, "reference file", "mmadapt a.msh " FREE "-s reference=a.msh");
    cli_fails(2, "coarse", "mmadapt a.msh " FREE "-s coarse=a.msh");
}

START_TEST(any_thread_count_gives_the_same_bytes) {
    cli_ok("mmadapt generate %s --jitter 0.1 -o a.msh", _i ? "cube -n 12" : "square -n 72");
    cli_ok("for j in 1 3; do mmadapt a.msh -o $j.msh -j $j " FREE FRONT "|| exit; done");
    ck_assert(cli_same_files("1.msh", "3.msh"));
}

START_TEST(a_peak_gets_less_error_than_moving_can_give) {
    cli_ok("mmadapt generate square -n 20 -o a.msh");
    const char *job = cli_format(
        "-s 'metric={type: hessian, u: \"exp(-200*((x-0.3)^2+(y-0.4)^2))\"}' -s objective=%s",
        _i ? "error" : "metric");
    cli_ok("mmadapt a.msh %s --report keep.json", job);
    cli_ok("mmadapt a.msh %s --report free.json " FREE, job);
    ck_assert_double_lt(cli_number("free.json", "after.error.l2"),
                        0.9 * cli_number("keep.json", "after.error.l2"));
}

/* The hole of a ring goes far, and nearly half a turn round. */
START_TEST(a_body_that_travels_leaves_no_blunt_cells) {
    cli_ok("mmadapt generate square -n 24 --map '1.25^(8*y)*cos(2*pi*x); 1.25^(8*y)*sin(2*pi*x)' "
           "-o a.msh");
    const char *job =
        "-s 'boundary.rules=[{group: bottom, mode: move, displacement: [cos(3)*x - sin(3)*y - x + "
        "3, sin(3)*x + cos(3)*y - y]}, {group: top, mode: fixed}]'";
    cli_ok("mmadapt a.msh -o b.msh %s", job);
    ck_assert_double_gt(measures_of("b.msh", 2).max_angle, 140);
    cli_ok("mmadapt a.msh -o b.msh " FREE "%s", job);
    assert_same_space("a.msh", "b.msh", 1e-9);
    const char *const shift[] = {"cos(3)*x - sin(3)*y - x + 3", "sin(3)*x + cos(3)*y - y", "0"};
    ck_assert_double_lt(walls_moved("a.msh", "b.msh", "bottom", shift), 1e-9);
    const CellMeasures after = measures_of("b.msh", 2);
    ck_assert_int_eq(after.folds, 0);
    ck_assert_double_lt(after.max_angle, 130);
}

static Count vertices_near(const char *path, double x) {
    Document document = nodes_read(path);
    Count count = 0;
    for (Count v = 0; v < document.vertex_count; v++) {
        count += small_distance(3, document.x_read + 3 * v, (double[]){x, 0, 0}) < 3;
    }
    document_free(&document);
    return count;
}

/* A unit circle goes from one side of a far field to the other. */
START_TEST(a_body_takes_its_fine_cells_along) {
    cli_ok("mmadapt generate square -n 24 --map 'exp(4*y)*cos(2*pi*x) + 20*((exp(4*y) - 1)/53.6 - "
           "1); exp(4*y)*sin(2*pi*x)' -o a.msh");
    cli_ok("mmadapt a.msh -o b.msh " FREE
           "-s 'boundary.rules=[{group: bottom, mode: move, displacement: [40, 0]}]'");
    assert_same_space("a.msh", "b.msh", 0.005);
    ck_assert_double_gt((double)vertices_near("b.msh", 20),
                        0.8 * (double)vertices_near("a.msh", -20));
    ck_assert_int_lt(vertices_near("b.msh", -20), 10);
}

/* In the plane an edge passes outside a dart. In space a flat tetrahedron lies under a pyramid, and
 * ten others stand apart, so that the count may fall by one. */
static const char *tangle_of(int dim) {
    if (dim == 2) {
        return "Vertices 4 0 0 0 2 1 0 4 0 0 2 3 0 Triangles 2 1 2 3 0 1 3 4 0";
    }
    const char *vertices = "0 0 0 0 1 0 0 0 1 1 0 0 0 1 0 0 .4 .5 1 0";
    const char *cells = "1 2 3 5 0 1 3 4 5 0 1 2 4 3 0";
    for (int x = 2, v = 6; x < 22; x += 2, v += 4) {
        vertices = cli_format("%s %d 0 0 0 %d 0 0 0 %d 1 0 0 %d 0 1 0", vertices, x, x + 1, x, x);
        cells = cli_format("%s %d %d %d %d 0", cells, v, v + 1, v + 2, v + 3);
    }
    return cli_format("Vertices 45 %s Tetrahedra 13 %s", vertices, cells);
}

START_TEST(a_tangle_that_no_move_mends_is_flipped_away) {
    cli_write("a.mesh",
              cli_format("MeshVersionFormatted 2 Dimension %d %s End\n", _i, tangle_of(_i)));
    ck_assert_int_eq(cli_run("mmadapt a.mesh -o b.mesh -s boundary.default=fixed").status, 3);
    ASSERT_HOLDS(cli_ok("mmadapt a.mesh -o b.mesh -s boundary.default=fixed " FREE).err,
                 "repaired 1 folded");
    cli_ok("mmadapt quality b.mesh --report q.json");
    ck_assert_double_eq(cli_number("q.json", "before.inverted"), 0);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, any_mesh_stays_conforming_with_its_groups_and_measure, 0, 36);
    tcase_add_loop_test(tests, regions_stay_and_data_is_carried, 0, 6);
    tcase_add_loop_test(tests, every_format_gets_the_new_cells, 0, 2 * (int)COUNT_OF(FORMATS));
    tcase_add_test(tests, a_section_about_cells_is_dropped_with_a_warning);
    tcase_add_test(tests, a_body_that_travels_leaves_no_blunt_cells);
    tcase_add_loop_test(tests, a_tangle_that_no_move_mends_is_flipped_away, 2, 4);
    tcase_add_loop_test(tests, required_cells_stay, 2, 4);
    tcase_add_loop_test(tests, stated_limits_hold, 2, 4);
    tcase_add_test(tests, a_body_takes_its_fine_cells_along);
    tcase_add_test(tests, what_has_no_meaning_is_refused);
    tcase_add_loop_test(tests, any_thread_count_gives_the_same_bytes, 0, 2);
    tcase_add_loop_test(tests, a_peak_gets_less_error_than_moving_can_give, 0, 2);
}

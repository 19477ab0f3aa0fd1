/* Boundary rules and periodic classes. */
#include "support/shapes.h"
#include "support/suite.h"

enum { N = 4 };

static const MarkGroup GROUPS[] = {
    {1, 7, "floor", false}, {2, 7, NULL, false}, {1, 9, "7up", false}};
static const Index PLACES[] = {0, 1};
static const MarkLabel LABELS[] = {{PLACES, 1, false}, {PLACES + 1, 1, false}};

/* A square whose lower side is the group "floor", and whose cells have the same tag. */
static void named_square(Bench *bench) {
    bench->mesh = test_square(N, 0);
    Index *edges = POOL_NEW(&bench->pool, Index, 2 * N);
    for (Index v = 0; v < bench->mesh.vertex_count; v++) {
        const long i = lround(N * bench->mesh.x[2 * v]);
        for (long end = 2 * i - 1; end <= 2 * i && bench->mesh.x[2 * v + 1] == 0; end++) {
            if (end >= 0 && end < 2 * N) {
                edges[end] = v;
            }
        }
    }
    Index *cell_label = POOL_NEW(&bench->pool, Index, bench->mesh.cell_count);
    for (Count c = 0; c < bench->mesh.cell_count; c++) {
        cell_label[c] = 1;
    }
    bench->marks = (Marks){GROUPS,
                           COUNT_OF(GROUPS),
                           LABELS,
                           COUNT_OF(LABELS),
                           .simplices[1] = {N, edges, POOL_NEW(&bench->pool, Index, N)},
                           .cell_label = cell_label};
}

static Status try_rules(Bench *bench, Count count, const BoundaryRule *rules) {
    bench->options.rules = rules;
    bench->options.rule_count = count;
    return bench_try(bench);
}

static Count fixed_by(Bench *bench, Count count, const BoundaryRule *rules) {
    ck_assert_int_eq(try_rules(bench, count, rules), STATUS_OK);
    return bench_count(bench, 0);
}

static BoundaryRule group_rule(Bench *bench, const char *group, int dim, BoundaryMode mode) {
    return (BoundaryRule){.place = "job.yaml:3",
                          .groups = POOL_COPY(&bench->pool, const char *, &group, 1),
                          .group_count = 1,
                          .dim = dim,
                          .mode = mode};
}

START_TEST(groups_are_named_or_numbered) {
    Bench bench = {0};
    named_square(&bench);
    ck_assert_int_eq(
        fixed_by(&bench, 1, (BoundaryRule[]){group_rule(&bench, "floor", -1, BOUNDARY_FIXED)}), 7);
    ck_assert_int_eq(
        fixed_by(&bench, 1, (BoundaryRule[]){group_rule(&bench, "7", 1, BOUNDARY_FIXED)}), 7);
    ck_assert_int_eq(bench.log.warning_count, 0);
    ck_assert_int_eq(
        fixed_by(&bench, 1, (BoundaryRule[]){group_rule(&bench, "7", -1, BOUNDARY_FIXED)}), 25);
    ck_assert_int_eq(bench.log.warning_count, 1);
    bench.options.mode = BOUNDARY_FIXED;
    ck_assert_int_eq(fixed_by(&bench, 0, NULL), 16);
    ck_assert_int_eq(
        fixed_by(&bench, 1, (BoundaryRule[]){group_rule(&bench, "floor", -1, BOUNDARY_SLIDE)}), 13);
    bench_free(&bench);
}

START_TEST(a_later_rule_wins_and_selectors_narrow_each_other) {
    Bench bench = {0};
    named_square(&bench);
    BoundaryRule rules[] = {{.where = bench_expr(&bench, "x < 0.3"), .mode = BOUNDARY_FIXED},
                            group_rule(&bench, "floor", -1, BOUNDARY_SLIDE),
                            group_rule(&bench, "floor", -1, BOUNDARY_MOVE)};
    rules[2].near_count = 2;
    COPY(rules[2].near, ((double[]){0.7, 0.9}), 2);
    ck_assert_int_eq(fixed_by(&bench, 1, rules), 12);
    ck_assert_int_eq(fixed_by(&bench, 2, rules), 11);
    ck_assert_ptr_null(geometry_movers(bench.geometry));
    ck_assert_int_eq(fixed_by(&bench, 3, rules), 12);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        const bool chosen = bench.x[2 * v] == 0.75 && bench.x[2 * v + 1] == 0;
        ck_assert_int_eq(geometry_movers(bench.geometry)[v], chosen ? 2 : -1);
    }
    bench_free(&bench);
}

START_TEST(rules_that_cannot_apply_are_refused) {
    Bench bench = {0};
    named_square(&bench);
    BoundaryRule rule =
        group_rule(&bench, _i == 0 ? "flor" : "floor", _i == 1 ? 2 : -1, BOUNDARY_SLIDE);
    rule.where = _i == 2 ? bench_expr(&bench, "y > 0.5") : NULL;
    rule.surface = _i == 3 ? bench_expr(&bench, "y - 0.1") : NULL;
    const char *const words[] = {
        "no group \"flor\"; the groups are floor (tag 7, dim 1), 7 (dim 2), 7up (tag 9, dim 1)",
        "no group \"floor\" of dim 2", "selects no vertex",
        "about 0.1 off the surface \"y - 0.1\""};
    ck_assert_int_eq(try_rules(&bench, 1, &rule), STATUS_USAGE);
    ck_assert_ptr_eq(strstr(bench.log.error, "job.yaml:3: "), bench.log.error);
    ck_assert_msg(strstr(bench.log.error, words[_i]), "%s", bench.log.error);
    bench_free(&bench);
}

/* The inner wall of a ring is exact, by a rule or because it lies on the top-level surface. */
START_TEST(a_surface_applies_to_its_own_wall) {
    Bench bench = {
        .mesh = shapes_mapped(LATTICE_SQUARE, 16, 0.2, "(1+x)*cos(2*pi*y);(1+x)*sin(2*pi*y)")};
    const Expr *circle = bench_expr(&bench, "x^2+y^2-1");
    const BoundaryRule rule = {.where = bench_expr(&bench, "x^2+y^2<1.5"), .surface = circle};
    bench.options.surface = _i ? circle : NULL;
    ck_assert_int_eq(fixed_by(&bench, !_i, &rule), 0);
    bench_shake(&bench, 0.1, 1);
    ck_assert_double_lt(bench_worst(&bench, "if(x^2+y^2<2,x^2+y^2-1,0)"), 1e-14);
    ck_assert_double_gt(bench_worst(&bench, "if(x^2+y^2>2,x^2+y^2-4,0)"), 1e-6);
    bench.options.surface = bench_expr(&bench, "x^2+y^2-9");
    ck_assert_int_eq(try_rules(&bench, 0, NULL), STATUS_USAGE);
    bench_free(&bench);
}

/* Pairs the vertices that stood at 1 and at 0 along an axis of the unmapped box. */
static MarkLink link_sides(Bench *bench, const Mesh *box, int axis) {
    const int dim = box->dim;
    Index *pairs = POOL_NEW(&bench->pool, Index, 2 * box->vertex_count);
    Count count = 0;
    for (Index v = 0; v < box->vertex_count; v++) {
        for (Index master = 0; master < box->vertex_count; master++) {
            const double *a = box->x + v * dim, *b = box->x + master * dim;
            if (a[axis] == 1 && b[axis] == 0 && small_distance(dim, a, b) == 1) {
                pairs[2 * count] = v;
                pairs[2 * count++ + 1] = master;
            }
        }
    }
    return (MarkLink){.count = count, .pairs = pairs};
}

static void assert_turned(const Bench *bench, const MarkLink *link, double angle, double rise) {
    const int space = bench->mesh.space;
    Count moved = 0;
    for (Count i = 0; i < link->count; i++) {
        const double *a = bench->x + link->pairs[2 * i] * space;
        const double *b = bench->x + link->pairs[2 * i + 1] * space;
        const double image[3] = {cos(angle) * b[0] - sin(angle) * b[1],
                                 sin(angle) * b[0] + cos(angle) * b[1], b[space - 1] + rise};
        ck_assert_double_lt(small_distance(space, a, image), 1e-13);
        moved += a[0] != bench->mesh.x[link->pairs[2 * i] * space];
    }
    ck_assert_int_ge(moved, N - 1);
}

START_TEST(partners_move_together_under_an_unstated_rotation) {
    const int dim = _i;
    Mesh box = test_box(dim, N, 0);
    Bench bench = {.mesh = test_box(dim, N, 0)};
    for (Count v = 0; v < box.vertex_count; v++) {
        const double radius = 1 + box.x[v * dim], angle = 0.8 * box.x[v * dim + 1];
        bench.mesh.x[v * dim] = radius * cos(angle);
        bench.mesh.x[v * dim + 1] = radius * sin(angle);
    }
    const MarkLink links[] = {link_sides(&bench, &box, 1), link_sides(&bench, &box, dim - 1)};
    bench.marks = (Marks){.links = links, .link_count = dim - 1};
    bench_build(&bench);
    ck_assert_int_eq(bench_count(&bench, 0), 1 << dim);
    bench_shake(&bench, 0.05, 1);
    assert_turned(&bench, &links[0], 0.8, 0);
    if (dim == 3) {
        assert_turned(&bench, &links[1], 0, 1);
    }
    mesh_free(&box);
    bench_free(&bench);
}

START_TEST(a_fixed_or_unlike_partner_holds_its_class) {
    Bench bench = {.mesh = test_square(N, 0)};
    const MarkLink link = link_sides(&bench, &bench.mesh, 0);
    bench.marks = (Marks){.links = &link, .link_count = 1};
    const BoundaryRule rule = {.near_count = 2, .near = {1, 0.5}, .mode = BOUNDARY_FIXED};
    ck_assert_int_eq(fixed_by(&bench, 1, &rule), 6);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        bench.mesh.x[2 * v] *= 1 + 0.3 * bench.mesh.x[2 * v + 1];
    }
    ck_assert_int_eq(fixed_by(&bench, 0, NULL), 10);
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, groups_are_named_or_numbered);
    tcase_add_test(tests, a_later_rule_wins_and_selectors_narrow_each_other);
    tcase_add_loop_test(tests, rules_that_cannot_apply_are_refused, 0, 4);
    tcase_add_loop_test(tests, a_surface_applies_to_its_own_wall, 0, 2);
    tcase_add_loop_test(tests, partners_move_together_under_an_unstated_rotation, 2, 4);
    tcase_add_test(tests, a_fixed_or_unlike_partner_holds_its_class);
}

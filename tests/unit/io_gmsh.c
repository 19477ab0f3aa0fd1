#include "support/samples.h"

static const Group *only_group(const Document *document, Shape shape, Count element) {
    const Label *label = &document->labels[document->elements[shape].label[element]];
    ck_assert_int_eq(label->groups.count, 1);
    return &document->groups[label->groups.at[0]];
}

START_TEST(version_2_gives_numbers_groups_links_and_data) {
    const Document *document = sample_document("groups22.msh");
    const Elements *triangles = &document->elements[SHAPE_TRIANGLE];
    ck_assert_int_eq(document->vertex_count, 6);
    ck_assert_int_eq(document_vertex_number(document, 4), 1000);
    ck_assert(document->x[13] == 0.1 + 0.2);
    ck_assert_int_eq(triangles->count, 5);
    ck_assert_int_eq(elements_number(triangles, 2), 7);
    ck_assert(memcmp(triangles->vertices + 6, (Index[]){1, 2, 4}, 3 * sizeof(Index)) == 0);
    ck_assert_str_eq(only_group(document, SHAPE_TRIANGLE, 0)->name, "plate");
    ck_assert_str_eq(only_group(document, SHAPE_LINE, 0)->name, "bottom wall");
    ck_assert_int_eq(document->labels[document->elements[SHAPE_POINT].label[0]].groups.count, 0);

    ck_assert(document->links[0].has_affine && document->links[0].affine[0][3] == 1);
    ck_assert(!document->links[1].has_affine);
    ck_assert_int_eq(document->links[1].count, 2);
    ck_assert(memcmp(document->links[1].pairs, (Index[]){3, 0, 2, 1}, 4 * sizeof(Index)) == 0);

    const Data *data = document->data;
    Index place[6];
    Log log = {0};
    ck_assert(data[0].time == 0.25 && data[0].step == 2 && data[1].kind == DATA_MATRIX);
    ck_assert_int_eq(data_locate(&data[0], "f", document, place, &log), STATUS_OK);
    ck_assert(memcmp(place, (Index[]){4, 0, 1, 2, 3, 5}, sizeof place) == 0);
    ck_assert_int_eq(data_locate(&data[2], "f", document, place, &log), STATUS_OK);
    ck_assert(memcmp(place, (Index[]){6, 3}, 2 * sizeof(Index)) == 0);
    ck_assert(data[2].start[1] == 3 && data[2].values[4] == 5);
}
END_TEST

START_TEST(version_2_0_has_bare_names_and_parametric_nodes) {
    Document *document = sample_document("parametric22.msh");
    ck_assert_str_eq(only_group(document, SHAPE_TRIANGLE, 0)->name, "plate");
    ck_assert_int_eq(document->labels[document->vertex_label[2]].dim, 2);
    document->x[6] = 0.125;
    const Text text = written(document, document->format);
    ck_assert(text_has(text, "$Nodes\n4\n0 0 0 0\n1 1 0 0\n2 0.125 1 0\n3 1 1 0\n$EndNodes\n"));
    ck_assert(strstr(write_warnings(), "parametric"));
}
END_TEST

START_TEST(version_4_gives_entities_and_partitions) {
    const Document *document = sample_document("entities41.msh");
    ck_assert_ptr_null(document->vertex_number);
    ck_assert_int_eq(document->labels[document->elements[SHAPE_LINE].label[0]].groups.count, 2);
    ck_assert_int_eq(document->labels[document->vertex_label[1]].entity, 2);
    ck_assert_int_eq(document->labels[document->vertex_label[2]].dim, 1);

    document = sample_document("partitions41.msh");
    const Label *cut = &document->labels[document->elements[SHAPE_LINE].label[0]];
    ck_assert(cut->entity_dim == 2 && cut->groups.count == 0);
    ck_assert_int_eq(document->labels[document->elements[SHAPE_TRIANGLE].label[1]].entity, 1);
    ck_assert_int_eq(only_group(document, SHAPE_TRIANGLE, 1)->tag, 5);

    document = sample_document("mixed40.msh");
    ck_assert(document->format.version == MSH_40 && document->x[26] == 2);
    ck_assert_int_eq(only_group(document, SHAPE_PRISM, 0)->tag, 3);
}
END_TEST

START_TEST(moving_changes_only_the_coordinates) {
    const Text text = sample_text("groups22.msh");
    Document *document = parsed(text);
    document->x[12] = 1.0 / 3;
    ck_assert(texts_equal(written(document, document->format),
                          text_edited(text, "1000 0.5", "1000 0.3333333333333333")));
    ck_assert_str_eq(write_warnings(), "");
    document->data[1].values[0] = -1;
    document->data[1].changed = true;
    ck_assert(text_has(written(document, document->format), "4\n0\n9\n2\n0\n4 -1 2 0 2 3 "));
}
END_TEST

START_TEST(moving_refreshes_boxes_and_drops_parameters) {
    Text expected = sample_text("entities41.msh");
    Document *document = parsed(expected);
    document->x[10] = 3;
    expected = text_edited(expected, "2 1 1 1\n4\n0.5 1 0 0.5 1", "2 1 0 1\n4\n0.5 3 0");
    expected =
        text_edited(expected, "-1e-07 -1e-07 -1e-07 1.0000001 1.0000001 1e-07", "0 0 0 1 3 0");
    ck_assert(texts_equal(written(document, document->format), expected));
    ck_assert(strstr(write_warnings(), "parametric"));
    document->x[3] = 2;
    ck_assert(
        text_has(written(document, document->format), "\n2 2 0 0 0\n1 0 0 0 2 0 0 2 1 2 2 1 -2\n"));

    document = sample_document("partitions41.msh");
    document->x[6] = 4;
    const Text text = written(document, document->format);
    ck_assert(text_has(text, "\n1 0 0 0 4 1 0 1 5 0\n") &&
              text_has(text, "\n2 2 1 1 1 0 0 0 4 1 0 1 5 1 1\n"));
}
END_TEST

/* One line, from node 10 at x = 0.5 to node 9 at x = 2. As bytes, these numbers are white space. */
static Text binary_file(int variant, bool big) {
    switch (variant) {
    case 0:
        return packed(big, "sis iddd iddd s iii iiiii s", "$MeshFormat\r\n2.2 1 8\r\n", 1,
                      "\r\n$EndMeshFormat\r\n$Nodes\r\n2\r\n", 10, 0.5, 0., 0., 9, 2., 0., 0.,
                      "$EndNodes\n$Elements\n1\n", 1, 1, 2, 32, 4, 5, 10, 9, "$EndElements\n");
    case 1:
        return packed(big, "sis ll iiil iddd iddd s ll iiil iii s i iii l ii s",
                      "$MeshFormat\n4 1 8\n", 1, "\n$EndMeshFormat\n$Nodes\n", 1, 2, 5, 1, 0, 2, 10,
                      0.5, 0., 0., 9, 2., 0., 0., "\n$EndNodes\n$Elements\n", 1, 1, 5, 1, 1, 1, 32,
                      10, 9, "\n$EndElements\n$Periodic\n", 1, 0, 1, 2, 1, 9, 10,
                      "\n$EndPeriodic\n");
    case 2:
        return packed(big, "sis iiii iiii ii dddddd s iiii iiii iii s", "$MeshFormat\n4.1 1 4\n", 1,
                      "\n$EndMeshFormat\n$Nodes\n", 1, 2, 9, 10, 1, 5, 0, 2, 10, 9, 0.5, 0., 0., 2.,
                      0., 0., "\n$EndNodes\n$Elements\n", 1, 1, 32, 32, 1, 5, 1, 1, 32, 10, 9,
                      "\n$EndElements\n");
    default:
        return packed(big, "sis llll iiil ll dddddd s llll iiil lll s", "$MeshFormat\n4.1 1 8\n", 1,
                      "\n$EndMeshFormat\n$Nodes\n", 1, 2, 9, 10, 1, 5, 0, 2, 10, 9, 0.5, 0., 0., 2.,
                      0., 0., "\n$EndNodes\n$Elements\n", 1, 1, 32, 32, 1, 5, 1, 1, 32, 10, 9,
                      "\n$EndElements\n");
    }
}

START_TEST(binary_of_each_version_and_byte_order) {
    Document *document = parsed(binary_file(_i / 2, _i % 2));
    const Format format = document->format;
    for (int turn = 0; turn < 2; turn++) {
        const Elements *lines = &document->elements[SHAPE_LINE];
        ck_assert(document->x[0] == 0.5 && document->x[3] == 2 + turn);
        ck_assert(document->vertex_number[0] == 10 && lines->number[0] == 32 &&
                  lines->vertices[1] == 1);
        ck_assert_int_eq(document->labels[lines->label[0]].entity, 5);
        ck_assert_int_eq(document->link_count, format.version == MSH_40);
        ck_assert(format_equal(document->format, format));
        document->x[3] = 3;
        document = parsed(written(document, format));
    }
}
END_TEST

START_TEST(a_name_from_a_binary_file_stays_on_one_line) {
    const Text text =
        packed(false, "sis id s", "$MeshFormat\n2.2 1 8\n", 1,
               "\n$EndMeshFormat\n$NodeData\n1\n\"a\rb\"\n0\n3\n0\n1\n1\n", 1, 0.5, "$EndNodeData");
    ck_assert_str_eq(parsed(written(parsed(text), MSH22_TEXT))->data[0].name, "a b");
}
END_TEST

START_TEST(text_between_sections_is_kept_in_its_own_format_alone) {
    const Text text = text_edited(sample_text("groups22.msh"), "$Nodes", "a note\n$Nodes");
    const Document *document = parsed(text);
    ck_assert(texts_equal(written(document, document->format), text));
    ck_assert(!text_has(written(document, MSH41_TEXT), "a note"));
}
END_TEST

START_TEST(faults_are_named_with_their_line) {
    static const struct {
        const char *sample, *old, *replacement, *message;
    } cases[] = {
        {"groups22.msh", "2.2 0", "3 0", "f:2: in $MeshFormat, MSH version 3"},
        {"groups22.msh", "2.2 0", "2.2 1", "binary 1"},
        {"groups22.msh", "$EndComments", "", "f:4: in $Comments, no $EndComments"},
        {"groups22.msh", "Nodes\n6", "Nodes\n400000000",
         "f:15: in $Nodes, the count of nodes is 400000000, but"},
        {"groups22.msh", "Nodes\n6", "Nodes\n-6", "f:15: in $Nodes, the count of nodes is -6"},
        {"groups22.msh", "Nodes\n6", "Nodes\n7",
         "f:22: in $Nodes, expected an integer but found '$EndNodes'"},
        {"groups22.msh", "7 2 2 0", "7 2 2 0 0", "f:21: expected $EndNodes"},
        {"groups22.msh", "30 1 0 0", "30 nan 0 0", "f:17: in $Nodes, a coordinate is NaN"},
        {"groups22.msh", "30 1 0 0", "30 1e999 0 0", "f:17: in $Nodes, a coordinate is infinite"},
        {"groups22.msh", "1000 0.5", "1000 0,5",
         "f:20: in $Nodes, expected a number but found '0,5'; write decimals"},
        {"groups22.msh", "7 2 2 0", "30 2 2 0", "f:21: in $Nodes, node 30 is listed twice"},
        {"groups22.msh", "30 20 1000", "30 20 99", "f:31: in $Elements, element 7 has the node 99"},
        {"groups22.msh", "30 20 1000", "30 20",
         "f:31: in $Elements, the row of element 7 is too short"},
        {"groups22.msh", "30 20 1000", "30 20 1000 7",
         "f:31: in $Elements, the row of element 7 is too long"},
        {"groups22.msh", "7 2 2 1 1", "7 9 2 1 1",
         "f:31: in $Elements, the triangles differ in their order"},
        {"groups22.msh", "7 2 2 1 1", "7 25 2 1 1", "type 25 is of an order above 4"},
        {"groups22.msh", "7 2 2 1 1", "7 999 2 1 1", "type 999 is unknown"},
        {"groups22.msh", "7 2 2 1 1", "7 2 99999 1 1",
         "f:31: in $Elements, the count of tags 99999"},
        {"groups22.msh", "3\n2\n1\n6", "3\n2\n0\n6", "the count of components 0"},
        {"groups22.msh", "3\n2\n1\n6", "3\n2\n1\n6000000000", "the count of rows is 6000000000"},
        {"entities41.msh", "5 4 1 4", "5 5 1 4", "the header counts 5 nodes but the blocks hold 4"},
        {"entities41.msh", "\n2 1 2 2", "\n1 1 2 2",
         "f:38: in $Elements, a block of triangles lies on an entity of dimension 1"},
        {"partitions41.msh", "Entities\n2\n", "Entities\n9000000000\n",
         "f:9: in $PartitionedEntities, the count of partitions"},
        {"entities41.msh", "16 1 0", "12 1 0", "a transform has 12 values"},
        {"entities41.msh", "2 1 1 0\n", "2 1 1 99999999\n",
         "f:11: in $Entities, the count of entities"},
    };
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(
            text_edited(sample_text(cases[i].sample), cases[i].old, cases[i].replacement),
            cases[i].message);
    }
    Text cut = binary_file(3, false);
    cut.size = 140;
    assert_refused(cut, "f: byte ");
}
END_TEST

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, version_2_gives_numbers_groups_links_and_data);
    tcase_add_test(tests, version_2_0_has_bare_names_and_parametric_nodes);
    tcase_add_test(tests, version_4_gives_entities_and_partitions);
    tcase_add_test(tests, moving_changes_only_the_coordinates);
    tcase_add_test(tests, moving_refreshes_boxes_and_drops_parameters);
    tcase_add_loop_test(tests, binary_of_each_version_and_byte_order, 0, 8);
    tcase_add_test(tests, a_name_from_a_binary_file_stays_on_one_line);
    tcase_add_test(tests, text_between_sections_is_kept_in_its_own_format_alone);
    tcase_add_test(tests, faults_are_named_with_their_line);
}

/* Solution files of either family, laid on a mesh of five vertices and written in every format. */
#include "fuzz/fuzz.h"
#include "support/documents.h"

static const char MESH[] = "MeshVersionFormatted 2 Dimension 2\n"
                           "Vertices 5  0 0 0  1 0 0  1 1 0  0 1 0  2 0 0\n"
                           "Quadrilaterals 1  1 2 3 4 0\n"
                           "Triangles 1  2 5 3 0\n";

static void locate_fields(const Document *solution, const Document *mesh, Log *log) {
    for (Count d = 0; d < solution->data_count; d++) {
        const Data *data = &solution->data[d];
        const Count places = data->site == DATA_AT_VERTICES
                                 ? mesh->vertex_count
                                 : document_first_element(mesh, SHAPE_COUNT);
        Index *place = NEW(Index, data->row_count);
        const bool located = data_locate(data, "solution", mesh, place, log) == STATUS_OK;
        for (Count row = 0; located && row < data->row_count; row++) {
            fuzz_forbid(place[row] >= -1 && place[row] < places ? NULL : "a row lies off the mesh");
        }
        free(place);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Log log = {0};
    Document mesh, solution;
    fuzz_forbid(
        document_parse(&mesh, "mesh", MESH, sizeof MESH - 1, &log) == STATUS_OK ? NULL : log.error);
    if (document_parse(&solution, "solution", bytes, (Count)size, &log) == STATUS_OK) {
        locate_fields(&solution, &mesh, &log);
        fuzz_forbid(file_fault(bytes, (Count)size, &mesh));
    }
    document_free(&solution);
    document_free(&mesh);
    log_free(&log);
    return 0;
}

/* SU2's solutions in CSV, laid on a mesh of two zones. */
#include "fuzz/family.h"

static const char MESH[] = "NZONE= 2\nIZONE= 1\nNDIME= 2\nNELEM= 2\n9 0 1 4 3\n9 1 2 5 4\n"
                           "NPOIN= 6\n0 0\n.5 0\n1 0\n0 1\n.5 1\n1 1\nNMARK= 0\n"
                           "IZONE= 2\nNDIME= 2\nNELEM= 1\n5 0 1 2\n"
                           "NPOIN= 3\n1 0\n2 0\n1 1\nNMARK= 0\n";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Log log = {0};
    Document mesh;
    const Status status = document_parse(&mesh, "mesh", MESH, sizeof MESH - 1, &log);
    fuzz_forbid(status == STATUS_OK ? NULL : log.error);
    const int verdict = fuzz_family(FORMAT_CSV, bytes, size, &mesh);
    document_free(&mesh);
    log_free(&log);
    return verdict;
}

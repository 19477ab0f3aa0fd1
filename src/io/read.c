/* From a file to a document. */
#include "base/number.h"
#include "base/parallel.h"
#include "io/gmsh/gmsh.h"
#include "io/medit/medit.h"
#include "io/recognise.h"
#include "io/su2/su2.h"
#include "io/surface/surface.h"
#include "io/unread.h"
#include "io/vtk/vtk.h"

#include <float.h>
#include <math.h>

static const Count MAX_FILE_SIZE = (Count)32 << 30;

/* The digits of the short decimal that x is, or was until its unit changed by a power of ten. */
static int digits_of(double x) {
    enum { SHORT = 12, ULPS = 2 };
    int digits = number_digits(x);
    double below = x, above = x;
    for (int i = 0; i < ULPS && digits > DBL_DIG && fabs(x) < DBL_MAX / 2; i++) {
        below = nextafter(below, -INFINITY);
        above = nextafter(above, INFINITY);
        const Count near = count_min(number_digits(below), number_digits(above));
        digits = near <= SHORT ? (int)near : digits;
    }
    return digits;
}

/* No format says how many digits its writer kept, so we look at a sample of the coordinates. Few
 * digits throughout mean round numbers, which are exact, as are floats that end in zero bits. */
static double estimate_round_off(const Document *document) {
    enum { SAMPLE = 1024, FEWEST_ROUNDED = 6, LAST_BITS = 0xf };
    int digits = 0;
    bool all_floats = true, full_float = false;
    const Count stride = (document->vertex_count / SAMPLE) | 1;
    for (Count v = 0; v < document->vertex_count && (all_floats || digits <= DBL_DIG);
         v += stride) {
        for (int k = 0; k < 3; k++) {
            const double x = document->x[3 * v + k];
            const float single = fabs(x) < FLT_MAX ? (float)x : 0;
            uint32_t bits;
            memcpy(&bits, &single, sizeof bits);
            all_floats &= single == x;
            full_float |= (bits & LAST_BITS) != 0;
            digits = (int)count_max(digits, digits_of(x));
        }
    }
    const bool single = (all_floats && full_float) ||
                        (format_is_single(document->format) && document->format.binary);
    const double decimal = digits >= FEWEST_ROUNDED && digits <= DBL_DIG ? 5 / pow(10, digits) : 0;
    return single ? FLT_EPSILON / 2 : decimal;
}

static void keep_coordinates(Document *document) {
    const Chunks chunks = chunks_of(document->vertex_count);
    double *copy = POOL_NEW(&document->pool, double, 3 * document->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        for (Count i = 3 * chunk_begin(chunks, c); i < 3 * chunk_begin(chunks, c + 1); i++) {
            copy[i] = document->x[i];
        }
    }
    document->x_read = copy;
}

static Status parse(Document *document, Log *log) {
    Source *source = document->source;
    TRY(recognise(&source->text, document->name, &document->format, log));
    source->format = document->format;
    static Status (*const readers[])(Document *, Log *) = {
        [FORMAT_GMSH] = gmsh_read,      [FORMAT_MEDIT] = medit_read, [FORMAT_VTU] = vtk_read_xml,
        [FORMAT_VTK] = vtk_read_legacy, [FORMAT_SU2] = su2_read,     [FORMAT_CSV] = csv_read,
        [FORMAT_STL] = stl_read,        [FORMAT_OBJ] = obj_read};
    TRY(readers[document->format.family](document, log));
    if (document->vertex_count == 0 && document->data_count == 0) {
        TRY(unread_check(document, NULL, log));
        return FAIL(log, STATUS_DATA,
                    "%s: the file holds neither vertices nor fields; was the model meshed before "
                    "it was saved?",
                    document->name);
    }
    keep_coordinates(document);
    document->round_off = estimate_round_off(document);
    return STATUS_OK;
}

Status document_parse(Document *document, const char *name, const void *bytes, Count size,
                      Log *log) {
    document_start(document, name, (Format){0});
    document->source->text = text_copy(bytes, size);
    return parse(document, log);
}

Status document_read_any(Document *document, const char *path, Log *log) {
    document_start(document, text_source_name(path), (Format){0});
    TRY(text_load_if(&document->source->text, path, MAX_FILE_SIZE, recognise_head, log));
    return parse(document, log);
}

void document_lay_on(Document *solution, const Document *mesh, Log *log) {
    if (solution->format.family == FORMAT_CSV) {
        csv_lay_on(solution, mesh, log);
    }
}

Status document_read(Document *document, const char *path, Log *log) {
    TRY(document_read_any(document, path, log));
    if (document->vertex_count == 0) {
        return FAIL(
            log, STATUS_DATA,
            "%s: the file is a solution, with fields and no mesh; give the mesh that it lies on",
            document->name);
    }
    return STATUS_OK;
}

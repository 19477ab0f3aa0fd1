/* From a document to a file. */
#include "io/convert/convert.h"
#include "io/gmsh/gmsh.h"
#include "io/medit/medit.h"
#include "io/su2/su2.h"
#include "io/surface/surface.h"
#include "io/views.h"
#include "io/vtk/vtk.h"

/* A mesh is renumbered when it must be. Data in a file of its own has to match another file. */
static Status check_binary_rows(const Document *document, Log *log) {
    for (Count d = 0; d < document->data_count; d++) {
        const Data *data = &document->data[d];
        for (Count row = 0; data->number && row < data->row_count; row++) {
            if (data->number[row] > INT32_MAX) {
                return FAIL(log, STATUS_DATA,
                            "%s: the data is for node or element %lld, a number too large for "
                            "binary MSH; write it as text",
                            document->name, (long long)data->number[row]);
            }
        }
    }
    return STATUS_OK;
}

static Status check_medit_kinds(const Document *document, Log *log) {
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Kind kind = document_kind(document, shape);
        if (document->elements[shape].count > 0 && (kind.order > 2 || kind.serendipity)) {
            return FAIL(log, STATUS_DATA,
                        "%s: Medit is written with complete cells of order 1 or 2, not %s of %d "
                        "nodes; write MSH",
                        document->name, shape_name(shape), kind_nodes(kind));
        }
    }
    return STATUS_OK;
}

static Status write_unconverted(const Document *document, Format format, FILE *file, Log *log) {
    if (format.family == FORMAT_GMSH) {
        TRY(format.binary ? check_binary_rows(document, log) : STATUS_OK);
        gmsh_write(document, format, file, log);
    } else {
        TRY(check_medit_kinds(document, log));
        medit_write(document, format, file, log);
    }
    return STATUS_OK;
}

/* The writers of the formats other than Gmsh's and Medit's take any document as it is. */
static Status write_directly(const Document *document, const Document *mesh, Format format,
                             WriteOptions options, FILE *file, Log *log) {
    if (format.family == FORMAT_CSV && (mesh || document->format.family == FORMAT_CSV)) {
        return csv_write(document, mesh, file, log);
    }
    if (!mesh) {
        return FAIL(log, STATUS_USAGE,
                    "%s: a solution cannot be written as %s without its mesh; list it under "
                    "fields.files in a job",
                    document->name, format_title(format));
    }
    if (mesh != document && !format_is_vtk(format)) {
        return FAIL(log, STATUS_USAGE,
                    "%s: %s holds no fields; name the solution's output .csv, .sol, .msh or .vtu",
                    document->name, format_title(format));
    }
    const bool copied = format.family == FORMAT_SU2 ? mesh->format.family == FORMAT_SU2
                        : format_is_vtk(format) ? mesh == document && vtk_keeps_layout(mesh, format)
                                                : document_keeps_layout(mesh, format);
    if (!copied) {
        convert_warn_of_losses(mesh, format, log);
    }
    switch (format.family) {
    case FORMAT_SU2:
        return su2_write(mesh, file, log);
    case FORMAT_STL:
        return stl_write(mesh, format.binary, file, log);
    case FORMAT_OBJ:
        return obj_write(mesh, file, log);
    default:
        return vtk_write(mesh, document, format, options, file, log);
    }
}

static Status write_document(const Document *document, Format format, WriteOptions options,
                             FILE *file, Log *log) {
    const bool has_mesh = document->vertex_count > 0;
    const Document *mesh = has_mesh ? document : options.mesh;
    if (format.family != FORMAT_GMSH && format.family != FORMAT_MEDIT) {
        return write_directly(document, mesh, format, options, file, log);
    }
    const bool needs_converting = has_mesh
                                      ? format.fields_only || convert_is_needed(document, format)
                                      : format.family != document->format.family;
    if (!needs_converting) {
        return write_unconverted(document, format, file, log);
    }
    Document converted;
    Status status = has_mesh && !format.fields_only
                        ? convert_mesh(&converted, document, format, log)
                        : convert_fields(&converted, document, mesh, format, log);
    if (status == STATUS_OK) {
        status = write_unconverted(&converted, format, file, log);
    }
    document_free(&converted);
    return status;
}

/* Whether a Gmsh solution must follow a conversion of its mesh, which may change the numbers. */
static bool follows_mesh(const Document *document, Format format, WriteOptions options) {
    const Format *target = options.mesh_format;
    return document->vertex_count == 0 && format.family == FORMAT_GMSH && options.mesh && target &&
           (target->family == FORMAT_GMSH || target->family == FORMAT_MEDIT) &&
           convert_is_needed(options.mesh, *target);
}

static Status write_following(const Document *document, Format format, WriteOptions options,
                              FILE *file, Log *log) {
    Document converted;
    Status status = convert_fields_with_mesh(&converted, document, options.mesh,
                                             *options.mesh_format, format, log);
    if (status == STATUS_OK) {
        status = write_unconverted(&converted, format, file, log);
    }
    document_free(&converted);
    return status;
}

/* Only Gmsh's files give a field in partitions. */
Status document_write(const Document *document, Format format, WriteOptions options, FILE *file,
                      Log *log) {
    if (follows_mesh(document, format, options)) {
        return write_following(document, format, options, file, log);
    }
    if (document->format.family != FORMAT_GMSH || format.family == FORMAT_GMSH) {
        return write_document(document, format, options, file, log);
    }
    Pool pool = {0};
    const Document joined = views_joined(document, &pool);
    const Status status = write_document(&joined, format, options, file, log);
    pool_free(&pool);
    return status;
}

/* The fields of a run: those that the job reads, and those that it carries to the moved mesh. */
#pragma once

#include "io/document.h"
#include "mover/changed.h"
#include "mover/source.h"

typedef struct Fields Fields;

/* Opens a file that a request names, as document_read_any does. */
typedef Status (*FieldReader)(Document *document, const char *path, Log *log);

/* The document and its model must outlive it, and model->mesh.x must stay the input's positions. It
 * owns every Field that it hands out, so release it after the metric. `read` may be NULL where no
 * file is named. */
Fields *fields_create(Document *document, const Model *model, FieldReader read);
void fields_free(Fields *fields);

/* Finds what a mover asks for in the document, or in the files that the requests name. */
FieldSource fields_source(Fields *fields);

/* Reads `fields.files` and checks them against the mesh. Call it before the mesh is moved, so that
 * a bad file fails early. The options must outlive the fields. */
Status fields_prepare(Fields *fields, const TransferOptions *options, Log *log);

/* After fields_prepare: carries the data in the document and in those files from the input's
 * positions to x, [working vertex][space]. With `changed`, which may be NULL, the documents get
 * its cells, and point into it. Call it once. */
void fields_transfer(Fields *fields, const double *x, const Changed *changed, Log *log);

/* After fields_prepare on both: fills the data of `to` from that of `from`, which is alike but on
 * other cells. Each has the regions of its model's samples. */
void fields_transfer_between(const Fields *from, const Index *from_region, const Fields *to,
                             const Index *to_region);

/* Writes the output of options->files[file], in the format that its name asks for, with the
 * numbers that the mesh has in its own output. */
Status fields_write(const Fields *fields, int file, Format mesh_format, FILE *stream, Log *log);

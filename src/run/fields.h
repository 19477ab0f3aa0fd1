/* The fields of a run: those that the job reads, and those that it carries to the moved mesh. */
#pragma once

#include "metric/build.h"
#include "model/model.h"

typedef struct Fields Fields;

/* The document and its model must outlive it, and model->mesh.x must stay the input's positions. It
 * owns every Field that it hands out, so release it after the metric. */
Fields *fields_create(Document *document, const Model *model);
void fields_free(Fields *fields);

/* Sets source.field in each entry whose source is a field. The fields are seen from `viewer`: the
 * model's frame, or that of a coarse mesh. */
Status fields_bind(Fields *fields, const Frame *viewer, MetricOptions *entries, Count count,
                   Log *log);

/* Fills displacement, [working vertex][3], with a vector field's world components at the input's
 * vertices. NaN stands where the field has no value, as when it covers the boundary alone. */
Status fields_displacement(Fields *fields, const FieldRequest *request, double *displacement,
                           Log *log);

/* Reads `fields.files` and checks them against the mesh. Call it before the mesh is moved, so that
 * a bad file fails early. The options must outlive the fields. */
Status fields_prepare(Fields *fields, const TransferOptions *options, Log *log);

/* After fields_prepare: carries the data in the document and in those files from the input's
 * positions to x, [working vertex][space]. Call it once. */
void fields_transfer(Fields *fields, const double *x, Log *log);

/* Writes the output of options->files[file], in the format that its name asks for. */
Status fields_write(const Fields *fields, int file, FILE *stream, Log *log);

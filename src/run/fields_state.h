/* What the files behind run/fields.h share. */
#pragma once

#include "run/fields.h"
#include "run/fields_data.h"

/* A file that the job's fields name, read once however often it is named. */
typedef struct Opened {
    struct Opened *next;
    const char *path;
    Document document;
    Model model; /* Made if a field lives on this file's mesh. */
} Opened;

typedef struct Made {
    struct Made *next;
    Field *field;
} Made;

struct Fields {
    Document *document;
    const Model *model;
    FieldReader read;
    Opened *opened;
    Made *made;

    const TransferOptions *options;
    Document *carried;     /* [options->file_count] */
    Placement *placements; /* Of all the data to carry. */
    Count placement_count;
    Pool pool;
};

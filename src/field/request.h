/* What a job says about fields. run/fields.h finds the data. */
#pragma once

#include <stdbool.h>

/* {file, name, index, component, mesh}. Paths are ready to open. */
typedef struct {
    const char *place; /* "FILE:LINE", for messages; may be NULL. */
    const char *file;  /* NULL for data inside the mesh file. */
    const char *name;  /* May be NULL. */
    const char *mesh;  /* The mesh that it lives on; NULL for the input. */
    int index;         /* Which of the fields that fit, from 1; 0 when not given. */
    int component;     /* In the file's order, from 1; 0 for the whole field. */
} FieldRequest;

typedef enum {
    TRANSFER_AUTO, /* Nearest for data that is all whole numbers, and otherwise linear. */
    TRANSFER_LINEAR,
    TRANSFER_CONSERVATIVE,
    TRANSFER_KEEP,
    TRANSFER_NEAREST
} TransferMode;

/* A field's own transfer. */
typedef struct {
    const char *place; /* "FILE:LINE", for messages. */
    const char *name;
    TransferMode mode;
} TransferRule;

typedef struct {
    const char *input, *output;
} TransferFile;

/* The job's `fields`. {0} is the default. */
typedef struct {
    TransferMode mode;
    const TransferFile *files;
    int file_count;
    const TransferRule *rules; /* A later one wins. */
    int rule_count;
    bool cells_are_free; /* As with `connectivity: free`. */
} TransferOptions;

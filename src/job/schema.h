/* Tables of keys, and the two walks over them: from a tree into a struct, and back. job/keys.c
 * holds the job's tables, and job/values.c the kinds of value. */
#pragma once

#include "job/job.h"

typedef struct Key Key;

typedef struct {
    Job *job;      /* Its pool owns what is read, and its constants are in force. */
    Pool *scratch; /* Lasts until the job is loaded. */
    Log *log;
    const char *name; /* Of the key being read, such as "metric.u"; empty at the top. */
} Reader;

typedef struct {
    Pool *pool;
    const char *directory; /* For relative paths; may be NULL. */
} Writer;

typedef struct {
    Status (*read)(const Reader *reader, const Key *key, const Node *node, void *value);
    /* NULL leaves the key out. */
    Node *(*write)(const Writer *writer, const Key *key, const void *value);
} ValueType;

typedef struct {
    double least, most;
    bool above_least; /* `least` itself is refused. */
    const char *says; /* Completes "must be"; NULL for any finite number. */
} Range;

/* A map. Its keys are read in the table's order, whatever their order in the file. */
typedef struct {
    const Key *keys; /* Up to one with no name. */
    size_t size;     /* Of the struct, where it is an item of a list. */
    /* Each may be NULL. `start` sets the defaults, `chosen` those that depend on the selector, and
     * `finish` checks the keys against one another. */
    void (*start)(void *item, const char *place);
    void (*chosen)(void *item);
    Status (*finish)(const Reader *reader, const Node *map, void *item);
} Section;

struct Key {
    const char *name;
    const ValueType *type;
    size_t offset; /* Of the value in the section's struct. */

    bool selects;  /* A choice that decides which of the later keys apply. */
    unsigned only; /* A bit for each choice under which this key applies; 0 for all. */
    bool required;

    Range range;
    const char *const *choices; /* Indexed by the enum, up to a NULL. */
    const char *word;           /* A word that stands for `word_value`, such as "auto". */
    double word_value;
    const Section *section; /* The keys of the map that the value is, or may be. */
};

extern const Section job_section;

/* Puts the node's place before the error that has been recorded, and gives STATUS_USAGE. */
Status reader_place(const Reader *reader, const Node *node);

#define READ_FAIL(reader, node, ...)                                                               \
    (log_error((reader)->log, __VA_ARGS__), (void)reader_place(reader, node), STATUS_USAGE)

/* The child with this key, unless it is null, which asks for the default. */
const Node *section_given(const Node *map, const char *key);

Status section_read(const Reader *reader, const Section *section, const Node *map, void *item);
Node *section_write(const Writer *writer, const Section *section, const void *item);

/* A list of maps, or one map alone. */
Status section_read_list(const Reader *reader, const Section *section, const Node *node,
                         void **items, Count *count);
Node *section_write_list(const Writer *writer, const Section *section, const void *items,
                         Count count);

/* "a, b or c": the choices whose bits are set in `mask`. */
const char *choices_listed(Pool *pool, const char *const *choices, unsigned mask);

/* The kinds of value that a key can have. */
#pragma once

#include "job/schema.h"

/* Of general use, each with the C type that it fills. A number that is NAN, an int that is out of
 * its range and a pointer that is NULL were not given, and are not written. */
extern const ValueType value_real;       /* double */
extern const ValueType value_whole_real; /* double */
extern const ValueType value_tolerance;  /* double, as in geometry/build.h */
extern const ValueType value_count;      /* Count */
extern const ValueType value_int;        /* int */
extern const ValueType value_boolean;    /* bool */
extern const ValueType value_choice;     /* an enum */
extern const ValueType value_text;       /* const char * */
extern const ValueType value_path;       /* const char * */
extern const ValueType value_expression; /* const Expr * */
extern const ValueType value_section;    /* the section's struct */

/* The place of a scalar among the choices, in any letter case, or -1. */
int value_find_choice(const char *const *choices, const Node *node);

/* Each of these fills several members of the struct that it is given. */
extern const ValueType value_constants;      /* Constants */
extern const ValueType value_theta;          /* Functional */
extern const ValueType value_parameter;      /* a double of the job's Functional */
extern const ValueType value_reference;      /* JobReference */
extern const ValueType value_metrics;        /* Job */
extern const ValueType value_source;         /* MetricOptions */
extern const ValueType value_alpha;          /* MetricOptions */
extern const ValueType value_rules;          /* Job */
extern const ValueType value_groups;         /* BoundaryRule */
extern const ValueType value_near;           /* BoundaryRule */
extern const ValueType value_displacement;   /* FieldRule */
extern const ValueType value_files;          /* TransferOptions */
extern const ValueType value_transfer_rules; /* TransferOptions */

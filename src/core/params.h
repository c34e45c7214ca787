/* Parameter tables. A parameter is declared once; parsing, validation, help, INI files and provenance all
 * come from that declaration. */
#ifndef PK_CORE_PARAMS_H
#define PK_CORE_PARAMS_H

#include "core/buffer.h"
#include "core/model/range.h"

/* Beside each type: the C type of its field, and what that holds when there is no value and no default. */
typedef enum pk_param_type {
    PK_PARAM_FLAG,          /* bool; false */
    PK_PARAM_INTEGER,       /* int; 0 */
    PK_PARAM_REAL,          /* double; NAN */
    PK_PARAM_CHOICE,        /* int, the position in `choices`; -1 */
    PK_PARAM_RANGE,         /* pk_range, from LOW:HIGH or one value; an end left out is infinite */
    PK_PARAM_INTEGER_RANGE, /* the same, in whole numbers */
    PK_PARAM_TOLERANCE,     /* pk_tolerance, from 10ppm or 0.5Da; 0 */
    PK_PARAM_TEXT,          /* const char *; NULL */
    PK_PARAM_INPUT_FILE,    /* the same; no output may replace it */
    PK_PARAM_OUTPUT_FILE,   /* the same */
    PK_PARAM_INPUT_FILES,   /* the same: paths with commas between them */
} pk_param_type;

/* A table is an array of these that ends with {0}. */
typedef struct pk_param {
    const char *name;
    pk_param_type type;
    char letter;          /* the short flag, if any */
    size_t offset;        /* of the field in the struct that the table fills */
    const char *fallback; /* the default, as a user would write it; NULL for none */
    double min, max;      /* for numbers and ranges; both 0 for no limits */
    const char *choices;  /* "first|second|third" */
    const char *unit;
    const char *help; /* says what happens without a value, where there is no default */
} pk_param;

/* Parses and checks `text` and stores it in the parameter's field of `values`. NULL means the default. Text
 * fields borrow the string. A failure is PK_ERROR_ARGUMENT, and does not name the parameter. */
pk_status pk_param_assign(const pk_param *param, const char *text, void *values, pk_error *error);

/* Appends what a value looks like in a usage line, such as "LOW:HIGH". */
void pk_param_placeholder(const pk_param *param, pk_buffer *text);

/* The number of single-character edits between two names, for "did you mean". */
size_t pk_edit_distance(const char *a, const char *b);

#endif

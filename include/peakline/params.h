/* Parameters. Each is declared once, in the table of its stage; parsing, validation, help, INI files and
 * provenance all come from that declaration. peakline/job.h lists them and sets them by name. */
#ifndef PEAKLINE_PARAMS_H
#define PEAKLINE_PARAMS_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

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
    const char *name; /* lower case, with hyphens */
    pk_param_type type;
    char letter;          /* the short flag, if any */
    bool is_shared;       /* it means the same in every stage that has it */
    bool is_table;        /* an output that pk_job_keep can keep in memory */
    size_t offset;        /* of the field in the struct that the table fills */
    const char *fallback; /* the default, as a user would write it; NULL for none */
    double min, max;      /* for numbers and ranges; both 0 for no limits */
    const char *choices;  /* "first|second|third"; for a tolerance, one word that stands for 0 */
    const char *unit;
    const char *help; /* says what happens without a value, where there is no default */
    /* Values add up where it is given several times: texts as if with commas between, and input files as
     * further files. PK_PARAM_INPUT_FILES is a list without this. */
    bool is_list;
    /* Its name means something else in other stages, so a setting for all stages leaves it alone. */
    bool is_local;
    uint64_t reserved[1];
} pk_param;

static inline bool pk_param_is_list(const pk_param *param)
{
    return param->is_list || param->type == PK_PARAM_INPUT_FILES;
}

/* For a front end's own parameters, and to check a value early: parses `text` and stores it at the
 * parameter's offset in `values`, unless that is NULL. NULL for `text` means the default. Text fields borrow
 * the string. A failure is PK_ERROR_ARGUMENT, and does not name the parameter. */
PK_API pk_status pk_param_assign(const pk_param *param, const char *text, void *values, pk_error *error);

#ifdef __cplusplus
}
#endif

#endif

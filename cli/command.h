/* What a command declares, and what it is given when it runs. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "peakline/job.h"
#include "text.h"

enum { EXIT_DONE = 0, EXIT_BAD_DATA = 1, EXIT_BAD_USAGE = 2, EXIT_SOME_FAILED = 3 };
#define EXIT_STATUS_TEXT "0 done, 1 bad data or I/O, 2 bad usage, 3 some inputs failed."

/* The options that the program adds to those of every command; names.c declares them. */
typedef struct program_options {
    int instance;
    const char *ini, *write_ini, *log;
    bool quiet;
} program_options;

/* One parameter of the running command. */
typedef struct setting {
    const pk_param *param;
    void *values;         /* the struct that holds its field; NULL if the job does */
    const char *value;    /* as the user gave it; NULL for the default */
    const char *text;     /* the same without a password, for all records */
    const char *replaced; /* the last text that a later one has replaced */
    char *joined;         /* holds the value of a list that was given in parts */
    size_t room;
    bool from_ini;
    struct setting *next; /* the next of several input files, which a comma cannot part */
} setting;

static inline bool lists_single_files(const pk_param *param)
{
    return param->is_list && param->type == PK_PARAM_INPUT_FILE;
}

static inline bool names_files(const pk_param *param)
{
    return param->type == PK_PARAM_INPUT_FILE || param->type == PK_PARAM_INPUT_FILES ||
           param->type == PK_PARAM_OUTPUT_FILE;
}

typedef struct invocation {
    const struct command *command;
    int argument_count;
    char **arguments;
    program_options program;
    void *options; /* the struct that the table of a command without a stage fills */
    setting *settings;
    size_t setting_count;
    const char **inputs;
    size_t input_count, input_capacity;
    pk_job *job;
    struct kept_block *kept; /* memory that lives as long as the command */
} invocation;

typedef struct command {
    const char *name;
    const pk_stage *(*stage)(void); /* that it runs; NULL if it is the program's own */
    const char *operands;           /* such as "INPUT..." */
    const char *description;        /* a paragraph or two; wrapped when printed */
    const char *example;            /* whole command lines */

    /* In place of what a stage declares. */
    const char *summary;
    const pk_param *params;
    size_t options_size, max_inputs;
    int (*run)(invocation *call); /* returns the exit status */
} command;

/* The commands that serve one task. */
typedef struct command_group {
    const char *title;
    const command *commands[12]; /* ends with NULL */
} command_group;

extern const command_group COMMAND_GROUPS[]; /* ends with {0} */

#endif

/* What a command declares, and what it is given when it runs. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "core/memory.h"
#include "core/params.h"

enum { EXIT_DONE = 0, EXIT_BAD_DATA = 1, EXIT_BAD_USAGE = 2, EXIT_SOME_FAILED = 3 };
#define EXIT_STATUS_TEXT "0 done, 1 bad data or I/O, 2 bad usage, 3 some inputs failed."

/* The options that several commands share; options.c declares them. */
typedef struct shared_options {
    const char *output, *to, *out_dir;
    int compression;    /* as pk_compression */
    int representation; /* as pk_representation */
    int threads, instance;
    const char *ini, *write_ini, *log;
    bool quiet;
} shared_options;

/* Which of the shared options a command takes, beside those that all take. */
enum {
    TAKES_OUTPUT = 1,          /* --output, --to */
    TAKES_OUT_DIR = 2,         /* --out-dir */
    TAKES_COMPRESSION = 4,     /* --compression */
    TAKES_REPRESENTATION = 8,  /* --representation */
    TAKES_STREAM_OPTIONS = 15, /* all of these */
};

/* One parameter of the running command. */
typedef struct setting {
    const pk_param *param;
    void *values;     /* the struct that holds its field */
    const char *text; /* as the user gave it; NULL for the default */
    bool own;         /* from the command's own table */
    bool from_ini;
} setting;

static inline bool names_files(const pk_param *param)
{
    return param->type == PK_PARAM_INPUT_FILE || param->type == PK_PARAM_INPUT_FILES ||
           param->type == PK_PARAM_OUTPUT_FILE;
}

typedef struct tally {
    const char *name;
    uint64_t count;
} tally;

typedef struct invocation {
    const struct command *command;
    int argument_count;
    char **arguments;
    shared_options shared;
    void *options; /* the struct that the command's table fills */
    setting *settings;
    size_t setting_count;
    const char **inputs;
    size_t input_count, input_capacity;
    const char *current_input; /* for messages, while inputs are taken one by one */
    tally tallies[16];
    pk_arena arena; /* lives as long as the command */
} invocation;

typedef struct command {
    const char *name;
    const char *summary;     /* one line, for the list of commands */
    const char *operands;    /* such as "INPUT..." */
    const char *description; /* a paragraph or two; wrapped when printed */
    const char *example;     /* whole command lines */
    const pk_param *params;
    size_t options_size;
    unsigned takes;
    size_t min_inputs, max_inputs;
    int (*run)(invocation *call); /* returns the exit status */
} command;

/* The commands that serve one task. */
typedef struct command_group {
    const char *title;
    const command *commands[12]; /* ends with NULL */
} command_group;

extern const command_group COMMAND_GROUPS[]; /* ends with {0} */

#endif

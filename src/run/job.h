/* What a stage is given when it runs. */
#ifndef PK_RUN_JOB_H
#define PK_RUN_JOB_H

#include "core/memory.h"
#include "deisotope/misfit/better_model.h"
#include "io/spectra/in_memory.h"
#include "io/table/table_writer.h"
#include "run/stage.h"

#include <stdatomic.h>
#include <sys/types.h>

/* One parameter of the job, or a file that the caller has guarded. */
typedef struct pk_setting {
    const pk_param *param;
    const char *text;   /* as given, but for a password; NULL for the default */
    const char *value;  /* as given, with all parts of a list */
    const char **files; /* of a list of input files, and NULL; then `text` names them all, for messages */
    size_t file_count, file_capacity;
    const char *replaced; /* the last text that another has replaced */
    bool own;             /* from the stage's own table */
    bool is_preset, is_guard;

    /* The field of a kept output points here. It reads "-", for which every stage chooses a table. */
    char kept_path[2];
    pk_results *kept;
} pk_setting;

/* A kept table that is no parameter. */
struct pk_named_table {
    const char *name;
    char kept_path[2];
    pk_results *results;
    struct pk_named_table *next;
};

typedef struct pk_tally {
    const char *name;
    uint64_t count;
} pk_tally;

/* Tables that take longer to build than one spectrum takes, and depend on the settings alone. */
typedef struct pk_working_memory {
    void *scratch; /* of a stream task */
    void (*free_scratch)(void *scratch);
    pk_compared_models models;
    size_t earlier_jobs; /* that have handed it on */
    bool has_warned_of_misfit;
} pk_working_memory;

struct pk_job {
    const pk_stage *stage;
    pk_callbacks callbacks;
    pk_shared_options shared;
    void *options; /* the struct that the stage's table fills */
    pk_setting *settings;
    size_t setting_count, guard_count;
    const char **inputs;
    size_t input_count, input_capacity;
    pk_spectrum_list spectra;
    const char *spectra_input; /* the one of the inputs that stands for them */
    const char *current_input; /* for messages, while inputs are taken one by one */
    pk_output_group *outputs;  /* whole files wait here until the stage, or a batch's input, has succeeded */
    pk_tally tallies[16];
    pk_arena arena; /* lives as long as the job */
    pk_working_memory memory;
    atomic_bool is_cancelled;
    bool has_run;

    /* For run/kept.h. */
    bool keeps_result;
    pk_buffer *messages, message_texts[PK_FAILED_INPUTS + 1]; /* by the pointer, a const job adds to them */
    const char *folder, *result_path;
    pid_t folder_owner;
    size_t temporary_count;
    struct pk_named_table *tables;
};

static inline bool pk_names_files(const pk_param *param)
{
    return param->type == PK_PARAM_INPUT_FILE || param->type == PK_PARAM_INPUT_FILES ||
           param->type == PK_PARAM_OUTPUT_FILE;
}

static inline bool pk_has_one_spectrum(const pk_job *job)
{
    return job->input_count == 1 && job->spectra.count == 1;
}

/* Gives a new job the parameters of its stage, with their defaults. */
pk_status pk_declare_settings(pk_job *job, pk_error *error);
/* NULL if the stage has no such parameter. */
pk_setting *pk_find_setting(const pk_job *job, const char *name);
/* The value in force, as text; NULL if it has none. */
const char *pk_setting_text(const pk_setting *entry);
/* The paths of a list of input files, and then NULL. */
const char *const *pk_listed_files(const pk_job *job, const char *name);
/* Whether it was given another value than its default. An INI file repeats the defaults. */
bool pk_is_changed(const pk_setting *entry);

/* `input` is a path, or the job's `spectra_input` itself. */
pk_status pk_open_spectra(const pk_job *job, const char *input, pk_reader **reader, pk_error *error);

/* Where the result goes that `path`, a file's name or the field of an output parameter, stands for. All files
 * of a job are written through this, and so appear together or not at all. */
pk_destination pk_destination_of(const pk_job *job, const char *path);

#endif

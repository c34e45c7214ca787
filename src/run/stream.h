/* The one driver of all per-spectrum stages: for each input it opens a reader and a writer, runs the thread
 * pipeline between them, reports progress and notes the closing line. */
#ifndef PK_RUN_STREAM_H
#define PK_RUN_STREAM_H

#include "io/spectra/writer.h"
#include "run/job.h"
#include "run/stream/rows.h"

/* What a task gets of a spectrum whose points have mobilities; see signal/frame.h. The points that it makes
 * from a sum get the mobility of those that they came from. */
typedef enum pk_frame_rule {
    PK_KEEP_FRAMES,
    PK_SUM_PROFILE_FRAMES,
    PK_SUM_FRAMES,
    /* `process` is called for each slice, and keeps what pk_frame_owns. `collect` must be able to add one
     * result to another. */
    PK_SLICE_FRAMES
} pk_frame_rule;

typedef struct pk_stream_task {
    void *context; /* handed to every step; workers must only read it */

    /* The step as recorded in mzML, with the stage's settings: a PSI-MS data transformation. */
    const char *step_accession, *step_name;

    /* The columns of the task's own table, whose rows end as in run/stream/rows.h. NULL: a table lists the
     * points of the spectra. */
    const pk_heading *columns;

    /* Whether to process a spectrum, going by all but its arrays. The others, and what is no mass spectrum,
     * pass through undecoded, or are left out of the task's own table. NULL: all. */
    bool (*selects)(const void *context, const pk_spectrum *spectrum);

    /* In a worker thread, with that thread's scratch, which starts zeroed. It either appends rows or changes
     * the spectrum. The driver adds file and spectrum to an error. */
    pk_status (*process)(const void *context, void *scratch, pk_stream_item *item, pk_error *error);
    pk_frame_rule frames;
    size_t scratch_size;
    void (*free_scratch)(void *scratch);
    bool scratch_lasts; /* it points to nothing of the job's, and so can serve one that follows */

    /* One at a time and in input order, adds a processed spectrum's result to the input's totals, which start
     * zeroed. */
    void (*collect)(void *totals, const void *result);
    size_t result_size, totals_size;

    /* One at a time and in input order, sees each processed spectrum as `process` left it. */
    pk_status (*follow)(void *context, const pk_spectrum *spectrum, pk_error *error);

    /* After each input: appends what was found, such as "; 12 ions", to the closing line. */
    void (*summarise)(pk_job *job, const void *totals, pk_buffer *line);

    /* For stages that copy spectra and have no `process`: sees every record, in a worker thread, and may
     * decode, crop or drop it. */
    pk_status (*inspect)(const void *context, pk_record *record, pk_codec *codec, pk_error *error);

    /* For pk_visit_spectra: the file's warnings have been given in an earlier pass. */
    bool is_repeat;
} pk_stream_task;

/* A `selects` for the tasks that work on MS1 spectra. */
bool pk_selects_survey_scans(const void *context, const pk_spectrum *spectrum);

/* Runs the task over each input, into `output` or `out-dir`. */
pk_status pk_run_stream(pk_job *job, const pk_stream_task *task, pk_error *error);
/* The same for one input that is already open. */
pk_status pk_stream_reader(pk_job *job, const pk_stream_task *task, pk_reader *reader, const char *output,
                           pk_error *error);
/* The same, into a writer, which it finishes. */
pk_status pk_stream_into(pk_job *job, const pk_stream_task *task, pk_reader *reader, pk_writer *writer,
                         pk_error *error);

/* For an output in `out-dir`. Without `to`, spectra keep their format where it can be written. */
const char *pk_extension_of_spectra(const char *to, const char *input);

/* Runs the task over one spectrum that comes from no file. Appends the summary to `line`. */
pk_status pk_stream_spectrum(pk_job *job, const pk_stream_task *task, pk_spectrum *spectrum,
                             const char *output, pk_buffer *line, pk_error *error);

/* For stages that gather spectra instead of streaming them: runs the task over one file, with threads and
 * progress reports, and writes nothing. `task` or its `process` may be NULL; that sees each selected mass
 * spectrum in a worker; `visit` then gets it and its result, one at a time and in input order, and may stop
 * early with PK_END. */
typedef pk_status pk_spectrum_visitor(void *context, pk_spectrum *spectrum, void *result, pk_error *error);
pk_status pk_visit_spectra(pk_job *job, const char *path, const pk_stream_task *task,
                           pk_spectrum_visitor *visit, void *context, pk_error *error);

/* Says what the reader found doubtful, if anything. */
void pk_pass_on_reader_warning(const pk_job *job, pk_reader *reader);
/* Writer options with the compression and the settings of the stage. They last as long as it does. */
pk_status pk_make_writer_options(pk_job *job, const pk_write_format *format, pk_writer_options *options,
                                 pk_error *error);

#endif

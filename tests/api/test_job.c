/* Parameters, callbacks and cancelling. */
#include "peakline/reader.h"
#include "support/check.h"
#include "support/jobs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SPECTRA = 12 };

typedef struct listener {
    size_t notes, warnings, failures, steps, ends, done;
    size_t cancel_after; /* so many steps; 0 for never */
    double share;
    bool went_back;
    char last[1024];
} listener;

static void on_note(void *context, const char *message)
{
    listener *self = context;
    self->notes++;
    snprintf(self->last, sizeof self->last, "%s", message);
}

static void on_warning(void *context, const char *message)
{
    ((listener *)context)->warnings += strstr(message, "leaves out") != NULL;
}

static void on_failure(void *context, const pk_error *cause)
{
    ((listener *)context)->failures += strstr(cause->message, "missing.mzML") != NULL;
}

static void on_progress(void *context, const char *task, double share, size_t done)
{
    listener *self = context;
    self->ends += !task;
    if (!task)
        return;
    self->steps++;
    self->went_back |= share < self->share || done < self->done;
    self->share = share;
    self->done = done;
}

static bool is_cancelled(void *context)
{
    const listener *self = context;
    return self->cancel_after && self->steps >= self->cancel_after;
}

static pk_status run_heard(const char *words, listener *heard)
{
    pk_job *job = job_from(words);
    pk_job_set_callbacks(job, &(pk_callbacks){heard, on_note, on_warning, on_failure, on_progress,
                                              .is_cancelled = is_cancelled});
    pk_status status = pk_job_run(job, NULL);
    pk_job_free(job);
    return status;
}

static int simulate(void **state)
{
    assert_int_equal(enter_scratch_folder(state), 0);
    write_file("proteins.fasta",
               ">MYG\nGLSDGEWQQVLNVWGKVEADIAGHGQEVLIRLFTGHPETLEKHGTVVLTALGGILKYLEFISDAIIHVLHSK\n");
    write_file("map.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t100\n");
    run_words("simulate mz=1000:1100 ions=4 spectra=12 output=raw.mzML");
    run_words("simulate tandem=true fasta=proteins.fasta spectra=12 output=tandem.mgf");
    run_words("simulate instrument=orbitrap centroided=true duration=60 ions=10 output=run.mzML");
    return 0;
}

TEST(every_parameter_is_described_and_takes_its_default)
{
    const pk_stage *stage;
    size_t stages = 0;
    for (; (stage = pk_stage_at(stages)); stages++) {
        assert_ptr_equal(pk_stage_named(pk_stage_name(stage)), stage);
        assert_true(*pk_stage_summary(stage));
        pk_job *job = job_from(pk_stage_name(stage));
        const pk_param *param;
        for (size_t i = 0; (param = pk_stage_param(stage, i)); i++) {
            assert_true(param->help && *param->help);
            assert_ok(pk_job_set(job, param->name, param->fallback, NULL));
            for (size_t earlier = 0; earlier < i; earlier++)
                assert_string_not_equal(pk_stage_param(stage, earlier)->name, param->name);
        }
        pk_job_free(job);
    }
    assert_true(stages >= 29);
    assert_null(pk_stage_named("view"));
}

TEST(errors_name_the_parameter)
{
    pk_error error;
    pk_job *job = job_from("search tandem.mgf");
    assert_int_equal(pk_job_set(job, "precursor-tol", "10", &error), PK_ERROR_ARGUMENT);
    assert_contains(error.message, "`precursor-tol`: '10' is not a number with a unit");
    assert_int_equal(pk_job_set(job, "colour", "red", &error), PK_ERROR_ARGUMENT);
    assert_string_equal(error.message, "search has no parameter 'colour'");
    assert_int_equal(pk_job_set(job, NULL, "1", &error), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_job_add_input(job, NULL, &error), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_job_guard(job, "log", NULL, true, &error), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_results_write(pk_job_take(job, "output"), "x.tsv", NULL, &error), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_job_run(job, &error), PK_ERROR_ARGUMENT);
    assert_string_equal(error.message, "`fasta` is required");
    pk_job_free(job);
}

TEST(a_job_checks_its_files_and_runs_once)
{
    pk_error error;
    pk_job *job = job_from("pick");
    assert_int_equal(pk_job_run(job, &error), PK_ERROR_ARGUMENT);
    assert_contains(error.message, "at least 1 input");
    assert_ok(pk_job_add_input(job, "raw.mzML", NULL));
    assert_ok(pk_job_set(job, "output", "./raw.mzML", NULL));
    assert_int_equal(pk_job_run(job, &error), PK_ERROR_ARGUMENT);
    assert_contains(error.message, "may not replace an input");
    assert_ok(pk_job_set(job, "output", "peaks.tsv", NULL));
    run_job(job);
    uint64_t count;
    assert_string_equal(pk_job_count(job, 0, &count), "spectra");
    assert_int_equal(count, SPECTRA);
    assert_int_equal(pk_job_run(job, &error), PK_ERROR_ARGUMENT);
    pk_job_free(job);
}

TEST(progress_runs_forward_and_the_closing_line_follows)
{
    listener heard = {0};
    assert_ok(run_heard("deisotope raw.mzML threads=3 output=ions.tsv", &heard));
    assert_true(heard.done == SPECTRA && heard.ends == 1 && heard.share > 0.5 && !heard.went_back);
    assert_int_equal(heard.notes, 1);
    assert_contains(heard.last, "raw.mzML: 12 spectra read");
}

TEST(a_batch_goes_on_after_a_bad_input)
{
    listener heard = {0};
    assert_int_equal(run_heard("convert missing.mzML run.mzML to=dta2d out-dir=batch", &heard),
                     PK_SOME_FAILED);
    assert_true(heard.failures == 1 && heard.warnings == 1);
    assert_int_equal(access("batch/run.dta2d", F_OK), 0);
}

TEST(a_cancelled_job_leaves_no_output)
{
    static const char *const JOBS[] = {"deisotope raw.mzML threads=3 output=cancelled.tsv",
                                       "deisotope raw.mzML replicates=true output=cancelled.tsv",
                                       "matrix raw.mzML output=cancelled.tsv",
                                       "info raw.mzML run.mzML output=cancelled.tsv",
                                       "features run.mzML output=cancelled.tsv",
                                       "search tandem.mgf fasta=proteins.fasta output=cancelled.tsv",
                                       "stats map.tsv map.tsv output=cancelled.tsv",
                                       "simulate spectra=5 mz=1000:1010 output=cancelled.tsv",
                                       "pick raw.mzML run.mzML out-dir=cancelled"};
    for (size_t i = 0; i < sizeof JOBS / sizeof *JOBS; i++) {
        listener heard = {.cancel_after = 2};
        print_message("%s\n", JOBS[i]);
        assert_int_equal(run_heard(JOBS[i], &heard), PK_CANCELLED);
        assert_true(heard.steps < SPECTRA && heard.ends);
        assert_int_not_equal(access("cancelled.tsv", F_OK), 0);
    }
    assert_int_equal(rmdir("cancelled"), 0);
}

static void add_spectra_of(const char *path, pk_job *job)
{
    pk_reader *reader;
    assert_ok(pk_reader_open(path, &reader, NULL));
    for (const pk_scan *scan; pk_reader_next(reader, &scan, NULL) == PK_OK;) {
        pk_spectrum_input input = {scan->mz,
                                   scan->intensity,
                                   .count = scan->count,
                                   .id = scan->id,
                                   .ms_level = scan->ms_level,
                                   .time = scan->time,
                                   .polarity = scan->polarity,
                                   .precursor_mz = scan->precursor_mz,
                                   .precursor_charge = scan->precursor_charge};
        assert_ok(pk_job_add_spectrum(job, &input, NULL));
    }
    pk_reader_close(reader);
}

TEST(arrays_give_what_their_file_gives)
{
    static const char *const JOBS[][2] = {{"deisotope", "raw.mzML"},
                                          {"deconvolve", "raw.mzML"},
                                          {"pick", "raw.mzML"},
                                          {"smooth", "raw.mzML"},
                                          {"baseline", "raw.mzML"},
                                          {"average min-correlation=-1", "raw.mzML"},
                                          {"matrix", "raw.mzML"},
                                          {"features", "run.mzML"},
                                          {"search fasta=proteins.fasta", "spectra in memory.mzML"}};
    /* Arrays have a scan number only in their id, and MGF has it elsewhere. */
    run_words("simulate tandem=true fasta=proteins.fasta spectra=12 output=tandem.mzML");
    /* Matches name their run. */
    assert_int_equal(rename("tandem.mzML", "spectra in memory.mzML"), 0);
    for (size_t i = 0; i < sizeof JOBS / sizeof *JOBS; i++) {
        print_message("%s\n", JOBS[i][0]);
        /* A matrix names its rows after the input, so its ions are compared. */
        const char *table = strcmp(JOBS[i][0], "matrix") == 0 ? "write-ions" : "output";
        pk_job *jobs[] = {job_from(JOBS[i][0]), job_from(JOBS[i][0])};
        assert_ok(pk_job_add_input(jobs[0], JOBS[i][1], NULL));
        add_spectra_of(JOBS[i][1], jobs[1]);
        char *texts[2];
        for (int k = 0; k < 2; k++) {
            assert_ok(pk_job_set(jobs[k], "output", "other.tsv", NULL));
            assert_ok(pk_job_set(jobs[k], table, "compared.tsv", NULL));
            run_job(jobs[k]);
            pk_job_free(jobs[k]);
            texts[k] = read_file("compared.tsv");
        }
        assert_true(strchr(texts[0], '\n')[1]);
        assert_string_equal(texts[0], texts[1]);
        free(texts[0]);
        free(texts[1]);
    }
}

TEST(a_result_is_kept_whatever_it_is)
{
    static const struct {
        const char *words, *table, *file;
    } JOBS[] = {{"pick raw.mzML", "output", NULL},
                {"smooth raw.mzML", NULL, "raw.mzML"},
                {"convert raw.mzML", NULL, "raw.mzML"},
                {"convert map.tsv", "output", NULL},
                {"pick raw.mzML to=mgf", NULL, "raw.mgf"},
                {"info raw.mzML", NULL, "raw.json"},
                {"pick raw.mzML output=named.tsv", NULL, NULL},
                {"quantify run.mzML", "matches", "quantify"}};
    for (size_t i = 0; i < sizeof JOBS / sizeof *JOBS; i++) {
        print_message("%s\n", JOBS[i].words);
        pk_job *job = job_from(JOBS[i].words);
        pk_job_keep_result(job);
        run_job(job);
        assert_string_equal(pk_job_next_table(job) ? pk_job_next_table(job) : "",
                            JOBS[i].table ? JOBS[i].table : "");
        char *path = strdup(pk_job_result_path(job) ? pk_job_result_path(job) : "/");
        assert_string_equal(strrchr(path, '/') + 1, JOBS[i].file ? JOBS[i].file : "");
        pk_job_free(job);
        assert_true(!JOBS[i].file || access(path, F_OK) != 0);
        free(path);
    }
}

TEST(a_job_that_follows_another_gives_what_it_would_alone)
{
    static const char *const JOBS[] = {"deisotope", "deisotope", "deisotope model=rna", "pick", "pick"};
    pk_reader *reader;
    const pk_scan *scan;
    pk_job *earlier = NULL;
    assert_ok(pk_reader_open("raw.mzML", &reader, NULL));
    for (size_t i = 0; i < sizeof JOBS / sizeof *JOBS; i++) {
        assert_ok(pk_reader_next(reader, &scan, NULL));
        pk_job *jobs[] = {job_from(JOBS[i]), job_from(JOBS[i])};
        pk_results *tables[2];
        pk_job_follow(jobs[1], earlier);
        pk_job_free(earlier);
        for (int k = 0; k < 2; k++) {
            pk_job_keep_result(jobs[k]);
            assert_ok(pk_job_add_spectrum(
                jobs[k], &(pk_spectrum_input){scan->mz, scan->intensity, .count = scan->count, .ms_level = 1},
                NULL));
            run_job(jobs[k]);
            tables[k] = pk_job_take(jobs[k], "output");
        }
        assert_true(pk_results_rows(tables[0]) && pk_results_rows(tables[0]) == pk_results_rows(tables[1]));
        assert_memory_equal(pk_results_column_named(tables[0], "mz")->reals,
                            pk_results_column_named(tables[1], "mz")->reals,
                            pk_results_rows(tables[0]) * sizeof(double));
        assert_non_null(strstr(pk_job_messages(jobs[1], PK_NOTES), "1 spectrum read"));
        pk_results_free(tables[0]);
        pk_results_free(tables[1]);
        pk_job_free(jobs[0]);
        earlier = jobs[1];
    }
    pk_job_free(earlier);
    pk_reader_close(reader);
}

TEST(a_cancelled_job_writes_nothing_even_if_it_has_no_steps)
{
    pk_job *job = job_from("isotopes PEPTIDE output=cancelled.tsv");
    pk_job_cancel(job);
    assert_int_equal(pk_job_run(job, NULL), PK_CANCELLED);
    assert_int_not_equal(access("cancelled.tsv", F_OK), 0);
    pk_job_free(job);
}

TEST(bad_arrays_are_refused)
{
    pk_error error;
    pk_spectrum_input input;
    pk_spectrum_input_init(&input);
    input.mz = input.intensity = (double[]){200, 100};
    input.count = 2;
    pk_job *job = job_from("pick");
    assert_int_equal(pk_job_add_spectrum(job, &input, NULL), PK_ERROR_DATA);
    pk_job_free(job);
    job = job_from("link");
    assert_int_equal(pk_job_add_spectrum(job, &input, &error), PK_ERROR_ARGUMENT);
    assert_string_equal(error.message, "link takes no spectra from memory");
    pk_job_free(job);
}

static size_t count_peptides(pk_job *job, listener *heard)
{
    pk_job_set_callbacks(job, &(pk_callbacks){.context = heard, .warning = on_note});
    assert_ok(pk_job_keep(job, "output", NULL));
    run_job(job);
    pk_results *peptides = pk_job_take(job, "output");
    size_t count = pk_results_rows(peptides);
    pk_results_free(peptides);
    pk_job_free(job);
    return count;
}

static void lists_add_up_and_other_values_are_replaced_aloud(void **state)
{
    (void)state;
    write_file("a.fasta", ">a\nAASAATAAK\n");
    write_file("b.fasta", ">b\nGGGGGGGGR\n");
    listener heard = {0};
    const char *both = "digest fasta=a.fasta fasta=b.fasta variable-mods=+80@S variable-mods=+42@T";
    assert_int_equal(count_peptides(job_from(both), &heard), 4 + 1);
    pk_job *job = job_from(both);
    assert_ok(pk_job_set(job, "fasta", NULL, NULL));
    assert_ok(pk_job_preset(job, "fasta", "b.fasta", NULL));
    assert_ok(pk_job_set(job, "fasta", "a.fasta", NULL));
    assert_int_equal(count_peptides(job, &heard), 4);
    assert_int_equal(heard.notes, 0);
    assert_int_equal(count_peptides(job_from("digest a.fasta length=20: length=5: length=5:"), &heard), 1);
    assert_string_equal(heard.last, "`length` is given more than once; '5:' replaces '20:'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_parameter_is_described_and_takes_its_default),
        cmocka_unit_test(errors_name_the_parameter),
        cmocka_unit_test(a_job_checks_its_files_and_runs_once),
        cmocka_unit_test(progress_runs_forward_and_the_closing_line_follows),
        cmocka_unit_test(a_batch_goes_on_after_a_bad_input),
        cmocka_unit_test(a_cancelled_job_leaves_no_output),
        cmocka_unit_test(arrays_give_what_their_file_gives),
        cmocka_unit_test(a_result_is_kept_whatever_it_is),
        cmocka_unit_test(a_job_that_follows_another_gives_what_it_would_alone),
        cmocka_unit_test(a_cancelled_job_writes_nothing_even_if_it_has_no_steps),
        cmocka_unit_test(bad_arrays_are_refused),
        cmocka_unit_test(lists_add_up_and_other_values_are_replaced_aloud)};
    return cmocka_run_group_tests(tests, simulate, leave_scratch_folder);
}

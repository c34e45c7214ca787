/* From a run to its identifications at a false discovery rate of 1%.
 *
 *     cc identify.c $(pkg-config --cflags --libs peakline) -o identify
 *     ./identify run.mzML proteins.fasta all_matches.mzid
 */
#include <peakline/idfilter.h>
#include <peakline/search.h>

#include <stdio.h>

static void print_message(void *stream, const char *message)
{
    fprintf(stream, "%s\n", message);
}

/* `settings` has names and values in turn, then NULL. If `table` is given, it gets the stage's output. */
static pk_status run(const pk_stage *stage, const char *input, const char *const *settings,
                     pk_results **table, pk_error *error)
{
    pk_job *job;
    pk_status status = pk_job_new(stage, &job, error);
    if (status != PK_OK)
        return status;
    pk_job_set_callbacks(job,
                         &(pk_callbacks){.context = stderr, .note = print_message, .warning = print_message});
    status = pk_job_add_input(job, input, error);
    for (; status == PK_OK && *settings; settings += 2)
        status = pk_job_set(job, settings[0], settings[1], error);
    if (status == PK_OK && table)
        status = pk_job_keep(job, "output", error);
    if (status == PK_OK)
        status = pk_job_run(job, error);
    if (table)
        *table = pk_job_take(job, "output");
    pk_job_free(job);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: identify RUN FASTA ALL_MATCHES\n", stderr);
        return 2;
    }
    const char *search[] = {"fasta", argv[2], "output", argv[3], NULL}, *filter[] = {"q-value", "0.01", NULL};
    pk_results *matches;
    pk_error error;
    if (run(pk_search_stage(), argv[1], search, NULL, &error) != PK_OK ||
        run(pk_idfilter_stage(), argv[3], filter, &matches, &error) != PK_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    const char *const *peptide = pk_results_column_named(matches, "peptide")->texts;
    const int64_t *charge = pk_results_column_named(matches, "charge")->integers;
    const double *q_value = pk_results_column_named(matches, "q_value")->reals;
    puts("peptide\tcharge\tq_value");
    for (size_t row = 0; row < pk_results_rows(matches); row++)
        printf("%s\t%d\t%.4f\n", peptide[row], (int)charge[row], q_value[row]);
    pk_results_free(matches);
    return 0;
}

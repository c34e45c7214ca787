#include "core/pipeline.h"
#include "files.h"
#include "fingerprint_options.h"
#include "messages.h"
#include "plate_input.h"
#include "table_file.h"

#include <math.h>

typedef struct options {
    const char *fasta, *peptides;
    fingerprint_options shared;
    int ions;
} options;

enum { PROTONATED, DEPROTONATED, NEUTRAL };

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .help = "The proteins to search. It is required."},
    FINGERPRINT_PARAMS(offsetof(options, shared)),
    {"ions", PK_PARAM_CHOICE, FIELD(ions), .fallback = "protonated",
     .choices = "protonated|deprotonated|neutral",
     .help = "What the peaks are, in a table that has no column of neutral masses beside its m/z."},
    {"top", PK_PARAM_INTEGER, FIELD(shared.search.top), .fallback = "5", .min = 1, .max = 1000,
     .help = "How many proteins to list for each spot."},
    {"peptides", PK_PARAM_OUTPUT_FILE, FIELD(peptides),
     .help = "Also write the matched peptides, with their errors, to this table."},
    {0},
};

typedef struct search {
    const options *wanted;
    pk_polarity polarity;
    pk_peak_lists lists;
    const protein_database *database;
    ubiquitous_masses ubiquitous;
    table_file proteins, peptides;
    pk_buffer sequence;
    progress bar;
    size_t next, identified, mixtures;
} search;

typedef struct spot_item {
    const pk_peak_list *list;
    pk_arena arena;
    pk_observed_mass *masses;
    double *mz; /* of each mass */
    pk_fingerprint result;
} spot_item;

static pk_status next_spot(void *context, void *item, pk_error *error)
{
    search *job = context;
    (void)error;
    if (job->next == job->lists.count)
        return PK_END;
    ((spot_item *)item)->list = &job->lists.lists[job->next++];
    return PK_OK;
}

static pk_status search_spot(void *context, void *item, void *scratch, pk_error *error)
{
    const search *job = context;
    spot_item *spot = item;
    (void)scratch;
    pk_arena_reset(&spot->arena);
    spot->masses = PK_TAKE(&spot->arena, pk_observed_mass, spot->list->count);
    spot->mz = PK_TAKE(&spot->arena, double, spot->list->count);
    if (!spot->masses || !spot->mz)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < spot->list->count; i++) {
        const pk_listed_peak *peak = spot->list->peaks[i];
        spot->mz[count] = peak->mz;
        spot->masses[count] = (pk_observed_mass){neutral_mass_of(peak, job->polarity), peak->intensity};
        count += !is_removed(&job->ubiquitous, spot->masses[count].mass);
    }
    return pk_search_fingerprint(&job->database->index, spot->masses, count, &job->wanted->shared.search,
                                 &spot->arena, &spot->result, error);
}

static pk_status write_peptides(search *job, const spot_item *spot, size_t rank, pk_error *error)
{
    const pk_fingerprint_hit *hit = &spot->result.hits[rank];
    table_file *table = &job->peptides;
    for (const pk_matched_peptide *match = hit->peptides; match < hit->peptides + hit->matched; match++) {
        pk_buffer_clear(&job->sequence);
        pk_peptidoform_format(&match->form, &job->database->index.space.rules, &job->sequence);
        PK_TRY(pk_buffer_status(&job->sequence, error));
        table_text(table, spot->list->name);
        table_integer(table, (int64_t)rank + 1);
        table_text(table, job->database->fasta.proteins[hit->protein].name);
        table_text(table, job->sequence.data);
        table_integer(table, (int64_t)match->form.peptide.start + 1);
        table_integer(table, (int64_t)match->form.peptide.start + match->form.peptide.length);
        table_integer(table, match->form.peptide.missed_cleavages);
        table_fixed(table, spot->mz[match->peak], 6);
        table_fixed(table, spot->masses[match->peak].mass, 6);
        table_fixed(table, match->form.mass, 6);
        table_fixed(table, match->error_ppm, 2);
        table_significant(table, spot->masses[match->peak].intensity, 7);
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

static pk_status write_spot(void *context, void *item, pk_error *error)
{
    search *job = context;
    const spot_item *spot = item;
    table_file *table = &job->proteins;
    for (size_t rank = 0; rank < spot->result.count; rank++) {
        const pk_fingerprint_hit *hit = &spot->result.hits[rank];
        table_text(table, spot->list->name);
        table_integer(table, (int64_t)rank + 1);
        table_text(table, job->database->fasta.proteins[hit->protein].name);
        table_fixed(table, hit->score, 1);
        table_significant(table, hit->expect, 3);
        table_integer(table, (int64_t)hit->matched);
        table_fixed(table, hit->coverage, 3);
        table_integer(table, (int64_t)spot->result.searched);
        table_fixed(table, hit->error_ppm, 1);
        table_integer(table, hit->component);
        table_text(table, job->database->fasta.proteins[hit->protein].description);
        PK_TRY(table_end_row(table, error));
        if (job->wanted->peptides)
            PK_TRY(write_peptides(job, spot, rank, error));
        job->identified += hit->component == 1;
        job->mixtures += hit->component == 2;
    }
    size_t done = (size_t)(spot->list - job->lists.lists) + 1;
    progress_update(&job->bar, (double)done / job->lists.count, done);
    return PK_OK;
}

static void free_spot(void *context, void *item)
{
    (void)context;
    pk_arena_free(&((spot_item *)item)->arena);
}

static pk_status search_plate(invocation *call, search *job, const char *output, pk_error *error)
{
    const options *wanted = job->wanted;
    for (size_t i = 0; wanted->ions == NEUTRAL && i < job->lists.peak_count; i++)
        if (isnan(job->lists.peaks[i].mass))
            job->lists.peaks[i].mass = job->lists.peaks[i].mz;
    PK_TRY(table_open(
        &job->proteins, output, call->shared.to,
        "spot rank protein score expect matched coverage searched error_ppm component description", error));
    if (wanted->peptides)
        PK_TRY(table_open(
            &job->peptides, wanted->peptides, NULL,
            "spot rank protein peptide start end missed_cleavages mz mass peptide_mass error_ppm intensity",
            error));
    if (!wanted->shared.keep_ubiquitous)
        PK_TRY(find_ubiquitous(call, &job->lists, job->polarity, wanted->shared.ubiquitous_share,
                               &job->database->index, wanted->shared.search.tolerance, &job->ubiquitous,
                               error));
    pk_pipeline pipeline = {.context = job,
                            .threads = call->shared.threads,
                            .item_size = sizeof(spot_item),
                            .free_item = free_spot,
                            .read = next_spot,
                            .work = search_spot,
                            .write = write_spot};
    job->bar = progress_start(call, "searching");
    pk_status status = pk_pipeline_run(&pipeline, error);
    progress_finish(&job->bar);
    PK_TRY(status);
    PK_TRY(table_commit(&job->peptides, error));
    return table_commit(&job->proteins, error);
}

static void report(invocation *call, const search *job, const char *input)
{
    const pk_fingerprint_index *index = &job->database->index;
    add_tally(call, "spots", job->lists.count);
    add_tally(call, "identified", job->identified);
    report_note(
        call,
        "%s%ssearched %zu list%s against %zu protein%s (%zu peptides; skipped %zu with B, X or Z); left "
        "out %zu ubiquitous masses and spared %zu; identified a protein in %zu, and a mixture in %zu",
        input ? input : "", input ? ": " : "", job->lists.count, plural(job->lists.count),
        job->database->fasta.count, plural(job->database->fasta.count), index->count, (size_t)index->skipped,
        job->ubiquitous.found.count - job->ubiquitous.spared, job->ubiquitous.spared, job->identified,
        job->mixtures);
}

typedef struct batch {
    const char *to;
    const protein_database *database;
    size_t *skipped_files;
} batch;

/* Without `input`, all inputs are one plate. */
static pk_status search_input(invocation *call, const void *context, const char *input, const char *output,
                              pk_error *error)
{
    const batch *all = context;
    search job = {.wanted = call->options, .database = all->database};
    job.polarity = job.wanted->ions == DEPROTONATED ? PK_NEGATIVE : PK_POSITIVE;
    pk_status status = read_sound_lists(call, input ? &input : call->inputs, input ? 1 : call->input_count,
                                        output, &job.lists, error);
    if (status == PK_OK)
        status = search_plate(call, &job, output, error);
    if (status == PK_OK)
        report(call, &job, input);
    *all->skipped_files += job.lists.skipped_files;
    table_free(&job.proteins);
    table_free(&job.peptides);
    pk_buffer_free(&job.sequence);
    pk_peak_lists_free(&job.lists);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)input;
    return ((const batch *)context)->to ? NULL : "tsv";
}

static int run(invocation *call)
{
    const options *wanted = call->options;
    if (!wanted->fasta)
        return report_usage(call, "--fasta is required");
    if (wanted->peptides && call->shared.out_dir && call->input_count > 1)
        return report_usage(call, "with --out-dir, --peptides takes one input");
    protein_database database = {0};
    size_t skipped_files = 0;
    batch all = {call->shared.to, &database, &skipped_files};
    pk_error error;
    int exit_status = EXIT_DONE;
    pk_status status = open_database(wanted->fasta, &wanted->shared.digest, &database, &error);
    if (status == PK_OK && call->shared.out_dir)
        exit_status = run_batch(call, search_input, &all, extension);
    else if (status == PK_OK)
        status = search_input(call, &all, NULL, call->shared.output, &error);
    close_database(&database);
    if (status != PK_OK)
        return report_error(call, &error);
    return exit_status == EXIT_DONE && skipped_files ? EXIT_SOME_FAILED : exit_status;
}

const command FINGERPRINT_COMMAND = {
    .name = "fingerprint",
    .summary = "identify proteins from the masses of their peptides",
    .operands = "LISTS...",
    .description = "Searches peak lists of monoisotopic masses, such as deisotope and calibrate write, "
                   "against the digest of a FASTA file. LISTS are tables, or folders of them; a column named "
                   "spot tells the lists of one table apart. They are one plate; with --out-dir, each is a "
                   "plate of its own.\n\n"
                   "The expectation is the number of proteins that would match as well by chance. Proteins "
                   "that are identified come first, numbered in the column component.",
    .example = "peakline fingerprint ions.tsv --fasta proteins.fasta --tol 50ppm\npeakline calibrate "
               "plate.tsv | peakline fingerprint - --fasta proteins.fasta --top 1",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

#include "peakline/fingerprint.h"
#include "core/pipeline.h"
#include "io/table/table_writer.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/plate/fingerprint_options.h"
#include "run/plate/plate_input.h"

#include <math.h>

typedef struct options {
    const char *fasta, *peptides;
    pk_fingerprint_options shared;
    int ions;
} options;

enum { PROTONATED, DEPROTONATED, NEUTRAL };

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .is_list = true,
     .help = "The proteins to search. It is required."},
    PK_FINGERPRINT_PARAMS(offsetof(options, shared)),
    {"ions", PK_PARAM_CHOICE, FIELD(ions), .fallback = "protonated",
     .choices = "protonated|deprotonated|neutral",
     .help = "What the peaks are, in a table that has no column of neutral masses beside its m/z."},
    {"top", PK_PARAM_INTEGER, FIELD(shared.search.top), .fallback = "5", .min = 1, .max = 1000,
     .help = "How many proteins to list for each spot."},
    {"peptides", PK_PARAM_OUTPUT_FILE, FIELD(peptides), .is_table = true,
     .help = "Also write the matched peptides, with their errors, to this table."},
    {0},
};

typedef struct search {
    const options *wanted;
    pk_polarity polarity;
    pk_peak_lists lists;
    const pk_indexed_proteins *database;
    pk_ubiquitous_masses ubiquitous;
    pk_table_writer proteins, peptides;
    pk_buffer sequence;
    pk_progress bar;
    size_t next, identified, mixtures;
} search;

typedef struct spot_item {
    const pk_spot_list *list;
    pk_arena arena;
    pk_observed_mass *masses;
    double *mz; /* of each mass */
    pk_fingerprint result;
} spot_item;

static pk_status next_spot(void *context, void *item, pk_error *error)
{
    search *self = context;
    (void)error;
    if (self->next == self->lists.count)
        return PK_END;
    ((spot_item *)item)->list = &self->lists.lists[self->next++];
    return PK_OK;
}

static pk_status search_spot(void *context, void *item, void *scratch, pk_error *error)
{
    const search *self = context;
    spot_item *spot = item;
    (void)scratch;
    pk_arena_reset(&spot->arena);
    spot->masses = PK_TAKE(&spot->arena, pk_observed_mass, spot->list->count);
    spot->mz = PK_TAKE(&spot->arena, double, spot->list->count);
    if (!spot->masses || !spot->mz)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < spot->list->count; i++) {
        const pk_spot_peak *peak = spot->list->peaks[i];
        spot->mz[count] = peak->mz;
        spot->masses[count] = (pk_observed_mass){pk_neutral_mass_of(peak, self->polarity), peak->intensity};
        count += !pk_is_removed(&self->ubiquitous, spot->masses[count].mass);
    }
    return pk_search_fingerprint(&self->database->index, spot->masses, count, &self->wanted->shared.search,
                                 &spot->arena, &spot->result, error);
}

static const pk_heading PEPTIDE_COLUMNS[] = {PK_TEXT_COLUMN("spot"),
                                             PK_INTEGER_COLUMN("rank"),
                                             PK_TEXT_COLUMN("protein"),
                                             PK_TEXT_COLUMN("peptide"),
                                             PK_INTEGER_COLUMN("start"),
                                             PK_INTEGER_COLUMN("end"),
                                             PK_INTEGER_COLUMN("missed_cleavages"),
                                             PK_FIXED_COLUMN("mz", 6),
                                             PK_FIXED_COLUMN("mass", 6),
                                             PK_FIXED_COLUMN("peptide_mass", 6),
                                             PK_FIXED_COLUMN("error_ppm", 2),
                                             PK_ROUNDED_COLUMN("intensity", 7),
                                             {0}};

static pk_dimension_columns pixel_columns(const search *self)
{
    return (pk_dimension_columns){.axes = self->lists.dimensions.axes};
}

/* A spot that has a hit has peaks. */
static pk_status end_row(const search *self, const spot_item *spot, pk_table_writer *table, pk_error *error)
{
    pk_put_dimensions(table, pixel_columns(self), spot->list->peaks[0]->pixel, (pk_mobility){0});
    return pk_end_row(table, error);
}

static pk_status open_table(const search *self, pk_table_writer *table, pk_destination to, const char *format,
                            const pk_heading *columns, pk_error *error)
{
    PK_TRY(pk_open_table(table, to, format, NULL, error));
    pk_add_headings(table, columns);
    pk_add_dimension_headings(table, pixel_columns(self));
    return pk_end_header(table, error);
}

static pk_status write_peptides(search *self, const spot_item *spot, size_t rank, pk_error *error)
{
    const pk_fingerprint_hit *hit = &spot->result.hits[rank];
    pk_table_writer *table = &self->peptides;
    for (const pk_matched_peptide *match = hit->peptides; match < hit->peptides + hit->matched; match++) {
        pk_buffer_clear(&self->sequence);
        pk_peptidoform_format(&match->form, &self->database->index.space.rules, &self->sequence);
        PK_TRY(pk_buffer_status(&self->sequence, error));
        pk_put_text(table, spot->list->name);
        pk_put_integer(table, (int64_t)rank + 1);
        pk_put_text(table, self->database->fasta.proteins[hit->protein].name);
        pk_put_text(table, self->sequence.data);
        pk_put_integer(table, (int64_t)match->form.peptide.start + 1);
        pk_put_integer(table, (int64_t)match->form.peptide.start + match->form.peptide.length);
        pk_put_integer(table, match->form.peptide.missed_cleavages);
        pk_put_real(table, spot->mz[match->peak]);
        pk_put_real(table, spot->masses[match->peak].mass);
        pk_put_real(table, match->form.mass);
        pk_put_real(table, match->error_ppm);
        pk_put_real(table, spot->masses[match->peak].intensity);
        PK_TRY(end_row(self, spot, table, error));
    }
    return PK_OK;
}

static const pk_heading PROTEIN_COLUMNS[] = {
    PK_TEXT_COLUMN("spot"),         PK_INTEGER_COLUMN("rank"),      PK_TEXT_COLUMN("protein"),
    PK_FIXED_COLUMN("score", 1),    PK_ROUNDED_COLUMN("expect", 3), PK_INTEGER_COLUMN("matched"),
    PK_FIXED_COLUMN("coverage", 3), PK_INTEGER_COLUMN("searched"),  PK_FIXED_COLUMN("error_ppm", 1),
    PK_INTEGER_COLUMN("component"), PK_TEXT_COLUMN("description"),  {0}};

static pk_status write_spot(void *context, void *item, pk_error *error)
{
    search *self = context;
    const spot_item *spot = item;
    pk_table_writer *table = &self->proteins;
    for (size_t rank = 0; rank < spot->result.count; rank++) {
        const pk_fingerprint_hit *hit = &spot->result.hits[rank];
        pk_put_text(table, spot->list->name);
        pk_put_integer(table, (int64_t)rank + 1);
        pk_put_text(table, self->database->fasta.proteins[hit->protein].name);
        pk_put_real(table, hit->score);
        pk_put_real(table, hit->expect);
        pk_put_integer(table, (int64_t)hit->matched);
        pk_put_real(table, hit->coverage);
        pk_put_integer(table, (int64_t)spot->result.searched);
        pk_put_real(table, hit->error_ppm);
        pk_put_integer(table, hit->component);
        pk_put_text(table, self->database->fasta.proteins[hit->protein].description);
        PK_TRY(end_row(self, spot, table, error));
        if (self->wanted->peptides)
            PK_TRY(write_peptides(self, spot, rank, error));
        self->identified += hit->component == 1;
        self->mixtures += hit->component == 2;
    }
    size_t done = (size_t)(spot->list - self->lists.lists) + 1;
    return pk_progress_update(&self->bar, (double)done / self->lists.count, done, error);
}

static void free_spot(void *context, void *item)
{
    (void)context;
    pk_arena_free(&((spot_item *)item)->arena);
}

static pk_status search_plate(pk_job *job, search *self, const char *output, pk_error *error)
{
    const options *wanted = self->wanted;
    for (size_t i = 0; wanted->ions == NEUTRAL && i < self->lists.peak_count; i++)
        if (isnan(self->lists.peaks[i].mass))
            self->lists.peaks[i].mass = self->lists.peaks[i].mz;
    PK_TRY(open_table(self, &self->proteins, pk_destination_of(job, output), job->shared.to, PROTEIN_COLUMNS,
                      error));
    if (wanted->peptides)
        PK_TRY(open_table(self, &self->peptides, pk_destination_of(job, wanted->peptides), NULL,
                          PEPTIDE_COLUMNS, error));
    if (!wanted->shared.keep_ubiquitous)
        PK_TRY(pk_find_ubiquitous(job, &self->lists, self->polarity, wanted->shared.ubiquitous_share,
                                  &self->database->index, wanted->shared.search.tolerance, &self->ubiquitous,
                                  error));
    pk_pipeline pipeline = {.context = self,
                            .threads = job->shared.threads,
                            .item_size = sizeof(spot_item),
                            .free_item = free_spot,
                            .read = next_spot,
                            .work = search_spot,
                            .write = write_spot};
    self->bar = pk_progress_start(job, "searching");
    pk_status status = pk_pipeline_run(&pipeline, error);
    pk_progress_finish(&self->bar);
    PK_TRY(status);
    PK_TRY(pk_commit_table(&self->peptides, error));
    return pk_commit_table(&self->proteins, error);
}

static void report(pk_job *job, const search *self, const char *input)
{
    const pk_fingerprint_index *index = &self->database->index;
    pk_add_tally(job, "spots", self->lists.count);
    pk_add_tally(job, "identified", self->identified);
    pk_job_note(
        job,
        "%s%ssearched %zu list%s against %zu protein%s (%zu peptides; skipped %zu with B, X or Z); left "
        "out %zu ubiquitous masses and spared %zu; identified a protein in %zu, and a mixture in %zu",
        input ? input : "", input ? ": " : "", self->lists.count, pk_plural(self->lists.count),
        self->database->fasta.count, pk_plural(self->database->fasta.count), index->count,
        (size_t)index->skipped, self->ubiquitous.found.count - self->ubiquitous.spared,
        self->ubiquitous.spared, self->identified, self->mixtures);
}

typedef struct batch {
    const char *to;
    const pk_indexed_proteins *database;
    size_t *skipped_files;
} batch;

/* Without `input`, all inputs are one plate. */
static pk_status search_input(pk_job *job, const void *context, const char *input, const char *output,
                              pk_error *error)
{
    const batch *all = context;
    search self = {.wanted = job->options, .database = all->database};
    self.polarity = self.wanted->ions == DEPROTONATED ? PK_NEGATIVE : PK_POSITIVE;
    pk_status status = pk_read_sound_lists(job, input ? &input : job->inputs, input ? 1 : job->input_count,
                                           output, &self.lists, error);
    if (status == PK_OK)
        status = search_plate(job, &self, output, error);
    if (status == PK_OK)
        report(job, &self, input);
    *all->skipped_files += self.lists.skipped_files;
    pk_free_table(&self.proteins);
    pk_free_table(&self.peptides);
    pk_buffer_free(&self.sequence);
    pk_peak_lists_free(&self.lists);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)input;
    return ((const batch *)context)->to ? NULL : "tsv";
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    if (!wanted->fasta)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`fasta` is required");
    if (wanted->peptides && job->shared.out_dir && job->input_count > 1)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "with `out-dir`, `peptides` takes one input");
    pk_indexed_proteins database = {0};
    size_t skipped_files = 0;
    batch all = {job->shared.to, &database, &skipped_files};

    pk_status status = pk_open_proteins(job, &wanted->shared.digest, &database, error);
    if (status == PK_OK && job->shared.out_dir)
        status = pk_run_batch(job, search_input, &all, extension, error);
    else if (status == PK_OK)
        status = search_input(job, &all, NULL, job->shared.output, error);
    pk_close_proteins(&database);
    return status == PK_OK ? pk_status_after(skipped_files, error) : status;
}

static bool reads_peak_lists(const pk_job *job)
{
    (void)job;
    return true;
}

const pk_stage *pk_fingerprint_stage(void)
{
    static const pk_stage STAGE = {
        .name = "fingerprint",
        .summary = "identify proteins from the masses of their peptides",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
        .reads_peak_lists = reads_peak_lists,
    };
    return &STAGE;
}

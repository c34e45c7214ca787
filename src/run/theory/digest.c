#include "chem/mass.h"
#include "io/fasta.h"
#include "io/table/table_writer.h"
#include "peakline/fingerprint.h"
#include "run/digest_options.h"
#include "run/messages.h"

typedef struct options {
    pk_digest_options digest;
    const char *fasta;
    pk_range length, mass;
    bool semi_specific;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .is_list = true,
     .help = "A file of proteins, as for search; it is read before the others."},
    PK_DIGEST_PARAMS(offsetof(options, digest), "1"),
    {"semi-specific", PK_PARAM_FLAG, FIELD(semi_specific), .help = "Let one end of a peptide be anywhere."},
    {"length", PK_PARAM_INTEGER_RANGE, FIELD(length), .min = 1, .max = PK_MAX_PEPTIDE, .unit = "residues",
     .help = "Keep peptides of this length. Without it, all of up to 126 residues are kept."},
    {"mass", PK_PARAM_RANGE, FIELD(mass), .unit = "Da", .help = "Keep peptides of this neutral mass."},
    {0},
};

typedef struct listing {
    const options *wanted;
    pk_digestion digestion;
    pk_mod_rules rules;
    pk_protein protein;
    pk_buffer sequence;
    pk_table_writer table;
    uint64_t proteins, peptides, skipped;
    pk_error *error;
    const pk_job *job;
} listing;

static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("protein"),
                                     PK_TEXT_COLUMN("peptide"),
                                     PK_INTEGER_COLUMN("start"),
                                     PK_INTEGER_COLUMN("end"),
                                     PK_INTEGER_COLUMN("missed_cleavages"),
                                     PK_FIXED_COLUMN("mass", 6),
                                     PK_FIXED_COLUMN("mz", 6),
                                     {0}};

static pk_status write_form(void *context, const pk_peptidoform *form)
{
    listing *list = context;
    if (!pk_range_contains(list->wanted->mass, form->mass))
        return PK_OK;
    pk_buffer_clear(&list->sequence);
    pk_peptidoform_format(form, &list->rules, &list->sequence);
    PK_TRY(pk_buffer_status(&list->sequence, list->error));
    pk_put_text(&list->table, list->protein.name);
    pk_put_text(&list->table, list->sequence.data);
    pk_put_integer(&list->table, (int64_t)form->peptide.start + 1);
    pk_put_integer(&list->table, (int64_t)form->peptide.start + form->peptide.length);
    pk_put_integer(&list->table, form->peptide.missed_cleavages);
    pk_put_real(&list->table, form->mass);
    pk_put_real(&list->table, pk_ion_mz(form->mass, 1, PK_POSITIVE));
    list->peptides++;
    return pk_end_row(&list->table, list->error);
}

static pk_status write_peptide(void *context, const pk_peptide *peptide)
{
    listing *list = context;
    return pk_each_peptidoform(peptide, &list->rules, list->wanted->digest.max_variable, true, write_form,
                               list);
}

static pk_status digest_files(listing *list, const char *const *paths)
{
    pk_fasta_reader *reader = NULL;
    pk_status status = pk_fasta_open_all(paths, &reader, list->error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &list->protein, list->error)) == PK_OK) {
        list->proteins++;
        status = pk_check_cancelled(list->job, list->error);
        if (status == PK_OK)
            status = pk_digest(list->protein.sequence, list->protein.length, &list->digestion, write_peptide,
                               list, &list->skipped);
    }
    if (status == PK_END && pk_fasta_warning(reader))
        pk_job_warn(list->job, "%s", pk_fasta_warning(reader));
    pk_fasta_close(reader);
    return status == PK_END ? PK_OK : status;
}

static pk_status digest_all(pk_job *job, listing *list)
{
    const options *wanted = list->wanted;
    PK_TRY(pk_resolve_digest_options(&wanted->digest, &list->digestion, &list->rules, list->error));
    list->digestion.semi_specific = wanted->semi_specific;
    list->digestion.min_length = (int)pk_max(wanted->length.low, 1);
    list->digestion.max_length = (int)pk_min(wanted->length.high, PK_MAX_PEPTIDE);
    PK_TRY(pk_open_table(&list->table, pk_destination_of(job, job->shared.output), job->shared.to, COLUMNS,
                         list->error));
    const char *const *listed = pk_listed_files(job, "fasta");
    size_t count = 0;
    while (listed[count])
        count++;
    const char **paths = PK_TAKE_ZEROED(&job->arena, const char *, count + job->input_count + 1);
    if (!paths)
        return PK_FAIL_MEMORY(list->error);
    for (size_t i = 0; i < count + job->input_count; i++)
        paths[i] = i < count ? listed[i] : job->inputs[i - count];
    PK_TRY(digest_files(list, paths));
    return pk_commit_table(&list->table, list->error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    listing list = {.wanted = job->options, .error = error, .job = job};
    if (job->input_count == 0 && !list.wanted->fasta)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "too few arguments; expected FASTA...");
    pk_status status = digest_all(job, &list);
    pk_free_table(&list.table);
    pk_buffer_free(&list.sequence);
    PK_TRY(status);
    pk_add_tally(job, "proteins", list.proteins);
    pk_add_tally(job, "peptides", list.peptides);
    pk_job_note(job, "read %zu protein%s; wrote %zu peptide%s; skipped %zu with B, X or Z",
                (size_t)list.proteins, pk_plural(list.proteins), (size_t)list.peptides,
                pk_plural(list.peptides), (size_t)list.skipped);
    return PK_OK;
}

const pk_stage *pk_digest_stage(void)
{
    static const pk_stage STAGE = {
        .name = "digest",
        .summary = "list the peptides of proteins",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_GIVES_TABLE,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}

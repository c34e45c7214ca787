#include "chem/mass.h"
#include "digest_options.h"
#include "io/fasta.h"
#include "messages.h"
#include "table_file.h"

typedef struct options {
    digest_options digest;
    const char *fasta;
    pk_range length, mass;
    bool semi_specific;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta),
     .help = "A file of proteins, as for search; it is read before the others."},
    DIGEST_PARAMS(offsetof(options, digest)),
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
    table_file table;
    uint64_t proteins, peptides, skipped;
    pk_error error;
} listing;

static pk_status write_form(void *context, const pk_peptidoform *form)
{
    listing *list = context;
    if (!pk_range_contains(list->wanted->mass, form->mass))
        return PK_OK;
    pk_buffer_clear(&list->sequence);
    pk_peptidoform_format(form, &list->rules, &list->sequence);
    PK_TRY(pk_buffer_status(&list->sequence, &list->error));
    table_text(&list->table, list->protein.name);
    table_text(&list->table, list->sequence.data);
    table_integer(&list->table, (int64_t)form->peptide.start + 1);
    table_integer(&list->table, (int64_t)form->peptide.start + form->peptide.length);
    table_integer(&list->table, form->peptide.missed_cleavages);
    table_fixed(&list->table, form->mass, 6);
    table_fixed(&list->table, pk_ion_mz(form->mass, 1, PK_POSITIVE), 6);
    list->peptides++;
    return table_end_row(&list->table, &list->error);
}

static pk_status write_peptide(void *context, const pk_peptide *peptide)
{
    listing *list = context;
    return pk_each_peptidoform(peptide, &list->rules, list->wanted->digest.max_variable, true, write_form,
                               list);
}

static pk_status digest_file(listing *list, const char *path)
{
    pk_fasta_reader *reader = NULL;
    pk_status status = pk_fasta_open(path, &reader, &list->error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &list->protein, &list->error)) == PK_OK) {
        list->proteins++;
        status = pk_digest(list->protein.sequence, list->protein.length, &list->digestion, write_peptide,
                           list, &list->skipped);
    }
    pk_fasta_close(reader);
    return status == PK_END ? PK_OK : status;
}

static pk_status digest_all(const invocation *call, listing *list)
{
    const options *wanted = list->wanted;
    PK_TRY(resolve_digest_options(&wanted->digest, &list->digestion, &list->rules, &list->error));
    list->digestion.semi_specific = wanted->semi_specific;
    list->digestion.min_length = (int)pk_max(wanted->length.low, 1);
    list->digestion.max_length = (int)pk_min(wanted->length.high, PK_MAX_PEPTIDE);
    PK_TRY(table_open(&list->table, call->shared.output, call->shared.to,
                      "protein peptide start end missed_cleavages mass mz", &list->error));
    if (wanted->fasta)
        PK_TRY(digest_file(list, wanted->fasta));
    for (size_t i = 0; i < call->input_count; i++)
        PK_TRY(digest_file(list, call->inputs[i]));
    return table_commit(&list->table, &list->error);
}

static int run(invocation *call)
{
    listing list = {.wanted = call->options};
    if (call->input_count == 0 && !list.wanted->fasta)
        return report_usage(call, "too few arguments; expected FASTA...");
    pk_status status = digest_all(call, &list);
    table_free(&list.table);
    pk_buffer_free(&list.sequence);
    if (status != PK_OK)
        return report_error(call, &list.error);
    add_tally(call, "proteins", list.proteins);
    add_tally(call, "peptides", list.peptides);
    report_note(call, "read %zu protein%s; wrote %zu peptide%s; skipped %zu with B, X or Z",
                (size_t)list.proteins, plural(list.proteins), (size_t)list.peptides, plural(list.peptides),
                (size_t)list.skipped);
    return EXIT_DONE;
}

const command DIGEST_COMMAND = {
    .name = "digest",
    .summary = "list the peptides of proteins",
    .operands = "FASTA...",
    .description =
        "Cuts the proteins with an enzyme and lists each peptide in every modified form, in ProForma, with "
        "its place in the protein, its neutral monoisotopic mass and the m/z of [M+H]+.",
    .example = "peakline digest proteins.fasta --missed-cleavages 2 --mass 700:4000",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT,
    .max_inputs = SIZE_MAX,
    .run = run,
};

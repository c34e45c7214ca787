#include "engines/mascot_input.h"

#include "chem/peptides/amino_acids.h"
#include "engines/external.h"
#include "engines/http.h"

#include <string.h>

typedef struct input {
    pk_buffer *text;
    bool as_form;
} input;

/* The value is appended to the buffer that this returns. */
static pk_buffer *field(const input *out, const char *name)
{
    if (out->as_form)
        form_field(out->text, name, NULL);
    else
        pk_buffer_printf(out->text, "%s%s=", out->text->size ? "\n" : "", name);
    return out->text;
}

/* NULL if a standard server has no such enzyme. To Mascot, "None" is the one that cuts everywhere. */
static const char *enzyme_name(const pk_digestion *digestion)
{
    static const char *const NAMES[][2] = {{"unspecific", "None"}, {"none", "NoCleave"}, {"elastase", NULL}};
    if (digestion->semi_specific)
        return digestion->enzyme == &PK_ENZYMES[PK_TRYPSIN] ? "semiTrypsin" : NULL;
    for (size_t i = 0; i < PK_COUNT(NAMES); i++)
        if (strcmp(digestion->enzyme->name, NAMES[i][0]) == 0)
            return NAMES[i][1];
    return digestion->enzyme->term;
}

pk_status check_mascot_settings(const search_job *job, pk_error *error)
{
    const pk_search_settings *settings = job->settings;
    if (!job->mascot->database)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "name a database of the server with --mascot-database");
    if (!enzyme_name(&settings->digestion))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Mascot has no %senzyme '%s'",
                       settings->digestion.semi_specific ? "semi-specific " : "",
                       settings->digestion.enzyme->name);
    if (settings->lowest_isotope != 0 || settings->highest_isotope > 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Mascot takes --isotope-errors from 0 to at most 2");
    for (int i = 0; i < settings->rules.count; i++)
        if (!settings->rules.rules[i].modification.unimod)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "Mascot takes modifications by their Unimod names, not as '%s'",
                           settings->rules.rules[i].modification.name);
    return PK_OK;
}

/* A standard server lists these pairs of sites as one entry, and every other site apart. */
static const char *paired_sites(const pk_mod_rule *rule, int letter)
{
    static const char *const PAIRS[][2] = {{"Phospho", "ST"}, {"Deamidated", "NQ"}, {"Cation:Na", "DE"}};
    for (size_t i = 0; i < PK_COUNT(PAIRS); i++)
        if (strcmp(rule->modification.name, PAIRS[i][0]) == 0 && strchr(PAIRS[i][1], letter))
            return PAIRS[i][1];
    return NULL;
}

static void append_rule(const input *out, const pk_mod_rule *rule)
{
    const char *key = rule->fixed ? "MODS" : "IT_MODS", *terminus = pk_terminus_name(rule->position);
    if (rule->residues == PK_ANY_RESIDUE) {
        pk_buffer_printf(field(out, key), "%s (%s)", rule->modification.name, terminus);
        return;
    }
    uint32_t left = rule->residues;
    while (left) {
        char single[] = {(char)('A' + __builtin_ctz(left)), '\0'};
        const char *pair = paired_sites(rule, *single), *sites = pair ? pair : single;
        pk_buffer_printf(field(out, key), "%s (%s%s%s)", rule->modification.name, terminus,
                         *terminus ? " " : "", sites);
        left &= ~pk_residue_set(sites);
    }
}

static void append_tolerance(const input *out, const char *name, const char *unit_name,
                             pk_tolerance tolerance)
{
    append_number(field(out, name), "", tolerance.value, "");
    pk_buffer_text(field(out, unit_name), tolerance.unit == PK_PPM ? "ppm" : "Da");
}

static void append_fields(const input *out, const search_job *job, pk_ion_series series)
{
    const mascot_options *mascot = job->mascot;
    const pk_search_settings *settings = job->settings;
    const char *instrument = mascot->instrument     ? mascot->instrument
                             : series == PK_CZ_IONS ? "ETD-TRAP"
                                                    : "Default";
    const char *const FIELDS[][2] = {{"COM", "peakline search"},
                                     {"FORMVER", "1.01"},
                                     {"SEARCH", mascot->fingerprint ? "PMF" : "MIS"},
                                     {"REPTYPE", mascot->fingerprint ? "concise" : "peptide"},
                                     {"REPORT", "AUTO"},
                                     {"USERNAME", mascot->user ? mascot->user : "peakline"},
                                     {"USEREMAIL", mascot->email},
                                     {"DB", mascot->database},
                                     {"TAXONOMY", mascot->taxonomy},
                                     {"CLE", enzyme_name(&settings->digestion)},
                                     {"MASS", "Monoisotopic"},
                                     {"CHARGE", job->queries.items[0].polarity == PK_NEGATIVE ? "1-" : "1+"},
                                     {"FORMAT", mascot->fingerprint ? NULL : "Mascot generic"},
                                     {"INSTRUMENT", mascot->fingerprint ? NULL : instrument},
                                     {"DECOY", mascot->fingerprint ? NULL : "1"}};
    for (size_t i = 0; i < PK_COUNT(FIELDS); i++)
        if (FIELDS[i][1])
            pk_buffer_text(field(out, FIELDS[i][0]), FIELDS[i][1]);
    pk_buffer_printf(field(out, "PFA"), "%d", settings->digestion.missed_cleavages);
    for (int i = 0; i < settings->rules.count; i++)
        append_rule(out, &settings->rules.rules[i]);
    append_tolerance(out, "TOL", "TOLU", settings->precursor_tolerance);
    if (mascot->fingerprint)
        return;
    append_tolerance(out, "ITOL", "ITOLU", settings->fragment_tolerance);
    pk_buffer_printf(field(out, "PEP_ISOTOPE_ERROR"), "%d", settings->highest_isotope);
}

pk_status append_mascot_input(const search_job *job, bool as_form, pk_buffer *text, pk_error *error)
{
    const pk_queries *queries = &job->queries;
    pk_ion_series series = PK_BY_IONS;
    if (job->mascot->fingerprint && queries->count > 1)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: it has %zu lists, and --mascot-fingerprint takes one",
                       job->input, queries->count);
    if (!job->mascot->fingerprint)
        PK_TRY(common_series(job, &series, error));
    append_fields(&(input){text, as_form}, job, series);
    if (as_form)
        form_field(text, "FILE", "spectra.mgf");
    else
        pk_buffer_char(text, '\n');
    for (size_t i = 0; job->mascot->fingerprint && i < queries->items[0].peak_count; i++) {
        append_number(text, "", queries->items[0].peaks[i].mz, " ");
        append_number(text, "", queries->items[0].peaks[i].intensity, "\n");
    }
    for (size_t i = 0; !job->mascot->fingerprint && i < queries->count; i++)
        append_mgf(text, queries, i);
    if (as_form)
        form_end(text);
    return pk_buffer_status(text, error);
}

#include "run/search/engines/mascot_input.h"

#include "chem/peptides/amino_acids.h"
#include "run/messages.h"
#include "run/search/engines/external.h"
#include "run/search/engines/http.h"

#include <string.h>

typedef struct input {
    pk_buffer *text;
    bool as_form;
} input;

/* The value is appended to the buffer that this returns. */
static pk_buffer *field(const input *out, const char *name)
{
    if (out->as_form)
        pk_form_field(out->text, name, NULL);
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

typedef struct site_list {
    char letters['Z' - 'A' + 2];
} site_list;

static site_list spell_sites(uint32_t residues)
{
    site_list sites = {0};
    for (char *at = sites.letters; residues; residues &= residues - 1)
        *at++ = (char)('A' + __builtin_ctz(residues));
    return sites;
}

static uint32_t with_groups(const pk_mod_rule *rule, uint32_t residues)
{
    return rule->position == PK_ON_RESIDUE ? pk_unimod_site_groups(&rule->modification, residues) : residues;
}

/* The residues of those rules that differ from `like` in nothing else. */
static uint32_t sites_among(const pk_mod_rule *first, const pk_mod_rule *end, const pk_mod_rule *like)
{
    uint32_t residues = 0;
    for (const pk_mod_rule *rule = first; rule < end; rule++)
        if (rule->modification.unimod == like->modification.unimod && rule->position == like->position &&
            rule->fixed == like->fixed)
            residues |= rule->residues;
    return residues;
}

static pk_status check_rule(const pk_search_run *run, const pk_mod_rule *rule, pk_error *error)
{
    const pk_mod_rules *rules = &run->settings->rules;
    const char *name = rule->modification.name;
    if (!rule->modification.unimod)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "Mascot takes modifications by their Unimod names, not as '%s'", name);
    uint32_t others =
        with_groups(rule, rule->residues) & ~sites_among(rules->rules, rules->rules + rules->count, rule);
    if (others && rule->fixed)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "Mascot cannot fix '%s' on %s without %s; give all these sites, or make it variable",
                       name, spell_sites(rule->residues).letters, spell_sites(others).letters);
    if (others)
        pk_job_warn(run->job, "Mascot searches '%s' on %s too; matches that have it there are left out", name,
                    spell_sites(others).letters);
    return PK_OK;
}

pk_status pk_check_mascot_settings(const pk_search_run *run, pk_error *error)
{
    const pk_search_settings *settings = run->settings;
    if (!run->mascot->database)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "name a database of the server with `mascot-database`");
    if (!enzyme_name(&settings->digestion))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Mascot has no %senzyme '%s'",
                       settings->digestion.semi_specific ? "semi-specific " : "",
                       settings->digestion.enzyme->name);
    if (settings->lowest_isotope != 0 || settings->highest_isotope > 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Mascot takes `isotope-errors` from 0 to at most 2");
    for (int i = 0; i < settings->rules.count; i++)
        PK_TRY(check_rule(run, &settings->rules.rules[i], error));
    return PK_OK;
}

/* A server lists a modification once for each of Unimod's groups of sites. */
static void append_rule(const input *out, const pk_mod_rules *rules, const pk_mod_rule *rule)
{
    const char *key = rule->fixed ? "MODS" : "IT_MODS", *terminus = pk_terminus_name(rule->position);
    if (rule->residues == PK_ANY_RESIDUE) {
        pk_buffer_printf(field(out, key), "%s (%s)", rule->modification.name, terminus);
        return;
    }
    uint32_t listed = with_groups(rule, sites_among(rules->rules, rule, rule));
    for (uint32_t left = rule->residues & ~listed; left;) {
        uint32_t group = with_groups(rule, left & -left);
        pk_buffer_printf(field(out, key), "%s (%s%s", rule->modification.name, terminus,
                         *terminus ? " " : "");
        pk_buffer_printf(out->text, "%s)", spell_sites(group).letters);
        left &= ~group;
    }
}

static void append_tolerance(const input *out, const char *name, const char *unit_name,
                             pk_tolerance tolerance)
{
    pk_append_number(field(out, name), "", tolerance.value, "");
    pk_buffer_text(field(out, unit_name), tolerance.unit == PK_PPM ? "ppm" : "Da");
}

static void append_fields(const input *out, const pk_search_run *run, pk_ion_series series)
{
    const pk_mascot_options *mascot = run->mascot;
    const pk_search_settings *settings = run->settings;
    const char *instrument = mascot->instrument       ? mascot->instrument
                             : pk_has_cz_ions(series) ? "ETD-TRAP"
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
                                     {"CHARGE", run->queries.items[0].polarity == PK_NEGATIVE ? "1-" : "1+"},
                                     {"FORMAT", mascot->fingerprint ? NULL : "Mascot generic"},
                                     {"INSTRUMENT", mascot->fingerprint ? NULL : instrument},
                                     {"DECOY", mascot->fingerprint ? NULL : "1"}};
    for (size_t i = 0; i < PK_COUNT(FIELDS); i++)
        if (FIELDS[i][1])
            pk_buffer_text(field(out, FIELDS[i][0]), FIELDS[i][1]);
    pk_buffer_printf(field(out, "PFA"), "%d", settings->digestion.missed_cleavages);
    for (int i = 0; i < settings->rules.count; i++)
        append_rule(out, &settings->rules, &settings->rules.rules[i]);
    append_tolerance(out, "TOL", "TOLU", settings->precursor_tolerance);
    if (mascot->fingerprint)
        return;
    append_tolerance(out, "ITOL", "ITOLU", settings->fragment_tolerance);
    pk_buffer_printf(field(out, "PEP_ISOTOPE_ERROR"), "%d", settings->highest_isotope);
}

pk_status pk_append_mascot_input(const pk_search_run *run, bool as_form, pk_buffer *text, pk_error *error)
{
    const pk_queries *queries = &run->queries;
    pk_ion_series series = PK_BY_IONS;
    if (run->mascot->fingerprint && queries->count > 1)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: it has %zu lists, and `mascot-fingerprint` takes one",
                       run->input, queries->count);
    if (!run->mascot->fingerprint)
        PK_TRY(pk_common_series(run, &series, error));
    append_fields(&(input){text, as_form}, run, series);
    if (as_form)
        pk_form_field(text, "FILE", "spectra.mgf");
    else
        pk_buffer_char(text, '\n');
    for (size_t i = 0; run->mascot->fingerprint && i < queries->items[0].peak_count; i++) {
        pk_append_number(text, "", queries->items[0].peaks[i].mz, " ");
        pk_append_number(text, "", queries->items[0].peaks[i].intensity, "\n");
    }
    for (size_t i = 0; !run->mascot->fingerprint && i < queries->count; i++)
        pk_append_mgf(text, queries, i);
    if (as_form)
        pk_form_end(text);
    return pk_buffer_status(text, error);
}

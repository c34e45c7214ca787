/* X!Tandem (Craig and Beavis 2004, Bioinformatics 20, 1466), without its refinement pass, which would spoil
 * the count of decoys. */
#include "chem/peptides/amino_acids.h"
#include "io/matches/match_file.h"
#include "run/messages.h"
#include "run/search/engines/external.h"

#include <string.h>

static const pk_engine_program XTANDEM = {"X!Tandem", "tandem-mass", {"tandem", "tandem.exe"}};

#define NOTE(label) "<note type=\"input\" label=\"" label "\">"
#define SETTING(label, value) NOTE(label) value "</note>\n"

static const char TAXONOMY[] = "<?xml version=\"1.0\"?>\n<bioml><taxon label=\"all\">"
                               "<file format=\"peptide\" URL=\"proteins.fasta\"/></taxon></bioml>\n";

/* clang-format off */
static const char COMMON_SETTINGS[] =
    "<?xml version=\"1.0\"?>\n<bioml>\n"
    SETTING("list path, taxonomy information", "taxonomy.xml")
    SETTING("protein, taxon", "all")
    SETTING("protein, quick pyrolidone", "no")
    SETTING("protein, stP bias", "no")
    SETTING("spectrum, path", "spectra.mgf")
    SETTING("spectrum, fragment mass type", "monoisotopic")
    SETTING("spectrum, dynamic range", "100")
    SETTING("spectrum, total peaks", "50")
    SETTING("spectrum, minimum peaks", "4")
    SETTING("spectrum, minimum parent m+h", "200")
    SETTING("spectrum, maximum parent charge", "4")
    SETTING("spectrum, use noise suppression", "no")
    SETTING("scoring, minimum ion count", "4")
    SETTING("scoring, include reverse", "no")
    SETTING("refine", "no")
    SETTING("output, path", "result.xml")
    SETTING("output, path hashing", "no")
    SETTING("output, results", "all")
    SETTING("output, maximum valid expectation value", "100000")
    SETTING("output, proteins", "yes")
    SETTING("output, sequences", "no")
    SETTING("output, spectra", "yes")
    SETTING("output, histograms", "no")
    SETTING("output, performance", "yes");
/* clang-format on */

static void append_switch(pk_buffer *text, const char *label, bool on)
{
    pk_buffer_printf(text, SETTING("%s", "%s"), label, on ? "yes" : "no");
}

static bool is_protein_acetyl(const pk_mod_rule *rule)
{
    return !rule->fixed && rule->position == PK_ON_PROTEIN_N_TERM && rule->residues == PK_ANY_RESIDUE &&
           strcmp(rule->modification.name, "Acetyl") == 0;
}

/* Such as "57.02@C,229.16@[". X!Tandem takes one of each kind on a site. */
static pk_status append_rules(pk_buffer *text, const pk_search_settings *settings, bool fixed,
                              pk_error *error)
{
    const pk_mod_rules *rules = &settings->rules;
    char taken['Z' - 'A' + 4] = "";
    pk_buffer_printf(text, NOTE("residue, %smodification mass"), fixed ? "" : "potential ");
    for (const pk_mod_rule *rule = rules->rules; rule < rules->rules + rules->count; rule++) {
        if (rule->fixed != fixed || is_protein_acetyl(rule) || (!fixed && settings->max_variable == 0))
            continue;
        bool terminal = rule->position != PK_ON_RESIDUE;
        if (terminal && (rule->position > PK_ON_C_TERM || rule->residues != PK_ANY_RESIDUE))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "X!Tandem cannot put '%s' on certain termini only",
                           rule->modification.name);
        for (int letter = 'A'; letter <= (terminal ? 'A' : 'Z'); letter++) {
            char site = (char)(!terminal ? letter : rule->position == PK_ON_N_TERM ? '[' : ']');
            if (!(rule->residues & PK_RESIDUE_BIT(letter)))
                continue;
            if (strchr(taken, site))
                return PK_FAIL(error, PK_ERROR_ARGUMENT,
                               "X!Tandem takes one variable modification a site, not also '%s'",
                               rule->modification.name);
            pk_append_number(text, *taken ? "," : "",
                             fixed ? rule->modification.mass : pk_mass_over_fixed(rules, rule, letter),
                             (char[]){'@', site, '\0'});
            taken[strlen(taken)] = site;
        }
    }
    pk_buffer_text(text, "</note>\n");
    return PK_OK;
}

static void append_enzyme(pk_buffer *text, const pk_digestion *digestion)
{
    const pk_enzyme *enzyme = digestion->enzyme;
    bool everywhere = pk_cuts_everywhere(enzyme);
    pk_buffer_text(text, NOTE("protein, cleavage site"));
    if (*enzyme->after)
        pk_buffer_printf(text, *enzyme->blocked_by ? "[%s]|{%s}" : "[%s]|[X]%s",
                         everywhere ? "X" : enzyme->after, enzyme->blocked_by);
    if (*enzyme->before)
        pk_buffer_printf(text, "%s[X]|[%s]", *enzyme->after ? "," : "", enzyme->before);
    /* A rule that no sequence meets. */
    pk_buffer_text(text, *enzyme->after || *enzyme->before ? "</note>\n" : "[Z]|[Z]</note>\n");
    append_switch(text, "protein, cleavage semi", digestion->semi_specific);
    pk_buffer_printf(text, SETTING("scoring, maximum missed cleavage sites", "%d"),
                     everywhere ? digestion->max_length : digestion->missed_cleavages);
}

static void append_tolerances(pk_buffer *text, const pk_search_settings *settings)
{
    static const char *const UNITS[] = {[PK_DALTON] = "Daltons", [PK_PPM] = "ppm"};
    pk_tolerance precursor = settings->precursor_tolerance, fragment = settings->fragment_tolerance;
    pk_append_number(text, NOTE("spectrum, parent monoisotopic mass error plus"), precursor.value,
                     "</note>\n");
    pk_append_number(text, NOTE("spectrum, parent monoisotopic mass error minus"), precursor.value,
                     "</note>\n");
    pk_buffer_printf(text, SETTING("spectrum, parent monoisotopic mass error units", "%s"),
                     UNITS[precursor.unit]);
    pk_append_number(text, NOTE("spectrum, fragment monoisotopic mass error"), fragment.value, "</note>\n");
    pk_buffer_printf(text, SETTING("spectrum, fragment monoisotopic mass error units", "%s"),
                     UNITS[fragment.unit]);
    append_switch(text, "spectrum, parent monoisotopic mass isotope error", settings->highest_isotope > 0);
}

static pk_status make_input(const pk_search_settings *settings, pk_ion_series series, pk_buffer *text,
                            pk_error *error)
{
    if (settings->lowest_isotope != 0 || settings->highest_isotope > 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "X!Tandem takes `isotope-errors` from 0 to at most 2");
    if (!settings->digestion.clip_methionine)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "X!Tandem does not take `keep-methionine`");
    bool acetyl = false, labelled = false;
    for (const pk_mod_rule *rule = settings->rules.rules;
         rule < settings->rules.rules + settings->rules.count; rule++) {
        acetyl |= is_protein_acetyl(rule);
        labelled |= rule->fixed && rule->position == PK_ON_N_TERM;
    }
    if (acetyl && labelled)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "X!Tandem cannot put 'Acetyl (Protein N-term)' in the place of a fixed modification; "
                       "give 'Acetyl (N-term)'");
    pk_buffer_text(text, COMMON_SETTINGS);
    pk_buffer_printf(text, SETTING("spectrum, threads", "%d"), settings->threads);
    append_switch(text, "protein, quick acetyl", acetyl);
    append_switch(text, "scoring, b ions", pk_has_by_ions(series));
    append_switch(text, "scoring, y ions", pk_has_by_ions(series));
    append_switch(text, "scoring, c ions", pk_has_cz_ions(series));
    append_switch(text, "scoring, z ions", pk_has_cz_ions(series));
    append_tolerances(text, settings);
    append_enzyme(text, &settings->digestion);
    PK_TRY(append_rules(text, settings, true, error));
    PK_TRY(append_rules(text, settings, false, error));
    pk_buffer_text(text, "</bioml>\n");
    return PK_OK;
}

static pk_status check(const pk_search_run *run, pk_error *error)
{
    char path[PATH_MAX];
    pk_buffer text = {0};
    pk_status status = make_input(run->settings, PK_BY_IONS, &text, error);
    pk_buffer_free(&text);
    return status == PK_OK ? pk_find_program(run, &XTANDEM, path, error) : status;
}

/* Its expectation values are far too low above its own default limit. */
static void warn_of_high_charges(const pk_search_run *run)
{
    enum { HIGHEST_CHARGE = 4 };
    size_t count = 0;
    for (size_t i = 0; i < run->queries.count; i++)
        count += __builtin_ctz(run->queries.items[i].charges) > HIGHEST_CHARGE;
    if (count)
        pk_job_warn(run->job, "%s: X!Tandem leaves out the spectra with a charge above %d, which are %zu",
                    run->input, HIGHEST_CHARGE, count);
}

static pk_status search_in(pk_workspace *space, pk_buffer *text, pk_search_run *run, pk_error *error)
{
    pk_ion_series series;
    PK_TRY(pk_common_series(run, &series, error));
    PK_TRY(make_input(run->settings, series, text, error));
    warn_of_high_charges(run);
    PK_TRY(pk_prepare_workspace(space, run, error));
    PK_TRY(pk_workspace_put(space, "input.xml", text, error));
    pk_buffer_clear(text);
    pk_buffer_text(text, TAXONOMY);
    PK_TRY(pk_workspace_put(space, "taxonomy.xml", text, error));
    PK_TRY(pk_run_program(space, run, &XTANDEM, "input.xml", NULL, "result.xml", error));
    PK_TRY(pk_matches_read(pk_workspace_file(space, "result.xml"), &run->set, error));
    return pk_adopt_matches(run, error);
}

static pk_status search(pk_search_run *run, pk_error *error)
{
    return pk_search_in_workspace(run, search_in, error);
}

const pk_engine PK_XTANDEM_ENGINE = {check, search};

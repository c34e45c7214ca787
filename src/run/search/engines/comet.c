/* Comet (Eng, Jahan and Hoopmann 2013, Proteomics 13, 22). */
#include "chem/peptides/amino_acids.h"
#include "io/matches/match_file.h"
#include "peakline/frontend.h"
#include "run/messages.h"
#include "run/search/engines/external.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const pk_engine_program COMET = {"Comet", "comet-ms", {"comet-ms", "comet"}};

enum { MAX_VARIABLE_RULES = 9, MAX_ISOTOPE = 3 };
/* From this tolerance on, in Da, fragments are binned by nominal mass, as Comet advises for ion traps. */
static const double UNIT_RESOLUTION = 0.25;
/* Comet's bins have one width, so a relative tolerance is taken at this m/z. */
static const double TYPICAL_FRAGMENT = 1000;

static const char *const ADDITIONS[] = {
    "A_alanine",    "C_cysteine",   "D_aspartic_acid",  "E_glutamic_acid", "F_phenylalanine",
    "G_glycine",    "H_histidine",  "I_isoleucine",     "K_lysine",        "L_leucine",
    "M_methionine", "N_asparagine", "P_proline",        "Q_glutamine",     "R_arginine",
    "S_serine",     "T_threonine",  "U_selenocysteine", "V_valine",        "W_tryptophan",
    "Y_tyrosine"};
static const char *const TERMINI[] = {[PK_ON_N_TERM] = "Nterm_peptide",
                                      [PK_ON_C_TERM] = "Cterm_peptide",
                                      [PK_ON_PROTEIN_N_TERM] = "Nterm_protein",
                                      [PK_ON_PROTEIN_C_TERM] = "Cterm_protein"};

#define DEFAULTS_FILE "comet.params.new"
#define VERSION_MARK "# comet_version "
#define LENGTH_KEY "peptide_length_range"

/* What differs between releases, from the parameter file that `comet -p` writes. */
typedef struct release {
    char version[64]; /* a release refuses the parameters of most others */
    int longest;      /* peptide: 63 in 2019.01, and 50 today */
} release;

static pk_status note_default(void *context, char *line, pk_error *error)
{
    (void)error;
    release *self = context;
    char *value = strchr(line, '=');
    if (strncmp(line, VERSION_MARK, strlen(VERSION_MARK)) == 0)
        snprintf(self->version, sizeof self->version, "%s", line + strlen(VERSION_MARK));
    if (value && strncmp(line, LENGTH_KEY, strlen(LENGTH_KEY)) == 0) {
        long shortest = strtol(value + 1, &value, 10), longest = strtol(value, NULL, 10);
        if (shortest > 0 && longest >= shortest && longest <= PK_MAX_PEPTIDE)
            self->longest = (int)longest;
    }
    return PK_OK;
}

static pk_status ask_release(pk_workspace *space, const pk_search_run *run, release *found, pk_error *error)
{
    enum { USUAL_LONGEST = 50 };
    *found = (release){.longest = USUAL_LONGEST};
    PK_TRY(pk_run_program(space, run, &COMET, "-p", NULL, DEFAULTS_FILE, error));
    PK_TRY(pk_read_lines(pk_workspace_file(space, DEFAULTS_FILE), note_default, found, error));
    return *found->version
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_IO,
                         "%s: the parameters that Comet writes with -p have no line '" VERSION_MARK "'",
                         run->input);
}

static pk_status check_release(const pk_search_run *run, const release *comet, pk_error *error)
{
    const pk_search_settings *settings = run->settings;
    if (settings->digestion.min_length > comet->longest)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Comet %s takes a `length` of at most %d", comet->version,
                       comet->longest);
    if (settings->digestion.max_length > comet->longest)
        pk_job_warn(run->job,
                    "%s: Comet %s searches no peptide of more than %d residues, whatever `length` says",
                    run->input, comet->version, comet->longest);
    for (int i = 0; i < settings->rules.count; i++) {
        const pk_mod_rule *rule = &settings->rules.rules[i];
        /* O is not among the additions, and current releases read that of U but do not apply it. */
        if (rule->fixed && rule->position == PK_ON_RESIDUE && (rule->residues & pk_residue_set("OU")))
            pk_job_warn(run->job, "%s: Comet may miss the peptides that have '%s' fixed on U or O",
                        run->input, rule->modification.name);
    }
    return PK_OK;
}

static void append_fixed(pk_buffer *text, const pk_mod_rule *rule)
{
    if (rule->position != PK_ON_RESIDUE) {
        pk_buffer_printf(text, "add_%s", TERMINI[rule->position]);
        pk_append_number(text, " = ", rule->modification.mass, "\n");
    }
    for (size_t i = 0; i < PK_COUNT(ADDITIONS) && rule->position == PK_ON_RESIDUE; i++)
        if (rule->residues & PK_RESIDUE_BIT(*ADDITIONS[i])) {
            pk_buffer_printf(text, "add_%s", ADDITIONS[i]);
            pk_append_number(text, " = ", rule->modification.mass, "\n");
        }
}

/* A line reads: mass, sites, binary group, most per peptide, distance from the terminus, which terminus,
 * required, neutral loss. */
static void append_variable(pk_buffer *text, const pk_search_settings *settings, const pk_mod_rule *rule,
                            int *count)
{
    static const int WHICH[] = {[PK_ON_N_TERM] = 2, [PK_ON_C_TERM] = 3, [PK_ON_PROTEIN_C_TERM] = 1};
    bool any = rule->residues == PK_ANY_RESIDUE;
    for (int letter = 'A'; letter <= (any ? 'A' : 'Z'); letter++) {
        if (!(rule->residues & PK_RESIDUE_BIT(letter)))
            continue;
        bool anywhere = rule->position == PK_ON_RESIDUE || (any && rule->position <= PK_ON_C_TERM);
        pk_buffer_printf(text, "variable_mod%02d", ++*count);
        pk_append_number(text, " = ", pk_mass_over_fixed(&settings->rules, rule, letter), " ");
        pk_buffer_printf(text, "%c 0 %d %d %d 0 0.0\n", any ? "nc"[WHICH[rule->position] % 2] : letter,
                         settings->max_variable, anywhere ? -1 : 0, WHICH[rule->position]);
    }
}

static pk_status append_rules(pk_buffer *text, const pk_search_settings *settings, pk_error *error)
{
    int count = 0;
    pk_buffer_text(text, "add_C_cysteine = 0\n");
    for (const pk_mod_rule *rule = settings->rules.rules;
         rule < settings->rules.rules + settings->rules.count; rule++) {
        if (rule->fixed && rule->position != PK_ON_RESIDUE && rule->residues != PK_ANY_RESIDUE)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "Comet cannot fix '%s' on the terminus of certain residues only",
                           rule->modification.name);
        /* After a lost Met, Comet adds the mass to the peptide, but not to its fragments or its report. */
        if (rule->fixed && rule->position == PK_ON_PROTEIN_N_TERM && settings->digestion.clip_methionine)
            return PK_FAIL(
                error, PK_ERROR_ARGUMENT,
                "Comet fixes '%s' on a protein's N terminus only with `keep-methionine`; give that, "
                "or make it variable",
                rule->modification.name);
        if (rule->fixed)
            append_fixed(text, rule);
        else if (settings->max_variable > 0)
            append_variable(text, settings, rule, &count);
    }
    if (count > MAX_VARIABLE_RULES)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "Comet takes variable modifications on at most %d kinds of site", MAX_VARIABLE_RULES);
    return PK_OK;
}

static void append_tolerances(pk_buffer *text, const pk_search_settings *settings)
{
    double fragment = pk_tolerance_at(settings->fragment_tolerance, TYPICAL_FRAGMENT);
    pk_append_number(text, "peptide_mass_tolerance = ", settings->precursor_tolerance.value, "\n");
    /* Later releases read these two instead. */
    pk_append_number(text, "peptide_mass_tolerance_upper = ", settings->precursor_tolerance.value, "\n");
    pk_append_number(text, "peptide_mass_tolerance_lower = ", -settings->precursor_tolerance.value, "\n");
    pk_buffer_printf(text, "peptide_mass_units = %d\nprecursor_tolerance_type = 0\nisotope_error = %d\n",
                     settings->precursor_tolerance.unit == PK_PPM ? 2 : 0, settings->highest_isotope);
    if (fragment >= UNIT_RESOLUTION)
        pk_buffer_text(
            text, "fragment_bin_tol = 1.0005\nfragment_bin_offset = 0.4\ntheoretical_fragment_ions = 1\n");
    else
        pk_append_number(text, "fragment_bin_tol = ", pk_max(fragment, 0.01),
                         "\nfragment_bin_offset = 0\ntheoretical_fragment_ions = 0\n");
}

/* The enzyme table must come last. */
static void append_enzyme(pk_buffer *text, const pk_digestion *digestion, int longest)
{
    const pk_enzyme *enzyme = digestion->enzyme;
    bool everywhere = pk_cuts_everywhere(enzyme);
    const char *sites = *enzyme->after ? enzyme->after : *enzyme->before ? enzyme->before : "@";
    pk_buffer_printf(
        text,
        "search_enzyme_number = %d\nsearch_enzyme2_number = 0\nsample_enzyme_number = 1\n"
        "num_enzyme_termini = %d\nallowed_missed_cleavage = %d\nclip_nterm_methionine = %d\n"
        "peptide_length_range = %d %d\n[COMET_ENZYME_INFO]\n0. No_enzyme 0 - -\n1. Chosen %d %s %s\n",
        !everywhere, digestion->semi_specific ? 1 : 2, digestion->missed_cleavages,
        digestion->clip_methionine, digestion->min_length,
        digestion->max_length < longest ? digestion->max_length : longest, !*enzyme->before,
        everywhere ? "KR" : sites, *enzyme->blocked_by ? enzyme->blocked_by : "-");
}

static pk_status make_parameters(const pk_search_settings *settings, pk_ion_series series,
                                 const release *comet, pk_buffer *text, pk_error *error)
{
    const pk_enzyme *enzyme = settings->digestion.enzyme;
    if (*enzyme->after && *enzyme->before)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Comet cannot cut on both sides of a residue, as '%s' does",
                       enzyme->name);
    if (settings->lowest_isotope != 0 || settings->highest_isotope > MAX_ISOTOPE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "Comet takes `isotope-errors` from 0 to at most %d",
                       MAX_ISOTOPE);
    bool by = pk_has_by_ions(series), cz = pk_has_cz_ions(series);
    /* Some releases would ask the web for updates without skip_updatecheck. */
    pk_buffer_printf(text,
                     VERSION_MARK
                     "%s\ndatabase_name = proteins.fasta\nskip_updatecheck = 1\n"
                     "decoy_search = 0\nnum_threads = %d\nmass_type_parent = 1\nmass_type_fragment = 1\n"
                     "use_B_ions = %d\nuse_Y_ions = %d\nuse_C_ions = %d\nuse_Z_ions = %d\nuse_NL_ions = 0\n"
                     "output_pepxmlfile = 1\noutput_percolatorfile = 0\nnum_output_lines = %d\n"
                     "max_duplicate_proteins = 1\nequal_I_and_L = 1\nspectrum_batch_size = 15000\n"
                     "digest_mass_range = 200 10000\nmax_precursor_charge = 9\nminimum_peaks = 4\n"
                     "max_variable_mods_in_peptide = %d\n",
                     comet->version, settings->threads, by, by, cz, cz, settings->top + PK_RUNNERS_UP,
                     settings->max_variable);
    append_tolerances(text, settings);
    PK_TRY(append_rules(text, settings, error));
    append_enzyme(text, &settings->digestion, comet->longest);
    return PK_OK;
}

static pk_status check(const pk_search_run *run, pk_error *error)
{
    char path[PATH_MAX];
    pk_buffer text = {0};
    pk_status status = make_parameters(run->settings, PK_BY_IONS, &(release){0}, &text, error);
    pk_buffer_free(&text);
    return status == PK_OK ? pk_find_program(run, &COMET, path, error) : status;
}

static pk_status search_in(pk_workspace *space, pk_buffer *text, pk_search_run *run, pk_error *error)
{
    pk_ion_series series;
    PK_TRY(pk_common_series(run, &series, error));
    release comet;
    PK_TRY(ask_release(space, run, &comet, error));
    PK_TRY(check_release(run, &comet, error));
    PK_TRY(make_parameters(run->settings, series, &comet, text, error));
    PK_TRY(pk_prepare_workspace(space, run, error));
    PK_TRY(pk_workspace_put(space, "comet.params", text, error));
    PK_TRY(pk_run_program(space, run, &COMET, "-Pcomet.params", "spectra.mgf", "spectra.pep.xml", error));
    PK_TRY(pk_matches_read(pk_workspace_file(space, "spectra.pep.xml"), &run->set, error));
    return pk_adopt_matches(run, error);
}

static pk_status search(pk_search_run *run, pk_error *error)
{
    return pk_search_in_workspace(run, search_in, error);
}

const pk_engine PK_COMET_ENGINE = {check, search};

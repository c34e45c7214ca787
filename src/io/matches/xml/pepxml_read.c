/* pepXML (Trans-Proteomic Pipeline). */
#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "core/number.h"
#include "io/matches/reading.h"
#include "io/matches/xml/pepxml.h"
#include "io/table/names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Below the mass of any modification, and above the rounding of a file. */
static const double NO_MODIFICATION = 0.005, NO_AVERAGE_MODIFICATION = 0.02;

typedef struct pepxml_reader {
    pk_match_reader base;
    pk_mod_rules rules;
    pk_mod_rules fixed; /* of the last search */
} pepxml_reader;

bool pk_pepxml_puts_on_residue(const pk_mod_rules *rules, bool n_terminal, char residue, double mass)
{
    for (const pk_mod_rule *rule = rules->rules; rule < rules->rules + rules->count; rule++)
        if (rule->position != PK_ON_RESIDUE && rule->residues != PK_ANY_RESIDUE &&
            n_terminal == pk_is_n_terminal(rule->position) && (rule->residues & PK_RESIDUE_BIT(residue)) &&
            fabs(rule->modification.mass - mass) < NO_MODIFICATION)
            return true;
    return false;
}

static const pk_xml_node *parameter_named(const pk_xml_node *node, const char *name)
{
    PK_XML_CHILDREN (child, node)
        if (strcmp(pk_xml_get(child, "name"), name) == 0)
            return child;
    return NULL;
}

static const char *parameter(const pk_xml_node *node, const char *name)
{
    return pk_xml_get(parameter_named(node, name), "value");
}

static void take_run(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *extension = pk_xml_get(node, "raw_data");
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%s%s", pk_xml_get(node, "base_name"),
                     *extension == '.' ? extension : "");
    reader->run = pk_match_set_run(reader->set, pk_buffer_string(&reader->text));
}

static double average_residue_mass(char residue)
{
    pk_formula chain, water;
    return pk_chain_formula(&residue, 1, &chain) && pk_chain_formula("", 0, &water)
               ? pk_formula_average_mass(&chain) - pk_formula_average_mass(&water)
               : 0;
}

/* A search may take precursors as average and fragments as monoisotopic, so the masses that it declares
 * decide. */
static bool has_average_masses(pk_match_reader *reader, const pk_xml_node *summary)
{
    PK_XML_CHILDREN (mod, summary) {
        char residue = *pk_xml_get(mod, "aminoacid");
        double own = pk_real_attribute(reader, mod, "mass") - pk_real_attribute(reader, mod, "massdiff");
        if (residue && fabs(own - pk_residue_mass(residue)) < NO_MODIFICATION)
            return false;
        if (residue && fabs(own - average_residue_mass(residue)) < NO_AVERAGE_MODIFICATION)
            return true;
    }
    return strcmp(pk_xml_get(summary, "precursor_mass_type"), "average") == 0 &&
           strcmp(pk_xml_get(summary, "fragment_mass_type"), "average") == 0;
}

static void read_rule(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *residue = pk_xml_get(node, "aminoacid");
    const char *end = pk_xml_get(node, *residue ? "peptide_terminus" : "terminus");
    /* It is Y or N, or names the end in lower case. */
    const char *of_protein = pk_xml_get(node, "protein_terminus");
    bool protein = *of_protein && strchr("Ync", *of_protein);
    end = *end || *of_protein == 'Y' || !protein ? end : of_protein;
    char site[32];
    snprintf(site, sizeof site, "%s%s%s%.1s", *end && protein ? "Protein " : "",
             !*end                ? ""
             : strchr("nN", *end) ? "N-term"
                                  : "C-term",
             *end && *residue ? " " : "", residue);
    bool fixed = *pk_xml_get(node, "variable") != 'Y';
    pk_reader_rule(reader, pk_xml_get(node, "description"), pk_real_attribute(reader, node, "massdiff"), site,
                   fixed);
    /* The rule is the last item of the list, which the reader's text still holds. */
    const char *list = pk_buffer_string(&reader->text), *last = strrchr(list, ',');
    if (fixed)
        pk_mod_rules_add(&((pepxml_reader *)reader)->fixed, last ? last : list, true, NULL);
}

static void read_setting(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *name = pk_xml_get(node, "name"), *text = pk_xml_get(node, "value");
    pk_tolerance tolerance = {.unit = strstr(text, "ppm") ? PK_PPM : PK_DALTON};
    pk_scan_real(text, text + strlen(text), '.', &tolerance.value);
    if (strcmp(name, "precursor-tol") == 0)
        reader->set->search.precursor_tolerance = tolerance;
    else if (strcmp(name, "fragment-tol") == 0)
        reader->set->search.fragment_tolerance = tolerance;
}

static void take_summary(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_match_set *set = reader->set;
    const pk_xml_node *engine = parameter_named(node, "true_search_engine");
    reader->average_masses = has_average_masses(reader, node);
    ((pepxml_reader *)reader)->fixed.count = 0;
    pk_reader_setting(reader, &set->search.engine,
                      engine ? pk_xml_get(engine, "value") : pk_xml_get(node, "search_engine"));
    pk_reader_setting(reader, &set->search.version, pk_xml_get(node, "search_engine_version"));
    pk_reader_setting(reader, &set->search.database,
                      pk_xml_get(pk_xml_child(node, "search_database"), "local_path"));
    PK_XML_CHILDREN (child, node) {
        if (pk_xml_is(child, "aminoacid_modification") || pk_xml_is(child, "terminal_modification")) {
            read_rule(reader, child);
        } else if (pk_xml_is(child, "enzymatic_search_constraint")) {
            pk_reader_enzyme(reader, pk_xml_get(child, "enzyme"));
            set->search.missed_cleavages = pk_integer_attribute(reader, child, "max_num_internal_cleavages");
            set->search.semi_specific = pk_integer_attribute(reader, child, "min_number_termini") == 1;
        } else if (pk_xml_is(child, "parameter")) {
            read_setting(reader, child);
        }
    }
    pk_known_rules(&set->search, &((pepxml_reader *)reader)->rules, &reader->text);
}

/* The file gives the mass of each modified residue or terminus as a whole. */
static void modify(pk_match_reader *reader, long site, double whole, double unmodified)
{
    if (fabs(whole - unmodified) > (reader->average_masses ? NO_AVERAGE_MODIFICATION : NO_MODIFICATION))
        pk_peptide_text_modify(reader, site, "", whole - unmodified);
}

static void modify_residue(pk_match_reader *reader, long site, double whole)
{
    const pk_mod_rules *rules = &((pepxml_reader *)reader)->rules;
    char residue = reader->residues.data[site - 1];
    double unmodified = reader->average_masses ? average_residue_mass(residue) : pk_residue_mass(residue);
    if (site == 1 && pk_pepxml_puts_on_residue(rules, true, residue, whole - unmodified))
        site = 0;
    else if ((size_t)site == reader->residues.size &&
             pk_pepxml_puts_on_residue(rules, false, residue, whole - unmodified))
        site++;
    modify(reader, site, whole, unmodified);
}

static void read_modifications(pk_match_reader *reader, const pk_xml_node *mods)
{
    long length = (long)reader->residues.size;
    modify(reader, 0, pk_real_attribute(reader, mods, "mod_nterm_mass"), PK_PEPXML_N_TERM);
    modify(reader, length + 1, pk_real_attribute(reader, mods, "mod_cterm_mass"), PK_PEPXML_C_TERM);
    PK_XML_CHILDREN (mod, mods) {
        if (!pk_xml_is(mod, "mod_aminoacid_mass")) {
            pk_reader_leave_out(reader, mod->name);
            continue;
        }
        int site = pk_integer_attribute(reader, mod, "position");
        if (site < 1 || site > length)
            pk_reader_fail(reader, "a modification is at position %d, which '%.60s' does not have", site,
                           pk_buffer_string(&reader->residues));
        else if (reader->status == PK_OK)
            modify_residue(reader, site, pk_real_attribute(reader, mod, "mass"));
    }
}

/* Some programs declare the fixed modifications once, and list only the variable ones with a peptide. */
static bool add_fixed(pk_match_reader *reader, const pk_xml_node *hit)
{
    const pk_mod_rules *fixed = &((pepxml_reader *)reader)->fixed;
    size_t length = reader->residues.size;
    bool added = false;
    for (const pk_mod_rule *rule = fixed->rules; rule < fixed->rules + fixed->count; rule++) {
        bool n_terminal = pk_is_n_terminal(rule->position), inner = rule->position == PK_ON_RESIDUE;
        if (rule->position >= PK_ON_PROTEIN_N_TERM &&
            pk_flank(pk_xml_get(hit, n_terminal ? "peptide_prev_aa" : "peptide_next_aa")) != '-')
            continue;
        for (size_t at = inner || n_terminal ? 1 : length; at <= (n_terminal ? 1 : length); at++) {
            size_t site = inner ? at : n_terminal ? 0 : length + 1;
            if (reader->tags[site].size || !(rule->residues & PK_RESIDUE_BIT(reader->residues.data[at - 1])))
                continue;
            pk_peptide_text_modify(reader, (long)site, rule->modification.name, NAN);
            added = true;
        }
    }
    return added;
}

static const char *read_peptide(pk_match_reader *reader, const pk_xml_node *hit)
{
    /* Some programs write their masses in single precision, or with a proton's. */
    static const double SAME_PEPTIDE_MASS = 1.1;
    pk_peptide_text_begin(reader, pk_xml_get(hit, "peptide"));
    PK_XML_CHILDREN (child, hit)
        if (pk_xml_is(child, "modification_info"))
            read_modifications(reader, child);
    const char *listed = pk_peptide_text_finish(reader);
    if (reader->status != PK_OK || parameter_named(hit, "spectrum_index") || !add_fixed(reader, hit))
        return listed;
    double off =
        pk_peptide_text_mass(reader, listed) - pk_real_attribute(reader, hit, "calc_neutral_pep_mass");
    return fabs(off) < SAME_PEPTIDE_MASS ? listed : pk_peptide_text_finish(reader);
}

static void read_protein(pk_match_reader *reader, const pk_xml_node *node, pk_match *match)
{
    const char *accession = pk_xml_get(node, "protein"), *description = pk_xml_get(node, "protein_descr");
    if (!*accession)
        return;
    pk_match_add_evidence(reader->set, match, accession,
                          (pk_evidence){.before = pk_flank(pk_xml_get(node, "peptide_prev_aa")),
                                        .after = pk_flank(pk_xml_get(node, "peptide_next_aa"))});
    pk_protein_hit *protein = pk_match_set_protein(reader->set, accession);
    if (protein && !*protein->description)
        protein->description = pk_match_set_keep(reader->set, description);
}

/* iProphet builds on PeptideProphet, and its probability is the first choice. */
static void read_analysis(pk_match_reader *reader, const pk_xml_node *node)
{
    const pk_xml_node *first = pk_xml_child(node, "peptideprophet_result"),
                      *second = pk_xml_child(node, "interprophet_result");
    const pk_xml_node *percolator = pk_xml_child(node, "percolator_result");
    if (first || second)
        pk_reader_score(reader, "", second ? "iProphet probability" : "PeptideProphet probability",
                        pk_xml_get(second ? second : first, "probability"));
    else if (percolator && *pk_xml_get(percolator, "pep"))
        pk_reader_score(reader, "", "Percolator PEP", pk_xml_get(percolator, "pep"));
    else
        pk_reader_leave_out(reader, pk_xml_get(node, "analysis"));
}

static void read_hit(pk_match_reader *reader, const pk_xml_node *query, const pk_xml_node *hit,
                     pk_match *match)
{
    static const char TAKEN_HERE[] = "decoy|polarity|protein_group|leading_proteins|protein_q_value";
    bool negative = strcmp(parameter(hit, "polarity"), "negative") == 0;
    int charge = pk_integer_attribute(reader, query, "assumed_charge");
    int rank = pk_integer_attribute(reader, hit, "hit_rank");
    double mass = pk_real_attribute(reader, query, "precursor_neutral_mass");
    match->charge = negative ? -charge : charge;
    match->mz = charge > 0 ? pk_ion_mz(mass, charge, negative ? PK_NEGATIVE : PK_POSITIVE) : NAN;
    match->rt = pk_real_attribute(reader, query, "retention_time_sec");
    match->rank = rank > 1 ? rank : 1;
    match->peptide = read_peptide(reader, hit);
    match->decoy = pk_is_true(parameter(hit, "decoy"));
    match->rejected = pk_is_true(pk_xml_get(hit, "is_rejected"));
    /* The schema demands a scan, so that of a file written here may be only a position. */
    int scan = pk_integer_attribute(reader, query, "start_scan");
    if (scan > 0 && !parameter_named(hit, "spectrum_index"))
        match->scan = scan;
    read_protein(reader, hit, match);
    PK_XML_CHILDREN (child, hit) {
        if (pk_xml_is(child, "alternative_protein"))
            read_protein(reader, child, match);
        else if (pk_xml_is(child, "analysis_result"))
            read_analysis(reader, child);
        else if (*pk_xml_get(child, "name") && !pk_is_one_of(pk_xml_get(child, "name"), TAKEN_HERE))
            pk_reader_score(reader, "", pk_xml_get(child, "name"), pk_xml_get(child, "value"));
    }
    pk_reader_group(reader, parameter(hit, "leading_proteins"),
                    pk_reader_integer(reader, "protein_group", parameter(hit, "protein_group")),
                    pk_reader_real(reader, "protein_q_value", parameter(hit, "protein_q_value")));
}

static void take_query(pk_match_reader *reader, const pk_xml_node *query)
{
    const char *id = pk_xml_get(query, "spectrumNativeID");
    pk_reader_spectrum(reader, *id ? id : pk_xml_get(query, "spectrum"), "");
    for (const pk_xml_node *node = query; node; node = pk_xml_following(node, query)) {
        if (!pk_xml_is(node, "search_hit"))
            continue;
        const char *link = pk_xml_get(node, "xlink_type");
        pk_match *match = NULL;
        if (*link && strcmp(link, "na") != 0)
            pk_reader_doubt(reader, "its cross-linked and loop-linked peptides are left out");
        else if ((match = pk_reader_add_match(reader)))
            read_hit(reader, query, node, match);
    }
}

pk_status pk_read_pepxml(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"msms_run_summary", false, take_run},
                                            {"search_summary", true, take_summary},
                                            {"spectrum_query", true, take_query},
                                            {0}};
    pepxml_reader reader = {.base = {.set = set, .error = error}};
    return pk_reader_finish(&reader.base, pk_read_records(source, RECORDS, &reader.base));
}

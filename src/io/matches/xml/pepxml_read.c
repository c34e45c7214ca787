/* pepXML (Trans-Proteomic Pipeline). */
#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "core/number.h"
#include "io/matches/xml/pepxml.h"
#include "io/matches/reading.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Below the mass of any modification, and above the rounding of a file. */
static const double NO_MODIFICATION = 0.005;

typedef struct pepxml_reader {
    pk_match_reader base;
    pk_mod_rules rules;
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

static void take_run(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_reader_count_run(reader);
    const char *extension = pk_xml_get(node, "raw_data");
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%s%s", pk_xml_get(node, "base_name"),
                     *extension == '.' ? extension : "");
    reader->set->search.spectra = pk_match_set_keep(reader->set, pk_buffer_string(&reader->text));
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
    pk_reader_rule(reader, pk_xml_get(node, "description"), pk_real_attribute(reader, node, "massdiff"), site,
                   *pk_xml_get(node, "variable") != 'Y');
}

static void read_setting(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *name = pk_xml_get(node, "name"), *text = pk_xml_get(node, "value");
    pk_tolerance tolerance = {.unit = strstr(text, "ppm") ? PK_PPM : PK_DALTON};
    pk_scan_real(text, text + strlen(text), '.', &tolerance.value);
    if (strcmp(name, "true_search_engine") == 0)
        reader->set->search.engine = pk_match_set_keep(reader->set, text);
    else if (strcmp(name, "precursor-tol") == 0)
        reader->set->search.precursor_tolerance = tolerance;
    else if (strcmp(name, "fragment-tol") == 0)
        reader->set->search.fragment_tolerance = tolerance;
}

static void take_summary(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_match_set *set = reader->set;
    if (strcmp(pk_xml_get(node, "precursor_mass_type"), "average") == 0 &&
        strcmp(pk_xml_get(node, "fragment_mass_type"), "average") == 0)
        pk_reader_fail(reader, "the search used average masses, from which modifications cannot be told");
    set->search.engine = pk_match_set_keep(set, pk_xml_get(node, "search_engine"));
    set->search.version = pk_match_set_keep(set, pk_xml_get(node, "search_engine_version"));
    set->search.database =
        pk_match_set_keep(set, pk_xml_get(pk_xml_child(node, "search_database"), "local_path"));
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
    if (fabs(whole - unmodified) > NO_MODIFICATION)
        pk_peptide_text_modify(reader, site, "", whole - unmodified);
}

static void modify_residue(pk_match_reader *reader, long site, double whole)
{
    const pk_mod_rules *rules = &((pepxml_reader *)reader)->rules;
    char residue = reader->residues.data[site - 1];
    double unmodified = pk_residue_mass(residue);
    if (site == 1 && pk_pepxml_puts_on_residue(rules, true, residue, whole - unmodified))
        site = 0;
    else if ((size_t)site == reader->residues.size &&
             pk_pepxml_puts_on_residue(rules, false, residue, whole - unmodified))
        site++;
    modify(reader, site, whole, unmodified);
}

static const char *read_peptide(pk_match_reader *reader, const pk_xml_node *hit)
{
    const char *residues = pk_xml_get(hit, "peptide");
    const pk_xml_node *mods = pk_xml_child(hit, "modification_info");
    long length = (long)strlen(residues);
    pk_peptide_text_begin(reader, residues);
    modify(reader, 0, pk_real_attribute(reader, mods, "mod_nterm_mass"), PK_PEPXML_N_TERM);
    modify(reader, length + 1, pk_real_attribute(reader, mods, "mod_cterm_mass"), PK_PEPXML_C_TERM);
    PK_XML_CHILDREN (mod, mods) {
        if (!pk_xml_is(mod, "mod_aminoacid_mass"))
            continue;
        int site = pk_integer_attribute(reader, mod, "position");
        if (site < 1 || site > length)
            pk_reader_fail(reader, "a modification is at position %d, which '%.60s' does not have", site,
                           residues);
        else if (reader->status == PK_OK)
            modify_residue(reader, site, pk_real_attribute(reader, mod, "mass"));
    }
    return pk_peptide_text_finish(reader);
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

static const char *parameter(const pk_xml_node *hit, const char *name)
{
    PK_XML_CHILDREN (child, hit)
        if (strcmp(pk_xml_get(child, "name"), name) == 0)
            return pk_xml_get(child, "value");
    return "";
}

static void read_hit(pk_match_reader *reader, const pk_xml_node *query, const pk_xml_node *hit,
                     pk_match *match)
{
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
    read_protein(reader, hit, match);
    PK_XML_CHILDREN (child, hit) {
        if (pk_xml_is(child, "alternative_protein"))
            read_protein(reader, child, match);
        else
            pk_reader_score(reader, match, pk_xml_get(child, "name"), pk_xml_get(child, "value"));
    }
    pk_reader_group(reader, parameter(hit, "leading_proteins"),
                    pk_reader_integer(reader, "protein_group", parameter(hit, "protein_group")),
                    pk_reader_real(reader, "protein_q_value", parameter(hit, "protein_q_value")));
}

static void take_query(pk_match_reader *reader, const pk_xml_node *query)
{
    const char *id = pk_xml_get(query, "spectrumNativeID");
    id = pk_match_set_keep(reader->set, *id ? id : pk_xml_get(query, "spectrum"));
    for (const pk_xml_node *node = query; node; node = pk_xml_following(node, query)) {
        pk_match *match = pk_xml_is(node, "search_hit") ? pk_match_set_add(reader->set) : NULL;
        if (!match)
            continue;
        pk_reader_spectrum(reader, match, id);
        read_hit(reader, query, node, match);
    }
    reader->spectra++;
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

/* mzIdentML 1.0 to 1.3 (HUPO-PSI). */
#include "core/number.h"
#include "io/matches/reading.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* What an id of the sequence collection stands for. */
typedef struct referent {
    const char *text; /* a peptide or an accession */
    pk_evidence place;
    bool decoy;
} referent;

typedef struct mzid_reader {
    pk_match_reader base;
    pk_dictionary ids; /* each after a letter for its kind, since ids are unique only within one */
    referent *referents;
    size_t capacity, groups;
    const char *spectra_ref;
} mzid_reader;

enum { PROTEIN = 'D', PEPTIDE = 'P', EVIDENCE = 'E' };

/* Version 1.0 capitalises names differently. */
static const char *get(const pk_xml_node *node, const char *name)
{
    for (const char **pair = node->attributes; *pair; pair += 2)
        if (strcasecmp(pair[0], name) == 0)
            return pair[1];
    return "";
}

static const pk_xml_node *find_term(const pk_xml_node *node, const char *accession)
{
    PK_XML_CHILDREN (child, node)
        if (strcmp(pk_xml_get(child, "accession"), accession) == 0)
            return child;
    return NULL;
}

static const char *term_value(const pk_xml_node *node, const char *accession)
{
    return pk_xml_get(find_term(node, accession), "value");
}

static const char *key_of(pk_match_reader *reader, char kind, const char *id)
{
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%c%s", kind, id);
    return pk_buffer_string(&reader->text);
}

static void define(pk_match_reader *base, char kind, const pk_xml_node *node, referent value)
{
    mzid_reader *reader = (mzid_reader *)base;
    size_t index = PK_RESERVE(reader->referents, reader->capacity, reader->ids.count + 1)
                       ? pk_dictionary_add(&reader->ids, key_of(base, kind, get(node, "id")))
                       : PK_NO_ENTRY;
    if (index == PK_NO_ENTRY)
        base->set->failed = true;
    else
        reader->referents[index] = value;
}

static referent look_up(pk_match_reader *base, char kind, const pk_xml_node *node, const char *attribute)
{
    mzid_reader *reader = (mzid_reader *)base;
    size_t index = pk_dictionary_find(&reader->ids, key_of(base, kind, get(node, attribute)));
    if (index != PK_NO_ENTRY)
        return reader->referents[index];
    pk_reader_fail(base, "%s '%.80s' is the id of no earlier element", attribute, get(node, attribute));
    return (referent){.text = ""};
}

static void take_software(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    if (*search->engine)
        return;
    const char *name = get(node, "name");
    search->engine =
        pk_match_set_keep(reader->set, *name ? name : pk_xml_get(pk_xml_find(node, "cvParam"), "name"));
    search->version = pk_match_set_keep(reader->set, get(node, "version"));
}

static void take_protein(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_protein_hit *protein = pk_match_set_protein(reader->set, get(node, "accession"));
    if (!protein)
        return;
    protein->description = pk_match_set_keep(reader->set, term_value(node, "MS:1001088"));
    define(reader, PROTEIN, node, (referent){.text = protein->accession});
}

static const char *modification_name(const pk_xml_node *node)
{
    PK_XML_CHILDREN (child, node) {
        if (strncmp(pk_xml_get(child, "accession"), "UNIMOD:", strlen("UNIMOD:")) == 0)
            return pk_xml_get(child, "name");
    }
    return term_value(node, "MS:1001460");
}

static void take_modification(pk_match_reader *reader, const pk_xml_node *node, int site)
{
    double mass = pk_real_attribute(reader, node, "monoisotopicMassDelta");
    if (*get(node, "location"))
        pk_peptide_text_modify(reader, site, modification_name(node), mass);
    else
        pk_peptide_text_modify_somewhere(reader, modification_name(node), mass);
}

static void take_peptide(pk_match_reader *reader, const pk_xml_node *node)
{
    const pk_xml_node *sequence = pk_xml_child(node, "PeptideSequence");
    sequence = sequence ? sequence : pk_xml_child(node, "peptideSequence");
    pk_peptide_text_begin(reader, sequence ? sequence->text : "");
    PK_XML_CHILDREN (child, node) {
        int site = pk_integer_attribute(reader, child, "location");
        if (pk_xml_is(child, "Modification"))
            take_modification(reader, child, site);
        else if (pk_xml_is(child, "SubstitutionModification") && site >= 1 &&
                 (size_t)site <= reader->residues.size && pk_flank(get(child, "replacementResidue")) >= 'A')
            reader->residues.data[site - 1] = *get(child, "replacementResidue");
    }
    define(reader, PEPTIDE, node, (referent){.text = pk_peptide_text_finish(reader)});
}

static referent evidence_of(pk_match_reader *reader, const pk_xml_node *node)
{
    return (referent){look_up(reader, PROTEIN, node, "dBSequence_ref").text,
                      {.start = pk_integer_attribute(reader, node, "start"),
                       .before = pk_flank(get(node, "pre")),
                       .after = pk_flank(get(node, "post"))},
                      pk_is_true(get(node, "isDecoy"))};
}

static void take_evidence(pk_match_reader *reader, const pk_xml_node *node)
{
    define(reader, EVIDENCE, node, evidence_of(reader, node));
}

static void take_rule(pk_match_reader *reader, const pk_xml_node *node)
{
    static const char *const TERMINI[][2] = {{"MS:1001189", "N-term"},
                                             {"MS:1001190", "C-term"},
                                             {"MS:1002057", "Protein N-term"},
                                             {"MS:1002058", "Protein C-term"}};
    const pk_xml_node *details = pk_xml_child(node, "ModParam");
    details = details ? details : node;
    pk_buffer site = {0};
    for (size_t i = 0; i < PK_COUNT(TERMINI); i++)
        if (find_term(pk_xml_child(node, "SpecificityRules"), TERMINI[i][0]))
            pk_buffer_text(&site, TERMINI[i][1]);
    size_t terminus = site.size;
    for (const char *letter = get(details, "residues"); *letter; letter++)
        if (*letter >= 'A' && *letter <= 'Z')
            pk_buffer_printf(&site, terminus && site.size == terminus ? " %c" : "%c", *letter);
    pk_reader_rule(reader, modification_name(details), pk_real_attribute(reader, details, "massDelta"),
                   pk_buffer_string(&site), pk_is_true(get(node, "fixedMod")));
    reader->set->failed |= site.failed;
    pk_buffer_free(&site);
}

static void take_enzyme(pk_match_reader *reader, const pk_xml_node *node)
{
    const pk_xml_node *name = pk_xml_child(node, "EnzymeName");
    pk_reader_enzyme(reader, pk_xml_get(name ? name->first : NULL, "name"));
    reader->set->search.missed_cleavages = pk_integer_attribute(reader, node, "missedCleavages");
    reader->set->search.semi_specific = pk_is_true(get(node, "semiSpecific"));
}

static void take_tolerance(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    const pk_xml_node *plus = find_term(node, "MS:1001412");
    const char *text = pk_xml_get(plus, "value");
    double value = 0;
    /* Some writers put the unit after the number. */
    if (pk_scan_real(text, text + strlen(text), '.', &value))
        *(pk_xml_is(node, "ParentTolerance") ? &search->precursor_tolerance : &search->fragment_tolerance) =
            (pk_tolerance){value, strcmp(get(plus, "unitAccession"), "UO:0000169") == 0 ? PK_PPM : PK_DALTON};
}

static void take_input(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    *(pk_xml_is(node, "SpectraData") ? &search->spectra : &search->database) =
        pk_match_set_keep(reader->set, get(node, "location"));
}

static void read_params(pk_match_reader *reader, const pk_xml_node *node, pk_match *match)
{
    PK_XML_CHILDREN (param, node) {
        const char *key = get(param, pk_xml_is(param, "cvParam") ? "accession" : "name");
        if (strcmp(key, "MS:1000016") == 0 || strcmp(key, "MS:1000894") == 0 ||
            strcmp(key, "MS:1001114") == 0)
            match->rt = pk_real_attribute(reader, param, "value") *
                        (strcmp(get(param, "unitAccession"), "UO:0000031") == 0 ? 60 : 1);
        else if (strcmp(key, "MS:1002217") == 0)
            match->decoy = strcmp(get(param, "value"), "0") != 0 && strcmp(get(param, "value"), "false") != 0;
        else
            pk_reader_score(reader, match, key, get(param, "value"));
    }
}

static void read_item(pk_match_reader *reader, const pk_xml_node *item, pk_match *match)
{
    match->peptide = look_up(reader, PEPTIDE, item, "peptide_ref").text;
    match->charge = pk_integer_attribute(reader, item, "chargeState");
    match->mz = pk_real_attribute(reader, item, "experimentalMassToCharge");
    int rank = pk_integer_attribute(reader, item, "rank");
    match->rank = rank > 1 ? rank : 1;
    read_params(reader, item->parent, match);
    read_params(reader, item, match);
    PK_XML_CHILDREN (child, item) {
        bool inside = pk_xml_is(child, "PeptideEvidence");
        if (!inside && !pk_xml_is(child, "PeptideEvidenceRef"))
            continue;
        referent found =
            inside ? evidence_of(reader, child) : look_up(reader, EVIDENCE, child, "peptideEvidence_ref");
        pk_match_add_evidence(reader->set, match, found.text, found.place);
        pk_protein_hit *protein = pk_match_set_protein(reader->set, found.text);
        if (protein)
            protein->decoy |= found.decoy;
    }
}

static void take_result(pk_match_reader *base, const pk_xml_node *node)
{
    mzid_reader *reader = (mzid_reader *)base;
    if (!reader->spectra_ref || strcmp(reader->spectra_ref, get(node, "spectraData_ref")) != 0) {
        pk_reader_count_run(base);
        reader->spectra_ref = pk_match_set_keep(base->set, get(node, "spectraData_ref"));
    }
    const char *id = pk_match_set_keep(base->set, get(node, "spectrumID"));
    PK_XML_CHILDREN (item, node) {
        pk_match *match = pk_xml_is(item, "SpectrumIdentificationItem") ? pk_match_set_add(base->set) : NULL;
        if (!match)
            continue;
        pk_reader_spectrum(base, match, id);
        read_item(base, item, match);
    }
    base->spectra++;
}

static void take_group(pk_match_reader *base, const pk_xml_node *node)
{
    size_t group = ++((mzid_reader *)base)->groups;
    PK_XML_CHILDREN (member, node) {
        if (!pk_xml_is(member, "ProteinDetectionHypothesis") || find_term(member, "MS:1002402"))
            continue;
        pk_protein_hit *protein =
            pk_match_set_protein(base->set, look_up(base, PROTEIN, member, "dBSequence_ref").text);
        if (!protein)
            return;
        const char *score = term_value(node, "MS:1001153");
        protein->group = group;
        protein->score = pk_reader_real(base, "score", *score ? score : term_value(member, "MS:1001171"));
        protein->q_value = pk_reader_real(base, "q-value", term_value(node, "MS:1002373"));
    }
}

pk_status pk_read_mzidentml(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"AnalysisSoftware", true, take_software},
                                            {"DBSequence", true, take_protein},
                                            {"Peptide", true, take_peptide},
                                            {"PeptideEvidence", false, take_evidence},
                                            {"SearchModification", true, take_rule},
                                            {"Enzyme", true, take_enzyme},
                                            {"ParentTolerance", true, take_tolerance},
                                            {"FragmentTolerance", true, take_tolerance},
                                            {"SearchDatabase", false, take_input},
                                            {"SpectraData", false, take_input},
                                            {"SpectrumIdentificationResult", true, take_result},
                                            {"ProteinAmbiguityGroup", true, take_group},
                                            {0}};
    mzid_reader reader = {.base = {.set = set, .error = error}};
    pk_status status = pk_read_records(source, RECORDS, &reader.base);
    pk_dictionary_free(&reader.ids);
    free(reader.referents);
    return pk_reader_finish(&reader.base, status);
}

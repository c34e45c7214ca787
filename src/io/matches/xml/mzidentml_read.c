/* mzIdentML 1.0 to 1.3 (HUPO-PSI). */
#include "core/model/range.h"
#include "core/number.h"
#include "io/matches/locations.h"
#include "io/matches/xml/mzidentml.h"
#include "io/table/units.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* What an id of the sequence collection stands for. */
typedef struct referent {
    const char *text; /* a peptide or an accession */
    pk_evidence place;
    const char *peptide; /* of an evidence; may be NULL */
    size_t run;          /* or a database */
} referent;

typedef struct mzid_reader {
    pk_match_reader base;
    pk_dictionary ids; /* each after a letter for its kind, since ids are unique only within one */
    referent *referents;
    size_t capacity, groups;
    pk_dictionary database_ids; /* as the proteins refer to them, before the databases are listed */
    bool has_protocol;
} mzid_reader;

enum {
    PROTEIN = 'D',
    PEPTIDE = 'P',
    EVIDENCE = 'E',
    RUN = 'R',
    DATABASE = 'B',
    SOFTWARE = 'S',
    VERSION = 'V'
};

static bool is_false(const char *text)
{
    return *text && !pk_is_true(text);
}

static const char *key_of(pk_match_reader *reader, char kind, const char *id)
{
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%c%s", kind, id);
    return pk_buffer_string(&reader->text);
}

static void define(pk_match_reader *base, char kind, const char *id, referent value)
{
    mzid_reader *reader = (mzid_reader *)base;
    size_t index = PK_RESERVE(reader->referents, reader->capacity, reader->ids.count + 1)
                       ? pk_dictionary_add(&reader->ids, key_of(base, kind, id))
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

static bool is_defined(pk_match_reader *base, char kind, const char *id)
{
    return pk_dictionary_find(&((mzid_reader *)base)->ids, key_of(base, kind, id)) != PK_NO_ENTRY;
}

/* The first program stands for the engine until a protocol names one. */
static void take_software(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    const char *name = get(node, "name"), *version = pk_match_set_keep(reader->set, get(node, "version"));
    name = pk_match_set_keep(reader->set, *name ? name : pk_xml_get(pk_xml_find(node, "cvParam"), "name"));
    define(reader, SOFTWARE, get(node, "id"), (referent){.text = name});
    define(reader, VERSION, get(node, "id"), (referent){.text = version});
    if (!*search->engine) {
        search->engine = name;
        search->version = version;
    }
}

static void take_protocol(pk_match_reader *base, const pk_xml_node *node)
{
    mzid_reader *reader = (mzid_reader *)base;
    pk_search_record *search = &base->set->search;
    if (!is_defined(base, SOFTWARE, get(node, "analysisSoftware_ref")))
        return;
    if (!reader->has_protocol) {
        search->engine = "";
        search->version = look_up(base, VERSION, node, "analysisSoftware_ref").text;
    }
    reader->has_protocol = true;
    pk_reader_setting(base, &search->engine, look_up(base, SOFTWARE, node, "analysisSoftware_ref").text);
}

static void take_protein(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_protein_hit *protein = pk_match_set_protein(reader->set, get(node, "accession"));
    if (!protein)
        return;
    protein->description = pk_match_set_keep(reader->set, term_value(node, "MS:1001088"));
    protein->database =
        pk_dictionary_add(&((mzid_reader *)reader)->database_ids, get(node, "searchDatabase_ref"));
    reader->set->failed |= protein->database == PK_NO_ENTRY;
    define(reader, PROTEIN, get(node, "id"), (referent){.text = protein->accession});
}

/* Of a cross-link's two ends, the donor carries the linker, and the acceptor nothing. */
static void take_modification(pk_match_reader *reader, const pk_xml_node *node, int site)
{
    const pk_xml_node *donor = find_term(node, "MS:1002509"), *acceptor = find_term(node, "MS:1002510");
    reader->average_masses = !*get(node, "monoisotopicMassDelta") && *get(node, "avgMassDelta");
    double mass =
        pk_real_attribute(reader, node, reader->average_masses ? "avgMassDelta" : "monoisotopicMassDelta");
    if (!*get(node, "location"))
        pk_peptide_text_modify_somewhere(reader, pk_mzid_modification_name(node), mass);
    else if (!acceptor)
        pk_peptide_text_modify(reader, site, pk_mzid_modification_name(node), mass);
    reader->average_masses = false;
    if (!donor && !acceptor)
        return;
    if (*get(node, "location"))
        pk_peptide_text_label(reader, site, "#XL1", !donor);
    pk_reader_doubt(reader, "it has cross-links, whose two peptides are read as two matches, marked #XL1");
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
    const char *text = pk_peptide_text_finish(reader);
    PK_XML_CHILDREN (child, node)
        if (strcmp(get(child, "name"), "proforma") == 0 && *get(child, "value"))
            text = pk_match_set_keep(reader->set, get(child, "value"));
    define(reader, PEPTIDE, get(node, "id"), (referent){.text = text});
}

static referent evidence_of(pk_match_reader *reader, const pk_xml_node *node)
{
    return (referent){look_up(reader, PROTEIN, node, "dBSequence_ref").text,
                      {.start = pk_integer_attribute(reader, node, "start"),
                       .before = pk_flank(get(node, "pre")),
                       .after = pk_flank(get(node, "post")),
                       .decoy = pk_is_true(get(node, "isDecoy"))},
                      .peptide = is_defined(reader, PEPTIDE, get(node, "peptide_ref"))
                                     ? look_up(reader, PEPTIDE, node, "peptide_ref").text
                                     : NULL};
}

static void take_evidence(pk_match_reader *reader, const pk_xml_node *node)
{
    define(reader, EVIDENCE, get(node, "id"), evidence_of(reader, node));
}

static void take_input(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_buffer_restart(&reader->text);
    pk_buffer_path_of(&reader->text, get(node, "location"));
    const char *path = pk_buffer_string(&reader->text);
    bool is_run = pk_xml_is(node, "SpectraData");
    size_t place =
        is_run ? pk_match_set_run(reader->set, path) : pk_dictionary_add(&reader->set->databases, path);
    reader->set->failed |= place == PK_NO_ENTRY;
    define(reader, is_run ? RUN : DATABASE, get(node, "id"), (referent){.run = place});
}

static void place_proteins(mzid_reader *reader)
{
    pk_match_set *set = reader->base.set;
    pk_buffer *list = &reader->base.text;
    for (size_t i = 0; i < set->protein_count && reader->database_ids.count && !set->failed; i++) {
        const char *id = pk_dictionary_word(&reader->database_ids, set->proteins[i].database);
        size_t found = pk_dictionary_find(&reader->ids, key_of(&reader->base, DATABASE, id));
        set->proteins[i].database = found == PK_NO_ENTRY ? 0 : reader->referents[found].run;
    }
    pk_buffer_restart(list);
    for (size_t i = 0; i < set->databases.count; i++)
        pk_buffer_printf(list, "%s%s", i ? ", " : "", pk_dictionary_word(&set->databases, i));
    set->search.database = pk_match_set_keep(set, pk_buffer_string(list));
}

static double seconds_in(const pk_xml_node *param)
{
    const char *unit = get(param, "unitAccession"), *name = get(param, "unitName");
    double factor = pk_unit_factor(PK_TIME, name, name + strlen(name));
    return strcmp(unit, "UO:0000031") == 0 || strcmp(unit, "MS:1000038") == 0 ? 60
           : strcmp(unit, "UO:0000032") == 0                                  ? 3600
           : factor                                                           ? factor
                                                                              : 1;
}

static void read_params(pk_match_reader *reader, const pk_xml_node *node, pk_match *match)
{
    PK_XML_CHILDREN (param, node) {
        const char *key = get(param, "accession"), *value = get(param, "value");
        if (strcmp(key, "MS:1000016") == 0 || strcmp(key, "MS:1000894") == 0 ||
            strcmp(key, "MS:1001114") == 0)
            match->rt = pk_real_attribute(reader, param, "value") * seconds_in(param);
        else if (strcmp(key, "MS:1002217") == 0)
            match->decoy = strcmp(value, "0") != 0 && strcmp(value, "false") != 0;
        else if (strcmp(key, "MS:1001115") == 0 || strcmp(key, "MS:1000797") == 0 ||
                 strcmp(key, "MS:1003057") == 0)
            match->scan = (int)pk_clamp((double)strtol(value, NULL, 10), 0, INT32_MAX);
        else if (strcmp(key, "MS:1000796") == 0)
            match->title = pk_match_set_keep(reader->set, value);
        else if (pk_xml_is(param, "cvParam") || pk_xml_is(param, "userParam"))
            pk_reader_score(reader, key, get(param, "name"), value);
        else if (pk_xml_is(param, "Fragmentation"))
            pk_reader_leave_out(reader, param->name);
        if (!match->scan && strcmp(key, "MS:1000796") == 0)
            match->scan = pk_scan_number_in(value);
    }
}

static void read_item(pk_match_reader *reader, const pk_xml_node *item, pk_match *match)
{
    match->charge = pk_integer_attribute(reader, item, "chargeState");
    match->mz = pk_real_attribute(reader, item, "experimentalMassToCharge");
    int rank = pk_integer_attribute(reader, item, "rank");
    match->rank = rank > 1 ? rank : 1;
    match->rejected = is_false(get(item, "passThreshold"));
    read_params(reader, item->parent, match);
    read_params(reader, item, match);
    PK_XML_CHILDREN (child, item) {
        bool inside = pk_xml_is(child, "PeptideEvidence");
        if (!inside && !pk_xml_is(child, "PeptideEvidenceRef"))
            continue;
        referent found =
            inside ? evidence_of(reader, child) : look_up(reader, EVIDENCE, child, "peptideEvidence_ref");
        pk_match_add_evidence(reader->set, match, found.text, found.place);
    }
}

/* A spectrum may have several results, as it has with Comet and with a list for each engine. */
static void take_result(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *run = get(node, "spectraData_ref"), *id = get(node, "spectrumID");
    if (!is_defined(reader, RUN, run))
        define(reader, RUN, run, (referent){.run = pk_match_set_run(reader->set, "")});
    reader->run = look_up(reader, RUN, node, "spectraData_ref").run;
    pk_reader_spectrum(reader, id, id);
    PK_XML_CHILDREN (item, node) {
        if (!pk_xml_is(item, "SpectrumIdentificationItem"))
            continue;
        /* Version 1.1 lets the evidence alone name the peptide. */
        const pk_xml_node *evidence = pk_xml_child(item, "PeptideEvidenceRef");
        const char *peptide = !*get(item, "peptide_ref") && evidence
                                  ? look_up(reader, EVIDENCE, evidence, "peptideEvidence_ref").peptide
                                  : NULL;
        if (!peptide && !*get(item, "peptide_ref")) {
            pk_reader_doubt(reader, "its items without a peptide are left out");
            continue;
        }
        pk_match *match = pk_reader_add_match(reader);
        if (!match)
            return;
        match->peptide = peptide ? peptide : look_up(reader, PEPTIDE, item, "peptide_ref").text;
        read_item(reader, item, match);
    }
}

/* Version 1.1 lets the evidence alone name the protein. */
static const char *accession_of(pk_match_reader *reader, const pk_xml_node *member)
{
    const pk_xml_node *peptide = pk_xml_child(member, "PeptideHypothesis");
    return *get(member, "dBSequence_ref") || !peptide
               ? look_up(reader, PROTEIN, member, "dBSequence_ref").text
               : look_up(reader, EVIDENCE, peptide, "peptideEvidence_ref").text;
}

static void read_protein_scores(pk_match_reader *reader, const pk_xml_node *node, pk_protein_hit *protein)
{
    PK_XML_CHILDREN (param, node) {
        double *field = pk_protein_score_field(protein, get(param, "accession"), get(param, "name"));
        if (field)
            *field = pk_real_attribute(reader, param, "value");
    }
}

static void take_group(pk_match_reader *base, const pk_xml_node *node)
{
    size_t group = ++((mzid_reader *)base)->groups;
    PK_XML_CHILDREN (member, node) {
        if (!pk_xml_is(member, "ProteinDetectionHypothesis") || find_term(member, "MS:1002402"))
            continue;
        pk_protein_hit *protein = pk_match_set_protein(base->set, accession_of(base, member));
        if (!protein)
            return;
        protein->group = group;
        protein->rejected =
            is_false(get(member, "passThreshold")) || is_false(term_value(node, "MS:1002415"));
        read_protein_scores(base, member, protein);
        read_protein_scores(base, node, protein);
    }
}

pk_status pk_read_mzidentml(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"AnalysisSoftware", true, take_software},
                                            {"DBSequence", true, take_protein},
                                            {"Peptide", true, take_peptide},
                                            {"PeptideEvidence", false, take_evidence},
                                            {"SpectrumIdentificationProtocol", false, take_protocol},
                                            {"SearchModification", true, pk_mzid_take_rule},
                                            {"Enzyme", true, pk_mzid_take_enzyme},
                                            {"ParentTolerance", true, pk_mzid_take_tolerance},
                                            {"FragmentTolerance", true, pk_mzid_take_tolerance},
                                            {"SearchDatabase", false, take_input},
                                            {"SpectraData", false, take_input},
                                            {"SpectrumIdentificationResult", true, take_result},
                                            {"ProteinAmbiguityGroup", true, take_group},
                                            {0}};
    mzid_reader reader = {.base = {.set = set, .error = error}};
    pk_status status = pk_read_records(source, RECORDS, &reader.base);
    place_proteins(&reader);
    pk_dictionary_free(&reader.database_ids);
    pk_dictionary_free(&reader.ids);
    free(reader.referents);
    return pk_reader_finish(&reader.base, status);
}

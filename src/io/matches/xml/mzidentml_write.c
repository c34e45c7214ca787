/* mzIdentML 1.2 (HUPO-PSI). */
#include "chem/peptides/amino_acids.h"
#include "io/matches/scores.h"
#include "io/matches/writing.h"

#include <math.h>
#include <string.h>

#define TERM(accession, name) "<cvParam cvRef=\"PSI-MS\" accession=\"" accession "\" name=\"" name "\""

typedef struct match_link {
    size_t match, next; /* `next` is a position in the links, or 0 */
} match_link;

/* Each distinct peptide is written once, and so is each pair of a peptide and a protein. */
typedef struct references {
    size_t *peptide_of; /* for each match */
    size_t *first_link; /* for each protein, the start of the list of its matches */
    match_link *links;
    pk_dictionary peptides, pairs;
} references;

/* Without an accession the name is a value, on which OpenMS fails in a SearchModification; "" leaves it out.
 */
static void write_modification_term(pk_match_writer *writer, int unimod, const char *name)
{
    if (unimod)
        pk_emit(writer, "<cvParam cvRef=\"UNIMOD\" accession=\"UNIMOD:%d\" name=\"%x\"/>", unimod, name);
    else
        pk_emit(writer,
                *name ? TERM("MS:1001460", "unknown modification") " value=\"%x\"/>"
                      : TERM("MS:1001460", "unknown modification") "/>",
                name);
}

static void write_head(pk_match_writer *writer)
{
    const pk_search_record *search = &writer->set->search;
    pk_cv_entry engine = pk_engine_term(search);
    pk_emit(
        writer,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<MzIdentML xmlns=\"http://psidev.info/psi/pi/mzIdentML/1.2\" id=\"peakline\" version=\"1.2.0\">\n"
        "<cvList>\n"
        "<cv id=\"PSI-MS\" fullName=\"PSI-MS\" uri=\"http://purl.obolibrary.org/obo/ms/psi-ms.obo\"/>\n"
        "<cv id=\"UNIMOD\" fullName=\"UNIMOD\" uri=\"http://www.unimod.org/obo/unimod.obo\"/>\n"
        "<cv id=\"UO\" fullName=\"Unit Ontology\" uri=\"http://purl.obolibrary.org/obo/uo.obo\"/>\n"
        "</cvList>\n<AnalysisSoftwareList>\n"
        "<AnalysisSoftware id=\"engine\" name=\"%x\" version=\"%x\"><SoftwareName>",
        search->engine, search->version);
    if (engine.accession)
        pk_emit(writer, TERM("%s", "%s") "/>", engine.accession, engine.name);
    else
        pk_emit(writer, "<userParam name=\"%x\"/>", *search->engine ? search->engine : "unknown");
    pk_emit(writer, "</SoftwareName></AnalysisSoftware>\n</AnalysisSoftwareList>\n");
}

static void write_peptides(pk_match_writer *writer, references *known)
{
    for (size_t i = 0; i < writer->set->count; i++) {
        const pk_match *match = &writer->set->matches[i];
        size_t fresh = known->peptides.count;
        pk_sequence sequence;
        known->peptide_of[i] = pk_dictionary_add(&known->peptides, match->peptide);
        writer->text.failed |= known->peptide_of[i] == PK_NO_ENTRY;
        if (known->peptide_of[i] != fresh || !pk_writer_peptide(writer, match, &sequence))
            continue;
        pk_emit(writer, "<Peptide id=\"PEP_%z\"><PeptideSequence>%s</PeptideSequence>", fresh,
                sequence.residues);
        for (const pk_placed_mod *mod = sequence.mods; mod < sequence.mods + sequence.mod_count; mod++) {
            pk_emit(writer, mod->site == PK_NO_SITE ? "<Modification" : "<Modification location=\"%z\"",
                    mod->site);
            /* On a residue, OpenMS takes a mass without a name or a sign for that of the whole. */
            bool is_named = pk_is_in_unimod(&sequence, mod);
            bool needs_sign =
                !is_named && mod->modification.mass > 0 && mod->site >= 1 && mod->site <= sequence.length;
            pk_emit(writer, " monoisotopicMassDelta=\"%s%r\">", needs_sign ? "+" : "",
                    mod->modification.mass);
            write_modification_term(writer, is_named ? mod->modification.unimod : 0,
                                    is_named || !mod->modification.unimod ? mod->modification.name : "");
            pk_emit(writer, "</Modification>");
        }
        if (sequence.is_ambiguous)
            pk_emit(writer, "<userParam name=\"proforma\" value=\"%x\"/>", match->peptide);
        pk_emit(writer, "</Peptide>\n");
    }
}

static void write_evidence(pk_match_writer *writer, references *known, size_t index, const pk_evidence *place)
{
    size_t fresh = known->pairs.count, peptide = known->peptide_of[index];
    pk_buffer_restart(&writer->scratch);
    pk_buffer_printf(&writer->scratch, "PE_%zu_%zu", peptide, place->protein);
    size_t pair = pk_dictionary_add(&known->pairs, pk_buffer_string(&writer->scratch));
    writer->text.failed |= pair == PK_NO_ENTRY;
    if (pair != fresh)
        return;
    pk_emit(writer,
            "<PeptideEvidence id=\"%s\" peptide_ref=\"PEP_%z\" dBSequence_ref=\"DB_%z\" isDecoy=\"%s\"",
            pk_buffer_string(&writer->scratch), peptide, place->protein,
            place->decoy || writer->set->proteins[place->protein].decoy ? "true" : "false");
    pk_buffer_restart(&writer->scratch);
    pk_buffer_residues(&writer->scratch, writer->set->matches[index].peptide);
    if (place->start)
        pk_emit(writer, " start=\"%d\" end=\"%z\"", place->start,
                (size_t)place->start + writer->scratch.size - 1);
    pk_emit(writer, " pre=\"%c\" post=\"%c\"/>\n", place->before ? place->before : '?',
            place->after ? place->after : '?');
}

static void write_sequences(pk_match_writer *writer, references *known)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "<SequenceCollection>\n");
    for (size_t i = 0; i < set->protein_count && pk_writer_ok(writer); i++) {
        pk_emit(writer, "<DBSequence id=\"DB_%z\" accession=\"%x\" searchDatabase_ref=\"database_%z\">", i,
                set->proteins[i].accession, set->proteins[i].database + 1);
        if (*set->proteins[i].description)
            pk_emit(writer, TERM("MS:1001088", "protein description") " value=\"%x\"/>",
                    set->proteins[i].description);
        pk_emit(writer, "</DBSequence>\n");
    }
    write_peptides(writer, known);
    size_t links = 0;
    for (size_t i = 0; i < set->count && pk_writer_ok(writer); i++)
        for (size_t k = 0; k < set->matches[i].evidence_count; k++) {
            const pk_evidence *place = &set->evidence[set->matches[i].first_evidence + k];
            write_evidence(writer, known, i, place);
            known->links[++links] = (match_link){i, known->first_link[place->protein]};
            known->first_link[place->protein] = links;
        }
    pk_emit(writer, "</SequenceCollection>\n");
}

static void write_rule(pk_match_writer *writer, const pk_mod_rule *rule)
{
    static const pk_cv_entry TERMINI[] = {
        [PK_ON_N_TERM] = {"MS:1001189", "modification specificity peptide N-term"},
        [PK_ON_C_TERM] = {"MS:1001190", "modification specificity peptide C-term"},
        [PK_ON_PROTEIN_N_TERM] = {"MS:1002057", "modification specificity protein N-term"},
        [PK_ON_PROTEIN_C_TERM] = {"MS:1002058", "modification specificity protein C-term"}};
    pk_emit(writer, "<SearchModification fixedMod=\"%s\" massDelta=\"%r\" residues=\"",
            rule->fixed ? "true" : "false", rule->modification.mass);
    for (int letter = 'A', count = 0; letter <= 'Z' && rule->residues != PK_ANY_RESIDUE; letter++)
        if (rule->residues & PK_RESIDUE_BIT(letter))
            pk_emit(writer, count++ ? " %c" : "%c", letter);
    pk_emit(writer, rule->residues == PK_ANY_RESIDUE ? ".\">" : "\">");
    if (rule->position != PK_ON_RESIDUE)
        pk_emit(writer, "<SpecificityRules>" TERM("%s", "%s") "/></SpecificityRules>",
                TERMINI[rule->position].accession, TERMINI[rule->position].name);
    write_modification_term(writer, rule->modification.unimod,
                            rule->modification.unimod ? rule->modification.name : "");
    pk_emit(writer, "</SearchModification>\n");
}

static void write_tolerance(pk_match_writer *writer, const char *element, pk_tolerance tolerance)
{
    const char *unit = tolerance.unit == PK_PPM
                           ? "unitAccession=\"UO:0000169\" unitName=\"parts per million\""
                           : "unitAccession=\"UO:0000221\" unitName=\"dalton\"";
    if (tolerance.value <= 0)
        return;
    pk_emit(writer, "<%s>" TERM("MS:1001412", "search tolerance plus value"), element);
    pk_emit(writer, " value=\"%r\" unitCvRef=\"UO\" %s/>", tolerance.value, unit);
    pk_emit(writer, TERM("MS:1001413", "search tolerance minus value"));
    pk_emit(writer, " value=\"%r\" unitCvRef=\"UO\" %s/></%s>\n", tolerance.value, unit, element);
}

static void write_protocols(pk_match_writer *writer)
{
    static const char NO_THRESHOLD[] = "<Threshold>" TERM("MS:1001494", "no threshold") "/></Threshold>\n";
    const pk_search_record *search = &writer->set->search;
    pk_emit(writer, "<AnalysisCollection>\n<SpectrumIdentification id=\"search\" "
                    "spectrumIdentificationProtocol_ref=\"search_protocol\" "
                    "spectrumIdentificationList_ref=\"matches\">");
    for (size_t run = 0; run < pk_match_set_run_count(writer->set); run++)
        pk_emit(writer, "<InputSpectra spectraData_ref=\"spectra_%z\"/>", run + 1);
    for (size_t i = 0; i == 0 || i < writer->set->databases.count; i++)
        pk_emit(writer, "<SearchDatabaseRef searchDatabase_ref=\"database_%z\"/>", i + 1);
    pk_emit(writer, "</SpectrumIdentification>\n");
    if (writer->grouped_count)
        pk_emit(writer,
                "<ProteinDetection id=\"grouping\" proteinDetectionProtocol_ref=\"grouping_protocol\" "
                "proteinDetectionList_ref=\"groups\"><InputSpectrumIdentifications "
                "spectrumIdentificationList_ref=\"matches\"/></ProteinDetection>\n");
    pk_emit(writer,
            "</AnalysisCollection>\n<AnalysisProtocolCollection>\n"
            "<SpectrumIdentificationProtocol id=\"search_protocol\" analysisSoftware_ref=\"engine\">\n");
    pk_emit(writer, "<SearchType>" TERM("MS:1001083", "ms-ms search") "/></SearchType>\n");
    pk_emit(writer, writer->rules.count ? "<ModificationParams>\n" : "");
    for (int i = 0; i < writer->rules.count; i++)
        write_rule(writer, &writer->rules.rules[i]);
    pk_emit(writer, writer->rules.count ? "</ModificationParams>\n" : "");
    if (writer->enzyme) {
        pk_emit(writer, "<Enzymes><Enzyme id=\"enzyme\" missedCleavages=\"%d\" semiSpecific=\"%s\">",
                search->missed_cleavages, search->semi_specific ? "true" : "false");
        pk_emit(writer, "<EnzymeName>" TERM("%s", "%s") "/></EnzymeName></Enzyme></Enzymes>\n",
                writer->enzyme->accession, writer->enzyme->term);
    }
    write_tolerance(writer, "FragmentTolerance", search->fragment_tolerance);
    write_tolerance(writer, "ParentTolerance", search->precursor_tolerance);
    pk_emit(writer, "%s</SpectrumIdentificationProtocol>\n", NO_THRESHOLD);
    if (writer->grouped_count)
        pk_emit(writer,
                "<ProteinDetectionProtocol id=\"grouping_protocol\" analysisSoftware_ref=\"engine\">\n"
                "%s</ProteinDetectionProtocol>\n",
                NO_THRESHOLD);
    pk_emit(writer, "</AnalysisProtocolCollection>\n");
}

static void write_inputs(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "<Inputs>\n");
    for (size_t i = 0; i == 0 || i < set->databases.count; i++) {
        const char *path =
            set->databases.count ? pk_dictionary_word(&set->databases, i) : set->search.database;
        pk_emit(writer, "<SearchDatabase id=\"database_%z\" location=\"%u\">", i + 1, path);
        pk_emit(writer, "<FileFormat>" TERM("MS:1001348", "FASTA format") "/></FileFormat>");
        pk_emit(writer, "<DatabaseName><userParam name=\"%x\"/></DatabaseName></SearchDatabase>\n", path);
    }
    for (size_t run = 0, first = 0; run < pk_match_set_run_count(set); run++) {
        while (first < set->count && set->matches[first].run < run)
            first++;
        const char *path = pk_match_run_path(set, run);
        bool has_match = first < set->count && set->matches[first].run == run;
        pk_cv_entry format = pk_spectra_format_term(path),
                    ids = pk_id_format_term(
                        path, has_match ? pk_writer_spectrum_id(writer, &set->matches[first]) : "");
        pk_emit(writer, "<SpectraData id=\"spectra_%z\" location=\"%u\">", run + 1, path);
        pk_emit(writer, "<FileFormat>" TERM("%s", "%s") "/></FileFormat>", format.accession, format.name);
        pk_emit(writer, "<SpectrumIDFormat>" TERM("%s", "%s") "/></SpectrumIDFormat></SpectraData>\n",
                ids.accession, ids.name);
    }
    pk_emit(writer, "</Inputs>\n");
}

static void write_item(pk_match_writer *writer, const references *known, size_t index)
{
    const pk_match *match = &writer->set->matches[index];
    pk_sequence sequence;
    if (!pk_writer_peptide(writer, match, &sequence))
        return;
    pk_emit(writer,
            "<SpectrumIdentificationItem id=\"SII_%z\" rank=\"%d\" chargeState=\"%d\" peptide_ref=\"PEP_%z\" "
            "passThreshold=\"%s\" experimentalMassToCharge=\"%r\"",
            index, match->rank, match->charge, known->peptide_of[index], match->rejected ? "false" : "true",
            match->mz);
    pk_emit_known(writer, " calculatedMassToCharge=\"%r\"", pk_match_ion_mz(match, sequence.mass));
    pk_emit(writer, ">\n");
    for (size_t k = 0; k < match->evidence_count; k++)
        pk_emit(writer, "<PeptideEvidenceRef peptideEvidence_ref=\"PE_%z_%z\"/>\n", known->peptide_of[index],
                writer->set->evidence[match->first_evidence + k].protein);
    for (size_t k = 0; k < PK_SCORE_TYPE_COUNT; k++) {
        const pk_score_type *type = &PK_SCORE_TYPES[k];
        double value = pk_score_value(match, k);
        /* OpenMS drops an item that has no score of a term that it knows. */
        if (k == PK_SCORE_MAIN && isnan(match->q_value))
            pk_emit_known(
                writer, TERM("MS:1001143", "PSM-level search engine specific statistic") " value=\"%r\"/>\n",
                value);
        else if (!isnan(value) && type->accession)
            pk_emit(writer, TERM("%s", "%s") " value=\"%r\"/>\n", type->accession, type->term, value);
        else if (!isnan(value))
            pk_emit(writer, "<userParam name=\"%s\" type=\"xsd:double\" value=\"%r\"/>\n", type->name, value);
    }
    if (match->decoy && match->evidence_count == 0)
        pk_emit(writer, TERM("MS:1002217", "decoy peptide") " value=\"true\"/>\n");
    if (*match->site_probabilities)
        pk_emit(writer, "<userParam name=\"site_probabilities\" value=\"%x\"/>\n", match->site_probabilities);
    pk_emit(writer, "</SpectrumIdentificationItem>\n");
}

static void write_results(pk_match_writer *writer, const references *known)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "<SpectrumIdentificationList id=\"matches\">\n");
    for (size_t i = 0; i < set->count && pk_writer_ok(writer); i++) {
        const pk_match *match = &set->matches[i];
        if (pk_match_starts_scan(set, i))
            pk_emit(writer,
                    "<SpectrumIdentificationResult id=\"SIR_%z\" spectrumID=\"%x\" "
                    "spectraData_ref=\"spectra_%z\">\n",
                    i, pk_writer_spectrum_id(writer, match), match->run + 1);
        write_item(writer, known, i);
        if (!pk_match_starts_scan(set, i + 1))
            continue;
        pk_emit_known(
            writer,
            TERM("MS:1000016", "scan start time") " value=\"%r\" unitCvRef=\"UO\" "
                                                  "unitAccession=\"UO:0000010\" unitName=\"second\"/>\n",
            match->rt);
        if (*match->title)
            pk_emit(writer, TERM("MS:1000796", "spectrum title") " value=\"%x\"/>\n", match->title);
        if (pk_match_needs_scan(match))
            pk_emit(writer, TERM("MS:1000797", "peak list scans") " value=\"%d\"/>\n", match->scan);
        pk_emit(writer,
                "<userParam name=\"spectrum_index\" value=\"%z\"/>\n</SpectrumIdentificationResult>\n",
                match->spectrum);
    }
    pk_emit(writer, "</SpectrumIdentificationList>\n");
}

static void write_member(pk_match_writer *writer, const references *known, size_t protein)
{
    pk_emit(writer,
            "<ProteinDetectionHypothesis id=\"PDH_%z\" dBSequence_ref=\"DB_%z\" passThreshold=\"%s\">\n",
            protein, protein, writer->set->proteins[protein].rejected ? "false" : "true");
    for (size_t at = known->first_link[protein]; at; at = known->links[at].next)
        pk_emit(writer,
                "<PeptideHypothesis peptideEvidence_ref=\"PE_%z_%z\"><SpectrumIdentificationItemRef "
                "spectrumIdentificationItem_ref=\"SII_%z\"/></PeptideHypothesis>\n",
                known->peptide_of[known->links[at].match], protein, known->links[at].match);
    pk_emit(writer, TERM("MS:1002401", "leading protein") "/>\n</ProteinDetectionHypothesis>\n");
}

static void write_groups(pk_match_writer *writer, const references *known)
{
    size_t groups = 0, passed = 0;
    pk_emit(writer, "<ProteinDetectionList id=\"groups\">\n");
    for (size_t first = 0, end = 0; first < writer->grouped_count && pk_writer_ok(writer); first = end) {
        const pk_protein_hit *leading = &writer->set->proteins[writer->grouped[first]];
        size_t members = 0;
        bool passes = false;
        end = pk_writer_group_end(writer, first);
        for (size_t i = first; i < end; i++) {
            if (!known->first_link[writer->grouped[i]])
                continue;
            if (members++ == 0)
                pk_emit(writer, "<ProteinAmbiguityGroup id=\"PAG_%z\">\n", ++groups);
            write_member(writer, known, writer->grouped[i]);
            passes |= !writer->set->proteins[writer->grouped[i]].rejected;
        }
        if (members == 0)
            continue;
        passed += passes;
        pk_emit_known(writer, TERM("MS:1002373", "protein group-level q-value") " value=\"%r\"/>\n",
                      leading->q_value);
        pk_emit(writer, TERM("MS:1002415", "protein group passes threshold") " value=\"%s\"/>\n",
                passes ? "true" : "false");
        pk_emit_known(writer, "<userParam name=\"score\" type=\"xsd:double\" value=\"%r\"/>\n",
                      leading->score);
        pk_emit(writer, "</ProteinAmbiguityGroup>\n");
    }
    pk_emit(writer, TERM("MS:1002404", "count of identified proteins") " value=\"%z\"/>\n", passed);
    pk_emit(writer, "</ProteinDetectionList>\n");
}

void pk_write_mzidentml(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    size_t links = 1;
    for (size_t i = 0; i < set->count; i++)
        links += set->matches[i].evidence_count;
    references known = {.peptide_of = PK_TAKE_ZEROED(&writer->arena, size_t, set->count),
                        .first_link = PK_TAKE_ZEROED(&writer->arena, size_t, set->protein_count),
                        .links = PK_TAKE(&writer->arena, match_link, links)};
    if (!known.peptide_of || !known.first_link || !known.links) {
        writer->status = PK_FAIL_MEMORY(writer->error);
        return;
    }
    writer->scope = PK_PROFORMA_UNPLACED;
    write_head(writer);
    write_sequences(writer, &known);
    write_protocols(writer);
    pk_emit(writer, "<DataCollection>\n");
    write_inputs(writer);
    pk_emit(writer, "<AnalysisData>\n");
    write_results(writer, &known);
    if (writer->grouped_count)
        write_groups(writer, &known);
    pk_emit(writer, "</AnalysisData>\n</DataCollection>\n</MzIdentML>\n");
    pk_dictionary_free(&known.peptides);
    pk_dictionary_free(&known.pairs);
}

/* idXML 1.4 (OpenMS). */
#include "chem/peptides/amino_acids.h"
#include "io/matches/scores.h"
#include "io/matches/writing.h"

#include <math.h>
#include <stdlib.h>

static void write_rule(pk_match_writer *writer, const pk_mod_rule *rule)
{
    const char *terminus = pk_terminus_name(rule->position);
    const char *element = rule->fixed ? "FixedModification" : "VariableModification";
    if (rule->residues == PK_ANY_RESIDUE)
        pk_emit(writer, "<%s name=\"%x (%s)\"/>\n", element, rule->modification.name, terminus);
    for (int letter = 'A'; letter <= 'Z' && rule->residues != PK_ANY_RESIDUE; letter++)
        if (rule->residues & PK_RESIDUE_BIT(letter))
            pk_emit(writer, "<%s name=\"%x (%s%s%c)\"/>\n", element, rule->modification.name, terminus,
                    rule->position == PK_ON_RESIDUE ? "" : " ", letter);
}

static void write_parameters(pk_match_writer *writer)
{
    const pk_search_record *search = &writer->set->search;
    pk_emit(
        writer,
        "<SearchParameters id=\"SP_0\" db=\"%x\" db_version=\"\" mass_type=\"monoisotopic\" charges=\"\" "
        "enzyme=\"%x\" missed_cleavages=\"%d\" precursor_peak_tolerance=\"%r\" "
        "precursor_peak_tolerance_ppm=\"%s\" peak_mass_tolerance=\"%r\" peak_mass_tolerance_ppm=\"%s\">\n",
        search->database, writer->enzyme ? writer->enzyme->term : "unknown_enzyme",
        abs(search->missed_cleavages), search->precursor_tolerance.value,
        search->precursor_tolerance.unit == PK_PPM ? "true" : "false", search->fragment_tolerance.value,
        search->fragment_tolerance.unit == PK_PPM ? "true" : "false");
    for (int fixed = 1; fixed >= 0; fixed--)
        for (int i = 0; i < writer->rules.count; i++)
            if (writer->rules.rules[i].fixed == fixed)
                write_rule(writer, &writer->rules.rules[i]);
    pk_emit(writer, "</SearchParameters>\n");
}

static void write_string(pk_match_writer *writer, const char *name, const char *value)
{
    if (*value)
        pk_emit(writer, "<UserParam type=\"string\" name=\"%s\" value=\"%x\"/>\n", name, value);
}

/* As OpenMS merges runs: one list of files, with "\|" for a comma in a path, and one of proteins. */
static void write_runs(pk_match_writer *writer)
{
    pk_buffer *list = &writer->scratch;
    pk_buffer_restart(list);
    for (size_t run = 0; run < pk_match_set_run_count(writer->set); run++) {
        pk_buffer_text(list, run ? "," : "");
        for (const char *at = pk_match_run_path(writer->set, run); *at; at++)
            pk_buffer_text(list, *at == ',' ? "\\|" : (char[]){*at, '\0'});
    }
    pk_emit(writer, "<UserParam type=\"stringList\" name=\"spectra_data\" value=\"[%x]\"/>\n",
            pk_buffer_string(list));
}

static void write_proteins(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "<ProteinIdentification score_type=\"score\" higher_score_better=\"true\">\n");
    for (size_t i = 0; i < set->protein_count && pk_writer_ok(writer); i++) {
        const pk_protein_hit *protein = &set->proteins[i];
        pk_emit(writer, "<ProteinHit id=\"PH_%z\" accession=\"%x\" score=\"%r\">\n", i, protein->accession,
                protein->score);
        write_string(writer, "Description", protein->description);
        write_string(writer, "target_decoy", protein->decoy ? "decoy" : "target");
        pk_emit_known(writer, "<UserParam type=\"float\" name=\"q_value\" value=\"%r\"/>\n",
                      protein->q_value);
        pk_emit(writer, "</ProteinHit>\n");
    }
    if (*pk_match_run_path(set, 0))
        write_runs(writer);
    for (size_t i = 0, groups = 0; i < writer->grouped_count;) {
        double score = set->proteins[writer->grouped[i]].score;
        pk_emit(writer, "<UserParam type=\"string\" name=\"indistinguishable_proteins_%z\" value=\"%r",
                groups++, isnan(score) ? 0 : score);
        for (size_t end = pk_writer_group_end(writer, i); i < end; i++)
            pk_emit(writer, ",PH_%z", writer->grouped[i]);
        pk_emit(writer, "\"/>\n");
    }
    pk_emit(writer, "</ProteinIdentification>\n");
}

/* A site takes one tag: several modifications become their summed mass. */
static void write_sequence(pk_match_writer *writer, const pk_sequence *sequence)
{
    const pk_placed_mod *mod = sequence->mods, *end = mod + sequence->mod_count;
    for (size_t site = 0; site <= sequence->length + 1; site++) {
        const pk_placed_mod *first = mod;
        double mass = 0;
        for (; mod < end && mod->site == site; mod++)
            mass += mod->modification.mass;
        if (site >= 1 && site <= sequence->length)
            pk_emit(writer, "%c", sequence->residues[site - 1]);
        else if (mod > first)
            pk_emit(writer, ".");
        if (mod == first + 1 && pk_is_in_unimod(sequence, first))
            pk_emit(writer, "(%x)", first->modification.name);
        else if (mod > first)
            pk_emit(writer, mass < 0 ? "[%r]" : "[+%r]", mass);
    }
}

static int flank(char residue, char at_end)
{
    return residue == '-' ? at_end : residue ? residue : 'X';
}

static void write_evidence(pk_match_writer *writer, const pk_match *match, size_t length)
{
    enum { REFS, BEFORE, AFTER, START, END };
    static const char *const LISTS[] = {"protein_refs", "aa_before", "aa_after", "start", "end"};
    for (size_t list = 0; list < PK_COUNT(LISTS) && match->evidence_count; list++) {
        pk_emit(writer, " %s=\"", LISTS[list]);
        for (size_t i = 0; i < match->evidence_count; i++) {
            const pk_evidence *place = &writer->set->evidence[match->first_evidence + i];
            pk_emit(writer, i ? " " : "");
            if (list == REFS)
                pk_emit(writer, "PH_%z", place->protein);
            else if (list == BEFORE || list == AFTER)
                pk_emit(writer, "%c", list == BEFORE ? flank(place->before, '[') : flank(place->after, ']'));
            else if (list == END && place->start > 0)
                pk_emit(writer, "%z", (size_t)place->start + length - 2);
            else
                pk_emit(writer, "%d", place->start - 1);
        }
        pk_emit(writer, "\"");
    }
}

static void write_hit(pk_match_writer *writer, const pk_match *match, int position)
{
    pk_sequence sequence;
    if (!pk_writer_peptide(writer, match, &sequence))
        return;
    pk_emit(writer, "<PeptideHit score=\"%r\" charge=\"%d\" sequence=\"", match->score, match->charge);
    write_sequence(writer, &sequence);
    pk_emit(writer, "\"");
    write_evidence(writer, match, sequence.length);
    pk_emit(writer, ">\n");
    write_string(writer, "target_decoy", match->decoy ? "decoy" : "target");
    if (match->rejected)
        write_string(writer, "pass_threshold", "false");
    if (match->rank != position)
        pk_emit(writer, "<UserParam type=\"int\" name=\"match_rank\" value=\"%d\"/>\n", match->rank);
    for (size_t k = PK_SCORE_Q_VALUE; k < PK_SCORE_TYPE_COUNT; k++)
        if (!isnan(pk_score_value(match, k)))
            pk_emit(writer, "<UserParam type=\"float\" name=\"%s\" value=\"%r\"/>\n",
                    k == PK_SCORE_Q_VALUE ? "q-value" : PK_SCORE_TYPES[k].name, pk_score_value(match, k));
    write_string(writer, "site_probabilities", match->site_probabilities);
    pk_emit(writer, "</PeptideHit>\n");
}

/* An identification has one precursor, and a chimeric spectrum has a best match for each of several. */
static bool starts_identification(const pk_match_set *set, size_t index)
{
    return pk_match_starts_spectrum(set, index) ||
           (set->matches[index].rank == 1 && fabs(set->matches[index].mz - set->matches[index - 1].mz) > 0);
}

void pk_write_idxml(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<IdXML version=\"1.4\">\n");
    write_parameters(writer);
    pk_emit(writer,
            "<IdentificationRun date=\"%s\" search_engine=\"%x\" search_engine_version=\"%x\" "
            "search_parameters_ref=\"SP_0\">\n",
            PK_NO_DATE, set->search.engine, set->search.version);
    write_proteins(writer);
    for (size_t i = 0, first = 0; i < set->count && pk_writer_ok(writer); i++) {
        const pk_match *match = &set->matches[i];
        if (starts_identification(set, i)) {
            first = i;
            pk_emit(writer, "<PeptideIdentification score_type=\"%x\" higher_score_better=\"true\"",
                    set->search.score_name);
            pk_emit_known(writer, " MZ=\"%r\"", match->mz);
            pk_emit_known(writer, " RT=\"%r\"", match->rt);
            pk_emit(writer, ">\n");
        }
        write_hit(writer, match, (int)(i - first) + 1);
        if (!starts_identification(set, i + 1))
            continue;
        /* The schema wants a number in the attribute of this name; OpenMS reads either. */
        write_string(writer, "spectrum_reference", match->native_id);
        pk_emit(writer, "<UserParam type=\"int\" name=\"spectrum_index\" value=\"%z\"/>\n", match->spectrum);
        if (pk_match_needs_scan(match))
            pk_emit(writer, "<UserParam type=\"int\" name=\"scan_number\" value=\"%d\"/>\n", match->scan);
        write_string(writer, "spectrum_title", match->title);
        if (pk_match_set_run_count(set) > 1)
            pk_emit(writer, "<UserParam type=\"int\" name=\"id_merge_index\" value=\"%z\"/>\n", match->run);
        pk_emit(writer, "</PeptideIdentification>\n");
    }
    pk_emit(writer, "</IdentificationRun>\n</IdXML>\n");
}

/* mzTab 1.0 (HUPO-PSI), as a summary of identifications. */
#include "io/matches/locations.h"
#include "io/matches/mztab/mztab_mods.h"
#include "io/matches/scores.h"
#include "io/matches/writing.h"

#include <math.h>

static void write_text(pk_match_writer *writer, const char *text)
{
    pk_emit(writer, "\t%t", *text ? text : "null");
}

static void write_real(pk_match_writer *writer, double value)
{
    pk_emit(writer, isnan(value) ? "\tnull" : "\t%r", value);
}

static void write_engine(pk_match_writer *writer)
{
    pk_cv_entry engine = pk_engine_term(&writer->set->search);
    if (!engine.accession)
        engine = (pk_cv_entry){"MS:1000799", "custom unreleased software tool"};
    pk_emit(writer, "\t[MS, %s, %s, %t]", engine.accession, engine.name, writer->set->search.engine);
}

static void write_metadata(pk_match_writer *writer)
{

    pk_emit(writer, "MTD\tmzTab-version\t1.0.0\nMTD\tmzTab-mode\tSummary\nMTD\tmzTab-type\tIdentification\n"
                    "MTD\tdescription\tIdentifications written by peakline\n");
    for (size_t run = 0; run < pk_match_set_run_count(writer->set); run++) {
        pk_emit(writer, "MTD\tms_run[%z]-location\t", run + 1);
        pk_buffer_url(&writer->text, pk_match_run_path(writer->set, run));
        pk_emit(writer, "\n");
    }
    if (writer->grouped_count)
        pk_emit(writer,
                "MTD\tprotein_search_engine_score[1]\t[MS, MS:1001153, search engine specific score, ]\n"
                "MTD\tprotein_search_engine_score[2]\t[MS, MS:1002373, protein group-level q-value, ]\n");
    for (size_t k = 0; k <= PK_SCORE_Q_VALUE; k++)
        pk_emit(writer, "MTD\tpsm_search_engine_score[%z]\t[MS, %s, %s, ]\n", k + 1,
                PK_SCORE_TYPES[k].accession, PK_SCORE_TYPES[k].term);
    pk_mztab_searched_mods(&writer->text, writer->set, 1);
}

static void write_proteins(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer,
            "\nPRH\taccession\tdescription\ttaxid\tspecies\tdatabase\tdatabase_version\tsearch_engine\t"
            "best_search_engine_score[1]\tbest_search_engine_score[2]\tambiguity_members\t"
            "modifications\topt_global_cv_PRIDE:0000303_decoy_hit\n");
    for (size_t first = 0, end = 0; first < writer->grouped_count && pk_writer_ok(writer); first = end) {
        const pk_protein_hit *protein = &set->proteins[writer->grouped[first]];
        end = pk_writer_group_end(writer, first);
        pk_emit(writer, "PRT\t%t", protein->accession);
        write_text(writer, protein->description);
        pk_emit(writer, "\tnull\tnull");
        write_text(writer, set->search.database);
        pk_emit(writer, "\tnull");
        write_engine(writer);
        write_real(writer, protein->score);
        write_real(writer, protein->q_value);
        for (size_t i = first + 1; i < end; i++)
            pk_emit(writer, i == first + 1 ? "\t%t" : ",%t", set->proteins[writer->grouped[i]].accession);
        pk_emit(writer, "%s\tnull\t%d\n", end == first + 1 ? "\tnull" : "", protein->decoy);
    }
}

static void write_place(pk_match_writer *writer, const pk_evidence *place, size_t length)
{
    write_text(writer, (char[]){place->before, '\0'});
    write_text(writer, (char[]){place->after, '\0'});
    write_real(writer, place->start ? (double)place->start : NAN);
    write_real(writer, place->start ? (double)place->start + (double)length - 1 : NAN);
}

/* A match has one row for each of its proteins. */
static void write_row(pk_match_writer *writer, const pk_match *match, const pk_sequence *sequence, size_t i)
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "PSM\t%s\t%z", sequence->residues, (size_t)(match - set->matches) + 1);
    write_text(writer, match->evidence_count ? pk_match_protein(set, match, i)->accession : "");
    pk_emit(writer, "\t%d", match->evidence_count == 1);
    write_text(writer, set->search.database);
    pk_emit(writer, "\tnull");
    write_engine(writer);
    write_real(writer, match->score);
    write_real(writer, match->q_value);
    pk_mztab_scored_mods(&writer->text, sequence, match->site_probabilities);
    write_real(writer, match->rt);
    write_real(writer, match->charge ? (double)match->charge : NAN);
    write_real(writer, match->mz);
    write_real(writer, pk_match_ion_mz(match, sequence->mass));
    pk_emit(writer, "\tms_run[%z]:%t", match->run + 1, pk_writer_spectrum_id(writer, match));
    write_place(writer, match->evidence_count ? &set->evidence[match->first_evidence + i] : &(pk_evidence){0},
                sequence->length);
    pk_emit(writer, "\t%d\t%t\t%d", match->decoy, match->peptide, match->rank);
}

void pk_write_mztab(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    bool used[PK_SCORE_TYPE_COUNT] = {false};
    writer->scope = PK_PROFORMA_UNPLACED;
    write_metadata(writer);
    if (writer->grouped_count)
        write_proteins(writer);
    pk_emit(writer, "\nPSH\tsequence\tPSM_ID\taccession\tunique\tdatabase\tdatabase_version\tsearch_engine\t"
                    "search_engine_score[1]\tsearch_engine_score[2]\tmodifications\tretention_time\tcharge\t"
                    "exp_mass_to_charge\tcalc_mass_to_charge\tspectra_ref\tpre\tpost\tstart\tend\t"
                    "opt_global_cv_MS:1002217_decoy_peptide\topt_global_proforma\topt_global_rank");
    for (size_t k = PK_SCORE_Q_VALUE + 1; k < PK_SCORE_TYPE_COUNT; k++)
        if ((used[k] = pk_score_is_used(set, k)))
            pk_emit(writer, "\topt_global_%s", PK_SCORE_TYPES[k].name);
    pk_emit(writer, "\topt_global_spectrum_index\topt_global_scan_number\topt_global_pass_threshold");
    bool has_titles = pk_has_titles(set), has_sites = pk_has_site_probabilities(set);
    pk_emit(writer, "%s%s\n", has_titles ? "\topt_global_spectrum_title" : "",
            has_sites ? "\topt_global_site_probabilities" : "");
    pk_sequence sequence;
    for (size_t i = 0; i < set->count && pk_writer_peptide(writer, &set->matches[i], &sequence); i++)
        for (size_t place = 0; place == 0 || place < set->matches[i].evidence_count; place++) {
            write_row(writer, &set->matches[i], &sequence, place);
            for (size_t k = 0; k < PK_SCORE_TYPE_COUNT; k++)
                if (used[k])
                    write_real(writer, pk_score_value(&set->matches[i], k));
            pk_emit(writer, "\t%z", set->matches[i].spectrum);
            write_real(writer, set->matches[i].scan ? (double)set->matches[i].scan : NAN);
            pk_emit(writer, "\t%d", !set->matches[i].rejected);
            if (has_titles)
                write_text(writer, set->matches[i].title);
            if (has_sites)
                write_text(writer, set->matches[i].site_probabilities);
            pk_emit(writer, "\n");
        }
}

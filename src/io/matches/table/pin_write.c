/* Percolator's tab-delimited input (PIN): a row of features for each match, and then its proteins. */
#include "core/number.h"
#include "io/matches/writing.h"

#include <math.h>
#include <stdlib.h>

/* Percolator's model is linear, so each charge gets a column; the last takes the higher ones too. */
enum { CHARGE_COLUMNS = 5 };
static const double LEAST_EXPECT = 1e-300;

/* What matches that were read from a file have in place of the features of a search. */
enum { ENGINE_SCORE, E_SCORE, SCORE, SUBSTITUTES };
static const char *const SUBSTITUTE_NAMES[SUBSTITUTES] = {"engine_score", "minus_ln_expect", "score"};

static double substitute(const pk_match *match, int which)
{
    if (which == E_SCORE)
        return -log(match->expect < LEAST_EXPECT ? LEAST_EXPECT : match->expect);
    return which == SCORE ? match->score : match->engine_score;
}

/* Percolator takes no missing value. */
static void choose_substitutes(const pk_match_set *set, bool used[SUBSTITUTES])
{
    for (int k = 0; k < SUBSTITUTES; k++) {
        used[k] = set->feature_count == 0;
        for (size_t i = 0; i < set->count && used[k]; i++)
            used[k] = isfinite(substitute(&set->matches[i], k));
    }
}

static void write_header(pk_match_writer *writer, const bool used[SUBSTITUTES])
{
    const pk_match_set *set = writer->set;
    pk_emit(writer, "SpecId\tLabel\tScanNr%s\tExpMass\tCalcMass",
            pk_match_set_run_count(set) > 1 ? "\tfilename" : "");
    for (size_t k = 0; k < set->feature_count; k++)
        pk_emit(writer, "\t%s", set->feature_names[k]);
    for (int k = 0; k < SUBSTITUTES; k++)
        if (used[k])
            pk_emit(writer, "\t%s", SUBSTITUTE_NAMES[k]);
    for (int charge = 1; charge <= CHARGE_COLUMNS; charge++)
        pk_emit(writer, "\tCharge%d", charge);
    pk_emit(writer, "\tPeptide\tProteins\n");
}

static void write_number(pk_match_writer *writer, double value)
{
    pk_emit(writer, "\t%r", isfinite(value) ? value : 0);
}

/* As in K.n[42.0106]PEM[15.9949]K.A. */
static void write_peptide(pk_match_writer *writer, const pk_match *match, const pk_sequence *sequence)
{
    enum { DECIMALS = 4 };
    pk_evidence place =
        match->evidence_count ? writer->set->evidence[match->first_evidence] : (pk_evidence){0};
    const pk_placed_mod *mod = sequence->mods, *end = mod + sequence->mod_count;
    pk_emit(writer, "\t%c.", place.before ? place.before : '-');
    for (size_t site = 0; site <= sequence->length + 1; site++) {
        if (site >= 1 && site <= sequence->length)
            pk_emit(writer, "%c", sequence->residues[site - 1]);
        else if (mod < end && mod->site == site)
            pk_emit(writer, site == 0 ? "n" : "c");
        for (; mod < end && mod->site == site; mod++) {
            pk_emit(writer, "[");
            pk_buffer_fixed(&writer->text, mod->modification.mass, DECIMALS);
            pk_emit(writer, "]");
        }
    }
    pk_emit(writer, ".%c", place.after ? place.after : '-');
}

/* Percolator ends an id at a space. */
static const char *id_of(pk_match_writer *writer, const pk_match *match, const char *run, size_t scan)
{
    pk_buffer *id = &writer->scratch;
    pk_buffer_restart(id);
    for (const char *at = *run ? run : "run1"; *at; at++)
        pk_buffer_char(id, (char)(*at == ' ' ? '_' : *at));
    pk_buffer_printf(id, "_%zu_%d_%d", scan, abs(match->charge), match->rank);
    return pk_buffer_string(id);
}

static void write_row(pk_match_writer *writer, const pk_match *match, const pk_sequence *sequence,
                      const char *run, const bool used[SUBSTITUTES])
{
    const pk_match_set *set = writer->set;
    size_t scan = match->scan ? (size_t)match->scan : match->spectrum + 1;
    pk_emit(writer, "%t\t%d\t%z", id_of(writer, match, run, scan), match->decoy ? -1 : 1, scan);
    if (pk_match_set_run_count(set) > 1)
        pk_emit(writer, "\t%t", run);
    write_number(writer, pk_match_measured_mass(match));
    write_number(writer, sequence->mass);
    for (size_t k = 0; k < set->feature_count; k++)
        write_number(writer, match->features ? match->features[k] : 0);
    for (int k = 0; k < SUBSTITUTES; k++)
        if (used[k])
            write_number(writer, substitute(match, k));
    int column = abs(match->charge) < CHARGE_COLUMNS ? abs(match->charge) : CHARGE_COLUMNS;
    for (int charge = 1; charge <= CHARGE_COLUMNS; charge++)
        pk_emit(writer, "\t%d", charge == column);
    write_peptide(writer, match, sequence);
    for (size_t i = 0; i < match->evidence_count; i++)
        pk_emit(writer, "\t%t", pk_match_protein(set, match, i)->accession);
    pk_emit(writer, match->evidence_count ? "\n" : "\t\n");
}

void pk_write_pin(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    const char **runs = pk_match_run_names(set, &writer->arena);
    if (!runs) {
        writer->status = PK_FAIL_MEMORY(writer->error);
        return;
    }
    bool used[SUBSTITUTES];
    choose_substitutes(set, used);
    write_header(writer, used);
    pk_sequence sequence;
    for (size_t i = 0; i < set->count && pk_writer_peptide(writer, &set->matches[i], &sequence); i++)
        write_row(writer, &set->matches[i], &sequence, runs[set->matches[i].run], used);
}

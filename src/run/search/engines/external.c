#include "run/search/engines/external.h"

#include "chem/peptides/amino_acids.h"
#include "core/number.h"
#include "run/search/engines/respell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_append_number(pk_buffer *text, const char *before, double value, const char *after)
{
    pk_buffer_text(text, before);
    pk_buffer_significant(text, value, 10);
    pk_buffer_text(text, after);
}

static void append_entry(pk_buffer *text, const pk_query *query, size_t number, double mz, int charge)
{
    pk_buffer_printf(text, "BEGIN IONS\nTITLE=index=%zu\n", number);
    pk_append_number(text, "PEPMASS=", mz + query->mz_correction, "\n");
    pk_buffer_printf(text, "CHARGE=%d+\n", charge);
    for (size_t i = 0; i < query->peak_count; i++) {
        pk_buffer_fixed(text, query->peaks[i].mz, 4);
        pk_buffer_char(text, ' ');
        pk_buffer_significant(text, query->peaks[i].intensity, 6);
        pk_buffer_char(text, '\n');
    }
    pk_buffer_text(text, "END IONS\n");
}

void pk_append_mgf(pk_buffer *text, const pk_queries *queries, size_t number)
{
    const pk_query *query = &queries->items[number];
    for (uint32_t charges = query->charges; charges; charges &= charges - 1)
        append_entry(text, query, number, query->mz, __builtin_ctz(charges));
    for (const pk_query_ion *ion = query->ions; ion < query->ions + query->ion_count; ion++)
        if (ion->is_selected && !pk_is_file_precursor(query, ion))
            append_entry(text, query, number, ion->mz, ion->charge);
}

/* The engine tells which of a spectrum's entries it matched only by its m/z and charge. */
static void adopt_precursor(pk_match_set *set, pk_match *match, const pk_query *query)
{
    double mz = match->mz - query->mz_correction;
    int charge = abs(match->charge);
    bool is_of_file = charge <= PK_MAX_PRECURSOR_CHARGE && (query->charges >> charge & 1);
    pk_match_from_query(set, match, query, charge);
    for (const pk_query_ion *ion = query->ions; ion < query->ions + query->ion_count; ion++)
        if (ion->is_selected && ion->charge == charge && !pk_is_file_precursor(query, ion) &&
            (!is_of_file || fabs(ion->mz - mz) < fabs(match->mz - mz)))
            pk_match_from_ion(match, ion);
}

/* Mascot hands titles back with their '=' escaped. */
static const pk_query *query_of(const pk_search_run *run, const char *title)
{
    static const char *const PREFIXES[] = {"index=", "index%3d"};
    for (size_t i = 0; i < PK_COUNT(PREFIXES); i++) {
        const char *found = strcasestr(title, PREFIXES[i]);
        size_t number = found ? strtoul(found + strlen(PREFIXES[i]), NULL, 10) : SIZE_MAX;
        if (number < run->queries.count)
            return &run->queries.items[number];
    }
    return NULL;
}

pk_status pk_adopt_matches(pk_search_run *run, pk_error *error)
{
    pk_match_set *set = &run->set;
    pk_buffer peptide = {0};
    pk_arena arena = {0};
    pk_status status = PK_OK;
    size_t kept = 0;
    for (size_t i = 0; i < set->count && status == PK_OK; i++) {
        pk_match *match = &set->matches[i];
        const pk_query *query = query_of(run, match->native_id);
        if (!query || isnan(match->expect) || match->charge == 0) {
            status = PK_FAIL(error, PK_ERROR_DATA, "%s: %s gave the match '%.60s' without %s", run->input,
                             set->search.engine, match->peptide,
                             query ? "an expectation value or charge" : "the title of one of the spectra");
            continue;
        }
        adopt_precursor(set, match, query);
        match->score = -match->expect;
        if (pk_respell(run->settings, match->peptide, &peptide, &arena)) {
            match->peptide = pk_match_set_keep(set, pk_buffer_string(&peptide));
            set->matches[kept++] = *match;
        }
    }
    set->count = kept;
    set->failed |= peptide.failed;
    pk_buffer_free(&peptide);
    pk_arena_free(&arena);
    pk_match_set_rank(set);
    return status == PK_OK ? pk_match_set_status(set, error) : status;
}

pk_status pk_common_series(const pk_search_run *run, pk_ion_series *series, pk_error *error)
{
    *series = run->queries.items[0].series;
    for (const pk_query *query = run->queries.items; query < run->queries.items + run->queries.count;
         query++) {
        bool is_mixed = pk_has_cz_ions(query->series) != pk_has_cz_ions(*series);
        if (is_mixed || query->polarity == PK_NEGATIVE)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: spectrum %zu: only the built-in engine searches %s",
                           run->input, query->spectrum,
                           is_mixed ? "runs of mixed activation; use it, or choose one series with `ions`"
                                    : "negative ions");
        *series = query->series == *series ? *series : PK_BCYZ_IONS;
    }
    return PK_OK;
}

double pk_mass_over_fixed(const pk_mod_rules *rules, const pk_mod_rule *rule, int letter)
{
    double mass = rule->modification.mass;
    for (const pk_mod_rule *other = rules->rules; other < rules->rules + rules->count; other++)
        if (other->fixed && (other->residues & PK_RESIDUE_BIT(letter)) &&
            (other->position == rule->position ||
             (other->position == PK_ON_N_TERM && rule->position == PK_ON_PROTEIN_N_TERM) ||
             (other->position == PK_ON_C_TERM && rule->position == PK_ON_PROTEIN_C_TERM)))
            mass -= other->modification.mass;
    return mass;
}

#include "engines/external.h"

#include "chem/peptides/amino_acids.h"
#include "core/number.h"
#include "engines/respell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void append_number(pk_buffer *text, const char *before, double value, const char *after)
{
    pk_buffer_text(text, before);
    pk_buffer_significant(text, value, 10);
    pk_buffer_text(text, after);
}

void append_mgf(pk_buffer *text, const pk_queries *queries, size_t number)
{
    const pk_query *query = &queries->items[number];
    for (uint32_t charges = query->charges; charges; charges &= charges - 1) {
        pk_buffer_printf(text, "BEGIN IONS\nTITLE=index=%zu\n", number);
        append_number(text, "PEPMASS=", query->mz, "\n");
        pk_buffer_printf(text, "CHARGE=%d+\n", __builtin_ctz(charges));
        for (size_t i = 0; i < query->peak_count; i++) {
            pk_buffer_fixed(text, query->peaks[i].mz, 4);
            pk_buffer_char(text, ' ');
            pk_buffer_significant(text, query->peaks[i].intensity, 6);
            pk_buffer_char(text, '\n');
        }
        pk_buffer_text(text, "END IONS\n");
    }
}

/* Mascot hands titles back with their '=' escaped. */
static const pk_query *query_of(const search_job *job, const char *title)
{
    static const char *const PREFIXES[] = {"index=", "index%3d"};
    for (size_t i = 0; i < PK_COUNT(PREFIXES); i++) {
        const char *found = strcasestr(title, PREFIXES[i]);
        size_t number = found ? strtoul(found + strlen(PREFIXES[i]), NULL, 10) : SIZE_MAX;
        if (number < job->queries.count)
            return &job->queries.items[number];
    }
    return NULL;
}

pk_status adopt_matches(search_job *job, pk_error *error)
{
    pk_match_set *set = &job->set;
    pk_buffer peptide = {0};
    pk_arena arena = {0};
    pk_status status = PK_OK;
    size_t kept = 0;
    for (size_t i = 0; i < set->count && status == PK_OK; i++) {
        pk_match *match = &set->matches[i];
        const pk_query *query = query_of(job, match->native_id);
        if (!query || isnan(match->expect) || match->charge == 0) {
            status = PK_FAIL(error, PK_ERROR_DATA, "%s: %s gave the match '%.60s' without %s", job->input,
                             set->search.engine, match->peptide,
                             query ? "an expectation value or charge" : "the title of one of the spectra");
            continue;
        }
        pk_match_from_query(set, match, query, match->charge);
        match->score = -match->expect;
        if (respell(job->settings, match->peptide, &peptide, &arena)) {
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

pk_status common_series(const search_job *job, pk_ion_series *series, pk_error *error)
{
    *series = job->queries.items[0].series;
    for (const pk_query *query = job->queries.items; query < job->queries.items + job->queries.count; query++)
        if (query->series != *series || query->polarity == PK_NEGATIVE)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: spectrum %zu: only the built-in engine searches %s",
                           job->input, query->spectrum,
                           query->series != *series
                               ? "runs of mixed activation; use it, or choose one series with --ions"
                               : "negative ions");
    return PK_OK;
}

double mass_over_fixed(const pk_mod_rules *rules, const pk_mod_rule *rule, int letter)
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

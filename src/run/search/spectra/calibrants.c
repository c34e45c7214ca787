/* The errors are measured in the run itself, since the matches' m/z may have been corrected by their search.
 * Only a run without tandem spectra has to rely on those. */
#include "run/search/spectra/calibrants.h"

#include "chem/mass.h"
#include "identify/accuracy/mass_errors.h"
#include "identify/accuracy/precision.h"
#include "identify/error_rates.h"
#include "run/messages.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_CALIBRANTS = 5000, SURVEY_MEMORY = 1 << 30, LEAST_FRAGMENTS_PER_SPECTRUM = 2 };
/* In Da: a precursor further from its peptide than this is another ion, or the peptide has an unknown
 * modification. */
static const double FURTHEST_PRECURSOR = 4.5;
/* In ppm: accurate ions are sought this far from where they should be. */
static const double REACH = 100;

typedef struct calibrants {
    pk_search_run *run;
    const pk_match **matches;
    size_t count;
    pk_dictionary names;   /* of the matches' spectra, numbered as the matches */
    size_t tandem_spectra; /* in the run */
    size_t found;          /* matches that fit their spectra */
    pk_arena arena;
    pk_precursor_errors precursors;
    pk_mass_errors fragments[PK_MOST_ANALYSERS];
} calibrants;

typedef char spectrum_name[32];

static const char *name_by_number(spectrum_name name, const char *kind, size_t number)
{
    snprintf(name, sizeof(spectrum_name), "%s=%zu", kind, number);
    return name;
}

/* A scan number outlasts a conversion to another format, so it comes first. */
static const char *name_of_match(const pk_match *match, spectrum_name name)
{
    if (match->scan > 0)
        return name_by_number(name, "scan", (size_t)match->scan);
    if (*match->native_id || *match->title)
        return *match->native_id ? match->native_id : match->title;
    return name_by_number(name, "index", match->spectrum);
}

static const pk_match *match_of(const calibrants *self, const pk_query *query)
{
    spectrum_name scan, index;
    const char *names[] = {name_by_number(scan, "scan", (size_t)query->scan), query->native_id, query->title,
                           name_by_number(index, "index", query->spectrum)};
    for (size_t i = 0; i < PK_COUNT(names); i++) {
        size_t number = names[i] ? pk_dictionary_find(&self->names, names[i]) : PK_NO_ENTRY;
        if (number != PK_NO_ENTRY)
            return self->matches[number];
    }
    return NULL;
}

static bool has_match(const void *self, const pk_query *query)
{
    return match_of(self, query) != NULL;
}

static bool can_calibrate(const pk_match *match)
{
    return pk_match_is_accepted(match, PK_CONFIDENT_Q_VALUE) && match->charge != 0;
}

static pk_status choose_matches(calibrants *self, pk_error *error)
{
    const pk_match_set *set = &self->run->set;
    size_t usable = 0, seen = 0;
    for (size_t i = 0; i < set->count; i++)
        usable += can_calibrate(&set->matches[i]);
    if (!(self->matches = calloc(MOST_CALIBRANTS, sizeof(const pk_match *))))
        return PK_FAIL_MEMORY(error);
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        spectrum_name name;
        if (!can_calibrate(match) || seen++ % (usable / MOST_CALIBRANTS + 1) != 0)
            continue;
        size_t number = pk_dictionary_add(&self->names, name_of_match(match, name));
        if (number == PK_NO_ENTRY)
            return PK_FAIL_MEMORY(error);
        if (number == self->count)
            self->matches[self->count++] = match;
    }
    if (self->count >= PK_LEAST_CALIBRANTS)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA,
                   "%s: `ids` has %zu of its spectra with a match of known charge at q <= 0.01, and a "
                   "calibration needs %d",
                   self->run->input, self->count, PK_LEAST_CALIBRANTS);
}

/* False for a peptide whose masses are not all known. */
static bool read_peptide(calibrants *self, const pk_match *match, pk_ladder *ladder)
{
    pk_sequence sequence;
    pk_error cause;
    pk_status status = pk_proforma_parse(match->peptide, &self->arena, &sequence, &cause);
    self->run->set.failed |= status == PK_ERROR_MEMORY;
    if (status != PK_OK || sequence.length > PK_MAX_PEPTIDE)
        return false;
    pk_ladder_of_sequence(&sequence, ladder);
    return true;
}

/* The survey scans' value for the peptide if they have one, and else the file's. */
static double measured_mz(const pk_query *query, const pk_match *match, double mass)
{
    double expected = pk_ion_mz(mass, abs(match->charge), query->polarity);
    for (const pk_query_ion *ion = query->ions; ion < query->ions + query->ion_count; ion++)
        if (ion->charge == abs(match->charge) && fabs(ion->mz - expected) <= REACH * 1e-6 * expected)
            return ion->mz;
    return query->mz;
}

static pk_status add_precursor(calibrants *self, const pk_query *query, pk_match match, pk_error *error)
{
    pk_ladder ladder;
    pk_arena_reset(&self->arena);
    if (!read_peptide(self, &match, &ladder))
        return PK_OK;
    if (query) {
        match.mz = measured_mz(query, &match, ladder.mass);
        match.rt = query->rt;
        match.charge = query->polarity == PK_NEGATIVE ? -abs(match.charge) : match.charge;
    }
    double mass = pk_neutral_mass(match.mz, abs(match.charge), match.charge < 0 ? PK_NEGATIVE : PK_POSITIVE);
    if (!(fabs(mass - ladder.mass) <= FURTHEST_PRECURSOR))
        return PK_OK;
    self->found++;
    return pk_add_precursor_error(&self->precursors, &match, ladder.mass, error);
}

static pk_status fit_precursors(calibrants *self, pk_error *error)
{
    pk_search_run *run = self->run;
    for (size_t i = 0; self->tandem_spectra == 0 && i < self->count; i++)
        PK_TRY(add_precursor(self, NULL, *self->matches[i], error));
    for (const pk_query *query = run->queries.items; query < run->queries.items + run->queries.count; query++)
        PK_TRY(add_precursor(self, query, *match_of(self, query), error));
    /* A part of a run has only some of the run's matches, so those of absent spectra do not count. */
    if (self->found < PK_LEAST_CALIBRANTS || 2 * self->found < run->queries.count)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: only %zu of %zu matches in `ids` fit the precursors of its spectra; are they of "
                       "this run?",
                       run->input, self->found, self->count);
    return pk_fit_precursor_drift(&self->precursors, &run->accuracy.precursors.drift, error);
}

static pk_status fit_fragments(calibrants *self, size_t analyser, pk_error *error)
{
    const pk_queries *queries = &self->run->queries;
    pk_mass_errors *errors = &self->fragments[analyser];
    pk_tolerance tolerance = pk_usual_fragment_tolerance(queries, analyser);
    double spectra = 0;
    if (tolerance.unit == PK_PPM)
        tolerance.value = REACH;
    for (size_t i = 0; i < queries->count; i++) {
        pk_query query = queries->items[i];
        pk_ladder ladder;
        pk_arena_reset(&self->arena);
        if (query.analyser != analyser || !read_peptide(self, match_of(self, &query), &ladder))
            continue;
        if (!pk_reduce_peaks(&query, tolerance, &self->arena))
            return PK_FAIL_MEMORY(error);
        PK_TRY(pk_add_fragment_errors(errors, &query, &ladder, error));
        spectra++;
    }
    pk_drift *drift = &self->run->accuracy.fragments[analyser].drift;
    PK_TRY(pk_fit_drift(errors, drift, error));
    if (drift->spectra < PK_LEAST_CALIBRANTS ||
        (double)errors->count < LEAST_FRAGMENTS_PER_SPECTRUM * spectra ||
        (drift->is_coarse && tolerance.unit == PK_PPM))
        *drift = (pk_drift){0};
    return PK_OK;
}

static pk_status fit(calibrants *self, pk_error *error)
{
    pk_search_run *run = self->run;
    pk_query_rules rules = {{2, 3}, .reduce = true, .survey = true, .wants = has_match, .context = self};
    pk_query_counts counts = {0};
    PK_TRY(choose_matches(self, error));
    PK_TRY(pk_read_queries(run, &rules, &counts, error));
    self->tandem_spectra = counts.tandem;
    PK_TRY(fit_precursors(self, error));
    run->accuracy.analysers = run->queries.analysers;
    for (size_t i = 0; i < run->accuracy.analysers.count; i++)
        PK_TRY(fit_fragments(self, i, error));
    return pk_match_set_status(&run->set, error);
}

pk_status pk_fit_run_to_matches(pk_search_run *run, pk_error *error)
{
    calibrants self = {.run = run};
    run->settings = &(pk_search_settings){.threads = run->job->shared.threads, .memory = SURVEY_MEMORY};
    pk_status status = fit(&self, error);
    run->settings = NULL;
    pk_queries_free(&run->queries);
    for (size_t i = 0; i < PK_MOST_ANALYSERS; i++)
        free(self.fragments[i].items);
    pk_precursor_errors_free(&self.precursors);
    pk_arena_free(&self.arena);
    pk_dictionary_free(&self.names);
    free(self.matches);
    return status;
}

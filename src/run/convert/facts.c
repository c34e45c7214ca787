#include "run/convert/facts.h"

#include "core/model/match_runs.h"
#include "core/number.h"
#include "io/stream/unicode.h"
#include "run/json_text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* After a failed allocation `failed` stays set. */
typedef struct sheet {
    json_t *object;
    bool failed;
} sheet;

static void put(sheet *facts, const char *key, json_t *value)
{
    facts->failed |= json_object_set_new(facts->object, key, value) != 0;
}

static void put_count(sheet *facts, const char *key, uint64_t count)
{
    put(facts, key, json_integer((json_int_t)count));
}

static void put_text(sheet *facts, const char *key, const char *text)
{
    put(facts, key, text && *text && pk_is_utf8(text, strlen(text)) ? json_string(text) : json_null());
}

static void put_range(sheet *facts, const char *key, pk_range range)
{
    put(facts, key,
        isfinite(range.low) && isfinite(range.high) ? json_pack("[ff]", range.low, range.high) : json_null());
}

/* Those that are not 0, by their place; `first` names place 0. */
static void put_counts(sheet *facts, const char *key, const size_t *counts, size_t size, const char *first)
{
    sheet table = {.object = json_object()};
    for (size_t i = 0; i < size; i++) {
        char name[24];
        snprintf(name, sizeof name, i + 1 < size ? "%zu" : "%zu+", i);
        if (counts[i])
            put_count(&table, i ? name : first, counts[i]);
    }
    facts->failed |= table.failed;
    put(facts, key, table.object);
}

/* The analysers go by the numbers that `filter` takes. */
static void put_methods(sheet *facts, const pk_run *run, pk_activation activations)
{
    sheet analysers = {.object = json_object()};
    for (size_t i = 0; run->components && i < run->analysers; i++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", i + 1);
        if (run->components[i].analyser)
            put_text(&analysers, number, run->components[i].analyser);
    }
    put(facts, "analysers", analysers.object);
    pk_buffer names = {0};
    for (pk_activation left = activations; left; left &= left - 1) {
        pk_buffer_text(&names, names.size ? ", " : "");
        pk_buffer_activation(&names, left & -left);
    }
    put_text(facts, "activation", pk_buffer_string(&names));
    facts->failed |= analysers.failed || names.failed;
    pk_buffer_free(&names);
}

static void put_dimensions(sheet *facts, const pk_file_summary *summary)
{
    put_count(facts, "pixels", summary->pixels);
    put_range(facts, "x", summary->position[0]);
    put_range(facts, "y", summary->position[1]);
    put_range(facts, "z", summary->position[2]);
    put_count(facts, "mobility_frames", summary->frames);
    put_range(facts, "drift_time", summary->mobility[PK_DRIFT_TIME]);
    put_range(facts, "inverse_mobility", summary->mobility[PK_INVERSE_MOBILITY]);
    put_range(facts, "mobility", summary->mobility[PK_UNSTATED_MOBILITY]);
}

static void put_spectra(sheet *facts, const pk_run *run, const pk_file_summary *summary)
{
    put_text(facts, "instrument", run->instrument);
    put_count(facts, "spectra", summary->spectra);
    put_counts(facts, "ms_levels", summary->levels, PK_SUMMARY_LEVELS, "none");
    put_count(facts, "profile", summary->representations[PK_PROFILE]);
    put_count(facts, "centroid", summary->representations[PK_CENTROID]);
    put_count(facts, "mislabelled", summary->mislabelled);
    put_count(facts, "positive", summary->polarities[PK_POSITIVE]);
    put_count(facts, "negative", summary->polarities[PK_NEGATIVE]);
    put_count(facts, "empty", summary->empty);
    put_count(facts, "points", summary->points);
    put_range(facts, "mz", summary->mz);
    put_range(facts, "rt", summary->rt);
    put_range(facts, "intensity", summary->intensity);
    put(facts, "intensity_sum",
        isfinite(summary->intensity_sum) ? json_real(summary->intensity_sum) : json_null());
    put_counts(facts, "precursor_charges", summary->charges, PK_SUMMARY_CHARGES, "unknown");
    put_methods(facts, run, summary->activations);
    put_dimensions(facts, summary);
    put_count(facts, "chromatograms", summary->chromatograms);
    put_range(facts, "chromatogram_rt", summary->chromatogram_time);
    json_t *history = json_array();
    for (const pk_step *step = run->steps; step; step = step->next)
        facts->failed |=
            json_array_append_new(history, json_pack("{ss ss ss}", "software", step->software, "version",
                                                     step->version, "action", step->action)) != 0;
    put(facts, "history", history);
}

static void put_features(sheet *facts, const pk_feature_map *map)
{
    pk_file_summary summary = pk_file_summary_empty();
    pk_range quality = summary.mz;
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *feature = &map->features[i];
        pk_range_include(&summary.mz, feature->mz);
        pk_range_include(&summary.rt, feature->rt);
        pk_range_include(&summary.intensity, feature->intensity);
        pk_range_include(&quality, feature->quality);
        pk_file_summary_count_charge(&summary, feature->charge);
    }
    put_count(facts, "features", map->count);
    put_range(facts, "mz", summary.mz);
    put_range(facts, "rt", summary.rt);
    put_range(facts, "intensity", summary.intensity);
    put_range(facts, "quality", quality);
    put_counts(facts, "charges", summary.charges, PK_SUMMARY_CHARGES, "unknown");
}

static void put_matches(sheet *facts, const pk_match_set *set)
{
    pk_file_summary summary = pk_file_summary_empty();
    pk_range score = summary.mz, q_value = summary.mz;
    pk_dictionary peptides = {0};
    size_t decoys = 0, rejected = 0;

    for (size_t i = 0; i < set->count; i++) {
        const pk_match *match = &set->matches[i];
        summary.spectra += pk_match_starts_scan(set, i);
        decoys += match->decoy;
        rejected += match->rejected;
        facts->failed |= pk_dictionary_add(&peptides, match->peptide) == PK_NO_ENTRY;
        pk_range_include(&summary.mz, match->mz);
        pk_range_include(&summary.rt, match->rt);
        pk_range_include(&score, match->score);
        pk_range_include(&q_value, match->q_value);
        pk_file_summary_count_charge(&summary, match->charge);
    }
    put_text(facts, "engine", set->search.engine);
    put_text(facts, "database", set->search.database);
    put_text(facts, "enzyme", set->search.enzyme);
    put_count(facts, "spectra", summary.spectra);
    put_count(facts, "matches", set->count);
    put_count(facts, "decoys", decoys);
    put_count(facts, "peptides", peptides.count);
    put_count(facts, "proteins", set->protein_count);
    put_range(facts, "mz", summary.mz);
    put_range(facts, "rt", summary.rt);
    put_range(facts, "score", score);
    put_range(facts, "q_value", q_value);
    put_counts(facts, "charges", summary.charges, PK_SUMMARY_CHARGES, "unknown");
    put_count(facts, "runs", pk_match_set_run_count(set));
    put_count(facts, "rejected", rejected);
    pk_dictionary_free(&peptides);
}

json_t *pk_gather_facts(const pk_content *input, const pk_file_summary *summary)
{
    static const char *const KINDS[] = {"spectra", "features", "identifications"};
    sheet all = {.object = json_object()}, *facts = &all;
    put_text(facts, "file", input->name);
    put_text(facts, "format", input->format);
    put_text(facts, "content", KINDS[input->kind]);
    if (input->kind == PK_CONTENT_SPECTRA)
        put_spectra(facts, pk_reader_run(input->reader), summary);
    else if (input->kind == PK_CONTENT_FEATURES)
        put_features(facts, &input->map);
    else
        put_matches(facts, &input->matches);
    if (!all.failed)
        return all.object;
    json_decref(all.object);
    return NULL;
}

enum { LABEL_WIDTH = 20, DIGITS = 8 };

static void format_scalar(const json_t *value, pk_buffer *text)
{
    if (json_is_integer(value))
        pk_buffer_integer(text, json_integer_value(value));
    else if (json_is_real(value))
        pk_buffer_significant(text, json_real_value(value), DIGITS);
    /* A file's own text must not drive the terminal. */
    for (const char *at = json_string_value(value); at && *at; at++)
        pk_buffer_append(text, (unsigned char)*at < ' ' ? " " : at, 1);
}

static void format_history(const json_t *history, pk_buffer *text)
{
    for (size_t i = 0; i < json_array_size(history); i++) {
        const json_t *step = json_array_get(history, i);
        pk_buffer_printf(text, "%s%*s", i ? "\n" : "", i ? LABEL_WIDTH : 0, "");
        format_scalar(json_object_get(step, "software"), text);
        pk_buffer_char(text, ' ');
        format_scalar(json_object_get(step, "version"), text);
        pk_buffer_text(text, ": ");
        format_scalar(json_object_get(step, "action"), text);
    }
}

static void format_value(json_t *value, pk_buffer *text)
{
    const json_t *low = json_array_get(value, 0);
    if (json_is_object(low)) {
        format_history(value, text);
    } else if (low) {
        format_scalar(low, text);
        pk_buffer_text(text, " to ");
        format_scalar(json_array_get(value, 1), text);
    } else {
        format_scalar(value, text);
    }
    for (void *item = json_object_iter(value); item;) {
        pk_buffer_printf(text, "%s: ", json_object_iter_key(item));
        format_scalar(json_object_iter_value(item), text);
        item = json_object_iter_next(value, item);
        pk_buffer_text(text, item ? ", " : "");
    }
}

void pk_format_facts(json_t *facts, pk_buffer *text)
{
    static const char *const LABELS[][2] = {{"ms_levels", "by MS level"},
                                            {"mz", "m/z"},
                                            {"rt", "time, s"},
                                            {"chromatogram_rt", "their time, s"},
                                            {"intensity_sum", "total intensity"},
                                            {"precursor_charges", "by precursor charge"},
                                            {"charges", "by charge"},
                                            {"mobility_frames", "mobility frames"},
                                            {"drift_time", "drift time, ms"},
                                            {"inverse_mobility", "1/K0, Vs/cm2"},
                                            {"mobility", "mobility, no unit"},
                                            {"q_value", "q-value"}};
    for (void *item = json_object_iter(facts); item; item = json_object_iter_next(facts, item)) {
        const char *key = json_object_iter_key(item), *label = key;
        json_t *value = json_object_iter_value(item);
        bool always =
            strcmp(key, "spectra") == 0 || strcmp(key, "features") == 0 || strcmp(key, "matches") == 0;
        if (!always && !json_integer_value(value) && !json_is_real(value) && !json_is_string(value) &&
            !json_array_size(value) && !json_object_size(value))
            continue;
        for (size_t i = 0; i < PK_COUNT(LABELS); i++)
            label = strcmp(key, LABELS[i][0]) == 0 ? LABELS[i][1] : label;
        pk_buffer_printf(text, "%-*s", LABEL_WIDTH, label);
        format_value(value, text);
        pk_buffer_char(text, '\n');
    }
}

void pk_format_json(const json_t *facts, bool one_line, pk_buffer *text)
{
    pk_append_json_line(text, facts, JSON_REAL_PRECISION(15) | (one_line ? 0 : JSON_INDENT(2)));
}

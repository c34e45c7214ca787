#include "run/convert/selection.h"

#include "signal/representation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const pk_range EVERYTHING = {-INFINITY, INFINITY};

static bool is_set(pk_range range)
{
    return isfinite(range.low) || isfinite(range.high);
}

/* What is unknown passes only where nothing is asked. */
static bool allows(pk_range range, double value)
{
    return !is_set(range) || pk_range_contains(range, value);
}

static const char *read_position(const char *text, double *value)
{
    size_t digits = strspn(text, "0123456789");
    if (digits)
        *value = (double)strtoull(text, NULL, 10);
    return text + digits;
}

/* Reads an item of a list such as "0:99,250", and returns what follows it; NULL if it is damaged. */
static const char *next_positions(const char *text, pk_range *range)
{
    *range = EVERYTHING;
    const char *end = read_position(text, &range->low);
    if (*end == ':')
        end = read_position(end + 1, &range->high);
    else
        range->high = range->low;
    return end == text || (*end && *end != ',') || range->low > range->high ? NULL : end + (*end == ',');
}

static int compare_ranges(const void *left, const void *right)
{
    const pk_range *a = left, *b = right;
    return a->high < b->low ? -1 : a->low > b->high;
}

static int compare_starts(const void *left, const void *right)
{
    const pk_range *a = left, *b = right;
    return (a->low > b->low) - (a->low < b->low);
}

static pk_status read_positions(pk_selector *self, const char *list, pk_arena *arena, pk_error *error)
{
    pk_range *ranges = self->positions = PK_TAKE(arena, pk_range, strlen(list) / 2 + 1);
    if (!ranges)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (const char *rest = list; *rest;)
        if (!(rest = next_positions(rest, &ranges[count++])))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "`spectra`: '%.60s' is not a list such as 0:99,250",
                           list);
    qsort(ranges, count, sizeof *ranges, compare_starts);
    for (size_t i = 0, *kept = &self->position_count; i < count; i++) {
        if (*kept && ranges[i].low <= ranges[*kept - 1].high)
            ranges[*kept - 1].high = pk_max(ranges[*kept - 1].high, ranges[i].high);
        else
            ranges[(*kept)++] = ranges[i];
    }
    return PK_OK;
}

static bool lists_position(const pk_selector *self, size_t position)
{
    pk_range key = {(double)position, (double)position};
    return bsearch(&key, self->positions, self->position_count, sizeof key, compare_ranges);
}

typedef struct phrase {
    const char *text;
    size_t length;
} phrase;

static int compare_phrases(const void *left, const void *right)
{
    const phrase *a = left, *b = right;
    return a->length != b->length ? (a->length > b->length) - (a->length < b->length)
                                  : memcmp(a->text, b->text, a->length);
}

static pk_status read_ids(pk_selector *self, const char *list, pk_arena *arena, pk_error *error)
{
    if (!(self->ids = PK_TAKE(arena, phrase, strlen(list) / 2 + 2)))
        return PK_FAIL_MEMORY(error);
    /* An id may hold commas itself. */
    self->ids[self->id_count++] = (phrase){list, strlen(list)};
    for (size_t length; *list; list += length + (list[length] == ',')) {
        list += strspn(list, " ");
        if ((length = strcspn(list, ",")))
            self->ids[self->id_count++] = (phrase){list, length};
    }
    qsort(self->ids, self->id_count, sizeof(phrase), compare_phrases);
    return PK_OK;
}

/* Whether the id, or any run of its words, is listed. */
static bool lists_id(const pk_selector *self, const char *id)
{
    size_t longest = self->ids[self->id_count - 1].length;
    for (const char *word = id; word; word = strchr(word, ' '), word += word != NULL) {
        for (phrase run = {word, 0}; word[run.length] && run.length < longest;) {
            run.length += 1 + strcspn(word + run.length + 1, " ");
            if (bsearch(&run, self->ids, self->id_count, sizeof run, compare_phrases))
                return true;
        }
    }
    return false;
}

pk_status pk_make_selector(const pk_selection *wanted, bool of_features, pk_arena *arena, pk_selector *made,
                           pk_error *error)
{
    if (!of_features && (is_set(wanted->charge) || is_set(wanted->quality)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`charge` and `quality` select features; spectra take `precursor-charge`");
    if (of_features &&
        (is_set(wanted->ms_level) || is_set(wanted->precursor_mz) || is_set(wanted->precursor_charge) ||
         is_set(wanted->analyser) || is_set(wanted->mobility) || wanted->spectra))
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "`ms-level`, `analyser`, `mobility`, `precursor-mz`, `precursor-charge` and `spectra` select "
            "spectra, not features");
    *made = (pk_selector){.wanted = wanted};
    if (wanted->spectra)
        PK_TRY(read_positions(made, wanted->spectra, arena, error));
    return wanted->ids ? read_ids(made, wanted->ids, arena, error) : PK_OK;
}

static bool allows_precursor(const pk_selection *wanted, const pk_precursor *precursor)
{
    if (!precursor->mz)
        return !is_set(wanted->precursor_mz) && !is_set(wanted->precursor_charge);
    bool charge_fits = !precursor->possible_charges && allows(wanted->precursor_charge, precursor->charge);
    for (uint64_t left = precursor->possible_charges; left; left &= left - 1)
        charge_fits |= allows(wanted->precursor_charge, __builtin_ctzll(left));
    return charge_fits && allows(wanted->precursor_mz, precursor->mz);
}

pk_status pk_select_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    const pk_selector *self = context;
    const pk_selection *wanted = self->wanted;
    const pk_spectrum *spectrum = &record->spectrum;
    if (record->is_chromatogram) {
        if (!is_set(wanted->rt))
            return PK_OK;
        PK_TRY(pk_record_decode(record, codec, error));
        return pk_record_crop(record, wanted->rt, EVERYTHING, EVERYTHING, error);
    }
    record->dropped = !allows(wanted->ms_level, spectrum->ms_level) || !allows(wanted->rt, spectrum->rt) ||
                      (wanted->polarity && wanted->polarity != (int)spectrum->polarity) ||
                      !allows(wanted->analyser, spectrum->analyser + 1) ||
                      !allows(wanted->faims, spectrum->faims_voltage ? spectrum->faims_voltage : NAN) ||
                      !allows_precursor(wanted, &spectrum->precursor) ||
                      (wanted->spectra && !lists_position(self, spectrum->index)) ||
                      (wanted->ids && !lists_id(self, pk_buffer_string(&spectrum->id)));
    if (record->dropped || (!is_set(wanted->mz) && !is_set(wanted->intensity) && !is_set(wanted->mobility)))
        return PK_OK;
    PK_TRY(pk_record_decode(record, codec, error));
    pk_mobility whole = pk_mobility_of(spectrum);
    record->dropped = !spectrum->point_mobility && !allows(wanted->mobility, whole.kind ? whole.value : NAN);
    /* Thinned points would no longer show what they are. */
    if (!spectrum->representation && spectrum->ms_level) {
        record->spectrum.representation = pk_decide_representation(spectrum);
        record->relabelled = true;
    }
    return pk_record_crop(record, wanted->mz, wanted->intensity, wanted->mobility, error);
}

static bool allows_feature(const pk_selector *self, const pk_feature *feature)
{
    const pk_selection *wanted = self->wanted;
    char id[24];
    if (wanted->ids)
        snprintf(id, sizeof id, "%llu", (unsigned long long)feature->id);
    return allows(wanted->rt, feature->rt) && allows(wanted->mz, feature->mz) &&
           allows(wanted->intensity, feature->intensity) && allows(wanted->charge, abs(feature->charge)) &&
           allows((pk_range){(float)wanted->quality.low, (float)wanted->quality.high}, feature->quality) &&
           allows((pk_range){(float)wanted->faims.low, (float)wanted->faims.high}, feature->faims) &&
           (!wanted->polarity || (wanted->polarity == PK_NEGATIVE) == (feature->charge < 0)) &&
           (!wanted->ids || lists_id(self, id));
}

void pk_select_features(const pk_selector *self, pk_feature_map *map)
{
    size_t kept = 0;
    for (size_t i = 0; i < map->count; i++)
        if (allows_feature(self, &map->features[i]))
            map->features[kept++] = map->features[i];
    map->count = kept;
}

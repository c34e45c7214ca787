#include "selection.h"

#include "io/representation.h"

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

static bool lists_position(const char *list, size_t position)
{
    for (pk_range range; *list && (list = next_positions(list, &range));)
        if (pk_range_contains(range, (double)position))
            return true;
    return false;
}

static bool lists_id(const char *list, const char *id)
{
    /* An id may hold commas itself. */
    if (strcmp(list, id) == 0)
        return true;
    for (size_t length; *list; list += length + (list[length] == ',')) {
        list += strspn(list, " ");
        length = strcspn(list, ",");
        for (const char *word = id; word; word = strchr(word, ' '), word += word != NULL)
            if (length && strncmp(word, list, length) == 0 && (word[length] == ' ' || !word[length]))
                return true;
    }
    return false;
}

pk_status check_selection(const selection *wanted, bool of_features, pk_error *error)
{
    pk_range range;
    for (const char *list = wanted->spectra; list && *list;)
        if (!(list = next_positions(list, &range)))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "--spectra: '%s' is not a list such as 0:99,250",
                           wanted->spectra);
    if (!of_features && (is_set(wanted->charge) || is_set(wanted->quality)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "--charge and --quality select features; spectra take --precursor-charge");
    if (of_features && (is_set(wanted->ms_level) || is_set(wanted->precursor_mz) ||
                        is_set(wanted->precursor_charge) || is_set(wanted->analyser) || wanted->spectra))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "--ms-level, --analyser, --precursor-mz, --precursor-charge and --spectra select "
                       "spectra, not features");
    return PK_OK;
}

static bool allows_precursor(const selection *wanted, const pk_precursor *precursor)
{
    if (!precursor->mz)
        return !is_set(wanted->precursor_mz) && !is_set(wanted->precursor_charge);
    bool charge_fits = !precursor->possible_charges && allows(wanted->precursor_charge, precursor->charge);
    for (uint64_t left = precursor->possible_charges; left; left &= left - 1)
        charge_fits |= allows(wanted->precursor_charge, __builtin_ctzll(left));
    return charge_fits && allows(wanted->precursor_mz, precursor->mz);
}

pk_status select_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    const selection *wanted = context;
    const pk_spectrum *spectrum = &record->spectrum;
    if (record->is_chromatogram) {
        if (!is_set(wanted->rt))
            return PK_OK;
        PK_TRY(pk_record_decode(record, codec, error));
        return pk_record_crop(record, wanted->rt, EVERYTHING, error);
    }
    record->dropped = !allows(wanted->ms_level, spectrum->ms_level) || !allows(wanted->rt, spectrum->rt) ||
                      (wanted->polarity && wanted->polarity != (int)spectrum->polarity) ||
                      !allows(wanted->analyser, spectrum->analyser + 1) ||
                      !allows(wanted->faims, spectrum->faims_voltage ? spectrum->faims_voltage : NAN) ||
                      !allows_precursor(wanted, &spectrum->precursor) ||
                      (wanted->spectra && !lists_position(wanted->spectra, spectrum->index)) ||
                      (wanted->ids && !lists_id(wanted->ids, pk_buffer_string(&spectrum->id)));
    if (record->dropped || (!is_set(wanted->mz) && !is_set(wanted->intensity)))
        return PK_OK;
    PK_TRY(pk_record_decode(record, codec, error));
    /* Thinned points would no longer show what they are. */
    if (!spectrum->representation && spectrum->ms_level) {
        record->spectrum.representation = pk_decide_representation(spectrum);
        record->relabelled = true;
    }
    return pk_record_crop(record, wanted->mz, wanted->intensity, error);
}

static bool allows_feature(const selection *wanted, const pk_feature *feature)
{
    char id[24];
    if (wanted->ids)
        snprintf(id, sizeof id, "%llu", (unsigned long long)feature->id);
    return allows(wanted->rt, feature->rt) && allows(wanted->mz, feature->mz) &&
           allows(wanted->intensity, feature->intensity) && allows(wanted->charge, abs(feature->charge)) &&
           allows((pk_range){(float)wanted->quality.low, (float)wanted->quality.high}, feature->quality) &&
           allows((pk_range){(float)wanted->faims.low, (float)wanted->faims.high}, feature->faims) &&
           (!wanted->polarity || (wanted->polarity == PK_NEGATIVE) == (feature->charge < 0)) &&
           (!wanted->ids || lists_id(wanted->ids, id));
}

void select_features(const selection *wanted, pk_feature_map *map)
{
    size_t kept = 0;
    for (size_t i = 0; i < map->count; i++)
        if (allows_feature(wanted, &map->features[i]))
            map->features[kept++] = map->features[i];
    map->count = kept;
}

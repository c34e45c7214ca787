#include "io/spectra/record.h"

#include "core/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_record_clear(pk_record *record)
{
    pk_spectrum_clear(&record->spectrum);
    pk_buffer_clear(&record->raw);
    pk_buffer_clear(&record->encoded);
    pk_arena_reset(&record->arena);
    *record = (pk_record){.spectrum = record->spectrum,
                          .raw = record->raw,
                          .arena = record->arena,
                          .tree = {.arena = &record->arena},
                          .arrays = record->arrays,
                          .array_capacity = record->array_capacity,
                          .encoded = record->encoded};
}

void pk_record_free(pk_record *record)
{
    pk_spectrum_free(&record->spectrum);
    pk_buffer_free(&record->raw);
    pk_buffer_free(&record->encoded);
    pk_arena_free(&record->arena);
    free(record->arrays);
    *record = (pk_record){0};
}

pk_array *pk_record_add_array(pk_record *record, pk_array_role role, const char *name)
{
    if (!PK_RESERVE(record->arrays, record->array_capacity, record->array_count + 1))
        return NULL;
    pk_array *array = &record->arrays[record->array_count++];
    *array = (pk_array){.role = role, .name = name, .unit = 1, .text = "", .compression = PK_COMPRESS_NONE};
    return array;
}

pk_array *pk_record_array(const pk_record *record, pk_array_role role)
{
    for (size_t i = 0; i < record->array_count; i++)
        if (record->arrays[i].role == role)
            return &record->arrays[i];
    return NULL;
}

pk_status pk_record_add_point(pk_record *record, double mz, double intensity, int charge, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    size_t at = spectrum->count;
    if (at < spectrum->capacity && at < PK_MAX_POINTS)
        spectrum->count++;
    else
        PK_TRY(pk_spectrum_resize(spectrum, at + 1, error));
    spectrum->mz[at] = mz;
    spectrum->intensity[at] = intensity;
    spectrum->charge[at] = charge;
    spectrum->has_charges |= charge != 0;
    return PK_OK;
}

void pk_precursor_add_charge(pk_precursor *precursor, int64_t charge)
{
    enum { LARGEST_CHARGE = 10000, MASK_BITS = 64 };
    if (!charge || charge < -LARGEST_CHARGE || charge > LARGEST_CHARGE || llabs(charge) == precursor->charge)
        return;
    int size = (int)llabs(charge);
    if (!precursor->charge && !precursor->possible_charges) {
        precursor->charge = size;
        return;
    }
    if (precursor->charge && precursor->charge < MASK_BITS)
        precursor->possible_charges |= (uint64_t)1 << precursor->charge;
    if (size < MASK_BITS)
        precursor->possible_charges |= (uint64_t)1 << size;
    precursor->charge = 0;
}

/* Many running values, so that the loop over them becomes vector code and no step waits for the one before.
 */
enum { LANES = 32 };

PK_KERNEL_BODY size_t find_value(const double *values, size_t count, double wanted)
{
    size_t at = 0;
    for (; at + LANES < count; at += LANES) {
        size_t found = 0;
        for (size_t lane = 0; lane < LANES; lane++)
            found += values[at + lane] == wanted;
        if (found)
            break;
    }
    while (at + 1 < count && values[at] != wanted)
        at++;
    return at;
}

PK_KERNEL_BODY void summarise(const pk_spectrum *spectrum, pk_spectrum_summary *result)
{
    const double *values = spectrum->intensity;
    size_t count = spectrum->count;
    double sum[LANES] = {0}, low[LANES], high[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        low[lane] = high[lane] = values[0];
    for (size_t i = 0; i < count; i += LANES) {
        size_t lanes = count - i < LANES ? count - i : LANES;
        for (size_t lane = 0; lane < lanes; lane++) {
            sum[lane] += values[i + lane];
            low[lane] = pk_min(low[lane], values[i + lane]);
            high[lane] = pk_max(high[lane], values[i + lane]);
        }
    }
    pk_spectrum_summary summary = {spectrum->mz[0], spectrum->mz[count - 1], 0, values[0], values[0], 0};
    for (size_t lane = 0; lane < LANES; lane++) {
        summary.total += sum[lane];
        summary.lowest_intensity = pk_min(summary.lowest_intensity, low[lane]);
        summary.base_intensity = pk_max(summary.base_intensity, high[lane]);
    }
    summary.base_mz = spectrum->mz[find_value(values, count, summary.base_intensity)];
    *result = summary;
}
PK_KERNEL(summarise, (const pk_spectrum *spectrum, pk_spectrum_summary *result), (spectrum, result))

pk_spectrum_summary pk_summarise_points(const pk_spectrum *spectrum)
{
    pk_spectrum_summary summary = {0};
    if (spectrum->count)
        PK_DISPATCH(pk_cpu_detect(), summarise)(spectrum, &summary);
    return summary;
}

/* The number after a key such as "scan=" in the id; 0 if there is none. */
static int number_in_id(const char *id, const char *key)
{
    for (const char *at = id; (at = strstr(at, key)); at++) {
        char *end;
        long long number = strtoll(at + strlen(key), &end, 10);
        if ((at == id || at[-1] == ' ') && (!*end || *end == ' ') && number > 0 && number < INT32_MAX)
            return (int)number;
    }
    return 0;
}

/* Agilent's ids have `scanId`. In those that name a frame, `scan` counts the mobility scans within it. */
int64_t pk_scan_in_id(const char *id)
{
    int number = number_in_id(id, "frame=") ? 0 : number_in_id(id, "scan=");
    return number ? number : number_in_id(id, "scanId=");
}

static int64_t scan_of(const pk_record *record)
{
    return record->scan_number ? record->scan_number : pk_scan_in_id(pk_buffer_string(&record->spectrum.id));
}

void pk_record_read_id(pk_record *record)
{
    pk_spectrum *spectrum = &record->spectrum;
    const char *id = pk_buffer_string(&spectrum->id);
    int function = number_in_id(id, "function=");
    spectrum->function = function ? function : number_in_id(id, "experiment=");
    spectrum->scan = scan_of(record);
}

static bool is_position_only(const char *id)
{
    const char *value = strchr(id, '=');
    int64_t number;
    return !*id || (value && pk_parse_integer(value + 1, &number) &&
                    (strncmp(id, "index=", 6) == 0 || strncmp(id, "spectrum=", 9) == 0));
}

unsigned pk_record_contents(const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    if (!spectrum->ms_level)
        return record->is_chromatogram ? PK_HAS_CHROMATOGRAM : PK_HAS_OTHER_SIGNAL;
    const char *id = pk_buffer_string(&spectrum->id);
    bool numbered = is_position_only(id) || (strncmp(id, "scan=", 5) == 0 &&
                                             number_in_id(id, "scan=") == (int64_t)spectrum->index + 1);
    return (isnan(spectrum->rt) ? 0 : PK_HAS_TIME) |
           (spectrum->ms_level == 1 ? PK_HAS_SURVEY : PK_HAS_LEVEL) |
           (spectrum->precursor.mz ? PK_HAS_PRECURSOR : 0) | (spectrum->polarity ? PK_HAS_POLARITY : 0) |
           (numbered ? 0 : PK_HAS_ID) | (record->title ? PK_HAS_TITLE : 0) |
           (spectrum->has_charges ? PK_HAS_CHARGES : 0) |
           (pk_record_array(record, PK_ARRAY_OTHER) ? PK_HAS_OTHER_ARRAYS : 0) |
           (record->decoded && !spectrum->count ? PK_HAS_NO_POINTS : 0) |
           (spectrum->pixel.dimensions ? PK_HAS_PIXEL : 0) |
           (pk_mobility_of(spectrum).kind ? PK_HAS_MOBILITY : 0) |
           (spectrum->point_mobility ? PK_HAS_MOBILITIES : 0) | (record->has_metadata ? PK_HAS_METADATA : 0);
}

int64_t pk_record_number(const pk_record *record)
{
    int64_t number = scan_of(record);
    return number ? number : (int64_t)record->spectrum.index + 1;
}

unsigned pk_record_named(const pk_record *record)
{
    const char *id = pk_buffer_string(&record->spectrum.id);
    return strncmp(id, "scan=", 5) == 0 && !strchr(id, ' ') ? 0 : pk_record_contents(record) & PK_HAS_ID;
}

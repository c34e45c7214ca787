/* Between a record's stored arrays and its points. */
#include "io/spectra/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_CHARGE = 1000000 };

static pk_status read_column(const pk_array *array, size_t first, size_t count, double *out, pk_error *error)
{
    if (!pk_array_read(array, first, array->role == PK_ARRAY_PAIRS ? 2 : 1, count, out))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds NaN or infinity", array->name);
    return PK_OK;
}

static pk_status read_charges(pk_record *record, pk_array *array, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_array_unpack(array, codec, &record->arena, error));
    if (array->count != spectrum->count) {
        array->role = PK_ARRAY_OTHER;
        return PK_OK;
    }
    double *values = PK_TAKE(&record->arena, double, array->count);
    if (!values)
        return PK_FAIL_MEMORY(error);
    PK_TRY(read_column(array, 0, array->count, values, error));
    for (size_t i = 0; i < array->count; i++)
        spectrum->charge[i] = (int)lrint(pk_min(fabs(values[i]), LARGEST_CHARGE));
    spectrum->has_charges = true;
    return PK_OK;
}

static pk_status read_mobilities(pk_record *record, pk_array *array, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_array_unpack(array, codec, &record->arena, error));
    PK_TRY(pk_spectrum_add_mobilities(spectrum, array->mobility, error));
    bool sound =
        array->count == spectrum->count && pk_array_read(array, 0, 1, array->count, spectrum->mobilities);
    for (size_t i = 0; sound && array->unit != 1 && i < spectrum->count; i++)
        sound = isfinite(spectrum->mobilities[i] *= array->unit);
    if (!sound) {
        array->role = PK_ARRAY_OTHER;
        spectrum->point_mobility = PK_NO_MOBILITY;
        record->warning = "its ion mobility array has not a number for each point, and is not used";
    }
    return PK_OK;
}

static pk_status read_arrays(pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_array *pairs = pk_record_array(record, PK_ARRAY_PAIRS),
             *charges = pk_record_array(record, PK_ARRAY_CHARGE);
    pk_array *axis =
        pairs ? pairs : pk_record_array(record, record->is_chromatogram ? PK_ARRAY_TIME : PK_ARRAY_MZ);
    pk_array *heights = pairs ? pairs : pk_record_array(record, PK_ARRAY_INTENSITY);
    if (!spectrum->ms_level && !record->is_chromatogram)
        return PK_OK;
    /* A chromatogram of pressure or flow has no intensities. */
    if (record->is_chromatogram && !heights)
        heights = pk_record_array(record, PK_ARRAY_OTHER);
    if (!axis || !heights)
        return record->arrays[0].declared_count && !record->is_chromatogram
                   ? PK_FAIL(error, PK_ERROR_DATA, "the %s array is missing", axis ? "intensity" : "m/z")
                   : PK_OK;
    PK_TRY(pk_array_unpack(axis, codec, &record->arena, error));
    PK_TRY(pk_array_unpack(heights, codec, &record->arena, error));
    if (axis->count != heights->count || (pairs && pairs->count % 2))
        return PK_FAIL(error, PK_ERROR_DATA, "%zu positions do not go with %zu intensities",
                       pairs ? axis->count / 2 + 1 : axis->count, heights->count / (pairs ? 2 : 1));
    if (axis->count != axis->declared_count || heights->count != heights->declared_count)
        record->warning = "the declared number of points is wrong; all that are stored were read";
    PK_TRY(pk_spectrum_resize(spectrum, axis->count / (pairs ? 2 : 1), error));
    PK_TRY(read_column(axis, 0, spectrum->count, spectrum->mz, error));
    PK_TRY(read_column(heights, pairs != NULL, spectrum->count, spectrum->intensity, error));
    for (size_t i = 0; axis->unit != 1 && i < spectrum->count; i++)
        spectrum->mz[i] *= axis->unit;
    pk_array *mobilities = pk_record_array(record, PK_ARRAY_MOBILITY);
    if (mobilities)
        PK_TRY(read_mobilities(record, mobilities, codec, error));
    return charges ? read_charges(record, charges, codec, error) : PK_OK;
}

typedef struct point {
    double mz, intensity;
    int charge;
    uint32_t origin;
} point;

static int compare_points(const void *left, const void *right)
{
    const point *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz)
                          : (a->origin > b->origin) - (a->origin < b->origin);
}

PK_KERNEL_BODY void count_descents(const double *values, size_t count, size_t *descents)
{
    size_t found = 0;
    for (size_t i = 1; i < count; i++)
        found += values[i] < values[i - 1];
    *descents = found;
}
PK_KERNEL(count_descents, (const double *values, size_t count, size_t *descents), (values, count, descents))

static pk_status sort_points(pk_record *record, pk_cpu_level level, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    size_t count = spectrum->count, descents;
    PK_DISPATCH(level, count_descents)(spectrum->mz, count, &descents);
    if (!descents)
        return PK_OK;
    point *points = PK_TAKE(&record->arena, point, count);
    record->origin = PK_TAKE(&record->arena, uint32_t, count);
    if (!points || !record->origin)
        return PK_FAIL_MEMORY(error);
    record->origin_count = count;
    for (uint32_t i = 0; i < count; i++)
        points[i] = (point){spectrum->mz[i], spectrum->intensity[i],
                            spectrum->has_charges ? spectrum->charge[i] : 0, i};
    qsort(points, count, sizeof *points, compare_points);
    for (size_t i = 0; i < count; i++) {
        spectrum->mz[i] = points[i].mz;
        spectrum->intensity[i] = points[i].intensity;
        spectrum->charge[i] = points[i].charge;
        record->origin[i] = points[i].origin;
    }
    for (size_t i = 0; spectrum->point_mobility && i < count; i++)
        points[i].mz = spectrum->mobilities[points[i].origin];
    for (size_t i = 0; spectrum->point_mobility && i < count; i++)
        spectrum->mobilities[i] = points[i].mz;
    return PK_OK;
}

pk_status pk_record_decode(pk_record *record, pk_codec *codec, pk_error *error)
{
    if (record->decoded)
        return PK_OK;
    if (record->array_count)
        PK_TRY(read_arrays(record, codec, error));
    record->decoded = true;
    record->stored_count = record->spectrum.count;
    return record->is_chromatogram ? PK_OK : sort_points(record, pk_codec_level(codec), error);
}

pk_status pk_record_crop(pk_record *record, pk_range position, pk_range intensity, pk_range mobility,
                         pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    uint32_t *origin = PK_TAKE(&record->arena, uint32_t, spectrum->count);
    if (!origin)
        return PK_FAIL_MEMORY(error);
    size_t kept = 0;
    for (uint32_t i = 0; i < spectrum->count; i++) {
        if (!pk_range_contains(position, spectrum->mz[i]) ||
            !pk_range_contains(intensity, spectrum->intensity[i]) ||
            (spectrum->point_mobility && !pk_range_contains(mobility, spectrum->mobilities[i])))
            continue;
        spectrum->mz[kept] = spectrum->mz[i];
        spectrum->intensity[kept] = spectrum->intensity[i];
        if (spectrum->has_charges)
            spectrum->charge[kept] = spectrum->charge[i];
        if (spectrum->point_mobility)
            spectrum->mobilities[kept] = spectrum->mobilities[i];
        origin[kept++] = record->origin ? record->origin[i] : i;
    }
    if (kept < spectrum->count) {
        record->origin = origin;
        record->origin_count = spectrum->count = kept;
        record->changed = !record->is_chromatogram;
    }
    return PK_OK;
}

/* Sorts and thins an array as the points were. */
static pk_status follow_points(pk_record *record, pk_array *array, pk_codec *codec, pk_error *error)
{
    PK_TRY(pk_array_unpack(array, codec, &record->arena, error));
    if (array->count != record->stored_count || array->type == PK_BYTES)
        return PK_END;
    size_t width = pk_value_size(array->type);
    char *values = pk_arena_take(&record->arena, record->origin_count, width);
    if (!values)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < record->origin_count; i++)
        memcpy(values + i * width, (char *)array->values + record->origin[i] * width, width);
    array->values = values;
    array->count = record->origin_count;
    array->text = NULL;
    return PK_OK;
}

static bool holds_values(const pk_array *array, const double *values, size_t count)
{
    enum { BLOCK = 512 };
    bool same = array->values && array->count == count;
    for (size_t at = 0; same && at < count; at += BLOCK) {
        double stored[BLOCK];
        size_t length = count - at < BLOCK ? count - at : BLOCK;
        pk_array_read(array, at, 1, length, stored);
        same = memcmp(stored, values + at, length * sizeof *stored) == 0;
    }
    return same;
}

/* Computed intensities keep the precision of the measured ones; otherwise no value is rounded. */
static pk_status update_column(pk_record *record, pk_array_role role, double *values, bool *same,
                               pk_error *error)
{
    size_t count = record->spectrum.count;
    pk_array *array = pk_record_array(record, role);
    *same = array && holds_values(array, values, count);
    if (*same)
        return PK_OK;
    bool narrow = (array && role == PK_ARRAY_INTENSITY && array->type == PK_FLOAT32) ||
                  (count && pk_fits_float32(values, count));
    if (!array &&
        !(array = pk_record_add_array(record, role, role == PK_ARRAY_MZ ? "m/z array" : "intensity array")))
        return PK_FAIL_MEMORY(error);
    return pk_array_assign(array, values, count, narrow ? PK_FLOAT32 : PK_FLOAT64, &record->arena, error);
}

static void remove_arrays(pk_record *record, pk_array_role role)
{
    size_t kept = 0;
    for (size_t i = 0; i < record->array_count; i++)
        if (record->arrays[i].role != role)
            record->arrays[kept++] = record->arrays[i];
    record->array_count = kept;
}

/* The points have only the size of each charge; the stored array has its sign too. */
static bool holds_charges(const pk_array *array, const pk_spectrum *spectrum)
{
    bool same = spectrum->has_charges && array->values && array->count == spectrum->count;
    for (size_t i = 0; same && i < spectrum->count; i++) {
        double stored;
        same = pk_array_read(array, i, 1, 1, &stored) && fabs(stored) == spectrum->charge[i];
    }
    return same;
}

static pk_status update_charges(pk_record *record, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    const pk_array *stored = pk_record_array(record, PK_ARRAY_CHARGE);
    if (stored && (!record->changed || holds_charges(stored, spectrum)))
        return PK_OK;
    remove_arrays(record, PK_ARRAY_CHARGE);
    if (!spectrum->has_charges || !spectrum->count)
        return PK_OK;
    pk_array *array = pk_record_add_array(record, PK_ARRAY_CHARGE, "charge array");
    if (!array)
        return PK_FAIL_MEMORY(error);
    _Static_assert(sizeof *spectrum->charge == sizeof(int32_t), "charges are written as they are held");
    array->type = PK_INT32;
    array->values = spectrum->charge;
    array->count = spectrum->count;
    array->text = NULL;
    return PK_OK;
}

static pk_status update_mobilities(pk_record *record, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_array *array = pk_record_array(record, PK_ARRAY_MOBILITY);
    if (!spectrum->point_mobility) {
        record->lost |= array ? PK_HAS_MOBILITIES : 0;
        remove_arrays(record, PK_ARRAY_MOBILITY);
        return PK_OK;
    }
    if (array && array->unit == 1 && holds_values(array, spectrum->mobilities, spectrum->count))
        return PK_OK;
    if (!array && !(array = pk_record_add_array(record, PK_ARRAY_MOBILITY, "ion mobility array")))
        return PK_FAIL_MEMORY(error);
    /* A new description states the unit of the points. */
    array->element = array->unit == 1 ? array->element : NULL;
    array->unit = 1;
    array->mobility = spectrum->point_mobility;
    return pk_array_assign(array, spectrum->mobilities, spectrum->count, PK_FLOAT64, &record->arena, error);
}

pk_status pk_record_update_arrays(pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    if (!record->decoded)
        return PK_OK;
    remove_arrays(record, PK_ARRAY_PAIRS);
    for (size_t i = 0; record->origin && i < record->array_count; i++) {
        pk_status status = follow_points(record, &record->arrays[i], codec, error);
        if (status != PK_OK && status != PK_END)
            return status;
    }
    bool described = pk_record_array(record, PK_ARRAY_MZ) && pk_record_array(record, PK_ARRAY_INTENSITY);
    if (spectrum->ms_level && (record->changed || !record->mzml))
        PK_TRY(update_mobilities(record, error));
    if (!spectrum->ms_level || (!record->changed && (described || record->mzml)))
        return PK_OK;
    bool same_axis, same_heights;
    PK_TRY(update_column(record, PK_ARRAY_MZ, spectrum->mz, &same_axis, error));
    PK_TRY(update_column(record, PK_ARRAY_INTENSITY, spectrum->intensity, &same_heights, error));
    /* A time array in a spectrum is its time of flight. */
    if (!same_axis && (pk_record_array(record, PK_ARRAY_OTHER) || pk_record_array(record, PK_ARRAY_TIME))) {
        record->lost |= PK_HAS_OTHER_ARRAYS;
        remove_arrays(record, PK_ARRAY_OTHER);
        remove_arrays(record, PK_ARRAY_TIME);
    }
    return update_charges(record, error);
}

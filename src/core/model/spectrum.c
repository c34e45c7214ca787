#include "core/model/spectrum.h"

#include "core/cpu.h"
#include "core/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_spectrum_clear(pk_spectrum *spectrum)
{
    pk_buffer_clear(&spectrum->id);
    *spectrum = (pk_spectrum){.id = spectrum->id,
                              .ms_level = 1,
                              .rt = NAN,
                              .capacity = spectrum->capacity,
                              .mz = spectrum->mz,
                              .intensity = spectrum->intensity,
                              .charge = spectrum->charge,
                              .mobilities = spectrum->mobilities,
                              .mobility_capacity = spectrum->mobility_capacity};
}

pk_status pk_spectrum_resize(pk_spectrum *spectrum, size_t count, pk_error *error)
{
    if (count > PK_MAX_POINTS)
        return PK_FAIL_POINTS(error);
    size_t mz = spectrum->capacity, intensity = spectrum->capacity;
    if (!PK_RESERVE(spectrum->mz, mz, count) || !PK_RESERVE(spectrum->intensity, intensity, count) ||
        !PK_RESERVE(spectrum->charge, spectrum->capacity, count))
        return PK_FAIL_MEMORY(error);
    spectrum->count = count;
    spectrum->point_mobility = PK_NO_MOBILITY;
    return PK_OK;
}

pk_status pk_spectrum_add_mobilities(pk_spectrum *spectrum, pk_mobility_kind kind, pk_error *error)
{
    if (!PK_RESERVE(spectrum->mobilities, spectrum->mobility_capacity, spectrum->count))
        return PK_FAIL_MEMORY(error);
    spectrum->point_mobility = kind;
    return PK_OK;
}

const char *pk_mobility_unit(pk_mobility_kind kind)
{
    return kind == PK_DRIFT_TIME ? "ms" : kind == PK_INVERSE_MOBILITY ? "Vs/cm2" : "";
}

pk_mobility_kind pk_mobility_of_unit(const char *unit)
{
    pk_mobility_kind kind = PK_DRIFT_TIME;
    while (kind < PK_UNSTATED_MOBILITY && strcmp(unit, pk_mobility_unit(kind)) != 0)
        kind++;
    return kind;
}

pk_status pk_spectrum_copy(const pk_spectrum *from, pk_spectrum *to, pk_error *error)
{
    PK_TRY(pk_spectrum_resize(to, from->count, error));
    if (from->point_mobility)
        PK_TRY(pk_spectrum_add_mobilities(to, from->point_mobility, error));
    pk_spectrum own = *to;
    *to = *from;
    to->id = own.id;
    to->capacity = own.capacity;
    to->mz = own.mz;
    to->intensity = own.intensity;
    to->charge = own.charge;
    to->mobilities = own.mobilities;
    to->mobility_capacity = own.mobility_capacity;
    if (from->point_mobility && from->count)
        memcpy(to->mobilities, from->mobilities, from->count * sizeof *to->mobilities);
    for (size_t i = 0; i < from->count; i++) {
        to->mz[i] = from->mz[i];
        to->intensity[i] = from->intensity[i];
        to->charge[i] = from->has_charges ? from->charge[i] : 0;
    }
    pk_buffer_clear(&to->id);
    pk_buffer_text(&to->id, pk_buffer_string(&from->id));
    return pk_buffer_status(&to->id, error);
}

void pk_spectrum_free(pk_spectrum *spectrum)
{
    pk_buffer_free(&spectrum->id);
    free(spectrum->mz);
    free(spectrum->intensity);
    free(spectrum->charge);
    free(spectrum->mobilities);
    *spectrum = (pk_spectrum){0};
}

/* Far beyond any instrument's, and its square is still a double. */
static const double MOST_INTENSITY = 1e150;

/* From the second point on. Comparisons, since isfinite does not become vector code. */
PK_KERNEL_BODY void count_flaws(const double *mz, const double *intensity, size_t count, size_t *flaws)
{
    size_t found = 0;
    for (size_t i = 1; i < count; i++)
        found += !((mz[i] >= mz[i - 1]) & (mz[i] <= DBL_MAX) & (fabs(intensity[i]) <= MOST_INTENSITY));
    *flaws = found;
}
PK_KERNEL(count_flaws, (const double *mz, const double *intensity, size_t count, size_t *flaws),
          (mz, intensity, count, flaws))

pk_status pk_check_points(const double *mz, const double *intensity, size_t count, pk_error *error)
{
    if (count && (!mz || !intensity))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "an array is NULL");
    if (count > PK_MAX_POINTS)
        return PK_FAIL_POINTS(error);
    size_t flaws;
    PK_DISPATCH(pk_cpu_detect(), count_flaws)(mz, intensity, count, &flaws);
    for (size_t i = 0; i < count && (flaws || !i); i++) {
        if (!isfinite(mz[i]) || !isfinite(intensity[i]))
            return PK_FAIL(error, PK_ERROR_DATA, "point %zu is NaN or infinite", i);
        if (fabs(intensity[i]) > MOST_INTENSITY)
            return PK_FAIL(error, PK_ERROR_DATA, "point %zu has an intensity beyond the limit of %g", i,
                           MOST_INTENSITY);
        if (i && mz[i] < mz[i - 1])
            return PK_FAIL(error, PK_ERROR_DATA, "point %zu has a lower m/z than the one before it", i);
    }
    return PK_OK;
}

#include "io/spectra/exports/restarts.h"

#include "io/spectra/exports/sweeps.h"
#include "io/spectra/read_format.h"

#include <string.h>

/* How many of the points from `start` on are one spectrum. Ions of several charges are often listed by
 * charge. */
static size_t measure_part(const pk_spectrum *all, size_t start, pk_record *record)
{
    const double *mz = all->mz + start;
    pk_restart found = pk_find_restart(mz, all->count - start);
    if (found.shorter < PK_SWEEP_IN_DOUBT)
        return all->count - start;
    bool is_split = !all->has_charges &&
                    found.shorter >= (mz[found.at] == mz[0] ? PK_SHORTEST_SWEEP : PK_SWEEP_BELOW_HEADER);
    record->warning = is_split
                          ? "m/z starts over within the rows of one name, so a new spectrum starts; if they "
                            "are one, sort them by m/z"
                          : "m/z turns back within the rows of one name, but they were read as one "
                            "spectrum; if they are several, give each a name of its own";
    return is_split ? found.at : all->count - start;
}

pk_status pk_restarts_split(pk_restarts *restarts, pk_record *record, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    size_t count = measure_part(spectrum, 0, record);
    if (count == spectrum->count)
        return PK_OK;
    PK_TRY(pk_spectrum_copy(spectrum, &restarts->whole, error));
    spectrum->count = restarts->next = count;
    restarts->parts = 1;
    pk_buffer_clear(&restarts->spot);
    pk_buffer_text(&restarts->spot, record->spot ? record->spot : "");
    return pk_buffer_status(&restarts->spot, error);
}

pk_status pk_restarts_take(pk_restarts *restarts, pk_record *record, pk_error *error)
{
    pk_spectrum part = restarts->whole, *spectrum = &record->spectrum;
    part.index = spectrum->index;
    part.count = measure_part(&restarts->whole, restarts->next, record);
    part.mz += restarts->next;
    part.intensity += restarts->next;
    restarts->next += part.count;
    PK_TRY(pk_spectrum_copy(&part, spectrum, error));
    pk_buffer_printf(&spectrum->id, "%spart=%zu", spectrum->id.size ? " " : "", ++restarts->parts);
    record->spot = restarts->spot.size ? pk_xml_keep(&record->tree, restarts->spot.data) : NULL;
    return pk_buffer_status(&spectrum->id, error);
}

void pk_restarts_free(pk_restarts *restarts)
{
    pk_spectrum_free(&restarts->whole);
    pk_buffer_free(&restarts->spot);
}

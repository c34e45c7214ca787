#include "io/spectra/warp_record.h"

#include "core/number.h"
#include "io/spectra/mzml/terms.h"

#include <math.h>
#include <string.h>

static pk_status set_value(pk_record *record, pk_xml_node *node, double value, pk_buffer *text,
                           pk_error *error)
{
    pk_buffer_clear(text);
    pk_buffer_exact(text, value);
    PK_TRY(pk_buffer_status(text, error));
    pk_xml_set(&record->tree, node, "value", text->data);
    return record->tree.failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

/* An mzML element is written as it was read, so its own parameters must follow. */
static pk_status warp_parameters(const pk_warp *warp, pk_record *record, pk_buffer *text, pk_error *error)
{
    for (pk_xml_node *node = record->mzml; node; node = pk_xml_following(node, record->mzml)) {
        int term = pk_term_number(node);
        double value = record->spectrum.rt;
        if (term == MS_SCAN_START_TIME && !isnan(value)) {
            pk_xml_set(&record->tree, node, "unitCvRef", "UO");
            pk_xml_set(&record->tree, node, "unitAccession", "UO:0000010");
            pk_xml_set(&record->tree, node, "unitName", "second");
        } else if (term == MS_SELECTED_MZ && pk_parse_real(pk_xml_get(node, "value"), &value)) {
            value = pk_polyline_at(&warp->mz, value);
        } else {
            continue;
        }
        PK_TRY(set_value(record, node, value, text, error));
    }
    return PK_OK;
}

static pk_status warp_chromatogram(const pk_polyline *curve, pk_record *record, pk_codec *codec,
                                   pk_error *error)
{
    pk_array *times = pk_record_array(record, PK_ARRAY_TIME);
    if (!times)
        return PK_OK;
    PK_TRY(pk_record_decode(record, codec, error));
    PK_TRY(pk_record_update_arrays(record, codec, error));
    record->origin = NULL;
    for (size_t i = 0; i < record->spectrum.count; i++)
        record->spectrum.mz[i] = pk_polyline_at(curve, record->spectrum.mz[i]);
    times = pk_record_array(record, PK_ARRAY_TIME);
    times->element = NULL; /* a new description states seconds */
    return pk_array_assign(times, record->spectrum.mz, record->spectrum.count, PK_FLOAT64, &record->arena,
                           error);
}

pk_status pk_warp_record(const pk_warp *warp, pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    if (record->is_chromatogram)
        return warp_chromatogram(&warp->rt, record, codec, error);
    spectrum->rt = pk_polyline_at(&warp->rt, spectrum->rt);
    if (spectrum->precursor.mz > 0)
        spectrum->precursor.mz = pk_polyline_at(&warp->mz, spectrum->precursor.mz);
    if (spectrum->ms_level == 1 && warp->mz.count) {
        PK_TRY(pk_record_decode(record, codec, error));
        for (size_t i = 0; i < spectrum->count; i++)
            spectrum->mz[i] = pk_polyline_at(&warp->mz, spectrum->mz[i]);
        record->changed = true;
    }
    return warp_parameters(warp, record, &codec->text, error);
}

pk_status pk_shift_precursor(pk_record *record, double shift, pk_codec *codec, pk_error *error)
{
    /* Some programs read this in preference to the selected ion. It is 0 where the instrument found none. */
    static const char THERMO_PRECURSOR[] = "[Thermo Trailer Extra]Monoisotopic M/Z:";
    record->spectrum.precursor.mz += shift;
    for (pk_xml_node *node = record->mzml; node; node = pk_xml_following(node, record->mzml)) {
        double mz = 0;
        if ((pk_term_number(node) == MS_SELECTED_MZ ||
             strcmp(pk_xml_get(node, "name"), THERMO_PRECURSOR) == 0) &&
            pk_parse_real(pk_xml_get(node, "value"), &mz) && mz > 0)
            PK_TRY(set_value(record, node, mz + shift, &codec->text, error));
    }
    return PK_OK;
}

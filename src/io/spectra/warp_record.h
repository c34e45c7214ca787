/* Dewarping a spectrum or chromatogram on its way from a reader to a writer. */
#ifndef PK_IO_SPECTRA_WARP_RECORD_H
#define PK_IO_SPECTRA_WARP_RECORD_H

#include "core/model/warp.h"
#include "io/spectra/record.h"

/* Moves the time, and the m/z of survey scans and of precursors. Fragments stay: the warp was not measured on
 * them, and they may come from another analyser. */
pk_status pk_warp_record(const pk_warp *warp, pk_record *record, pk_codec *codec, pk_error *error);

/* Adds to the precursor's m/z. The isolation window stays, as the setting that it is. */
pk_status pk_shift_precursor(pk_record *record, double shift, pk_codec *codec, pk_error *error);

#endif

/* The keys that GNPS, mzmine, matchms and MS-DIAL add to Mascot's. They are gathered first and applied at the
 * end of the block, so that their order does not matter. None has a specification, so a value that cannot be
 * read gives a warning and no error. */
#ifndef PK_IO_SPECTRA_TEXT_MGF_KEYS_H
#define PK_IO_SPECTRA_TEXT_MGF_KEYS_H

#include "io/spectra/record.h"

/* A zeroed struct knows nothing. */
typedef struct pk_mgf_keys {
    pk_polarity global_ion_mode, ion_mode, charge_sign, adduct_sign;
    int ms_level;
    double precursor_mz, precursor_intensity, rt;
    const char *precursor_charge, *time_without_unit; /* in the record's lines */
    bool has_charge, has_rt;
    pk_mobility mobility;
    pk_mobility_kind mobility_unit; /* from a key of its own */
} pk_mgf_keys;

/* A parameter outside the blocks, of which the ion mode and the MS level count. */
void pk_mgf_read_global_key(pk_mgf_keys *keys, const char *line, pk_record *record);
/* The global ion mode as a parameter; "" if there is none. */
const char *pk_mgf_ion_mode_line(const pk_mgf_keys *keys);

/* A line "KEY=value" of a block. False if the record will not hold all that it says. */
bool pk_mgf_read_key(pk_mgf_keys *keys, const char *line, pk_record *record);
/* The block's own charges replace the global ones. */
void pk_mgf_read_charges(pk_mgf_keys *keys, const char *text, pk_spectrum *spectrum);
/* Fills in what Mascot's keys have left open, and decides the polarity and the MS level. */
void pk_mgf_apply_keys(pk_mgf_keys *keys, pk_record *record);

#endif

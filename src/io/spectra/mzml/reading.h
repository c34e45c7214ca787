/* What the parts of the mzML reader share. */
#ifndef PK_IO_SPECTRA_MZML_READING_H
#define PK_IO_SPECTRA_MZML_READING_H

#include "io/spectra/mzml/terms.h"
#include "io/spectra/read_format.h"

/* A record, while its parameters are being read. */
typedef struct pk_mzml_reading_state {
    pk_record *record;
    const pk_xml_node *mzml;
    const struct pk_ibd *ibd;
    size_t level;
    int spectrum_type;
    const pk_xml_node *unknown_type, *other_time;
    bool other_signal, has_charge;
    unsigned axes; /* bit 0, 1 and 2 are set once x, y and z are read */
} pk_mzml_reading_state;

/* Fills all of the record but its arrays and its MS level. */
pk_status pk_mzml_read_fields(pk_mzml_reading_state *state, pk_error *error);
/* `length` is the record's default. */
pk_status pk_mzml_read_arrays(pk_mzml_reading_state *state, size_t length, pk_error *error);
/* After both. */
int pk_mzml_decide_level(const pk_mzml_reading_state *state);

/* Names a term that is not in our vocabulary, and what follows from that. */
void pk_mzml_warn_of_term(pk_record *record, const pk_xml_node *param, const char *effect);

#endif

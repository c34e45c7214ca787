/* What an export says of its spectra, in its title lines and in columns such as "ms_level". */
#ifndef PK_IO_SPECTRA_EXPORTS_DESCRIPTION_H
#define PK_IO_SPECTRA_EXPORTS_DESCRIPTION_H

#include "io/spectra/exports/layout.h"
#include "io/spectra/record.h"

typedef struct pk_description {
    int ms_level;
    pk_polarity polarity;
    pk_representation representation;
    pk_precursor precursor;
    double rt, faims_voltage, collision_energy;
    int64_t scan;
    bool has_metadata;
    pk_pixel pixel;
} pk_description;

/* These two may give the record a warning, and change nothing else in it. */
pk_status pk_describe_by_title(const char *title, pk_description *description, pk_record *record,
                               pk_error *error);
/* Adds what the table's row says. */
pk_status pk_describe_by_row(pk_table *table, const pk_layout *layout, pk_description *description,
                             pk_record *record, pk_error *error);
void pk_apply_description(const pk_description *description, pk_record *record);

#endif

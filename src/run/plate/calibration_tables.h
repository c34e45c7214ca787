/* The tables that calibrate writes. Each is opened and filled, and left for the caller to commit. */
#ifndef PK_RUN_PLATE_CALIBRATION_TABLES_H
#define PK_RUN_PLATE_CALIBRATION_TABLES_H

#include "calibrate/calibrate.h"
#include "io/table/table_writer.h"
#include "run/plate/plate_input.h"

typedef struct pk_calibrated_plate {
    pk_peak_lists lists; /* with the calibrated values */
    double *original_mz; /* of each peak */
    pk_calibration calibration;
    pk_polarity polarity;
    pk_ubiquitous_masses ubiquitous;
} pk_calibrated_plate;

/* Applies the models to the lists, and fills `original_mz`. */
void pk_correct_plate(pk_calibrated_plate *plate);

/* With `removed`, leaves out the ubiquitous masses that are not spared, and counts their peaks there. */
pk_status pk_write_calibrated_peaks(const pk_calibrated_plate *plate, pk_destination to, const char *format,
                                    size_t *removed, pk_table_writer *table, pk_error *error);
pk_status pk_write_spot_models(const pk_calibrated_plate *plate, pk_destination to, pk_table_writer *table,
                               pk_error *error);
pk_status pk_write_ubiquitous_masses(const pk_calibrated_plate *plate, pk_destination to,
                                     pk_table_writer *table, pk_error *error);

#endif

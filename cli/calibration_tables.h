/* The tables that calibrate writes. Each is opened and filled, and left for the caller to commit. */
#ifndef CLI_CALIBRATION_TABLES_H
#define CLI_CALIBRATION_TABLES_H

#include "calibrate/calibrate.h"
#include "plate_input.h"
#include "table_file.h"

typedef struct calibrated_plate {
    pk_peak_lists lists; /* with the calibrated values */
    double *original_mz; /* of each peak */
    pk_calibration calibration;
    pk_polarity polarity;
    ubiquitous_masses ubiquitous;
} calibrated_plate;

/* Applies the models to the lists, and fills `original_mz`. */
void correct_plate(calibrated_plate *plate);

/* With `removed`, leaves out the ubiquitous masses that are not spared, and counts their peaks there. */
pk_status write_calibrated_peaks(const calibrated_plate *plate, const shared_options *to, size_t *removed,
                                 table_file *table, pk_error *error);
pk_status write_spot_models(const calibrated_plate *plate, const char *path, table_file *table,
                            pk_error *error);
pk_status write_ubiquitous_masses(const calibrated_plate *plate, const char *path, table_file *table,
                                  pk_error *error);

#endif

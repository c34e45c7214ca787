/* From the times of flight of a Bruker flex spectrum to m/z, by the constants in its acqu file. */
#ifndef PK_IO_SPECTRA_BRUKER_CALIBRATION_H
#define PK_IO_SPECTRA_BRUKER_CALIBRATION_H

#include "core/error.h"

/* The value of "##NAME=" in the text of an acqu file, up to the end of the text; NULL if it is missing. */
const char *pk_acqu_value(const char *acqu, const char *name);
/* False, with the value left alone, if it is missing or no number. */
bool pk_acqu_number(const char *acqu, const char *name, double *value);

/* Fills `mz` for the first `count` samples. `warning` is set, to a static string, for all but the plain
 * calibration. */
pk_status pk_bruker_calibrate(const char *acqu, double *mz, size_t count, const char **warning,
                              pk_error *error);

#endif

/* Looks for an ion whose place is known, such as a further charge state of a molecule, among the peaks that
 * the ions of the model have left. */
#ifndef PK_DEISOTOPE_PEAKS_PROBE_H
#define PK_DEISOTOPE_PEAKS_PROBE_H

#include "deisotope/peaks/local_fit.h"

typedef struct pk_probe {
    double ratio; /* of the likelihoods with and without it; 0 if nothing is there */
    double intensity, snr;
} pk_probe;

/* `local` is scratch. The model must have been estimated, and does not change. */
pk_status pk_probe_ion(const pk_peak_model *model, pk_local_fit *local, double mono_mass, int charge,
                       pk_probe *probe, pk_error *error);

#endif

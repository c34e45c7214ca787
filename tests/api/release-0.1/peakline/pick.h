/* Peak picking: from a profile spectrum to its single peaks. No smoothing or baseline step is needed first.
 */
#ifndef PEAKLINE_PICK_H
#define PEAKLINE_PICK_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_pick_options {
    double min_snr;    /* above 0; peaks below it are left out */
    pk_tolerance fwhm; /* the peak width; 0: estimated */
    bool optimize;     /* fit the sum of overlapping peaks by least squares */
    uint64_t reserved[8];
} pk_pick_options;

/* Each has a left and a right width of its own. The last is a Gaussian with an exponential tail. */
typedef enum pk_peak_function {
    PK_GAUSSIAN,
    PK_SECH_SQUARED,
    PK_LORENTZIAN,
    PK_TAILED_GAUSSIAN
} pk_peak_function;

typedef struct pk_peak {
    double mz;                      /* of the apex */
    double centroid;                /* of the part above half height */
    double height, area;            /* above the baseline; the area is over m/z */
    double left_width, right_width; /* at half height; their sum is the FWHM */
    double quality;                 /* the share of the squared signal that the fit explains, 0 to 1 */
    double snr;
    pk_peak_function shape;
    uint32_t reserved[3];
} pk_peak;

typedef struct pk_picker pk_picker;

PK_API void pk_pick_options_init(pk_pick_options *options);

/* Free the picker with pk_picker_free. */
PK_API pk_status pk_picker_new(const pk_pick_options *options, pk_picker **picker, pk_error *error);
PK_API void pk_picker_free(pk_picker *picker);

/* `mz` ascends. The peaks ascend too; they belong to the picker, and last until its next call. They do not
 * depend on earlier calls. */
PK_API pk_status pk_pick(pk_picker *picker, const double *mz, const double *intensity, size_t count,
                         const pk_peak **peaks, size_t *peak_count, pk_error *error);

#ifdef __cplusplus
}
#endif

#endif

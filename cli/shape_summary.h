/* The peak shapes that were found in the spectra of one input, for the closing line. */
#ifndef CLI_SHAPE_SUMMARY_H
#define CLI_SHAPE_SUMMARY_H

#include "core/buffer.h"
#include "core/model/range.h"
#include "peakline/deisotope.h"

/* A zeroed struct stands for no spectra. */
typedef struct shape_summary {
    size_t spectra[PK_SHAPE_CENTROIDS + 1]; /* by the source of their shape */
    size_t tailed;
    pk_range resolving_power; /* of those measured */
    pk_peak_shape last;
    double last_mz;
} shape_summary;

shape_summary summarise_shape(const pk_peak_shape *shape, double mz);
void merge_shape_summaries(shape_summary *all, const shape_summary *more);
/* Appends a clause such as "; Gaussian peaks, resolving power 60000 at m/z 400". */
void describe_shapes(const shape_summary *summary, pk_buffer *line);

#endif

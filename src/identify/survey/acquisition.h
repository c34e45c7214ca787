/* Whether a run is data-independent, going by its isolation windows. */
#ifndef PK_IDENTIFY_SURVEY_ACQUISITION_H
#define PK_IDENTIFY_SURVEY_ACQUISITION_H

#include "core/error.h"
#include "core/model/spectrum.h"

typedef struct pk_isolation {
    pk_range window; /* both ends are the target where the file gives no width */
    bool has_charge;
} pk_isolation;

pk_isolation pk_isolation_of(const pk_precursor *precursor);

typedef enum pk_acquisition_kind {
    PK_SELECTED_IONS,    /* data-dependent, or targeted */
    PK_WIDE_WINDOWS,     /* ions were selected one by one, but each window holds many others */
    PK_DATA_INDEPENDENT, /* the windows take no heed of the ions */
} pk_acquisition_kind;

typedef struct pk_acquisition {
    pk_acquisition_kind kind;
    size_t windows; /* different ones */
    double width;   /* the median; 0 if unknown */
    pk_range covered;
} pk_acquisition;

/* From the windows of successive tandem spectra. */
pk_status pk_recognise_acquisition(const pk_isolation *isolations, size_t count, pk_acquisition *found,
                                   pk_error *error);

#endif

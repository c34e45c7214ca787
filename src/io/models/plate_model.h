/* The stored models of a plate: a table with a row for each spot. Its column `version` is this format's. The
 * column `curve` is empty without a curve; else the first row holds it, and the others say "same". */
#ifndef PK_IO_MODELS_PLATE_MODEL_H
#define PK_IO_MODELS_PLATE_MODEL_H

#include "calibrate/correction.h"
#include "core/buffer.h"
#include "core/memory.h"

enum { PK_MODEL_FILE_VERSION = 1 };
#define PK_SAME_CURVE "same"

/* The lowest m/z, the highest, and the values, with spaces between them. */
void pk_mass_curve_format(const pk_mass_curve *curve, pk_buffer *text);

typedef struct pk_stored_model {
    const char *spot;
    bool calibrated;
    pk_correction correction;
} pk_stored_model;

/* A zeroed struct may be freed. */
typedef struct pk_model_file {
    pk_stored_model *models; /* by name */
    size_t count, capacity;
    pk_mass_curve curve;
    pk_arena names;
} pk_model_file;

/* Free it after a failure too. */
pk_status pk_model_file_read(const char *path, pk_model_file *file, pk_error *error);
void pk_model_file_free(pk_model_file *file);

/* NULL if there is none. */
const pk_stored_model *pk_find_model(const pk_model_file *file, const char *spot);

#endif

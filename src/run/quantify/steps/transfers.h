/* The step of `quantify` that rates the transfers between runs, and measures missing values again. */
#ifndef PK_RUN_QUANTIFY_STEPS_TRANSFERS_H
#define PK_RUN_QUANTIFY_STEPS_TRANSFERS_H

#include "chem/chemistry.h"
#include "run/quantify/quantitation.h"

typedef struct pk_transfer_options {
    bool remeasures;
    double most_q_value;
    double most_unnamed_q_value; /* of a re-measured ion without a peptide */
    pk_chemistry chemistry;
} pk_transfer_options;

/* Between pk_name_ions and pk_settle_ions. Reads each run once more. A feature whose transfer does not pass
 * moves to a row without a peptide. */
pk_status pk_transfer_ions(pk_job *job, const pk_transfer_options *wanted, pk_quantitation *study,
                           pk_error *error);

#endif

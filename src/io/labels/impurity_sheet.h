/* The sheet of isotope impurities that comes with a lot of isobaric reagents: a row for each reagent, and a
 * column of percentages for each shift, headed -2, -1, +1, +2 or -13C, +15N, +2x13C and so on. */
#ifndef PK_IO_LABELS_IMPURITY_SHEET_H
#define PK_IO_LABELS_IMPURITY_SHEET_H

#include "chem/labels/isobaric.h"

/* Every channel of the kit needs a row; those of other reagents are passed over. */
pk_status pk_impurities_read(const char *path, const pk_reporter_kit *kit, pk_impurities *impurities,
                             pk_error *error);

#endif

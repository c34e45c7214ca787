/* The units that headings and values state. */
#ifndef PK_IO_TABLE_UNITS_H
#define PK_IO_TABLE_UNITS_H

#include "peakline/base.h"

/* A time is wanted in seconds, and a mass or m/z in Da. */
typedef enum pk_quantity { PK_AS_WRITTEN, PK_TIME, PK_MASS } pk_quantity;

/* What a value in the unit from `word` to `end` is multiplied by; 0 if that is no unit of the quantity. */
double pk_unit_factor(pk_quantity quantity, const char *word, const char *end);

/* The same for the unit in a heading: "RT (min)", "Time [s]", "rt_min", "RT in minutes", "RTINSECONDS". NAN
 * if the heading's brackets hold what cannot be converted. `name_end` is where the heading ends without it.
 */
double pk_heading_unit(pk_quantity quantity, const char *heading, const char **name_end);

#endif

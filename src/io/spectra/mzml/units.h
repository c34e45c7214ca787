/* The units of times and of ion mobility in mzML. */
#ifndef PK_IO_SPECTRA_MZML_UNITS_H
#define PK_IO_SPECTRA_MZML_UNITS_H

#include "io/spectra/record.h"

/* The seconds in the parameter's unit. One that is missing or in doubt leaves a warning in the record. */
pk_status pk_read_time_unit(const pk_xml_node *param, pk_record *record, double *seconds, pk_error *error);

/* The kind of mobility that a parameter or an array's term states, and the factor to that kind's unit.
 * PK_NO_MOBILITY for a parameter that states something else. */
pk_mobility_kind pk_read_mobility_unit(const pk_xml_node *param, double *factor);

typedef struct pk_unit_term {
    const char *vocabulary, *accession, *name;
} pk_unit_term;

extern const pk_unit_term PK_NO_UNIT, PK_THOMSON, PK_SECOND, PK_COUNTS, PK_ELECTRONVOLT, PK_VOLT;

void pk_set_unit(pk_xml_tree *tree, pk_xml_node *param, pk_unit_term unit);
/* These add the term for a mobility, or for an array of them, with its unit. */
void pk_add_mobility(pk_xml_tree *tree, pk_xml_node *parent, pk_mobility_kind kind, const char *value);
void pk_add_mobility_array(pk_xml_tree *tree, pk_xml_node *parent, pk_mobility_kind kind);

#endif

/* The PSI-MS terms that the mzML reader and writer share, and parameters in a tree. */
#ifndef PK_IO_SPECTRA_MZML_TERMS_H
#define PK_IO_SPECTRA_MZML_TERMS_H

#include "io/spectra/mzml/vocabulary.h"
#include "io/spectra/record.h"

/* The number of an accession "MS:n". */
enum {
    MS_SCAN_START_TIME = 1000016,
    MS_INSTRUMENT_MODEL = 1000031,
    MS_MZ = 1000040,
    MS_CHARGE_STATE = 1000041,
    MS_PEAK_INTENSITY = 1000042,
    MS_DISSOCIATION_METHOD = 1000044,
    MS_COLLISION_ENERGY = 1000045,
    MS_CENTROID = 1000127,
    MS_PROFILE = 1000128,
    MS_NEGATIVE_SCAN = 1000129,
    MS_POSITIVE_SCAN = 1000130,
    MS_TOTAL_ION_CURRENT = 1000285,
    MS_BASE_PEAK_MZ = 1000504,
    MS_BASE_PEAK_INTENSITY = 1000505,
    MS_LEVEL = 1000511,
    MS_FILTER_STRING = 1000512,
    MS_MZ_ARRAY = 1000514,
    MS_INTENSITY_ARRAY = 1000515,
    MS_CHARGE_ARRAY = 1000516,
    MS_HIGHEST_MZ = 1000527,
    MS_LOWEST_MZ = 1000528,
    MS_SERIAL_NUMBER = 1000529,
    MS_MS1_SPECTRUM = 1000579,
    MS_MSN_SPECTRUM = 1000580,
    MS_TIME_ARRAY = 1000595,
    MS_WAVELENGTH_ARRAY = 1000617,
    MS_PDA_SPECTRUM = 1000620,
    MS_POSSIBLE_CHARGE = 1000633,
    MS_SELECTED_MZ = 1000744,
    MS_NON_STANDARD_ARRAY = 1000786,
    MS_NO_COMBINATION = 1000795,
    MS_SPECTRUM_TITLE = 1000796,
    MS_PEAK_LIST_SCANS = 1000797,
    MS_RADIATION_SPECTRUM = 1000804,
    MS_ABSORPTION_SPECTRUM = 1000806,
    MS_ISOLATION_TARGET = 1000827,
    MS_ISOLATION_BELOW = 1000828,
    MS_ISOLATION_ABOVE = 1000829,
    MS_FAIMS_VOLTAGE = 1001581,
};

typedef struct pk_term {
    int number;
    const char *name;
} pk_term;

/* Indexed by pk_value_type. */
extern const pk_term pk_type_terms[PK_BYTES + 1];

typedef struct pk_packing_term {
    pk_term term;
    pk_coding coding;
    pk_compression compression;
} pk_packing_term;

/* NULL if there is no such term. */
const pk_packing_term *pk_packing_by_number(int number);
const pk_packing_term *pk_packing_of(const pk_array *array);
/* The pk_value_type that the term stands for, or -1. */
int pk_type_by_number(int number);

/* 0 unless the node is a cvParam from PSI-MS. */
int pk_term_number(const pk_xml_node *node);
/* The referenceableParamGroup that a reference means, or NULL. */
const pk_xml_node *pk_param_group(const pk_xml_node *mzml, const pk_xml_node *reference);

/* The child before which the schema wants a further cvParam, or a first userParam; NULL for the end. */
pk_xml_node *pk_after_terms(const pk_xml_node *parent);
/* Adds a cvParam where the schema wants it. */
pk_xml_node *pk_add_term(pk_xml_tree *tree, pk_xml_node *parent, pk_term term, const char *value);
/* The same for a term of pk_vocabulary that has no value. */
pk_xml_node *pk_add_known_term(pk_xml_tree *tree, pk_xml_node *parent, int number);
pk_xml_node *pk_add_param(pk_xml_tree *tree, pk_xml_node *parent, const char *accession, const char *name,
                          const char *value);

#endif

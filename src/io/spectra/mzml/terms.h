/* The PSI-MS terms that the mzML reader and writer share, and parameters in a tree. */
#ifndef PK_IO_SPECTRA_MZML_TERMS_H
#define PK_IO_SPECTRA_MZML_TERMS_H

#include "io/spectra/mzml/vocabulary.h"
#include "io/spectra/record.h"

/* The number of an accession "MS:n". */
enum {
    MS_IONISATION_TYPE = 1000008,
    MS_SCAN_START_TIME = 1000016,
    MS_DETECTOR_TYPE = 1000026,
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
    MS_MASS_SPECTRUM = 1000294,
    MS_ANALYSER_TYPE = 1000443,
    MS_DATA_TRANSFORMATION = 1000452,
    MS_SCAN_WINDOW_UPPER = 1000500,
    MS_SCAN_WINDOW_LOWER = 1000501,
    MS_BASE_PEAK_MZ = 1000504,
    MS_BASE_PEAK_INTENSITY = 1000505,
    MS_LEVEL = 1000511,
    MS_FILTER_STRING = 1000512,
    MS_DATA_ARRAY = 1000513,
    MS_MZ_ARRAY = 1000514,
    MS_INTENSITY_ARRAY = 1000515,
    MS_CHARGE_ARRAY = 1000516,
    MS_SPECTRUM_REPRESENTATION = 1000525,
    MS_HIGHEST_MZ = 1000527,
    MS_LOWEST_MZ = 1000528,
    MS_SERIAL_NUMBER = 1000529,
    MS_PROCESSING_ACTION = 1000543,
    MS_SPECTRUM_TYPE = 1000559,
    MS_CHECKSUM_TYPE = 1000561,
    MS_SHA1 = 1000569,
    MS_MS1_SPECTRUM = 1000579,
    MS_MSN_SPECTRUM = 1000580,
    MS_SIM_SPECTRUM = 1000582,
    MS_TIME_ARRAY = 1000595,
    MS_WAVELENGTH_ARRAY = 1000617,
    MS_CHROMATOGRAM_TYPE = 1000626,
    MS_POSSIBLE_CHARGE = 1000633,
    MS_SELECTED_MZ = 1000744,
    MS_NATIVE_ID_FORMAT = 1000767,
    MS_NON_STANDARD_ARRAY = 1000786,
    MS_NO_COMBINATION = 1000795,
    MS_SPECTRUM_TITLE = 1000796,
    MS_PEAK_LIST_SCANS = 1000797,
    MS_RADIATION_SPECTRUM = 1000804,
    MS_NO_NATIVE_ID_FORMAT = 1000824,
    MS_ELUTION_TIME = 1000826,
    MS_ISOLATION_TARGET = 1000827,
    MS_ISOLATION_BELOW = 1000828,
    MS_ISOLATION_ABOVE = 1000829,
    MS_RETENTION_TIME = 1000894,
    MS_CALIBRATION_SPECTRUM = 1000928,
    MS_RETENTION_TIMES = 1001114,
    MS_FAIMS_VOLTAGE = 1001581,
    MS_DRIFT_TIME = 1002476,
    MS_INVERSE_MOBILITY = 1002815,
    MS_EXTERNAL_HDF5_DATASET = 1002841,
    MS_EXTERNAL_ARRAY_LENGTH = 1002843,
    MS_MOBILITY_ARRAY = 1002893,
    MS_SELEXION_VOLTAGE = 1003371,
};

/* The number of an accession "IMS:n", from the vocabulary of imzML. */
enum {
    IMS_CONTINUOUS = 1000030,
    IMS_PROCESSED = 1000031,
    IMS_PIXELS_X = 1000042,
    IMS_PIXELS_Y = 1000043,
    IMS_PIXEL_SIZE_X = 1000046, /* y follows */
    IMS_POSITION_X = 1000050,   /* y and z follow */
    IMS_BINARY_URI = 1000070,
    IMS_UUID = 1000080,
    IMS_MD5 = 1000090,
    IMS_SHA1 = 1000091,
    IMS_SHA256 = 1000092,
    IMS_EXTERNAL_DATA = 1000101,
    IMS_EXTERNAL_OFFSET = 1000102,
    IMS_EXTERNAL_LENGTH = 1000103,
    IMS_EXTERNAL_BYTES = 1000104,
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
const pk_packing_term *pk_stated_packing(const pk_xml_node *param);
const pk_packing_term *pk_packing_of(const pk_array *array);
/* The pk_value_type that the parameter stands for, or -1. */
int pk_stated_type(const pk_xml_node *param);
/* Whether it says that an array is in an ibd file, or where. */
bool pk_states_external_storage(const pk_xml_node *param);

/* 0 unless the node is a cvParam from PSI-MS; and from the vocabulary of imzML. */
int pk_term_number(const pk_xml_node *node);
int pk_imaging_number(const pk_xml_node *node);
/* The referenceableParamGroup that a reference means, or NULL. */
const pk_xml_node *pk_param_group(const pk_xml_node *mzml, const pk_xml_node *reference);

/* Hands over each child of the node, which may be NULL, and the parameters of the groups that it refers to.
 */
typedef pk_status pk_param_visitor(void *context, const pk_xml_node *param, pk_error *error);
pk_status pk_visit_params(const pk_xml_node *mzml, const pk_xml_node *node, pk_param_visitor *visit,
                          void *context, pk_error *error);
/* The first of those that is a kind of `ancestor`, or NULL. */
const pk_xml_node *pk_find_kind_of(const pk_xml_node *mzml, const pk_xml_node *node, int ancestor);

/* The child before which the schema wants a further cvParam, or a first userParam; NULL for the end. */
pk_xml_node *pk_after_terms(const pk_xml_node *parent);
/* Adds a cvParam where the schema wants it. */
pk_xml_node *pk_add_term(pk_xml_tree *tree, pk_xml_node *parent, pk_term term, const char *value);
/* The same for a term of pk_vocabulary that has no value. */
pk_xml_node *pk_add_known_term(pk_xml_tree *tree, pk_xml_node *parent, int number);
pk_xml_node *pk_add_param(pk_xml_tree *tree, pk_xml_node *parent, const char *accession, const char *name,
                          const char *value);
pk_xml_node *pk_add_imaging_term(pk_xml_tree *tree, pk_xml_node *parent, pk_term term, const char *value);
void pk_add_user_param(pk_xml_tree *tree, pk_xml_node *parent, const char *name, const char *value);

#endif

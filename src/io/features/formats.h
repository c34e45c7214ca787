/* What the files of this folder share. */
#ifndef PK_IO_FEATURES_FORMATS_H
#define PK_IO_FEATURES_FORMATS_H

#include "core/consensus.h"
#include "io/output.h"
#include "io/table.h"

enum { PK_MZ_DECIMALS = 6, PK_RT_DECIMALS = 3, PK_INTENSITY_DIGITS = 7, PK_QUALITY_DECIMALS = 4 };

/* No ion that is measured as an isotope pattern comes near it. */
enum { PK_HIGHEST_FEATURE_CHARGE = 10000 };

/* Text on its way to an output. After a failure the rest is dropped, so a writer checks once, at the end. */
typedef struct pk_text_output {
    pk_buffer text;
    pk_output *output;
    pk_status status;
    pk_error *error;
} pk_text_output;

pk_text_output pk_text_output_open(const char *path, pk_error *error);
/* Writes the text if enough has gathered. */
void pk_text_output_drain(pk_text_output *out);
/* Commits the file unless something failed, and frees everything. */
pk_status pk_text_output_close(pk_text_output *out);

/* Appends the delimiter, and the value unless it is NAN. */
void pk_buffer_optional(pk_buffer *text, char delimiter, double value, int decimals);
/* Appends a <UserParam> on a line of its own, unless the value is NAN. */
void pk_buffer_user_param(pk_buffer *text, const char *indent, const char *name, double value, int decimals);

/* The number in an id such as "12" or "f_12", else `fallback`. */
uint64_t pk_feature_id_from(const char *text, uint64_t fallback);

/* Fails if the row is a spreadsheet's sum of those above it. */
pk_status pk_check_not_a_total(const pk_table *table, pk_error *error);

pk_status pk_feature_table_read(pk_source *source, pk_feature_map *map, pk_error *error);
void pk_feature_table_write(const pk_feature_map *map, pk_text_output *out);

pk_status pk_feature_xml_read(pk_source *source, pk_feature_map *map, pk_error *error);
void pk_feature_xml_write(const pk_feature_map *map, pk_text_output *out);
/* Whether the element is a feature of a featureXML or of a consensusXML. */
bool pk_is_feature_element(const char *name);

/* `work` holds a value for each map. */
void pk_consensus_xml_write(const pk_consensus *table, pk_text_output *out);
void pk_consensus_mztab_write(const pk_consensus *table, double *work, pk_text_output *out);

#endif

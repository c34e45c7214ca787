/* What the files of this folder share. */
#ifndef PK_IO_FEATURES_FORMATS_H
#define PK_IO_FEATURES_FORMATS_H

#include "core/model/consensus.h"
#include "io/features/map.h"
#include "io/stream/output.h"
#include "io/table/table.h"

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

pk_text_output pk_text_output_open(pk_destination to, pk_error *error);
/* Writes the text if enough has gathered. */
void pk_text_output_drain(pk_text_output *out);
/* Commits the file unless something failed, and frees everything. */
pk_status pk_text_output_close(pk_text_output *out);

/* Every table of features starts with these columns, and pk_put_feature fills them. */
#define PK_FEATURE_COLUMNS(prefix)                                                                           \
    PK_ID_COLUMN(prefix "id"), PK_FIXED_COLUMN(prefix "mz", PK_MZ_DECIMALS),                                 \
        PK_INTEGER_COLUMN(prefix "charge"), PK_FIXED_COLUMN(prefix "rt", PK_RT_DECIMALS),                    \
        PK_ROUNDED_COLUMN(prefix "intensity", PK_INTENSITY_DIGITS)
void pk_put_feature(pk_table_writer *table, const pk_feature *feature);

/* Appends a <UserParam> on a line of its own, unless the value is NAN. */
void pk_buffer_user_param(pk_buffer *text, const char *indent, const char *name, double value, int decimals);

/* The number in an id such as "12" or "f_12", else `fallback`. */
uint64_t pk_feature_id_from(const char *text, uint64_t fallback);

pk_status pk_feature_table_read(pk_source *source, pk_feature_map *map, pk_error *error);
pk_table_filler pk_tabulate_features; /* of a pk_feature_map */

pk_status pk_feature_xml_read(pk_source *source, pk_feature_map *map, pk_error *error);
void pk_feature_xml_write(const pk_feature_map *map, pk_text_output *out);
/* Whether the element is a feature of a featureXML or of a consensusXML. */
bool pk_is_feature_element(const char *name);

void pk_consensus_xml_write(const pk_consensus *table, pk_text_output *out);
/* `work` holds a value for each map. */
void pk_consensus_mztab_write(const pk_consensus *table, double *work, pk_text_output *out);

#endif

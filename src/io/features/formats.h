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
    char delimiter; /* of a table */
} pk_text_output;

pk_text_output pk_text_output_open(const char *path, pk_feature_format format, pk_error *error);
/* Writes the text if enough has gathered. */
void pk_text_output_drain(pk_text_output *out);
/* Commits the file unless something failed, and frees everything. */
pk_status pk_text_output_close(pk_text_output *out);

/* Appends names that have spaces between them, with the delimiter in place of each space. */
void pk_add_headings(pk_text_output *out, const char *names);
/* These append the delimiter and a cell, which NAN leaves empty. */
void pk_add_number_cell(pk_text_output *out, double value, int decimals);
void pk_add_intensity_cell(pk_text_output *out, double intensity);
void pk_add_text_cell(pk_text_output *out, const char *text);
/* Appends the cells under these headings, with which every table of features starts. */
#define PK_FEATURE_HEADINGS "id mz charge rt intensity"
void pk_add_feature_cells(pk_text_output *out, const pk_feature *feature);
void pk_end_row(pk_text_output *out);

/* Appends a <UserParam> on a line of its own, unless the value is NAN. */
void pk_buffer_user_param(pk_buffer *text, const char *indent, const char *name, double value, int decimals);

/* The number in an id such as "12" or "f_12", else `fallback`. */
uint64_t pk_feature_id_from(const char *text, uint64_t fallback);

pk_status pk_feature_table_read(pk_source *source, pk_feature_map *map, pk_error *error);
void pk_feature_table_write(const pk_feature_map *map, pk_text_output *out);

pk_status pk_feature_xml_read(pk_source *source, pk_feature_map *map, pk_error *error);
void pk_feature_xml_write(const pk_feature_map *map, pk_text_output *out);
/* Whether the element is a feature of a featureXML or of a consensusXML. */
bool pk_is_feature_element(const char *name);

void pk_consensus_xml_write(const pk_consensus *table, pk_text_output *out);
/* `work` holds a value for each map. */
void pk_consensus_mztab_write(const pk_consensus *table, double *work, pk_text_output *out);

#endif

#include "core/number.h"
#include "io/features/formats.h"
#include "io/features/warp_file.h"
#include "io/table.h"

#include <inttypes.h>

enum { MZ, RT, REFERENCE_MZ, REFERENCE_RT, ALL };

static const pk_column COLUMNS[ALL] = {{.names = "mz", .required = true},
                                       {.names = "rt", .required = true},
                                       {.names = "reference_mz", .required = true},
                                       {.names = "reference_rt", .required = true}};

static pk_status read_pair(pk_table *table, pk_pairs *pairs, pk_error *error)
{
    PK_TRY(pk_check_not_a_total(table, error));
    double value[ALL];
    for (size_t column = 0; column < ALL; column++)
        PK_TRY(pk_table_real(table, column, &value[column], error));
    pk_feature moving = pk_feature_at(value[MZ], value[RT], 0);
    pk_feature reference = pk_feature_at(value[REFERENCE_MZ], value[REFERENCE_RT], 0);
    return pk_pairs_add(pairs, &moving, &reference, error);
}

pk_status pk_pairs_read(const char *path, pk_pairs *pairs, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_open(path, COLUMNS, ALL, &table, error));
    pk_status status = PK_OK;
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = read_pair(table, pairs, error);
    pk_table_close(table);
    return status == PK_END ? PK_OK : status;
}

static void append_side(pk_buffer *text, const pk_feature *feature, char end)
{
    pk_buffer_printf(text, "%" PRIu64, feature->id);
    pk_buffer_optional(text, '\t', feature->mz, PK_MZ_DECIMALS);
    pk_buffer_optional(text, '\t', feature->charge, 0);
    pk_buffer_optional(text, '\t', feature->rt, PK_RT_DECIMALS);
    pk_buffer_char(text, '\t');
    pk_buffer_significant(text, feature->intensity, PK_INTENSITY_DIGITS);
    pk_buffer_char(text, end);
}

pk_status pk_pairs_write(const pk_pairs *pairs, const char *path, pk_error *error)
{
    pk_text_output out = pk_text_output_open(path, error);
    pk_buffer_text(&out.text,
                   "id\tmz\tcharge\trt\tintensity\t"
                   "reference_id\treference_mz\treference_charge\treference_rt\treference_intensity\n");
    for (size_t i = 0; i < pairs->moving.count; i++) {
        append_side(&out.text, &pairs->moving.features[i], '\t');
        append_side(&out.text, &pairs->reference.features[i], '\n');
        pk_text_output_drain(&out);
    }
    return pk_text_output_close(&out);
}

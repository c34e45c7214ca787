#include "io/features/formats.h"
#include "io/features/warp_file.h"
#include "io/table/table.h"

enum { MZ, RT, REFERENCE_MZ, REFERENCE_RT, ALL };

static const pk_column COLUMNS[ALL] = {{.names = "mz", .required = true},
                                       {.names = PK_TIME_NAMES, .required = true, .quantity = PK_TIME},
                                       {.names = "reference_mz", .required = true},
                                       {.names = "reference_rt", .required = true, .quantity = PK_TIME}};

static pk_status read_pair(pk_table *table, pk_pairs *pairs, pk_error *error)
{
    PK_TRY(pk_table_refuse_total(table, error));
    double value[ALL];
    for (size_t column = 0; column < ALL; column++)
        PK_TRY(pk_table_real(table, column, &value[column], error));
    for (size_t column = MZ; column <= REFERENCE_MZ; column += REFERENCE_MZ)
        if (value[column] <= 0)
            return PK_FAIL_AT_LINE(pk_table_source(table), error, "'%s' is no m/z; expected a number above 0",
                                   pk_table_text(table, column));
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

static pk_status tabulate_pairs(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading HEADINGS[] = {PK_FEATURE_COLUMNS(""), PK_FEATURE_COLUMNS("reference_"), {0}};
    const pk_pairs *pairs = source;
    pk_add_headings(table, HEADINGS);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < pairs->moving.count; i++) {
        pk_put_feature(table, &pairs->moving.features[i]);
        pk_put_feature(table, &pairs->reference.features[i]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_pairs_write(const pk_pairs *pairs, pk_destination to, pk_feature_format format, pk_error *error)
{
    return pk_write_table(to, pk_feature_format_name(format), tabulate_pairs, pairs, error);
}

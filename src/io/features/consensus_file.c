#include "io/features/consensus_file.h"

#include "io/features/formats.h"

#include <math.h>
#include <stdlib.h>

static pk_status end_header_with_maps(const pk_consensus *linked, pk_table_writer *table, pk_error *error)
{
    for (size_t map = 0; map < linked->map_count; map++)
        pk_add_heading(table, (pk_heading)PK_ROUNDED_COLUMN(linked->labels[map], PK_INTENSITY_DIGITS));
    return pk_end_header(table, error);
}

static void put_members(const pk_consensus *linked, const pk_consensus_row *row, pk_table_writer *table)
{
    /* Each member lies in another map's memory, and printing one leaves no room to wait for the next. */
    enum { AHEAD = 4 };
    size_t next = 0;
    for (size_t i = row->first; i < row->first + row->count; i++) {
        if (i + AHEAD < linked->member_count)
            __builtin_prefetch(pk_unscaled_intensity(linked, linked->members[i + AHEAD]));
        pk_skip_cells(table, linked->members[i].map - next);
        pk_put_real(table, pk_member_intensity(linked, linked->members[i]));
        next = linked->members[i].map + 1;
    }
    pk_skip_cells(table, linked->map_count - next);
}

static pk_status tabulate_ions(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading FIRST[] = {
        PK_FEATURE_COLUMNS(""), PK_FIXED_COLUMN("quality", PK_QUALITY_DECIMALS), {0}};
    static const pk_heading LAST[] = {
        PK_INTEGER_COLUMN("maps"), PK_TEXT_COLUMN("peptide"), PK_TEXT_COLUMN("proteins"), {0}};
    const pk_consensus *linked = source;
    bool has_faims = false;
    for (size_t i = 0; i < linked->row_count; i++)
        has_faims |= !isnan(linked->rows[i].faims);
    pk_add_headings(table, FIRST);
    if (has_faims)
        pk_add_heading(table, (pk_heading)PK_FIXED_COLUMN("faims", 2));
    pk_add_headings(table, LAST);
    PK_TRY(end_header_with_maps(linked, table, error));
    for (size_t i = 0; i < linked->row_count; i++) {
        const pk_consensus_row *row = &linked->rows[i];
        pk_put_feature(table, &(pk_feature){i + 1, row->mz, row->rt, row->intensity, .charge = row->charge});
        pk_put_real(table, row->quality);
        if (has_faims)
            pk_put_real(table, row->faims);
        pk_put_integer(table, row->count);
        pk_put_text(table, row->peptide ? row->peptide : "");
        pk_put_text(table, row->proteins ? row->proteins : "");
        put_members(linked, row, table);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_consensus_write(const pk_consensus *linked, pk_destination to, pk_feature_format format,
                             pk_error *error)
{
    if (format != PK_FEATURES_CONSENSUS_XML && format != PK_FEATURES_MZTAB)
        return pk_write_table(to, pk_feature_format_name(format), tabulate_ions, linked, error);
    double *work = malloc((linked->map_count + 1) * sizeof *work);
    if (!work)
        return PK_FAIL_MEMORY(error);
    pk_text_output out = pk_text_output_open(to, error);
    if (format == PK_FEATURES_CONSENSUS_XML)
        pk_consensus_xml_write(linked, &out);
    else
        pk_consensus_mztab_write(linked, work, &out);
    free(work);
    return pk_text_output_close(&out);
}

static pk_status tabulate_proteins(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading FIRST[] = {PK_TEXT_COLUMN("proteins"), PK_INTEGER_COLUMN("ions"), {0}};
    const pk_consensus *linked = source;
    pk_add_headings(table, FIRST);
    PK_TRY(end_header_with_maps(linked, table, error));
    for (const pk_protein_sum *sum = linked->proteins; sum < linked->proteins + linked->protein_count;
         sum++) {
        pk_put_text(table, sum->accessions);
        pk_put_integer(table, (int64_t)sum->ions);
        for (size_t map = 0; map < linked->map_count; map++)
            pk_put_real(table, sum->intensity[map]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_protein_sums_write(const pk_consensus *linked, pk_destination to, pk_feature_format format,
                                pk_error *error)
{
    return pk_write_table(to, pk_feature_format_name(format), tabulate_proteins, linked, error);
}

#include "io/features/consensus_file.h"

#include "io/features/formats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void end_header(const pk_consensus *table, pk_text_output *out)
{
    for (size_t map = 0; map < table->map_count; map++)
        pk_add_text_cell(out, table->labels[map]);
    pk_end_row(out);
}

/* Most cells of a table of many maps are empty. */
static void add_empty_cells(pk_text_output *out, size_t count)
{
    char *room = pk_buffer_room(&out->text, count);
    if (room) {
        memset(room, out->delimiter, count);
        pk_buffer_advance(&out->text, count);
    }
}

static void add_members(const pk_consensus *table, const pk_consensus_row *row, pk_text_output *out)
{
    size_t next = 0;
    for (size_t i = row->first; i < row->first + row->count; i++) {
        add_empty_cells(out, table->members[i].map - next);
        pk_add_intensity_cell(out, pk_member_intensity(table, table->members[i]));
        next = table->members[i].map + 1;
    }
    add_empty_cells(out, table->map_count - next);
}

static void write_table(const pk_consensus *table, pk_text_output *out)
{
    bool has_faims = false;
    for (size_t i = 0; i < table->row_count; i++)
        has_faims |= !isnan(table->rows[i].faims);
    pk_add_headings(out, PK_FEATURE_HEADINGS " quality");
    pk_add_headings(out, has_faims ? " faims maps peptide proteins" : " maps peptide proteins");
    end_header(table, out);
    for (size_t i = 0; i < table->row_count; i++) {
        const pk_consensus_row *row = &table->rows[i];
        pk_add_feature_cells(out,
                             &(pk_feature){i + 1, row->mz, row->rt, row->intensity, .charge = row->charge});
        pk_add_number_cell(out, row->quality, PK_QUALITY_DECIMALS);
        if (has_faims)
            pk_add_number_cell(out, row->faims, 2);
        pk_add_number_cell(out, row->count, 0);
        pk_add_text_cell(out, row->peptide ? row->peptide : "");
        pk_add_text_cell(out, row->proteins ? row->proteins : "");
        add_members(table, row, out);
        pk_end_row(out);
    }
}

pk_status pk_consensus_write(const pk_consensus *table, const char *path, pk_feature_format format,
                             pk_error *error)
{
    double *work = malloc((table->map_count + 1) * sizeof *work);
    if (!work)
        return PK_FAIL_MEMORY(error);
    pk_text_output out = pk_text_output_open(path, format, error);
    if (format == PK_FEATURES_CONSENSUS_XML)
        pk_consensus_xml_write(table, &out);
    else if (format == PK_FEATURES_MZTAB)
        pk_consensus_mztab_write(table, work, &out);
    else
        write_table(table, &out);
    free(work);
    return pk_text_output_close(&out);
}

pk_status pk_protein_sums_write(const pk_consensus *table, const char *path, pk_feature_format format,
                                pk_error *error)
{
    pk_text_output out = pk_text_output_open(path, format, error);
    pk_add_headings(&out, "proteins ions");
    end_header(table, &out);
    for (const pk_protein_sum *sum = table->proteins; sum < table->proteins + table->protein_count; sum++) {
        pk_buffer_cell(&out.text, sum->accessions, out.delimiter);
        pk_add_number_cell(&out, (double)sum->ions, 0);
        for (size_t map = 0; map < table->map_count; map++)
            pk_add_intensity_cell(&out, sum->intensity[map]);
        pk_end_row(&out);
    }
    return pk_text_output_close(&out);
}

#include "io/features/consensus_file.h"

#include "core/number.h"
#include "io/features/formats.h"
#include "io/table.h"

#include <math.h>
#include <stdlib.h>

static void end_header(const pk_consensus *table, pk_buffer *text)
{
    for (size_t map = 0; map < table->map_count; map++) {
        pk_buffer_char(text, '\t');
        pk_buffer_cell(text, table->labels[map], '\t');
    }
    pk_buffer_char(text, '\n');
}

static void end_row(const double *intensities, size_t count, pk_text_output *out)
{
    for (size_t map = 0; map < count; map++) {
        pk_buffer_char(&out->text, '\t');
        if (!isnan(intensities[map]))
            pk_buffer_significant(&out->text, intensities[map], PK_INTENSITY_DIGITS);
    }
    pk_buffer_char(&out->text, '\n');
    pk_text_output_drain(out);
}

static void write_table(const pk_consensus *table, double *work, pk_text_output *out)
{
    bool has_faims = false;
    for (size_t i = 0; i < table->row_count; i++)
        has_faims |= !isnan(table->rows[i].faims);
    pk_buffer *text = &out->text;
    pk_buffer_printf(text, "id\tmz\tcharge\trt\tintensity\tquality%s\tmaps\tpeptide\tproteins",
                     has_faims ? "\tfaims" : "");
    end_header(table, text);
    for (size_t i = 0; i < table->row_count; i++) {
        const pk_consensus_row *row = &table->rows[i];
        pk_buffer_integer(text, (int64_t)i + 1);
        pk_buffer_optional(text, '\t', row->mz, PK_MZ_DECIMALS);
        pk_buffer_optional(text, '\t', row->charge, 0);
        pk_buffer_optional(text, '\t', row->rt, PK_RT_DECIMALS);
        pk_buffer_char(text, '\t');
        pk_buffer_significant(text, row->intensity, PK_INTENSITY_DIGITS);
        pk_buffer_optional(text, '\t', row->quality, PK_QUALITY_DECIMALS);
        if (has_faims)
            pk_buffer_optional(text, '\t', row->faims, 2);
        pk_buffer_printf(text, "\t%u\t", row->count);
        pk_buffer_cell(text, row->peptide ? row->peptide : "", '\t');
        pk_buffer_char(text, '\t');
        pk_buffer_cell(text, row->proteins ? row->proteins : "", '\t');
        pk_consensus_intensities(table, row, work);
        end_row(work, table->map_count, out);
    }
}

pk_status pk_consensus_write(const pk_consensus *table, const char *path, pk_feature_format format,
                             pk_error *error)
{
    double *work = malloc((table->map_count + 1) * sizeof *work);
    if (!work)
        return PK_FAIL_MEMORY(error);
    pk_text_output out = pk_text_output_open(path, error);
    if (format == PK_FEATURES_CONSENSUS_XML)
        pk_consensus_xml_write(table, &out);
    else if (format == PK_FEATURES_MZTAB)
        pk_consensus_mztab_write(table, work, &out);
    else
        write_table(table, work, &out);
    free(work);
    return pk_text_output_close(&out);
}

pk_status pk_protein_sums_write(const pk_consensus *table, const char *path, pk_error *error)
{
    pk_text_output out = pk_text_output_open(path, error);
    pk_buffer_text(&out.text, "proteins\tions");
    end_header(table, &out.text);
    for (size_t i = 0; i < table->protein_count; i++) {
        pk_buffer_cell(&out.text, table->proteins[i].accessions, '\t');
        pk_buffer_printf(&out.text, "\t%zu", table->proteins[i].ions);
        end_row(table->proteins[i].intensity, table->map_count, &out);
    }
    return pk_text_output_close(&out);
}

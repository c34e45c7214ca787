/* mzTab 1.0 (HUPO-PSI), as a summary of label-free quantities. Each run is an assay and a study variable of
 * its own, and each linked ion a row of the peptide section, identified or not. */
#include "chem/peptides/proforma.h"
#include "core/name_list.h"
#include "core/number.h"
#include "io/features/formats.h"
#include "io/features/mztab_cells.h"
#include "io/matches/locations.h"
#include "io/matches/mztab/mztab_mods.h"
#include "io/table/table.h"

#include <math.h>
#include <string.h>

void pk_mztab_words(pk_buffer *text, const char *words, size_t length, char separator)
{
    pk_buffer cell = {0};
    for (size_t i = 0; i < length; i++)
        pk_buffer_char(&cell, (char)(words[i] == ';' ? separator : words[i]));
    if (cell.size && separator != ';')
        pk_restore_listed_name(cell.data);
    pk_buffer_char(text, '\t');
    pk_buffer_cell(text, length ? pk_buffer_string(&cell) : "null", '\t');
    text->failed |= cell.failed;
    pk_buffer_free(&cell);
}

void pk_mztab_real(pk_buffer *text, double value, int digits)
{
    pk_buffer_text(text, isnan(value) ? "\tnull" : "\t");
    if (!isnan(value))
        pk_buffer_significant(text, value, digits);
}

static void append_metadata(pk_buffer *text, const pk_consensus *table)
{
    pk_buffer_printf(
        text,
        "MTD\tmzTab-version\t1.0.0\nMTD\tmzTab-mode\tSummary\nMTD\tmzTab-type\tQuantification\n"
        "MTD\tdescription\tLinked LC-MS features\n"
        "MTD\tsoftware[1]\t[MS, MS:1000799, custom unreleased software tool, peakline %s]\n%s",
        pk_version(),
        table->protein_count
            ? "MTD\tprotein_search_engine_score[1]\t[MS, MS:1001153, search engine specific score, ]\n"
            : "");
    pk_buffer_text(text, "MTD\tpeptide_search_engine_score[1]\t[MS, MS:1002354, PSM-level q-value, ]\n");
    pk_mztab_searched_mods(text, table->identifications, table->identifications ? table->map_count : 0);
    pk_buffer_text(text,
                   "MTD\tquantification_method\t[MS, MS:1001834, LC-MS label-free quantitation analysis, ]\n"
                   "MTD\tprotein-quantification_unit\t" PK_MZTAB_RELATIVE
                   "\nMTD\tpeptide-quantification_unit\t" PK_MZTAB_RELATIVE "\n");
    for (size_t n = 1; n <= table->map_count; n++) {
        pk_buffer_printf(text, "MTD\tms_run[%zu]-location\t", n);
        pk_buffer_url(text, table->paths[n - 1]);
        pk_buffer_char(text, '\n');
    }
    for (size_t n = 1; n <= table->map_count; n++)
        pk_buffer_printf(text,
                         "MTD\tassay[%zu]-quantification_reagent\t" PK_MZTAB_UNLABELED
                         "\nMTD\tassay[%zu]-ms_run_ref\tms_run[%zu]\n",
                         n, n, n);
    for (size_t n = 1; n <= table->map_count; n++) {
        pk_buffer_printf(
            text, "MTD\tstudy_variable[%zu]-assay_refs\tassay[%zu]\nMTD\tstudy_variable[%zu]-description", n,
            n, n);
        pk_mztab_words(text, table->labels[n - 1], strlen(table->labels[n - 1]), ';');
        pk_buffer_char(text, '\n');
    }
}

void pk_mztab_abundance_headings(pk_buffer *text, const char *section, size_t assays, size_t variables)
{
    for (size_t n = 1; n <= assays; n++)
        pk_buffer_printf(text, "\t%s_abundance_assay[%zu]", section, n);
    for (size_t n = 1; n <= variables; n++)
        pk_buffer_printf(text,
                         "\t%s_abundance_study_variable[%zu]\t%s_abundance_stdev_study_variable[%zu]"
                         "\t%s_abundance_std_error_study_variable[%zu]",
                         section, n, section, n, section, n);
}

static void append_abundances(pk_buffer *text, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        pk_mztab_real(text, values[i], PK_INTENSITY_DIGITS);
    for (size_t i = 0; i < count; i++) {
        pk_mztab_real(text, values[i], PK_INTENSITY_DIGITS);
        pk_buffer_text(text, "\tnull\tnull");
    }
}

static void write_proteins(const pk_consensus *table, pk_text_output *out)
{
    pk_buffer *text = &out->text;
    pk_buffer_text(text, PK_MZTAB_PROTEIN_HEADINGS);
    pk_mztab_abundance_headings(text, "protein", table->map_count, table->map_count);
    pk_buffer_char(text, '\n');
    for (const pk_protein_sum *sum = table->proteins; sum < table->proteins + table->protein_count; sum++) {
        size_t first = strcspn(sum->accessions, ";");
        const char *others = sum->accessions + first + (sum->accessions[first] != '\0');
        pk_buffer_text(text, "PRT");
        pk_mztab_words(text, sum->accessions, first, ',');
        pk_buffer_text(text, "\tnull\tnull\tnull\tnull\tnull\tnull\tnull");
        pk_mztab_words(text, others, strlen(others), ',');
        pk_buffer_text(text, "\tnull");
        append_abundances(text, sum->intensity, table->map_count);
        pk_buffer_char(text, '\n');
        pk_text_output_drain(out);
    }
}

void pk_mztab_ion(pk_buffer *text, const pk_consensus_row *row, pk_arena *arena)
{
    enum { POSITION_DIGITS = 10 };
    const char *proteins = row->proteins ? row->proteins : "";
    pk_sequence sequence = {0};
    pk_status status =
        row->peptide ? pk_proforma_read(row->peptide, PK_PROFORMA_UNPLACED, arena, &sequence, NULL) : PK_END;
    text->failed |= status == PK_ERROR_MEMORY;
    if (status != PK_OK)
        sequence = (pk_sequence){0};
    pk_buffer_text(text, "PEP");
    pk_mztab_words(text, sequence.residues, sequence.length, ';');
    pk_mztab_words(text, proteins, strcspn(proteins, ";"), ',');
    pk_buffer_printf(text, "\t%s\tnull\tnull\tnull", !*proteins ? "null" : strchr(proteins, ';') ? "0" : "1");
    pk_mztab_real(text, row->q_value, PK_QUALITY_DECIMALS);
    pk_mztab_placed_mods(text, &sequence);
    pk_mztab_real(text, row->rt, POSITION_DIGITS);
    pk_buffer_text(text, "\tnull");
    pk_mztab_real(text, row->charge ? (double)row->charge : NAN, POSITION_DIGITS);
    pk_mztab_real(text, row->mz, POSITION_DIGITS);
}

void pk_consensus_mztab_write(const pk_consensus *table, double *work, pk_text_output *out)
{
    pk_buffer *text = &out->text;
    append_metadata(text, table);
    if (table->protein_count)
        write_proteins(table, out);
    pk_buffer_text(text, PK_MZTAB_PEPTIDE_HEADINGS);
    pk_mztab_abundance_headings(text, "peptide", table->map_count, table->map_count);
    pk_buffer_text(text, "\topt_global_proforma\n");
    pk_arena arena = {0};
    for (const pk_consensus_row *row = table->rows; row < table->rows + table->row_count; row++) {
        pk_arena_reset(&arena);
        pk_mztab_ion(text, row, &arena);
        pk_consensus_intensities(table, row, work);
        append_abundances(text, work, table->map_count);
        pk_mztab_words(text, row->peptide, row->peptide ? strlen(row->peptide) : 0, ';');
        pk_buffer_char(text, '\n');
        pk_text_output_drain(out);
    }
    pk_arena_free(&arena);
}

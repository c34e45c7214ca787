/* The tables with a column for each sample. */
#include "core/name_list.h"
#include "io/features/formats.h"
#include "run/quantify/output/outputs.h"

#include <math.h>

enum { Q_VALUE_DIGITS = 4 };

static void add_samples(const pk_quantitation *study, pk_cell_type type, pk_table_writer *table)
{
    for (size_t i = 0; i < study->sample_count; i++)
        pk_add_heading(table, (pk_heading){study->samples[i].name, type, .digits = PK_INTENSITY_DIGITS});
}

static pk_status end_with_intensities(const pk_quantitation *study, const double *intensity,
                                      pk_table_writer *table, pk_error *error)
{
    for (size_t i = 0; i < study->sample_count; i++)
        pk_put_real(table, intensity[i]);
    return pk_end_row(table, error);
}

typedef enum ion_cells { INTENSITIES, ORIGINS, Q_VALUES } ion_cells;

static pk_status tabulate_ions(const pk_quantitation *study, ion_cells cells, pk_table_writer *table,
                               pk_error *error)
{
    static const pk_heading COLUMNS[] = {PK_FIXED_COLUMN("mz", 6),
                                         PK_INTEGER_COLUMN("charge"),
                                         PK_FIXED_COLUMN("rt", 3),
                                         PK_TEXT_COLUMN("peptide"),
                                         {0}};
    static const char *const NAMES[] = {"", "identified", "linked", "remeasured"};
    pk_add_headings(table, COLUMNS);
    add_samples(study, cells == ORIGINS ? PK_TEXTS : PK_REALS, table);
    if (study->fraction_count > 1)
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("fraction"));
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < study->ion_count; i++) {
        const pk_quantified_ion *ion = &study->ions[i];
        const pk_ion_value *values = pk_values_of_ion(study, i);
        pk_put_real(table, ion->mz);
        pk_put_integer(table, ion->charge);
        pk_put_real(table, ion->rt);
        pk_put_text(table, ion->match ? ion->match->peptide : "");
        for (size_t k = 0; k < study->sample_count; k++) {
            if (cells == ORIGINS)
                pk_put_text(table, NAMES[values[k].origin]);
            else
                pk_put_real(table, cells == Q_VALUES ? values[k].q_value : values[k].intensity);
        }
        if (study->fraction_count > 1)
            pk_put_text(table, study->fractions[pk_fraction_of_ion(study, i)]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_tabulate_ions(const void *source, pk_table_writer *table, pk_error *error)
{
    return tabulate_ions(source, INTENSITIES, table, error);
}

pk_status pk_tabulate_origins(const void *source, pk_table_writer *table, pk_error *error)
{
    return tabulate_ions(source, ORIGINS, table, error);
}

pk_status pk_tabulate_transfers(const void *source, pk_table_writer *table, pk_error *error)
{
    return tabulate_ions(source, Q_VALUES, table, error);
}

void pk_buffer_group(pk_buffer *out, const pk_quantitation *study, size_t group)
{
    for (size_t i = 0; i < study->groups[group].protein_count; i++) {
        pk_buffer_text(out, i ? ";" : "");
        pk_buffer_listed_name(out, study->search.set.proteins[study->groups[group].proteins[i]].accession);
    }
}

void pk_put_and_restart(pk_table_writer *table, pk_buffer *text)
{
    pk_put_text(table, pk_buffer_string(text));
    table->rows.failed |= text->failed;
    pk_buffer_restart(text);
}

pk_status pk_tabulate_peptides(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("peptide"),
                                         PK_FIXED_COLUMN("protein_group", 0),
                                         PK_TEXT_COLUMN("proteins"),
                                         PK_INTEGER_COLUMN("unique"),
                                         PK_ROUNDED_COLUMN("q_value", Q_VALUE_DIGITS),
                                         PK_INTEGER_COLUMN("ions"),
                                         {0}};
    const pk_quantitation *study = source;
    pk_add_headings(table, COLUMNS);
    add_samples(study, PK_REALS, table);
    pk_status status = pk_end_header(table, error);
    pk_buffer text = {0};
    for (size_t i = 0; status == PK_OK && i < study->peptide_count; i++) {
        const pk_quantified_peptide *peptide = &study->peptides[i];
        pk_put_text(table, peptide->match->peptide);
        pk_put_real(table, peptide->group == PK_NONE
                               ? NAN
                               : (double)pk_leader_of_group(study, peptide->group)->group);
        for (size_t k = 0; k < peptide->match->evidence_count; k++) {
            pk_buffer_text(&text, k ? ";" : "");
            pk_buffer_listed_name(&text, pk_match_protein(&study->search.set, peptide->match, k)->accession);
        }
        pk_put_and_restart(table, &text);
        pk_put_integer(table, peptide->is_unique && peptide->group != PK_NONE);
        pk_put_real(table, peptide->match->peptide_q_value);
        pk_put_integer(table, (int64_t)peptide->ions);
        status = end_with_intensities(study, peptide->intensity, table, error);
    }
    pk_buffer_free(&text);
    return status;
}

pk_status pk_tabulate_proteins(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading COLUMNS[] = {
        PK_INTEGER_COLUMN("protein_group"),           PK_TEXT_COLUMN("proteins"),    PK_TEXT_COLUMN("genes"),
        PK_ROUNDED_COLUMN("q_value", Q_VALUE_DIGITS), PK_INTEGER_COLUMN("peptides"), {0}};
    const pk_quantitation *study = source;
    pk_add_headings(table, COLUMNS);
    add_samples(study, PK_REALS, table);
    pk_status status = pk_end_header(table, error);
    pk_buffer text = {0};
    for (size_t i = 0; status == PK_OK && i < study->group_count; i++) {
        const pk_quantified_group *group = &study->groups[i];
        pk_put_integer(table, (int64_t)pk_leader_of_group(study, i)->group);
        pk_buffer_group(&text, study, i);
        pk_put_and_restart(table, &text);
        pk_buffer_genes(&text, &study->search.set, group->proteins, group->protein_count);
        pk_put_and_restart(table, &text);
        pk_put_real(table, pk_leader_of_group(study, i)->q_value);
        pk_put_integer(table, (int64_t)group->peptides);
        status = end_with_intensities(study, group->intensity, table, error);
    }
    pk_buffer_free(&text);
    return status;
}

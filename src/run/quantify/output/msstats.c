/* The long table that MSstats's dataProcess takes or, for reporters, MSstatsTMT's proteinSummarization. Both
 * normalise for themselves, and want one value for each precursor and run. */
#include "io/features/formats.h"
#include "run/labels/labelled_study.h"
#include "run/quantify/output/outputs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct long_table {
    const pk_quantitation *study;
    pk_table_writer *table;
    size_t *order, count; /* the ions that measure a group */
    pk_buffer protein, text;
} long_table;

static int compare_precursors(const pk_quantitation *study, size_t first, size_t second)
{
    const pk_quantified_ion *a = &study->ions[first], *b = &study->ions[second];
    size_t keys[2][4] = {{pk_group_measured_by(study, first), a->peptide, (size_t)abs(a->charge),
                          pk_fraction_of_ion(study, first)},
                         {pk_group_measured_by(study, second), b->peptide, (size_t)abs(b->charge),
                          pk_fraction_of_ion(study, second)}};
    for (size_t i = 0; i < PK_COUNT(keys[0]); i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return 0;
}

/* Of a precursor's peaks the strongest comes first. */
static int by_precursor(const void *left, const void *right, void *context)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    int order = compare_precursors(context, a, b);
    return order ? order : pk_compare_ion_strength(context, a, b);
}

static void put_scratch(long_table *self)
{
    pk_put_text(self->table, pk_buffer_string(&self->text));
    pk_buffer_restart(&self->text);
}

/* A replicate's number is its condition's own. The same name in two conditions would make MSstats pair them.
 */
static void put_design(long_table *self, const pk_quantified_sample *sample)
{
    pk_put_text(self->table,
                self->study->is_isobaric && pk_is_reference(sample) ? "Norm" : sample->condition);
    bool is_number = *sample->replicate && !sample->replicate[strspn(sample->replicate, "0123456789")];
    if (is_number)
        pk_buffer_printf(&self->text, "%s_", sample->condition);
    pk_buffer_text(&self->text, *sample->replicate ? sample->replicate : sample->name);
    put_scratch(self);
}

static void put_precursor_run(long_table *self, const pk_quantified_run *run, size_t channel)
{
    const pk_quantitation *study = self->study;
    pk_put_text(self->table, "NA");
    pk_put_text(self->table, "NA");
    pk_put_text(self->table, "L");
    put_design(self, &study->samples[run->samples[channel]]);
    pk_buffer_printf(&self->text, "%s%s%s", run->name, study->channels ? "_" : "",
                     study->channels ? study->channels[channel] : "");
    put_scratch(self);
}

static void put_reporter_run(long_table *self, const pk_quantified_ion *ion, const pk_quantified_run *run,
                             size_t channel)
{
    pk_buffer_printf(&self->text, "%s_%d", ion->match->peptide, ion->charge);
    put_scratch(self);
    pk_buffer_printf(&self->text, "Mixture%zu", self->study->mixtures[run->lead] + 1);
    put_scratch(self);
    pk_put_integer(self->table, 1);
    pk_put_text(self->table, self->study->channels[channel]);
    put_design(self, &self->study->samples[run->samples[channel]]);
    pk_put_text(self->table, run->name);
}

static pk_status put_precursor(long_table *self, const size_t *ions, size_t count, pk_error *error)
{
    size_t number = ions[0];
    const pk_quantitation *study = self->study;
    const pk_quantified_ion *ion = &study->ions[number];
    pk_buffer_restart(&self->protein);
    pk_buffer_group(&self->protein, study, pk_group_measured_by(study, number));
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++)
        for (size_t k = 0; k < study->channel_count; k++) {
            if (run->state != PK_RUN_GOOD || run->fraction != pk_fraction_of_ion(study, number) ||
                run->samples[k] == PK_NONE)
                continue;
            pk_put_text(self->table, pk_buffer_string(&self->protein));
            pk_put_text(self->table, ion->match->peptide);
            pk_put_integer(self->table, ion->charge);
            if (study->is_isobaric)
                put_reporter_run(self, ion, run, k);
            else
                put_precursor_run(self, run, k);
            /* R reads an empty cell among numbers as NA. */
            pk_put_real(self->table, pk_precursor_intensity(study, ions, count, run->samples[k]));
            pk_put_text(self->table, study->fraction_count > 1 ? study->fractions[run->fraction] : "1");
            PK_TRY(pk_end_row(self->table, error));
        }
    return self->protein.failed || self->text.failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status pk_tabulate_msstats(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading FIRST[] = {PK_TEXT_COLUMN("ProteinName"), PK_TEXT_COLUMN("PeptideSequence"), {0}};
    static const pk_heading OF_PRECURSORS[] = {PK_INTEGER_COLUMN("PrecursorCharge"),
                                               PK_TEXT_COLUMN("FragmentIon"),
                                               PK_TEXT_COLUMN("ProductCharge"),
                                               PK_TEXT_COLUMN("IsotopeLabelType"),
                                               {0}};
    static const pk_heading OF_REPORTERS[] = {
        PK_INTEGER_COLUMN("Charge"),         PK_TEXT_COLUMN("PSM"),     PK_TEXT_COLUMN("Mixture"),
        PK_INTEGER_COLUMN("TechRepMixture"), PK_TEXT_COLUMN("Channel"), {0}};
    static const pk_heading LAST[] = {
        PK_TEXT_COLUMN("Condition"), PK_TEXT_COLUMN("BioReplicate"),
        PK_TEXT_COLUMN("Run"),       PK_ROUNDED_COLUMN("Intensity", PK_INTENSITY_DIGITS),
        PK_TEXT_COLUMN("Fraction"),  {0}};
    const pk_quantitation *study = source;
    pk_add_headings(table, FIRST);
    pk_add_headings(table, study->is_isobaric ? OF_REPORTERS : OF_PRECURSORS);
    pk_add_headings(table, LAST);
    PK_TRY(pk_end_header(table, error));
    long_table self = {study, table, .order = calloc(study->ion_count + 1, sizeof(size_t))};
    if (!self.order)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->ion_count; i++)
        if (pk_group_measured_by(study, i) != PK_NONE && pk_total_intensity(study, i) > 0)
            self.order[self.count++] = i;
    qsort_r(self.order, self.count, sizeof *self.order, by_precursor, (void *)study);
    pk_status status = PK_OK;
    for (size_t first = 0, end = 0; status == PK_OK && first < self.count; first = end) {
        while (end < self.count && compare_precursors(study, self.order[first], self.order[end]) == 0)
            end++;
        status = put_precursor(&self, self.order + first, end - first, error);
    }
    free(self.order);
    pk_buffer_free(&self.protein);
    pk_buffer_free(&self.text);
    return status;
}

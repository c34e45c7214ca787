/* The page on an experiment: what needs a look, each run and sample, the alignment, and the settings. */
#include "numeric/order.h"
#include "plot/alignment_figure.h"
#include "plot/cohort/sample_figure.h"
#include "plot/draw/phrase.h"
#include "plot/html.h"
#include "run/figures/lacking.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/quantify/output/outputs.h"

#include <math.h>
#include <string.h>

enum { MOST_ALIGNMENTS = 3, MOST_DOTS = 4000, CURVE_POINTS = 64, SAMPLES_PER_FIGURE = 60 };

typedef struct report {
    const pk_quantitation *study;
    pk_buffer page, lacking;
    pk_arena arena;
    size_t *selected;   /* room for the samples */
    double *variations; /* and for the groups */
} report;

static void put_count(pk_html_table *table, size_t count)
{
    pk_html_cell(table, pk_say("%zu", count).text);
}

static bool has_good_run(const pk_quantitation *study, size_t sample)
{
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++)
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] == sample && run->state == PK_RUN_GOOD)
                return true;
    return false;
}

/* The good samples of one condition, or of all for NULL. */
static size_t select_samples(const report *self, const char *condition)
{
    size_t count = 0;
    for (size_t i = 0; i < self->study->sample_count; i++)
        if ((!condition || strcmp(self->study->samples[i].condition, condition) == 0) &&
            has_good_run(self->study, i))
            self->selected[count++] = i;
    return count;
}

/* Gives the number of groups that all selected samples have, and fills in their coefficients of variation. */
static size_t vary_groups(const report *self, size_t samples)
{
    size_t complete = 0;
    for (size_t i = 0; samples && i < self->study->group_count; i++) {
        const double *intensity = self->study->groups[i].intensity;
        double mean = 0, squares = 0;
        for (size_t k = 0; k < samples; k++)
            mean += intensity[self->selected[k]] / (double)samples;
        for (size_t k = 0; k < samples; k++)
            squares += pow(intensity[self->selected[k]] - mean, 2);
        if (mean > 0)
            self->variations[complete++] = sqrt(squares / pk_max((double)samples - 1, 1)) / mean;
    }
    return complete;
}

/* Those that have replicates. */
static void list_conditions(report *self)
{
    const pk_quantitation *study = self->study;
    pk_html_table table = {0};
    for (size_t i = 0; study->group_count && i < study->sample_count; i++) {
        size_t samples = select_samples(self, study->samples[i].condition);
        if (samples < 2 || self->selected[0] != i)
            continue;
        if (!table.page) {
            pk_html_element(&self->page, "h2", "Replicates");
            table = pk_html_begin_table(
                &self->page, "Condition|>Samples|>Protein groups in all of them|>Their median CV (%)");
        }
        size_t complete = vary_groups(self, samples);
        pk_html_cell(&table, study->samples[i].condition);
        put_count(&table, samples);
        put_count(&table, complete);
        pk_html_cell(&table,
                     pk_say_fixed(complete ? 100 * pk_median(self->variations, complete) : NAN, 1).text);
    }
    if (table.page)
        pk_html_end_table(&table);
}

static void summarise(report *self)
{
    const pk_quantitation *study = self->study;
    size_t good = select_samples(self, NULL), complete = vary_groups(self, good), flagged = 0;
    pk_phrase level = pk_say_rounded(study->most_q_value, 3);
    pk_html_table facts = pk_html_begin_table(&self->page, "");
    pk_html_fact(&facts, pk_say("Protein groups at q \u2264 %s", level.text).text,
                 pk_say("%zu", study->group_count).text);
    pk_html_fact(&facts,
                 good < study->sample_count ? "Of those, in every sample that is not blank or failed"
                                            : "Of those, in every sample",
                 pk_say("%zu", complete).text);
    pk_html_fact(&facts, pk_say("Peptides with a match at q \u2264 %s", level.text).text,
                 pk_say("%zu", study->peptide_count).text);
    pk_html_fact(&facts, "Ions, with or without a peptide", pk_say("%zu", study->ion_count).text);
    pk_html_end_table(&facts);
    pk_html_table table;
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        if (!run->remark)
            continue;
        if (!flagged++) {
            pk_html_element(&self->page, "h2", "Flagged runs");
            table = pk_html_begin_table(&self->page, "Run|State|Why");
        }
        pk_html_cell(&table, run->name);
        pk_html_cell(&table, run->state == PK_RUN_GOOD ? "used" : PK_RUN_STATES[run->state]);
        pk_html_cell(&table, run->remark);
    }
    if (flagged)
        pk_html_end_table(&table);
    else
        pk_html_element(&self->page, "p", "No run is flagged.");
}

static pk_status list_runs(report *self, pk_error *error)
{
#define QUALITY_COLUMNS                                                                                      \
    ">Features|>Peak width (s)|>Spectra with a candidate|>Matches|>Mass error (ppm)|>Its scatter "           \
    "(ppm)|>Pairs with the reference|>Their distance (s)|>Transfers tried|>Passed"
    const pk_quantitation *study = self->study;
    pk_html_element(&self->page, "h2", "Runs");
    pk_html_table table = pk_html_begin_table(
        &self->page, study->fraction_count > 1 ? "Run|Fraction|" QUALITY_COLUMNS : "Run|" QUALITY_COLUMNS);
    for (size_t i = 0; i < study->run_count; i++) {
        const pk_quantified_run *run = &study->runs[i];
        bool is_aligned = run->alignment != PK_NONE && study->alignments[run->alignment].run_count > 1;
        pk_run_quality quality;
        PK_TRY(pk_judge_run(study, i, &quality, error));
        pk_html_cell(&table, run->name);
        if (study->fraction_count > 1)
            pk_html_cell(&table, study->fractions[run->fraction]);
        put_count(&table, run->map.count);
        pk_html_cell(&table, pk_say_fixed(quality.fwhm, 1).text);
        put_count(&table, quality.spectra);
        put_count(&table, quality.matches);
        pk_html_cell(&table, pk_say_fixed(quality.mass_error, 1).text);
        pk_html_cell(&table, pk_say_fixed(quality.mass_scatter, 1).text);
        pk_html_cell(&table, is_aligned && !run->pairs
                                 ? "reference"
                                 : pk_say_fixed(is_aligned ? (double)run->pairs : NAN, 0).text);
        pk_html_cell(&table, pk_say_fixed(quality.rt_scatter, 1).text);
        put_count(&table, run->transfers.sought);
        put_count(&table, run->transfers.linked + run->transfers.remeasured);
    }
    pk_html_end_table(&table);
    return PK_OK;
}

static bool is_shown(const pk_quantitation *study, size_t ion)
{
    return study->ions[ion].match || !study->peptide_count;
}

/* The mean logarithm of each ion that two samples or more have; NAN for the others. */
static void centre_ions(const pk_quantitation *study, double *centres)
{
    for (size_t i = 0; i < study->ion_count; i++) {
        double sum = 0, count = 0;
        for (size_t k = 0; is_shown(study, i) && k < study->sample_count; k++) {
            double value = pk_normalised_intensity(study, i, k);
            sum += value > 0 ? log2(value) : 0;
            count += value > 0;
        }
        centres[i] = count > 1 ? sum / count : NAN;
    }
}

static pk_drawn_sample describe_sample(const pk_quantitation *study, size_t sample, const double *centres,
                                       double *ratios)
{
    static const double QUANTILES[] = {0.05, 0.25, 0.5, 0.75, 0.95};
    pk_drawn_sample drawn = {.name = study->samples[sample].name};
    size_t count = 0;
    for (size_t i = 0; i < study->ion_count; i++) {
        pk_value_origin origin = pk_values_of_ion(study, i)[sample].origin;
        if (origin == PK_VALUE_MISSING || !is_shown(study, i))
            continue;
        drawn.ions[origin == PK_VALUE_IDENTIFIED ? 0 : origin == PK_VALUE_LINKED ? 1 : 2]++;
        count += isfinite(ratios[count] = log2(pk_normalised_intensity(study, i, sample)) - centres[i]) != 0;
    }
    for (size_t i = 0; i < PK_COUNT(QUANTILES); i++)
        drawn.ratios[i] = count ? pk_quantile(ratios, count, QUANTILES[i]) : NAN;
    return drawn;
}

static void list_sample(pk_html_table *table, const pk_quantitation *study, size_t sample,
                        const pk_drawn_sample *drawn)
{
    size_t groups = 0;
    double scale = 0;
    for (size_t i = 0; i < study->group_count; i++)
        groups += !isnan(study->groups[i].intensity[sample]);
    for (size_t i = 0; i < study->fraction_count; i++)
        scale += log(study->scales[i * study->sample_count + sample]) / (double)study->fraction_count;
    pk_html_cell(table, drawn->name);
    pk_html_cell(table, study->samples[sample].condition);
    pk_html_cell(table, study->samples[sample].replicate);
    put_count(table, groups);
    for (size_t i = 0; i < PK_COUNT(drawn->ions); i++)
        put_count(table, drawn->ions[i]);
    pk_html_cell(table, pk_say_fixed(has_good_run(study, sample) ? exp(scale) : NAN, 2).text);
}

static pk_status show_samples(report *self, pk_error *error)
{
    const pk_quantitation *study = self->study;
    double *centres = PK_TAKE(&self->arena, double, 2 * study->ion_count + 1);
    pk_drawn_sample *drawn = PK_TAKE(&self->arena, pk_drawn_sample, study->sample_count);
    if (!centres || !drawn)
        return PK_FAIL_MEMORY(error);
    centre_ions(study, centres);
    pk_html_element(&self->page, "h2", "Samples");
    pk_html_table table = pk_html_begin_table(
        &self->page,
        "Sample|Condition|Replicate|>Protein groups|>Ions identified|>Linked|>Re-measured|>Normalised by");
    for (size_t i = 0; i < study->sample_count; i++) {
        drawn[i] = describe_sample(study, i, centres, centres + study->ion_count);
        list_sample(&table, study, i, &drawn[i]);
    }
    pk_html_end_table(&table);
    for (size_t first = 0; first < study->sample_count; first += SAMPLES_PER_FIGURE) {
        size_t left = study->sample_count - first;
        PK_TRY(pk_html_figure(
            &self->page,
            pk_sample_figure(
                &(pk_sample_view){drawn + first, left < SAMPLES_PER_FIGURE ? left : SAMPLES_PER_FIGURE}),
            study->peptide_count
                ? "The ions that have a peptide. Left, where each sample's values come from. Right, their "
                  "ratios to the mean of all samples, after normalisation: the median, the middle half and "
                  "the middle 90%."
                : "Left, where each sample's values come from. Right, their ratios to the mean of all "
                  "samples, after normalisation: the median, the middle half and the middle 90%.",
            &self->lacking, error));
    }
    return PK_OK;
}

/* An even sample of the run's features that are linked with the reference's. */
static pk_status trace_run(report *self, const pk_quantified_run *run, pk_aligned_run *traced,
                           pk_error *error)
{
    const pk_quantitation *study = self->study;
    const pk_run_alignment *alignment = &study->alignments[run->alignment];
    const pk_quantified_run *reference = &study->runs[alignment->reference];
    size_t most = MOST_DOTS / alignment->run_count + 2, stride = run->map.count / most + 1, count = 0,
           seen = 0;
    double *x = PK_TAKE(&self->arena, double, 3 * most),
           *curve = PK_TAKE(&self->arena, double, 2 * (size_t)CURVE_POINTS);
    if (!x || !curve)
        return PK_FAIL_MEMORY(error);
    double *shifts = x + most, *residuals = shifts + most;
    for (size_t i = 0; run->samples[0] != PK_NONE && reference->samples[0] != PK_NONE &&
                       i < study->ion_count && count < most;
         i++) {
        uint32_t own = pk_values_of_ion(study, i)[run->samples[0]].feature,
                 other = pk_values_of_ion(study, i)[reference->samples[0]].feature;
        if (study->ions[i].alignment != run->alignment || own >= run->map.count ||
            other >= reference->map.count || seen++ % stride)
            continue;
        x[count] = run->map.features[own].rt_original;
        shifts[count] = reference->map.features[other].rt - x[count];
        residuals[count++] = reference->map.features[other].rt - run->map.features[own].rt;
    }
    pk_range times = count ? pk_extremes(x, count) : (pk_range){0, 1};
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        curve[i] = times.low + (times.high - times.low) * (double)i / (CURVE_POINTS - 1);
        curve[CURVE_POINTS + i] = pk_polyline_at(&run->warp.rt, curve[i]) - curve[i];
    }
    *traced = (pk_aligned_run){
        run->name, {x, shifts, count}, {x, residuals, count}, {curve, curve + CURVE_POINTS, CURVE_POINTS}};
    return PK_OK;
}

static pk_status show_alignments(report *self, pk_error *error)
{
    const pk_quantitation *study = self->study;
    pk_aligned_run *traced = PK_TAKE(&self->arena, pk_aligned_run, study->run_count);
    if (!traced)
        return PK_FAIL_MEMORY(error);
    for (size_t number = 0, shown = 0; number < study->alignment_count && shown < MOST_ALIGNMENTS; number++) {
        pk_alignment_view view = {traced, 0, study->runs[study->alignments[number].reference].name};
        for (size_t i = 0; i < study->run_count; i++)
            if (study->runs[i].alignment == number && study->runs[i].pairs)
                PK_TRY(trace_run(self, &study->runs[i], &traced[view.count++], error));
        if (!view.count)
            continue;
        if (!shown++)
            pk_html_element(&self->page, "h2", "Alignment");
        PK_TRY(pk_html_figure(
            &self->page, pk_alignment_figure(&view),
            "Each dot is an ion that a run and the reference both have, and each curve is the run's warp.",
            &self->lacking, error));
    }
    return PK_OK;
}

static pk_status compose(const pk_job *job, report *self, pk_error *error)
{
    size_t samples = self->study->sample_count;
    self->selected = PK_TAKE(&self->arena, size_t, samples);
    self->variations = PK_TAKE(&self->arena, double, self->study->group_count);
    if (!self->selected || !self->variations)
        return PK_FAIL_MEMORY(error);
    pk_html_begin(&self->page, pk_say("Quantitation of %zu sample%s", samples, pk_plural(samples)).text);
    summarise(self);
    PK_TRY(list_runs(self, error));
    PK_TRY(show_samples(self, error));
    list_conditions(self);
    PK_TRY(show_alignments(self, error));
    pk_html_element(&self->page, "h2", "Settings");
    pk_html_table table = pk_html_begin_table(&self->page, "Setting|Value");
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->own && pk_setting_text(entry))
            pk_html_fact(&table, pk_say("--%s", entry->param->name).text, pk_setting_text(entry));
    pk_html_end_table(&table);
    pk_html_end(&self->page);
    return PK_OK;
}

pk_status pk_write_quantify_report(const pk_job *job, const pk_quantitation *study, const char *path,
                                   pk_error *error)
{
    report self = {.study = study};
    pk_status status = compose(job, &self, error);
    if (status == PK_OK)
        status = pk_write_text(job, path, &self.page, error);
    pk_warn_of_lacking_characters(job, path, &self.lacking);
    pk_buffer_free(&self.lacking);
    pk_buffer_free(&self.page);
    pk_arena_free(&self.arena);
    return status;
}

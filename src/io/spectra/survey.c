#include "io/spectra/survey.h"

#include "io/spectra/record_pipeline.h"
#include "signal/representation.h"

#include <math.h>
#include <stdlib.h>

typedef struct surveying {
    const pk_survey_options *options;
    pk_survey *survey;
} surveying;

typedef struct findings {
    pk_spectrum_summary summary;
    pk_representation representation;
} findings;

pk_survey pk_survey_empty(void)
{
    pk_range none = {INFINITY, -INFINITY};
    return (pk_survey){.mz = none, .rt = none, .intensity = none, .chromatogram_time = none};
}

void pk_range_include(pk_range *range, double value)
{
    range->low = value < range->low ? value : range->low;
    range->high = value > range->high ? value : range->high;
}

void pk_survey_count_charge(pk_survey *survey, int charge)
{
    survey->charges[abs(charge) < PK_SURVEY_CHARGES ? abs(charge) : PK_SURVEY_CHARGES - 1]++;
}

static pk_status examine(void *context, void *scratch, pk_pump_item *item, pk_codec *codec, pk_error *error)
{
    const pk_survey_options *options = ((const surveying *)context)->options;
    pk_record *record = &item->record;
    (void)scratch;
    PK_TRY(pk_record_decode(record, codec, error));
    for (size_t i = 0; options->every_array && i < record->array_count; i++)
        PK_TRY(pk_array_unpack(&record->arrays[i], codec, &record->arena, error));
    *(findings *)item->result = (findings){
        pk_summarise_points(&record->spectrum),
        options->representation ? options->representation : pk_decide_representation(&record->spectrum)};
    return PK_OK;
}

static void add_spectrum(pk_survey *survey, const pk_spectrum *spectrum, const findings *found)
{
    survey->spectra++;
    survey->levels[spectrum->ms_level < PK_SURVEY_LEVELS ? spectrum->ms_level : PK_SURVEY_LEVELS - 1]++;
    pk_range_include(&survey->rt, spectrum->rt);
    if (!spectrum->ms_level)
        return;
    survey->points += spectrum->count;
    survey->empty += !spectrum->count;
    survey->representations[found->representation]++;
    survey->mislabelled += spectrum->representation && spectrum->representation != found->representation;
    survey->polarities[spectrum->polarity]++;
    if (spectrum->precursor.mz)
        pk_survey_count_charge(survey, spectrum->precursor.charge);
    if (!spectrum->count)
        return;
    pk_range_include(&survey->mz, found->summary.lowest_mz);
    pk_range_include(&survey->mz, found->summary.highest_mz);
    pk_range_include(&survey->intensity, found->summary.lowest_intensity);
    pk_range_include(&survey->intensity, found->summary.base_intensity);
    survey->intensity_sum += found->summary.total;
}

static pk_status add(void *context, pk_pump_item *item, pk_error *error)
{
    const surveying *self = context;
    const pk_spectrum *spectrum = &item->record.spectrum;
    pk_survey *survey = self->survey;
    (void)error;
    survey->chromatograms += item->record.is_chromatogram;
    if (!item->record.is_chromatogram)
        add_spectrum(survey, spectrum, item->result);
    for (size_t i = 0; item->record.is_chromatogram && i < spectrum->count; i++)
        pk_range_include(&survey->chromatogram_time, spectrum->mz[i]);
    if (self->options->progress)
        self->options->progress(self->options->context, item->progress, survey->spectra);
    return PK_OK;
}

pk_status pk_survey_run(pk_reader *reader, const pk_survey_options *options, pk_survey *survey,
                        pk_error *error)
{
    *survey = pk_survey_empty();
    return pk_pump_run(&(pk_pump){reader, NULL, options->threads, &(surveying){options, survey}, examine,
                                  .result_size = sizeof(findings), .collect = add},
                       error);
}

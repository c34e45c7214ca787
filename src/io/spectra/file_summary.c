#include "io/spectra/file_summary.h"

#include "io/spectra/record_pipeline.h"
#include "signal/representation.h"

#include <math.h>
#include <stdlib.h>

typedef struct summarising {
    const pk_file_summary_options *options;
    pk_file_summary *totals;
} summarising;

typedef struct record_summary {
    pk_spectrum_summary summary;
    pk_representation representation;
    pk_range mobility; /* of the points */
} record_summary;

pk_file_summary pk_file_summary_empty(void)
{
    pk_range none = {INFINITY, -INFINITY};
    return (pk_file_summary){.mz = none,
                             .rt = none,
                             .intensity = none,
                             .chromatogram_time = none,
                             .position = {none, none, none},
                             .mobility = {none, none, none, none}};
}

void pk_range_include(pk_range *range, double value)
{
    range->low = value < range->low ? value : range->low;
    range->high = value > range->high ? value : range->high;
}

void pk_file_summary_count_charge(pk_file_summary *totals, int charge)
{
    totals->charges[abs(charge) < PK_SUMMARY_CHARGES ? abs(charge) : PK_SUMMARY_CHARGES - 1]++;
}

static pk_status examine(void *context, void *scratch, pk_record_item *item, pk_codec *codec, pk_error *error)
{
    const pk_file_summary_options *options = ((const summarising *)context)->options;
    pk_record *record = &item->record;
    (void)scratch;
    PK_TRY(pk_record_decode(record, codec, error));
    for (size_t i = 0; options->every_array && i < record->array_count; i++)
        PK_TRY(pk_array_unpack(&record->arrays[i], codec, &record->arena, error));
    *(record_summary *)item->result = (record_summary){
        pk_summarise_points(&record->spectrum),
        options->representation ? options->representation : pk_decide_representation(&record->spectrum),
        {INFINITY, -INFINITY}};
    for (size_t i = 0; record->spectrum.point_mobility && i < record->spectrum.count; i++)
        pk_range_include(&((record_summary *)item->result)->mobility, record->spectrum.mobilities[i]);
    return PK_OK;
}

static void add_dimensions(pk_file_summary *totals, const pk_spectrum *spectrum, pk_range mobilities)
{
    totals->pixels += spectrum->pixel.dimensions != 0;
    for (int axis = 0; axis < (int)PK_COUNT(totals->position) && axis < spectrum->pixel.dimensions; axis++)
        pk_range_include(&totals->position[axis], pk_coordinate(spectrum->pixel, axis));
    totals->frames += spectrum->point_mobility != PK_NO_MOBILITY;
    if (spectrum->point_mobility && spectrum->count) {
        pk_range_include(&totals->mobility[spectrum->point_mobility], mobilities.low);
        pk_range_include(&totals->mobility[spectrum->point_mobility], mobilities.high);
    }
    pk_mobility whole = pk_mobility_of(spectrum);
    if (whole.kind)
        pk_range_include(&totals->mobility[whole.kind], whole.value);
}

static void add_spectrum(pk_file_summary *totals, const pk_spectrum *spectrum, const record_summary *found)
{
    totals->spectra++;
    totals->levels[spectrum->ms_level < PK_SUMMARY_LEVELS ? spectrum->ms_level : PK_SUMMARY_LEVELS - 1]++;
    pk_range_include(&totals->rt, spectrum->rt);
    if (!spectrum->ms_level)
        return;
    add_dimensions(totals, spectrum, found->mobility);
    totals->activations |= spectrum->precursor.activation;
    totals->points += spectrum->count;
    totals->empty += !spectrum->count;
    totals->representations[found->representation]++;
    totals->mislabelled += spectrum->representation && spectrum->representation != found->representation;
    totals->polarities[spectrum->polarity]++;
    if (spectrum->precursor.mz)
        pk_file_summary_count_charge(totals, spectrum->precursor.charge);
    if (!spectrum->count)
        return;
    pk_range_include(&totals->mz, found->summary.lowest_mz);
    pk_range_include(&totals->mz, found->summary.highest_mz);
    pk_range_include(&totals->intensity, found->summary.lowest_intensity);
    pk_range_include(&totals->intensity, found->summary.base_intensity);
    totals->intensity_sum += found->summary.total;
}

static pk_status add(void *context, pk_record_item *item, pk_error *error)
{
    const summarising *self = context;
    const pk_spectrum *spectrum = &item->record.spectrum;
    pk_file_summary *totals = self->totals;
    totals->chromatograms += item->record.is_chromatogram;
    if (!item->record.is_chromatogram)
        add_spectrum(totals, spectrum, item->result);
    for (size_t i = 0; item->record.is_chromatogram && i < spectrum->count; i++)
        pk_range_include(&totals->chromatogram_time, spectrum->mz[i]);
    if (self->options->progress)
        return self->options->progress(self->options->context, item->progress, totals->spectra, error);
    return PK_OK;
}

pk_status pk_summarise_file(pk_reader *reader, const pk_file_summary_options *options,
                            pk_file_summary *totals, pk_error *error)
{
    *totals = pk_file_summary_empty();
    return pk_record_pipeline_run(
        &(pk_record_pipeline){reader, NULL, options->threads, &(summarising){options, totals}, examine,
                              .result_size = sizeof(record_summary), .collect = add},
        error);
}

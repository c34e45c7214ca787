/* Where each value of the table of ions is in its run's raw signal, so that a viewer needs no warps. */
#include "run/quantify/output/outputs.h"
#include "run/quantify/steps/ion_places.h"

#include <math.h>

/* Without a feature, a peak is taken to reach this many widths at half height to each side of its apex. */
static const double PEAK_FOOT = 1.25;

typedef struct raw_place {
    double mz, start, end;
} raw_place;

/* The run has the sample. */
static double labelled_mz(const pk_quantified_run *run, const pk_quantified_ion *ion, size_t sample)
{
    size_t channel = 0;
    while (run->samples[channel] != sample)
        channel++;
    return ion->mz + ion->shifts[channel];
}

static raw_place place_in_run(const pk_quantified_run *run, size_t sample, const pk_quantified_ion *ion,
                              const pk_ion_place *expected, const pk_ion_value *value)
{
    raw_place place = {NAN, NAN, NAN};
    if (value->feature != PK_NO_FEATURE) {
        const pk_feature *feature = &run->map.features[value->feature];
        place = (raw_place){feature->mz_original, pk_time_as_measured(run, feature->rt_start),
                            pk_time_as_measured(run, feature->rt_end)};
    } else if (run->alignment == ion->alignment || !isnan(value->rt)) {
        double mz = ion->shifts ? labelled_mz(run, ion, sample) : expected->mz, rt = expected->rt;
        pk_place_as_measured(run, &mz, &rt);
        rt = isnan(value->rt) ? rt : value->rt;
        place = (raw_place){mz, rt - PEAK_FOOT * expected->fwhm, rt + PEAK_FOOT * expected->fwhm};
    }
    return place;
}

static void add_columns(const pk_quantitation *study, pk_table_writer *table)
{
    static const pk_heading PARTS[] = {PK_FIXED_COLUMN("mz", 5), PK_FIXED_COLUMN("start", 1),
                                       PK_FIXED_COLUMN("end", 1)};
    pk_buffer name = {0};
    for (size_t i = 0; i < study->sample_count * PK_COUNT(PARTS); i++) {
        pk_heading heading = PARTS[i % PK_COUNT(PARTS)];
        pk_buffer_restart(&name);
        pk_buffer_printf(&name, "%s:%s", study->samples[i / PK_COUNT(PARTS)].name, heading.name);
        heading.name = pk_buffer_string(&name);
        pk_add_heading(table, heading);
        table->rows.failed |= name.failed;
    }
    pk_buffer_free(&name);
}

static pk_status tabulate(const pk_quantitation *study, pk_arena *arena, pk_table_writer *table,
                          pk_error *error)
{
    const pk_ion_place *expected = pk_place_ions(study, arena);
    const pk_quantified_run **holders =
        PK_TAKE_ZEROED(arena, const pk_quantified_run *, study->fraction_count * study->sample_count);
    if (!expected || !holders)
        return PK_FAIL_MEMORY(error);
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++)
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] != PK_NONE)
                holders[run->fraction * study->sample_count + run->samples[k]] = run;
    add_columns(study, table);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < study->ion_count; i++) {
        for (size_t k = 0; k < study->sample_count; k++) {
            const pk_quantified_run *run = holders[pk_fraction_of_ion(study, i) * study->sample_count + k];
            raw_place place = {NAN, NAN, NAN};
            if (run)
                place = place_in_run(run, k, &study->ions[i], &expected[i], &pk_values_of_ion(study, i)[k]);
            pk_put_real(table, place.mz);
            pk_put_real(table, place.start);
            pk_put_real(table, place.end);
        }
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_tabulate_places(const void *source, pk_table_writer *table, pk_error *error)
{
    pk_arena arena = {0};
    pk_status status = tabulate(source, &arena, table, error);
    pk_arena_free(&arena);
    return status;
}

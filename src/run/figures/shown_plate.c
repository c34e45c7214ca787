#include "run/figures/shown_plate.h"

#include "core/dictionary.h"
#include "core/number.h"
#include "io/models/plate_model.h"
#include "io/table/table.h"
#include "numeric/order.h"
#include "run/messages.h"

#include <string.h>

/* In Da: a calibrated peak this close to a reference counts as its own. It is twice the reach of a cluster,
 * so that badly calibrated peaks show. */
static const double ERROR_REACH = 2 * PK_UBIQUITOUS_REACH;
/* Where the slope of a correction that bends is read: the middle of a digest's range. */
static const double TYPICAL_MZ = 1500;

static bool find_basis(const char *name, pk_basis *basis)
{
    for (*basis = PK_UNCALIBRATED; *basis < PK_BY_CONSENSUS && strcmp(pk_basis_name(*basis), name) != 0;)
        ++*basis;
    return strcmp(pk_basis_name(*basis), name) == 0;
}

/* The columns of a table of models that applying it has no use for. */
static pk_status read_notes(const char *path, const pk_dictionary *names, pk_spot_model *models,
                            pk_error *error)
{
    enum { SPOT, METHOD, MATCHED, RESIDUAL, PARENT };
    static const pk_column COLUMNS[] = {{"spot", .required = true},
                                        {"method", .required = true},
                                        {.names = "matched"},
                                        {.names = "residualppm"},
                                        {.names = "parent"}};
    pk_table *table = NULL;
    pk_status status = pk_table_open(path, COLUMNS, PK_COUNT(COLUMNS), &table, error);
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK) {
        size_t spot = pk_dictionary_find(names, pk_table_text(table, SPOT));
        size_t parent = pk_dictionary_find(names, pk_table_text(table, PARENT));
        if (spot == PK_NO_ENTRY)
            continue;
        pk_spot_model *model = &models[spot];
        int64_t matched = 0;
        if (!find_basis(pk_table_text(table, METHOD), &model->basis))
            status = PK_FAIL_AT_LINE(pk_table_source(table), error, "'%s' is no method of calibration",
                                     pk_table_text(table, METHOD));
        model->matched = pk_parse_integer(pk_table_text(table, MATCHED), &matched) ? (size_t)matched : 0;
        if (!pk_parse_real(pk_table_text(table, RESIDUAL), &model->residual_ppm))
            model->residual_ppm = NAN;
        model->parent = parent == PK_NO_ENTRY ? 0 : parent + 1;
    }
    pk_table_close(table);
    return status == PK_END ? PK_OK : status;
}

static pk_status read_models(const char *path, pk_calibrated_plate *plate, pk_error *error)
{
    pk_model_file file;
    pk_dictionary names = {0};
    pk_status status = pk_model_file_read(path, &file, error);
    for (size_t i = 0; status == PK_OK && i < plate->lists.count; i++) {
        const char *name = plate->lists.lists[i].name;
        const pk_stored_model *stored = pk_find_model(&file, name);
        if (!stored)
            status =
                PK_FAIL(error, PK_ERROR_DATA,
                        "%s: there is no model for the spot '%s'; give the models of this plate", path, name);
        else if (pk_dictionary_add(&names, name) == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
        else
            plate->calibration.models[i].correction = stored->correction;
    }
    plate->calibration.curve = file.curve;
    if (status == PK_OK)
        status = read_notes(path, &names, plate->calibration.models, error);
    pk_dictionary_free(&names);
    pk_model_file_free(&file);
    return status;
}

static pk_status find_references(pk_subject *shown, const pk_calibrated_plate *plate, pk_masses *references,
                                 pk_error *error)
{
    if (shown->wanted->known)
        return pk_read_masses(&shown->arena, shown->wanted->known, references, error);
    size_t count = 0;
    pk_clusters shared;
    double *mz = PK_TAKE(&shown->arena, double, plate->lists.peak_count);
    if (!mz)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < plate->lists.peak_count; i++)
        if (plate->lists.peaks[i].charge <= 1)
            mz[count++] = plate->lists.peaks[i].mz;
    pk_sort(mz, count);
    if (!pk_find_clusters((pk_masses){mz, count}, PK_UBIQUITOUS_REACH, &shown->arena, &shared))
        return PK_FAIL_MEMORY(error);
    pk_keep_ubiquitous(&shared, plate->lists.count, PK_UBIQUITOUS_SHARE);
    for (size_t i = 0; i < shared.count; i++)
        mz[i] = shared.items[i].mz;
    *references = (pk_masses){mz, shared.count};
    return PK_OK;
}

static double spread_of(const double *errors, size_t count, double *scratch)
{
    for (size_t i = 0; i < count; i++)
        scratch[i] = fabs(errors[i]);
    return count ? PK_MAD_TO_SIGMA * pk_median(scratch, count) : NAN;
}

static pk_status measure_errors(pk_subject *shown, const pk_calibrated_plate *plate, pk_mass_errors *errors,
                                pk_error *error)
{
    pk_masses references = {0};
    PK_TRY(find_references(shown, plate, &references, error));
    size_t room = plate->lists.peak_count;
    double *values = PK_TAKE(&shown->arena, double, 4 * room);
    bool *is_met = PK_TAKE_ZEROED(&shown->arena, bool, references.count);
    if (!values || !is_met)
        return PK_FAIL_MEMORY(error);
    *errors = (pk_mass_errors){values, values + room, values + 2 * room, .are_known = shown->wanted->known};
    for (size_t i = 0; i < room; i++) {
        double mz = plate->lists.peaks[i].mz;
        pk_masses near = pk_masses_near(references, mz, ERROR_REACH);
        if (!near.count || plate->lists.peaks[i].charge > 1)
            continue;
        const double *nearest = near.mz;
        for (size_t k = 1; k < near.count; k++)
            nearest = fabs(near.mz[k] - mz) < fabs(*nearest - mz) ? &near.mz[k] : nearest;
        errors->references += !is_met[nearest - references.mz];
        is_met[nearest - references.mz] = true;
        errors->mz[errors->count] = *nearest;
        errors->before[errors->count] = (plate->original_mz[i] / *nearest - 1) * 1e6;
        errors->after[errors->count++] = (mz / *nearest - 1) * 1e6;
    }
    errors->spread_before = spread_of(errors->before, errors->count, values + 3 * room);
    errors->spread_after = spread_of(errors->after, errors->count, values + 3 * room);
    return PK_OK;
}

static pk_status calibrate(pk_subject *shown, pk_calibrated_plate *plate, const pk_spot *spots,
                           pk_error *error)
{
    plate->polarity = pk_choose_polarity(shown->job, &plate->lists, (pk_polarity)shown->wanted->polarity);
    plate->calibration.models = PK_TAKE_ZEROED(&shown->arena, pk_spot_model, plate->lists.count);
    plate->original_mz = PK_TAKE(&shown->arena, double, plate->lists.peak_count);
    if (!plate->calibration.models || !plate->original_mz)
        return PK_FAIL_MEMORY(error);
    if (shown->wanted->models) {
        PK_TRY(read_models(shown->wanted->models, plate, error));
    } else {
        PK_TRY(pk_calibrate(spots, plate->lists.count,
                            &(pk_calibration_settings){.polarity = plate->polarity}, &plate->calibration,
                            error));
        bool is_corrected = false;
        for (size_t i = 0; i < plate->lists.count; i++)
            is_corrected |= plate->calibration.models[i].basis > PK_KEPT;
        if (is_corrected && plate->calibration.unscaled)
            pk_job_warn(
                shown->job,
                "%s: neither known masses nor the mass rule fit, so the lists are only aligned to each other",
                shown->inputs[0]);
        else if (is_corrected && !plate->calibration.anchored)
            pk_job_warn(shown->job,
                        "%s: no known masses were found, so the calibration rests on the mass rule, which "
                        "may leave the lists %.0f ppm off",
                        shown->inputs[0], plate->calibration.rule_ppm);
    }
    pk_correct_plate(plate);
    return PK_OK;
}

pk_status pk_load_shown_plate(pk_subject *shown, pk_shown_plate *loaded, pk_error *error)
{
    pk_calibrated_plate *plate = &loaded->plate;
    pk_job reading = *shown->job;
    reading.inputs = (const char **)shown->inputs;
    reading.input_count = shown->count;
    const pk_spot *spots = NULL;
    PK_TRY(pk_read_plate(&reading, &plate->lists, error));
    PK_TRY(pk_make_spots(&shown->arena, &plate->lists, &spots, error));
    PK_TRY(calibrate(shown, plate, spots, error));

    pk_drawn_spot *drawn = PK_TAKE(&shown->arena, pk_drawn_spot, plate->lists.count);
    if (!drawn)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < plate->lists.count; i++) {
        const pk_spot_model *model = &plate->calibration.models[i];
        double slope = 1e6 * (model->correction.c1 + 2 * model->correction.c2 * TYPICAL_MZ);
        drawn[i] = (pk_drawn_spot){spots[i].row, spots[i].column,
                                   model->basis == PK_UNCALIBRATED ? NAN : slope, model->parent};
        loaded->calibrated += model->basis != PK_UNCALIBRATED;
    }
    loaded->view = (pk_plate_view){drawn, .count = plate->lists.count};
    return measure_errors(shown, plate, &loaded->view.errors, error);
}

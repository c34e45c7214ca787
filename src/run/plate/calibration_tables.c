#include "run/plate/calibration_tables.h"

#include "chem/mass.h"
#include "io/models/plate_model.h"

#include <math.h>

void pk_correct_plate(pk_calibrated_plate *plate)
{
    for (size_t i = 0; i < plate->lists.peak_count; i++) {
        pk_spot_peak *peak = &plate->lists.peaks[i];
        const pk_spot_model *model = &plate->calibration.models[peak->list];
        double measured = plate->original_mz[i] = peak->mz;
        if (model->basis == PK_UNCALIBRATED)
            continue;
        peak->mz = pk_corrected_mz(&plate->calibration.curve, model->correction, measured);
        peak->mass += (peak->mz - measured) * pk_max(peak->charge, 1);
    }
}

static const pk_heading PEAK_COLUMNS[] = {PK_TEXT_COLUMN("spot"),
                                          PK_FIXED_COLUMN("mz", 6),
                                          PK_ROUNDED_COLUMN("intensity", 12),
                                          PK_FIXED_COLUMN("mz_original", 6),
                                          PK_TEXT_COLUMN("method"),
                                          {0}};
static const pk_heading ION_COLUMNS[] = {
    PK_ROUNDED_COLUMN("charge", 6), PK_FIXED_COLUMN("mass", 6), PK_ROUNDED_COLUMN("snr", 12), {0}};

pk_status pk_write_calibrated_peaks(const pk_calibrated_plate *plate, pk_destination to, const char *format,
                                    size_t *removed, pk_table_writer *table, pk_error *error)
{
    const pk_peak_lists *lists = &plate->lists;
    bool ions = false; /* whether the input had more than m/z and intensity */
    for (size_t i = 0; i < lists->peak_count; i++)
        ions |= lists->peaks[i].charge > 0 || !isnan(lists->peaks[i].mass) || !isnan(lists->peaks[i].snr);
    PK_TRY(pk_open_table(table, to, format, NULL, error));
    pk_add_headings(table, PEAK_COLUMNS);
    if (ions)
        pk_add_headings(table, ION_COLUMNS);
    pk_add_dimension_headings(table, lists->dimensions);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < lists->peak_count; i++) {
        const pk_spot_peak *peak = &lists->peaks[i];
        if (removed && pk_is_removed(&plate->ubiquitous, pk_neutral_mass_of(peak, plate->polarity))) {
            ++*removed;
            continue;
        }
        pk_put_text(table, lists->lists[peak->list].name);
        pk_put_real(table, peak->mz);
        pk_put_real(table, peak->intensity);
        pk_put_real(table, plate->original_mz[i]);
        pk_put_text(table, pk_basis_name(plate->calibration.models[peak->list].basis));
        if (ions) {
            double charge = peak->is_negative ? -peak->charge : peak->charge;
            pk_put_real(table, peak->charge > 0 ? charge : NAN);
            pk_put_real(table, peak->mass);
            pk_put_real(table, peak->snr);
        }
        pk_put_dimensions(table, lists->dimensions, peak->pixel, peak->mobility);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

static const pk_heading MODEL_COLUMNS[] = {PK_TEXT_COLUMN("spot"),
                                           PK_TEXT_COLUMN("method"),
                                           PK_ROUNDED_COLUMN("c0", 8),
                                           PK_ROUNDED_COLUMN("c1", 8),
                                           PK_ROUNDED_COLUMN("c2", 8),
                                           PK_INTEGER_COLUMN("peaks"),
                                           PK_INTEGER_COLUMN("matched"),
                                           PK_FIXED_COLUMN("residual_ppm", 2),
                                           PK_FIXED_COLUMN("uncertainty", 4),
                                           PK_FIXED_COLUMN("confidence", 3),
                                           PK_FIXED_COLUMN("tree", 0),
                                           PK_FIXED_COLUMN("similarity", 0),
                                           PK_TEXT_COLUMN("parent"),
                                           PK_INTEGER_COLUMN("version"),
                                           PK_TEXT_COLUMN("curve"),
                                           {0}};

static pk_status write_model_rows(const pk_calibrated_plate *plate, const char *curve, pk_table_writer *table,
                                  pk_error *error)
{
    for (size_t i = 0; i < plate->lists.count; i++) {
        const pk_spot_model *model = &plate->calibration.models[i];
        pk_put_text(table, plate->lists.lists[i].name);
        pk_put_text(table, pk_basis_name(model->basis));
        pk_put_real(table, model->correction.c0);
        pk_put_real(table, model->correction.c1);
        pk_put_real(table, model->correction.c2);
        pk_put_integer(table, (int64_t)plate->lists.lists[i].count);
        pk_put_integer(table, (int64_t)model->matched);
        pk_put_real(table, model->residual_ppm);
        pk_put_real(table, model->basis == PK_UNCALIBRATED ? NAN : model->uncertainty);
        pk_put_real(table, pk_model_confidence(model));
        pk_put_real(table, model->tree ? (double)model->tree : NAN);
        pk_put_real(table, model->tree ? model->similarity : NAN);
        pk_put_text(table, model->parent ? plate->lists.lists[model->parent - 1].name : "");
        pk_put_integer(table, PK_MODEL_FILE_VERSION);
        pk_put_text(table, i > 0 && *curve ? PK_SAME_CURVE : curve);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_write_spot_models(const pk_calibrated_plate *plate, pk_destination to, pk_table_writer *table,
                               pk_error *error)
{
    PK_TRY(pk_open_table(table, to, NULL, MODEL_COLUMNS, error));
    pk_buffer curve = {0};
    if (plate->calibration.curve.high > 0)
        pk_mass_curve_format(&plate->calibration.curve, &curve);
    pk_status status = pk_buffer_status(&curve, error);
    if (status == PK_OK)
        status = write_model_rows(plate, pk_buffer_string(&curve), table, error);
    pk_buffer_free(&curve);
    return status;
}

static const pk_heading UBIQUITOUS_COLUMNS[] = {PK_FIXED_COLUMN("mz", 4),    PK_INTEGER_COLUMN("spots"),
                                                PK_FIXED_COLUMN("share", 3), PK_FIXED_COLUMN("sd", 4),
                                                PK_TEXT_COLUMN("protein"),   {0}};

pk_status pk_write_ubiquitous_masses(const pk_calibrated_plate *plate, pk_destination to,
                                     pk_table_writer *table, pk_error *error)
{
    PK_TRY(pk_open_table(table, to, NULL, UBIQUITOUS_COLUMNS, error));
    for (size_t i = 0; i < plate->ubiquitous.found.count; i++) {
        const pk_cluster *cluster = &plate->ubiquitous.found.items[i];
        pk_put_real(table, pk_ion_mz(cluster->mz, 1, plate->polarity));
        pk_put_integer(table, (int64_t)cluster->count);
        pk_put_real(table, (double)cluster->count / plate->lists.count);
        pk_put_real(table, cluster->sigma);
        pk_put_text(table, plate->ubiquitous.spared_for[i] ? plate->ubiquitous.spared_for[i] : "");
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

#include "calibration_tables.h"

#include "chem/mass.h"
#include "io/models/plate_model.h"

#include <math.h>

void correct_plate(calibrated_plate *plate)
{
    for (size_t i = 0; i < plate->lists.peak_count; i++) {
        pk_listed_peak *peak = &plate->lists.peaks[i];
        const pk_spot_model *model = &plate->calibration.models[peak->list];
        double measured = plate->original_mz[i] = peak->mz;
        if (model->basis == PK_UNCALIBRATED)
            continue;
        peak->mz = pk_corrected_mz(&plate->calibration.curve, model->correction, measured);
        peak->mass += (peak->mz - measured) * pk_max(peak->charge, 1);
    }
}

pk_status write_calibrated_peaks(const calibrated_plate *plate, const shared_options *to, size_t *removed,
                                 table_file *table, pk_error *error)
{
    const pk_peak_lists *lists = &plate->lists;
    bool ions = false; /* whether the input had more than m/z and intensity */
    for (size_t i = 0; i < lists->peak_count; i++)
        ions |= lists->peaks[i].charge > 0 || !isnan(lists->peaks[i].mass) || !isnan(lists->peaks[i].snr);
    PK_TRY(table_open(table, to->output, to->to,
                      ions ? "spot mz intensity mz_original method charge mass snr"
                           : "spot mz intensity mz_original method",
                      error));
    for (size_t i = 0; i < lists->peak_count; i++) {
        const pk_listed_peak *peak = &lists->peaks[i];
        if (removed && is_removed(&plate->ubiquitous, neutral_mass_of(peak, plate->polarity))) {
            ++*removed;
            continue;
        }
        table_text(table, lists->lists[peak->list].name);
        table_fixed(table, peak->mz, 6);
        table_significant(table, peak->intensity, 12);
        table_fixed(table, plate->original_mz[i], 6);
        table_text(table, pk_basis_name(plate->calibration.models[peak->list].basis));
        if (ions) {
            double charge = peak->is_negative ? -peak->charge : peak->charge;
            table_significant(table, peak->charge > 0 ? charge : NAN, 6);
            table_fixed(table, peak->mass, 6);
            table_significant(table, peak->snr, 12);
        }
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

static pk_status write_model_rows(const calibrated_plate *plate, const char *curve, table_file *table,
                                  pk_error *error)
{
    for (size_t i = 0; i < plate->lists.count; i++) {
        const pk_spot_model *model = &plate->calibration.models[i];
        table_text(table, plate->lists.lists[i].name);
        table_text(table, pk_basis_name(model->basis));
        table_significant(table, model->correction.c0, 8);
        table_significant(table, model->correction.c1, 8);
        table_significant(table, model->correction.c2, 8);
        table_integer(table, (int64_t)plate->lists.lists[i].count);
        table_integer(table, (int64_t)model->matched);
        table_fixed(table, model->residual_ppm, 2);
        table_fixed(table, model->basis == PK_UNCALIBRATED ? NAN : model->uncertainty, 4);
        table_fixed(table, pk_model_confidence(model), 3);
        table_fixed(table, model->tree ? (double)model->tree : NAN, 0);
        table_fixed(table, model->tree ? model->similarity : NAN, 0);
        table_text(table, model->parent ? plate->lists.lists[model->parent - 1].name : "");
        table_integer(table, PK_MODEL_FILE_VERSION);
        table_text(table, i > 0 && *curve ? PK_SAME_CURVE : curve);
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

pk_status write_spot_models(const calibrated_plate *plate, const char *path, table_file *table,
                            pk_error *error)
{
    PK_TRY(table_open(table, path, NULL,
                      "spot method c0 c1 c2 peaks matched residual_ppm uncertainty confidence tree "
                      "similarity parent version curve",
                      error));
    pk_buffer curve = {0};
    if (plate->calibration.curve.high > 0)
        pk_mass_curve_format(&plate->calibration.curve, &curve);
    pk_status status = pk_buffer_status(&curve, error);
    if (status == PK_OK)
        status = write_model_rows(plate, pk_buffer_string(&curve), table, error);
    pk_buffer_free(&curve);
    return status;
}

pk_status write_ubiquitous_masses(const calibrated_plate *plate, const char *path, table_file *table,
                                  pk_error *error)
{
    PK_TRY(table_open(table, path, NULL, "mz spots share sd protein", error));
    for (size_t i = 0; i < plate->ubiquitous.found.count; i++) {
        const pk_cluster *cluster = &plate->ubiquitous.found.items[i];
        table_fixed(table, pk_ion_mz(cluster->mz, 1, plate->polarity), 4);
        table_integer(table, (int64_t)cluster->count);
        table_fixed(table, (double)cluster->count / plate->lists.count, 3);
        table_fixed(table, cluster->sigma, 4);
        table_text(table, plate->ubiquitous.spared_for[i] ? plate->ubiquitous.spared_for[i] : "");
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

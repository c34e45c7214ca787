/* The sequences of steps: those of Table 2 in Wolski et al. 2005, and ours. */
#include "calibrate/plate.h"

#include <math.h>

/* Four times the scatter of a reflector instrument's peaks, in Da. */
static const double USUAL_PRECISION = 0.06;
/* Half the window that the paper found best for searches, in Da. */
static const double GOOD_ENOUGH = 0.05;

const char *pk_basis_name(pk_basis basis)
{
    static const char *const NAMES[] = {"none",     "kept", "rule", "internal",
                                        "external", "mst",  "tps",  "consensus"};
    return NAMES[basis];
}

bool pk_uses_anchors(pk_calibration_method method)
{
    return method != PK_CALIBRATE_RULE && method != PK_CALIBRATE_EXTERNAL && method != PK_CALIBRATE_TPS;
}

double pk_model_confidence(const pk_spot_model *model)
{
    return model->basis == PK_UNCALIBRATED ? 0 : erf(GOOD_ENOUGH / (M_SQRT2 * model->uncertainty));
}

/* Puts the spots that have no model yet on the given anchors, if there are any. */
static bool anchor_uncalibrated(pk_plate *plate)
{
    for (pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++)
        if (plate->settings.anchors.count > 0 && spot->model.basis == PK_UNCALIBRATED &&
            !pk_anchor_lone_spot(plate, spot))
            return false;
    return true;
}

/* Brings the lists into agreement with each other, each step starting from the one before. */
static bool align_lists(pk_plate *plate)
{
    pk_spot_model *earlier = PK_TAKE(&plate->arena, pk_spot_model, plate->count);
    pk_rule_step(plate);
    if (!earlier || !pk_spline_step(plate, PK_BY_RULE, PK_BLEND_MODELS))
        return false;
    /* Lists that the rule has not brought together may lie too far apart to be compared. */
    if (!anchor_uncalibrated(plate))
        return false;
    for (size_t i = 0; i < plate->count; i++)
        earlier[i] = plate->spots[i].model;
    if (!pk_tree_step(plate))
        return false;
    for (size_t i = 0; i < plate->count; i++)
        if (earlier[i].basis == PK_UNCALIBRATED)
            earlier[i] = plate->spots[i].model;
    return pk_consensus_step(plate, earlier) && pk_drop_unchecked_models(plate);
}

static bool calibrate_automatically(pk_plate *plate)
{
    pk_spot_group agreed, calibrated;
    if (!align_lists(plate) || !pk_spots_by_basis(plate, PK_BY_CONSENSUS, &agreed) ||
        !pk_unite_alike_models(plate, agreed) || !pk_calibrated_spots(plate, &calibrated))
        return false;
    if (plate->settings.external_count == 0 && !pk_rule_curve_step(plate, calibrated))
        return false;
    if (!pk_anchor_group(plate, agreed))
        return false;
    /* Where most spots fit the consensus, interpolating between them may beat a spot's own mass rule fit. */
    if (2 * agreed.count > plate->count && !pk_spline_step(plate, PK_BY_CONSENSUS, PK_KEEP_MODELS))
        return false;
    for (pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++)
        if ((spot->model.basis != PK_BY_CONSENSUS || plate->settings.anchors.count > 0) && !spot->anchored &&
            !pk_anchor_lone_spot(plate, spot))
            return false;
    return pk_weigh_composition(plate) && pk_keep_measured_scale(plate) && pk_keep_accurate_lists(plate);
}

static bool run_sequence(pk_plate *plate, pk_spot_model external)
{
    pk_calibration_method method = plate->settings.method;
    pk_survey_anchors(plate);
    if (method == PK_CALIBRATE_AUTO && !calibrate_automatically(plate))
        return false;
    if (method == PK_CALIBRATE_RULE || method >= PK_CALIBRATE_TPS)
        pk_rule_step(plate);
    if (method >= PK_CALIBRATE_TPS && !pk_spline_step(plate, PK_BY_RULE, PK_REPLACE_MODELS))
        return false;
    if (method >= PK_CALIBRATE_TPS && !pk_weigh_composition(plate))
        return false;
    /* The spline alone is applied however small its correction; the other sequences test it first. */
    if (method > PK_CALIBRATE_TPS && !pk_keep_accurate_lists(plate))
        return false;
    if ((method == PK_CALIBRATE_INTERNAL || method == PK_CALIBRATE_TPS_INTERNAL) && !pk_internal_step(plate))
        return false;
    if ((method == PK_CALIBRATE_MST || method == PK_CALIBRATE_TPS_MST) &&
        (!pk_tree_step(plate) || !pk_drop_unchecked_models(plate) || !anchor_uncalibrated(plate)))
        return false;
    for (size_t i = 0; external.basis == PK_BY_EXTERNAL && i < plate->count; i++) {
        if (plate->spots[i].model.basis == PK_UNCALIBRATED &&
            (method == PK_CALIBRATE_EXTERNAL || method == PK_CALIBRATE_AUTO)) {
            pk_set_model(&plate->spots[i], external);
            plate->spots[i].anchored = true;
        }
    }
    return true;
}

static pk_status check_input(const pk_spot *spots, size_t count, const pk_calibration_settings *settings,
                             pk_error *error)
{
    bool placed = false;
    for (size_t i = 0; i < count; i++)
        placed |= spots[i].row >= 0;
    if (settings->method >= PK_CALIBRATE_TPS && !placed)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "no spot is named by its place, such as A1, which the thin-plate spline needs; rename "
                       "the spots or choose another `method`");
    if (settings->method == PK_CALIBRATE_EXTERNAL && settings->external_count == 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`method` external needs `external` and `external-masses`");
    return PK_OK;
}

static pk_status check_anchors(const pk_plate *plate, pk_error *error)
{
    if (plate->settings.anchors.count == 0 || plate->used_anchors || !pk_uses_anchors(plate->settings.method))
        return PK_OK;
    return PK_FAIL(
        error, PK_ERROR_DATA,
        "the `anchors` are not in the lists: within %.0f ppm, no more of them agree on an offset "
        "than would by chance. Check that they are monoisotopic m/z of singly charged ions with the "
        "right adduct, and name three or more if the lists are far off",
        PK_WIDEST_WINDOW_PPM);
}

static void hand_over(const pk_plate *plate, pk_calibration *result)
{
    size_t by_scale[PK_MAKEUPS] = {0}, most = 0;
    result->curve = plate->curve;
    for (size_t i = 0; i < plate->count; i++) {
        const pk_plate_spot *spot = &plate->spots[i];
        pk_spot_model *model = &result->models[i];
        *model = spot->model;
        model->parent = spot->parent;
        result->anchored += spot->anchored;
        result->not_peptides += spot->own == PK_NOT_PEPTIDES;
        if (spot->anchored || model->basis == PK_UNCALIBRATED)
            continue;
        double error = pk_rule_error_of(spot->scale);
        model->uncertainty = hypot(hypot(model->uncertainty, spot->withheld), error);
        if (spot->scale <= PK_NOT_PEPTIDES) {
            result->unscaled += model->basis != PK_KEPT;
        } else if (++by_scale[spot->scale] > most) {
            most++;
            result->rule_ppm = 2 * error / PK_USUAL_MZ * 1e6;
        }
    }
}

pk_status pk_calibrate(const pk_spot *spots, size_t count, const pk_calibration_settings *settings,
                       pk_calibration *result, pk_error *error)
{
    PK_TRY(check_input(spots, count, settings, error));
    pk_plate plate = {.settings = *settings};
    pk_spot_model external = {0};
    size_t external_spots = 0;
    pk_status status = PK_OK;
    *result = (pk_calibration){.models = result->models};
    if (!(settings->precision > 0))
        plate.settings.precision = USUAL_PRECISION;
    if (!pk_external_curve(&plate, &external, &external_spots) || !pk_load_plate(&plate, spots, count) ||
        !run_sequence(&plate, external)) {
        status = PK_FAIL_MEMORY(error);
        goto done;
    }
    if (settings->external_count > 0 && external_spots == 0) {
        status = PK_FAIL(
            error, PK_ERROR_DATA,
            "no spot of `external` matches the masses of `external-masses`; check them, or widen `window`");
        goto done;
    }
    status = check_anchors(&plate, error);
    hand_over(&plate, result);
done:
    pk_arena_free(&plate.arena);
    return status;
}

/* The parameters of an mzML spectrum, its scans and its precursor. */
#include "io/spectra/mzml/reading.h"
#include "io/spectra/mzml/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_mzml_warn_of_term(pk_record *record, const pk_xml_node *param, const char *effect)
{
    pk_warn(record, "the term %.20s (%.80s) is not known, so %s", pk_xml_get(param, "accession"),
            pk_xml_get(param, "name"), effect);
}

static pk_status read_value(const pk_xml_node *param, double *value, pk_error *error)
{
    return pk_read_real(pk_xml_get(param, "value"), pk_xml_get(param, "name"), value, error);
}

/* For a value that nothing rests on: a damaged one counts as unknown. */
static double value_or_zero(const pk_xml_node *param)
{
    double value = 0;
    return read_value(param, &value, NULL) == PK_OK ? value : 0;
}

static pk_status read_time(pk_record *record, const pk_xml_node *param, pk_error *error)
{
    double time = NAN, unit;
    PK_TRY(read_value(param, &time, error));
    if (isnan(time))
        return PK_OK;
    PK_TRY(pk_read_time_unit(param, record, &unit, error));
    record->spectrum.rt = time * unit;
    return PK_OK;
}

/* Passes over a parameter that is no mobility. */
static pk_status read_mobility(void *mobility, const pk_xml_node *param, pk_error *error)
{
    double value = NAN, factor;
    pk_mobility_kind kind = pk_read_mobility_unit(param, &factor);
    if (kind && pk_xml_is(param, "cvParam"))
        PK_TRY(read_value(param, &value, error));
    else if (kind)
        read_value(param, &value, NULL);
    if (kind && isfinite(value * factor))
        *(pk_mobility *)mobility = (pk_mobility){kind, value * factor};
    return PK_OK;
}

static pk_status read_position(pk_mzml_reading_state *state, const pk_xml_node *param, int axis,
                               pk_error *error)
{
    pk_pixel *pixel = &state->record->spectrum.pixel;
    state->axes |= 1U << axis;
    return pk_read_coordinate(pk_xml_get(param, "value"), axis, pixel, error);
}

static pk_status read_other_param(pk_mzml_reading_state *state, const pk_xml_node *param, pk_error *error)
{
    int number = pk_term_number(param), axis = pk_imaging_number(param) - IMS_POSITION_X;
    if (axis >= 0 && axis < 3)
        return read_position(state, param, axis, error);
    if (!number || *pk_xml_get(param, "value"))
        return PK_OK;
    if (pk_term_is_a(number, MS_SPECTRUM_TYPE)) {
        state->spectrum_type = number;
        state->other_signal |= !pk_term_is_a(number, MS_MASS_SPECTRUM) && number != MS_SPECTRUM_TYPE &&
                               number != MS_CALIBRATION_SPECTRUM;
    } else if (strstr(pk_xml_get(param, "name"), "spectrum")) {
        state->unknown_type = param;
    }
    return PK_OK;
}

static pk_status read_scan_param(void *context, const pk_xml_node *param, pk_error *error)
{
    pk_mzml_reading_state *state = context;
    pk_record *record = state->record;
    pk_spectrum *spectrum = &record->spectrum;
    int number = pk_term_number(param);
    switch (number) {
    case MS_LEVEL:
        return pk_read_count(pk_xml_get(param, "value"), "ms level", &state->level, error);
    case MS_SCAN_START_TIME:
        return read_time(record, param, error);
    case MS_ELUTION_TIME:
    case MS_RETENTION_TIME:
    case MS_RETENTION_TIMES:
        state->other_time = param;
        break;
    case MS_FAIMS_VOLTAGE:
    case MS_SELEXION_VOLTAGE:
        return read_value(param, &spectrum->faims_voltage, error);
    case MS_CENTROID:
    case MS_PROFILE:
        spectrum->representation = number == MS_PROFILE ? PK_PROFILE : PK_CENTROID;
        break;
    case MS_POSITIVE_SCAN:
    case MS_NEGATIVE_SCAN:
        spectrum->polarity = number == MS_POSITIVE_SCAN ? PK_POSITIVE : PK_NEGATIVE;
        break;
    case MS_SPECTRUM_TITLE:
        record->title = pk_xml_get(param, "value");
        break;
    case MS_PEAK_LIST_SCANS:
        record->scan_number =
            (int64_t)pk_clamp((double)strtoll(pk_xml_get(param, "value"), NULL, 10), 0, INT32_MAX);
        break;
    case MS_FILTER_STRING:
        record->filter = pk_xml_get(param, "value");
        break;
    case MS_SCAN_WINDOW_LOWER:
        spectrum->scan_low = value_or_zero(param);
        break;
    case MS_SCAN_WINDOW_UPPER:
        spectrum->scan_high = value_or_zero(param);
        break;
    case 0:
    case MS_DRIFT_TIME:
    case MS_INVERSE_MOBILITY:
        PK_TRY(read_mobility(&spectrum->mobility, param, error));
        return read_other_param(state, param, error);
    default:
        return read_other_param(state, param, error);
    }
    return PK_OK;
}

static pk_status read_precursor_param(void *context, const pk_xml_node *param, pk_error *error)
{
    pk_mzml_reading_state *state = context;
    pk_precursor *precursor = &state->record->spectrum.precursor;
    int number = pk_term_number(param);
    double value = 0;
    switch (number) {
    case MS_SELECTED_MZ:
    case MS_MZ:
        return read_value(param, &precursor->mz, error);
    case MS_ISOLATION_TARGET:
        return read_value(param, &precursor->isolation_target, error);
    case MS_CHARGE_STATE:
    case MS_POSSIBLE_CHARGE:
        PK_TRY(read_value(param, &value, error));
        if (number == MS_CHARGE_STATE || !state->has_charge)
            pk_precursor_add_charge(precursor, (int64_t)pk_min(fabs(value), INT32_MAX));
        state->has_charge |= number == MS_CHARGE_STATE && value;
        break;
    case MS_PEAK_INTENSITY:
        precursor->intensity = value_or_zero(param);
        break;
    case MS_ISOLATION_BELOW:
        precursor->isolation_below = value_or_zero(param);
        break;
    case MS_ISOLATION_ABOVE:
        precursor->isolation_above = value_or_zero(param);
        break;
    case MS_FAIMS_VOLTAGE:
    case MS_SELEXION_VOLTAGE:
        return read_value(param, &state->record->spectrum.faims_voltage, error);
    default:
        return read_mobility(&precursor->mobility, param, error);
    }
    return PK_OK;
}

/* A method is a term without a value. */
static pk_status read_activation_param(void *context, const pk_xml_node *param, pk_error *error)
{
    pk_record *record = ((pk_mzml_reading_state *)context)->record;
    int number = pk_term_number(param);
    const char *value = pk_xml_get(param, "value");
    record->spectrum.precursor.activation |=
        number == MS_DISSOCIATION_METHOD ? pk_read_activation(value) : pk_activation_of_term(number);
    if (number == MS_COLLISION_ENERGY)
        record->collision_energy = value_or_zero(param);
    else if (number && !*value && !pk_term_name(number))
        pk_mzml_warn_of_term(record, param, "it does not count as an activation method");
    return number == MS_PEAK_INTENSITY ? read_precursor_param(context, param, error) : PK_OK;
}

static pk_status read_precursor(pk_mzml_reading_state *state, const pk_xml_node *precursor, pk_error *error)
{
    pk_precursor *found = &state->record->spectrum.precursor;
    const pk_xml_node *ion = pk_xml_find(precursor, "selectedIon"), *mzml = state->mzml;
    PK_TRY(pk_visit_params(mzml, pk_xml_child(precursor, "isolationWindow"), read_precursor_param, state,
                           error));
    PK_TRY(pk_visit_params(mzml, ion ? ion : pk_xml_child(precursor, "ionSelection"), read_precursor_param,
                           state, error));
    PK_TRY(pk_visit_params(mzml, pk_xml_child(precursor, "activation"), read_activation_param, state, error));
    found->mz = found->mz ? found->mz : found->isolation_target;
    found->scan = pk_scan_in_id(pk_xml_get(precursor, "spectrumRef"));
    return PK_OK;
}

/* A spectrum that sums several mobility scans may state the value of each. */
static pk_status average_mobility(const pk_xml_node *mzml, const pk_xml_node *first, pk_mobility *mean,
                                  pk_error *error)
{
    size_t count = 1;
    for (const pk_xml_node *scan = first ? first->next : NULL; scan && mean->kind; scan = scan->next) {
        pk_mobility own = {0};
        PK_TRY(pk_visit_params(mzml, scan, read_mobility, &own, error));
        if (own.kind == mean->kind)
            mean->value += (own.value - mean->value) / (double)++count;
    }
    return PK_OK;
}

static int find_analyser(const pk_xml_node *mzml, const pk_xml_node *scan)
{
    const char *id = pk_xml_get(scan, "instrumentConfigurationRef");
    id = *id ? id : pk_xml_get(pk_xml_child(mzml, "run"), "defaultInstrumentConfigurationRef");
    size_t position;
    pk_xml_child_with_id(pk_xml_child(mzml, "instrumentConfigurationList"), id, &position);
    return (int)position;
}

pk_status pk_mzml_read_fields(pk_mzml_reading_state *state, pk_error *error)
{
    pk_record *record = state->record;
    const pk_xml_node *root = record->tree.root, *scan = pk_xml_find(root, "scan"),
                      *window = pk_xml_find(scan, "scanWindow");
    /* mzML 1.0 keeps most parameters one element further down. Several scan windows make no one range. */
    const pk_xml_node *holders[] = {root, pk_xml_child(root, "spectrumDescription"),
                                    pk_xml_child(root, "scanList"), scan,
                                    window && !window->next ? window : NULL};
    for (size_t i = 0; i < PK_COUNT(holders); i++)
        PK_TRY(pk_visit_params(state->mzml, holders[i], read_scan_param, state, error));
    if (isnan(record->spectrum.rt) && state->other_time)
        PK_TRY(read_time(record, state->other_time, error));
    if (state->axes && (state->axes & 3) != 3)
        return PK_FAIL(error, PK_ERROR_DATA, "its pixel has no position %c", state->axes & 1 ? 'y' : 'x');
    PK_TRY(average_mobility(state->mzml, scan, &record->spectrum.mobility, error));
    record->spectrum.analyser = find_analyser(state->mzml, scan);
    return read_precursor(state, pk_xml_find(root, "precursor"), error);
}

int pk_mzml_decide_level(const pk_mzml_reading_state *state)
{
    /* The kinds of spectra that are measured behind a fragmentation. */
    enum {
        CRM = 1000581,
        SRM = 1000583,
        PRODUCT_IONS = 1000343,
        PRECURSOR_IONS = 1000341,
        LOSS = 1000326,
        GAIN = 1000325
    };
    static const int TANDEM[] = {MS_MSN_SPECTRUM, CRM, SRM, PRODUCT_IONS, PRECURSOR_IONS, LOSS, GAIN};
    pk_record *record = state->record;
    if (state->other_signal || record->is_chromatogram)
        return 0;
    if (state->level)
        return (int)state->level;
    if (pk_term_is_a(state->spectrum_type, MS_MS1_SPECTRUM) || state->spectrum_type == MS_SIM_SPECTRUM)
        return 1;
    for (size_t i = 0; i < PK_COUNT(TANDEM); i++)
        if (pk_term_is_a(state->spectrum_type, TANDEM[i]))
            return 2;
    if (state->unknown_type && !state->spectrum_type)
        pk_mzml_warn_of_term(record, state->unknown_type, "it was read as a mass spectrum");
    return pk_xml_find(record->tree.root, "precursor") ? 2 : 1;
}

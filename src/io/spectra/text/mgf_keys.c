#include "io/spectra/text/mgf_keys.h"

#include "core/number.h"
#include "io/spectra/text/lines.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char ION_MODE[] =
    "ionmode|polarity|ionpolarity|ionpol|scanpolarity|ionizationmode|ionisationmode",
                  MS_LEVEL[] = "mslevel", NO_VALUE[] = "na|nan|none|null|unknown";

static const char *value_of(const char *line, const char *names)
{
    const char *equals = strchr(line, '=');
    return equals && pk_is_named(line, equals, names) ? equals + 1 + strspn(equals + 1, " \t") : NULL;
}

static void warn_of_value(pk_record *record, const char *line, const char *value, const char *what)
{
    if (*value && !pk_is_one_of(value, NO_VALUE))
        pk_warn(record, "'%.60s' was not read: it is not %s", line, what);
}

/* Such as Positive, neg, N, - or ESI+. */
static void read_ion_mode(const char *line, const char *value, pk_polarity *mode, pk_record *record)
{
    bool positive = strcasestr(value, "pos") || pk_is_one_of(value, "p"),
         negative = strcasestr(value, "neg") || pk_is_one_of(value, "n");
    if (!positive && !negative) {
        positive = strchr(value, '+') || strcmp(value, "1") == 0;
        negative = strchr(value, '-');
    }
    if (positive != negative)
        *mode = positive ? PK_POSITIVE : PK_NEGATIVE;
    else
        warn_of_value(record, line, value, "positive or negative");
}

/* Such as 2 or MS2. */
static void read_level(const char *line, const char *value, int *level, pk_record *record)
{
    const char *digit = value + (strncasecmp(value, "MS", 2) == 0 ? 2 : 0);
    if (*digit >= '1' && *digit <= '9' && (!digit[1] || strcmp(digit + 1, ".0") == 0))
        *level = *digit - '0';
    else
        warn_of_value(record, line, value, "an MS level");
}

/* Returns what follows the number, or NULL. */
static const char *scan_number(const char *value, double *number)
{
    const char *end = pk_scan_real(value, value + strlen(value), strchr(value, '.') ? '.' : ',', number);
    return end && *number >= 0 ? end + strspn(end, " \t") : NULL;
}

static void read_number(const char *line, const char *value, double *number, pk_record *record)
{
    double found;
    const char *rest = scan_number(value, &found);
    if (rest && !*rest)
        *number = found;
    else
        warn_of_value(record, line, value, "a number");
}

/* `unit` is the key's, in seconds, or 0. matchms writes RETENTION_TIME in the unit of whatever it has read,
 * so that key needs a unit after its value. */
static bool read_time(pk_mgf_keys *keys, const char *line, const char *value, double unit, pk_record *record)
{
    double time;
    const char *rest = scan_number(value, &time);
    if (!rest || !isfinite(time * 3600)) {
        warn_of_value(record, line, value, "a time");
        return false;
    }
    double stated = pk_unit_factor(PK_TIME, rest, rest + strlen(rest));
    unit = stated ? stated : unit;
    if (!unit) {
        keys->time_without_unit = line;
        return false;
    }
    keys->rt = time * unit;
    return keys->has_rt = true;
}

/* Bruker puts the precursor's m/z and intensity before its 1/K0, and MS-DIAL writes -1 for none. */
static void read_mobility(pk_mgf_keys *keys, const char *line, const char *value, pk_mobility_kind kind,
                          pk_record *record)
{
    double last = 0;
    size_t count = 0;
    const char *rest = value;
    for (; rest && *rest; count++)
        rest = scan_number(rest, &last);
    if (rest && count)
        keys->mobility = (pk_mobility){count > 1 ? PK_INVERSE_MOBILITY : kind, last};
    else if (*value != '-')
        warn_of_value(record, line, value, "an ion mobility");
}

/* Bruker's titles hold "1/K0=1.189". */
static void apply_mobility(const pk_mgf_keys *keys, pk_record *record)
{
    pk_mobility mobility = keys->mobility;
    const char *stated = record->title ? strstr(record->title, "1/K0=") : NULL;
    if (stated && !mobility.kind && pk_scan_real(stated + 5, stated + strlen(stated), '.', &mobility.value))
        mobility.kind = PK_INVERSE_MOBILITY;
    if (mobility.kind == PK_UNSTATED_MOBILITY && (stated || keys->mobility_unit))
        mobility.kind = keys->mobility_unit ? keys->mobility_unit : PK_INVERSE_MOBILITY;
    if (mobility.kind)
        *(record->spectrum.precursor.mz ? &record->spectrum.precursor.mobility : &record->spectrum.mobility) =
            mobility;
}

/* Only a sign after the bracket is the charge's: "M-H" and "M+Cl" are both anions. */
static pk_polarity sign_of_adduct(const char *adduct)
{
    const char *bracket = strrchr(adduct, ']'), *sign = bracket ? strpbrk(bracket, "+-") : NULL;
    return !sign ? PK_POLARITY_UNKNOWN : *sign == '+' ? PK_POSITIVE : PK_NEGATIVE;
}

void pk_mgf_read_global_key(pk_mgf_keys *keys, const char *line, pk_record *record)
{
    const char *value;
    if ((value = value_of(line, ION_MODE)))
        read_ion_mode(line, value, &keys->global_ion_mode, record);
    else if ((value = value_of(line, MS_LEVEL)))
        read_level(line, value, &keys->ms_level, record);
}

const char *pk_mgf_ion_mode_line(const pk_mgf_keys *keys)
{
    return !keys->global_ion_mode ? "" : keys->global_ion_mode == PK_POSITIVE ? "IONMODE=+" : "IONMODE=-";
}

bool pk_mgf_read_key(pk_mgf_keys *keys, const char *line, pk_record *record)
{
    const char *value;
    if ((value = value_of(line, "rtinminutes|rtmin|retentiontimemin|retentiontimeinminutes")))
        return read_time(keys, line, value, 60, record);
    if ((value = value_of(line, "rtinseconds|rtsec|retentiontimesec|retentiontimeinseconds")))
        return read_time(keys, line, value, 1, record);
    if ((value = value_of(line, "retentiontime|rettime|rt")))
        return read_time(keys, line, value, 0, record);
    if ((value = value_of(line, "adduct|ion|precursortype"))) {
        keys->adduct_sign = sign_of_adduct(value);
        return false;
    }
    if ((value = value_of(line, ION_MODE)))
        read_ion_mode(line, value, &keys->ion_mode, record);
    else if ((value = value_of(line, MS_LEVEL)))
        read_level(line, value, &keys->ms_level, record);
    else if ((value = value_of(line, "precursormz")))
        read_number(line, value, &keys->precursor_mz, record);
    else if ((value = value_of(line, "precursorintensity")))
        read_number(line, value, &keys->precursor_intensity, record);
    else if ((value = value_of(line, "precursorcharge")))
        keys->precursor_charge = value;
    else if ((value = value_of(line, "ionmobility|mobility|precursorionmobility")))
        read_mobility(keys, line, value, PK_UNSTATED_MOBILITY, record);
    else if ((value =
                  value_of(line, "inversereducedionmobility|inverseionmobility|invionmobility|ook0|1/k0")))
        read_mobility(keys, line, value, PK_INVERSE_MOBILITY, record);
    else if ((value = value_of(line, "drifttime")))
        read_mobility(keys, line, value, PK_DRIFT_TIME, record);
    else if ((value = value_of(line, "mobilityunit")))
        keys->mobility_unit = pk_mobility_of_unit(value);
    return value;
}

void pk_mgf_read_charges(pk_mgf_keys *keys, const char *text, pk_spectrum *spectrum)
{
    spectrum->precursor.charge = 0;
    spectrum->precursor.possible_charges = 0;
    pk_read_charges(text, spectrum);
    keys->has_charge = true;
    if (strpbrk(text, "+-"))
        keys->charge_sign = spectrum->polarity;
}

/* The block overrules the global parameters. Within either, the ion mode overrules the sign, since programs
 * that know only the size of a charge write it with a plus. */
static void decide_polarity(const pk_mgf_keys *keys, pk_record *record)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_polarity mode = keys->ion_mode ? keys->ion_mode : keys->global_ion_mode,
                sign = keys->has_charge ? keys->charge_sign : spectrum->polarity;
    if (keys->ion_mode || (mode && !keys->charge_sign))
        spectrum->polarity = mode;
    else if (!spectrum->polarity)
        spectrum->polarity = keys->adduct_sign;
    if (mode && sign && mode != sign)
        pk_warn(record, "the sign of its charge contradicts the ion mode; it was read as %s",
                spectrum->polarity == PK_POSITIVE ? "positive" : "negative");
    else if (keys->adduct_sign && keys->adduct_sign != spectrum->polarity)
        pk_warn(record, "the sign of its adduct contradicts its charge or ion mode; it was read as %s",
                spectrum->polarity == PK_POSITIVE ? "positive" : "negative");
}

void pk_mgf_apply_keys(pk_mgf_keys *keys, pk_record *record)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_precursor *precursor = &spectrum->precursor;
    if (!precursor->mz)
        precursor->mz = keys->precursor_mz;
    if (precursor->mz && !precursor->intensity)
        precursor->intensity = keys->precursor_intensity;
    if (keys->precursor_charge && !keys->has_charge)
        pk_mgf_read_charges(keys, keys->precursor_charge, spectrum);
    if (isnan(spectrum->rt) && keys->has_rt)
        spectrum->rt = keys->rt;
    if (isnan(spectrum->rt) && keys->time_without_unit)
        pk_warn(record, "%.*s was not read, since it states no unit; rename it RTINSECONDS or RTINMINUTES",
                (int)strcspn(keys->time_without_unit, "="), keys->time_without_unit);
    decide_polarity(keys, record);
    spectrum->ms_level = keys->ms_level ? keys->ms_level : precursor->mz ? 2 : 1;
    /* In an export for SIRIUS, the PEPMASS of an isotope pattern is the feature's m/z and no precursor. */
    if (spectrum->ms_level == 1 && precursor->mz) {
        *precursor = (pk_precursor){0};
        record->has_metadata = true;
    }
    apply_mobility(keys, record);
}

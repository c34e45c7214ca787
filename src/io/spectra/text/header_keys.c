#include "io/spectra/text/header_keys.h"

#include "core/number.h"
#include "io/spectra/text/lines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

char *pk_header_value(const char *line, const char *names)
{
    char *mark = strpbrk(line, ":=");
    return mark && pk_is_named(line, mark, names) ? mark + 1 + strspn(mark + 1, " \t") : NULL;
}

/* The number that the text starts with, or NAN. `rest` is what follows it. */
static double leading_number(const char *text, const char **rest)
{
    double number;
    const char *end = pk_scan_real(text, text + strlen(text), strchr(text, '.') ? '.' : ',', &number);
    *rest = end ? end + strspn(end, " \t") : text;
    return end ? number : NAN;
}

void pk_read_header_time(pk_mgf_keys *keys, const char *value, double seconds, pk_record *record)
{
    const char *rest;
    double time = leading_number(value, &rest), unit = pk_unit_factor(PK_TIME, rest, rest + strlen(rest));
    time *= unit ? unit : seconds;
    if (time >= 0 && isfinite(time)) {
        keys->rt = time;
        keys->has_rt = true;
    } else if (!(time < 0) && !pk_is_missing(value)) {
        pk_warn(record, "'%.60s' was not read: it is not a time", value);
    }
}

/* Of a chain such as "403.1,285.2" or "403.1/285.2" in MS3, the last is the spectrum's own. */
static void read_precursor(pk_mgf_keys *keys, const char *value, pk_record *record)
{
    const char *rest;
    double mz = leading_number(value, &rest);
    while (mz > 0 && (*rest == ',' || *rest == '/') && !strchr(rest, '='))
        mz = leading_number(rest + 1 + strspn(rest + 1, " "), &rest);
    if (mz > 0)
        keys->precursor_mz = mz;
    else if (isnan(mz))
        pk_warn(record, "the precursor '%.60s' was not read: it is not a number", value);
}

/* "MS", "MS2" or "ms3". MS-DIAL has "Centroid" under the same key. */
static bool read_spectrum_type(pk_mgf_keys *keys, const char *value)
{
    if (pk_is_one_of(value, "msms"))
        keys->ms_level = 2;
    else if (strncasecmp(value, "MS", 2) == 0 && (!value[2] || (value[2] > '0' && value[2] <= '9')))
        keys->ms_level = value[2] ? value[2] - '0' : 1;
    else
        return pk_is_one_of(value, "centroid");
    return true;
}

/* "[M+2H]2+" or "[M-H]-". */
static void read_charge_of_adduct(const char *adduct, pk_precursor *precursor)
{
    const char *bracket = strrchr(adduct, ']');
    if (!bracket || !strpbrk(bracket, "+-") || precursor->charge || precursor->possible_charges)
        return;
    const char *digits = strpbrk(bracket, "123456789");
    pk_precursor_add_charge(precursor,
                            digits ? strtoll(digits, NULL, 10) : (int64_t)strspn(bracket + 1, "+-"));
}

/* Only a value in eV, or without a unit: a normalised energy or a ramp is something else. */
static bool read_energy(const char *value, pk_record *record)
{
    const char *rest;
    double energy = leading_number(value, &rest);
    bool is_plain = energy > 0 && (!*rest || pk_is_one_of(rest, "ev|v")) && !strchr(rest, '%');
    record->collision_energy = is_plain ? energy : 0;
    return is_plain;
}

/* The unit may also stand in the key, as in "Retention time (min)". */
static bool read_time_with_unit(pk_mgf_keys *keys, char *line, char *mark, pk_record *record)
{
    const char *end;
    *mark = '\0';
    double unit = pk_heading_unit(PK_TIME, line, &end);
    *mark = '=';
    if (!(unit > 0) || !pk_is_named(line, end, "rt|retentiontime|rettime|scantime"))
        return false;
    pk_read_header_time(keys, mark + 1 + strspn(mark + 1, " \t"), unit, record);
    return true;
}

bool pk_read_header_key(pk_mgf_keys *keys, char *line, pk_record *record)
{
    pk_precursor *precursor = &record->spectrum.precursor;
    char *mark = strpbrk(line, ":=");
    if (!mark)
        return false;
    const char *value = mark + 1 + strspn(mark + 1, " \t");
    char key[PK_MAX_NAME];
    pk_simplify_name(line, mark, key);
    *mark = '=';
    if (!*value || pk_is_one_of(value, "na|nan|none|null|unknown"))
        return true;
    if (pk_is_one_of(key,
                     "precursormz|precursor|precursorion|pepmass|parent|parentmz|parention|selectedionmz")) {
        read_precursor(keys, value, record);
        return true;
    }
    if (pk_is_one_of(key, "charge|precursorcharge|chargestate")) {
        pk_mgf_read_charges(keys, value, &record->spectrum);
        return true;
    }
    if (pk_is_one_of(key, "scan|scans|scannumber|scanno")) {
        record->scan_number = pk_read_scan_number(value);
        return true;
    }
    if (pk_is_one_of(key, "spectrumtype|mstype"))
        return read_spectrum_type(keys, value);
    if (pk_is_one_of(key, "collisionenergy"))
        return read_energy(value, record);
    if (pk_is_one_of(key, "fragmentation|fragmentationmode|activation|activationmethod|frag"))
        return (precursor->activation = pk_activation_named(value));
    if (pk_is_one_of(key, "adduct|precursortype"))
        read_charge_of_adduct(value, precursor);
    return read_time_with_unit(keys, line, mark, record) || pk_mgf_read_key(keys, line, record);
}

pk_status pk_check_peak_count(const pk_reader *reader, pk_record *record, double stated, bool is_closed,
                              pk_error *error)
{
    size_t count = record->spectrum.count, wanted = (size_t)pk_clamp(stated, 0, UINT32_MAX);
    if (stated < 0 || count == wanted)
        return PK_OK;
    if (count < wanted && !is_closed)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: line %zu: the last spectrum has %zu of its %zu points; the file is truncated",
                       reader->run.name, record->lines_before + 1, count, wanted);
    record->warning = "it has another number of points than it states; all were read";
    return PK_OK;
}

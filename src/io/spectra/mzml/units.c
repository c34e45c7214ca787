#include "io/spectra/mzml/units.h"

#include "io/spectra/mzml/terms.h"
#include "io/spectra/read_format.h"

#include <string.h>
#include <strings.h>

const pk_unit_term PK_NO_UNIT = {0}, PK_THOMSON = {"MS", "MS:1000040", "m/z"},
                   PK_SECOND = {"UO", "UO:0000010", "second"},
                   PK_COUNTS = {"MS", "MS:1000131", "number of detector counts"},
                   PK_ELECTRONVOLT = {"UO", "UO:0000266", "electronvolt"},
                   PK_VOLT = {"UO", "UO:0000218", "volt"};

static const pk_unit_term MOBILITY_UNITS[PK_UNSTATED_MOBILITY + 1] = {
    [PK_DRIFT_TIME] = {"UO", "UO:0000028", "millisecond"},
    [PK_INVERSE_MOBILITY] = {"MS", "MS:1002814", "volt-second per square centimeter"}};

/* The Unit Ontology's units of time up to a day, and the two that PSI-MS once had. */
static const struct {
    const char *accession, *name, *symbol;
    double seconds;
} TIME_UNITS[] = {{"UO:0000010", "second", "s", 1},          {"UO:0000031", "minute", "min", 60},
                  {"UO:0000028", "millisecond", "ms", 1e-3}, {"UO:0000032", "hour", "h", 3600},
                  {"UO:0000029", "microsecond", "us", 1e-6}, {"UO:0000150", "nanosecond", "ns", 1e-9},
                  {"UO:0000030", "picosecond", "ps", 1e-12}, {"UO:0000033", "day", "d", 86400},
                  {"MS:1000039", "seconds", "sec", 1},       {"MS:1000038", "minutes", "min", 60}};

/* By an accession or a name; 0 if it is no unit of time. */
static double seconds_in(const char *unit)
{
    for (size_t i = 0; *unit && i < PK_COUNT(TIME_UNITS); i++)
        if (strcmp(unit, TIME_UNITS[i].accession) == 0 || strcasecmp(unit, TIME_UNITS[i].name) == 0 ||
            strcmp(unit, TIME_UNITS[i].symbol) == 0)
            return TIME_UNITS[i].seconds;
    return 0;
}

static const char *unit_of(const pk_xml_node *param)
{
    const char *accession = pk_xml_get(param, "unitAccession");
    return *accession ? accession : pk_xml_get(param, "unitName");
}

pk_status pk_read_time_unit(const pk_xml_node *param, pk_record *record, double *seconds, pk_error *error)
{
    const char *unit = unit_of(param), *name = pk_xml_get(param, "unitName");
    *seconds = *unit ? seconds_in(unit) : 1;
    if (!*seconds)
        return PK_FAIL(error, PK_ERROR_DATA, "'%.20s' is not a unit of time, such as second or minute", unit);
    if (!*unit)
        record->warning = PK_TIME_WITHOUT_UNIT;
    else if (seconds_in(name) && seconds_in(name) != *seconds)
        pk_warn(record, "its unit of time is named '%s', but is %s, which was followed", name, unit);
    return PK_OK;
}

/* What ProteoWizard and OpenMS wrote before the vocabulary had terms. */
static bool names_mobility(const char *name)
{
    static const char *const NAMES[] = {"ion mobility", "drift time", "ion mobility drift time",
                                        "inverse reduced ion mobility"};
    for (size_t i = 0; i < PK_COUNT(NAMES); i++)
        if (strcasecmp(name, NAMES[i]) == 0)
            return true;
    return false;
}

pk_mobility_kind pk_read_mobility_unit(const pk_xml_node *param, double *factor)
{
    int number = pk_term_number(param);
    bool is_term = number == MS_DRIFT_TIME || number == MS_INVERSE_MOBILITY ||
                   (number != MS_NON_STANDARD_ARRAY && pk_term_is_a(number, MS_MOBILITY_ARRAY));
    const char *name = is_term                           ? pk_term_name(number)
                       : number == MS_NON_STANDARD_ARRAY ? pk_xml_get(param, "value")
                       : pk_xml_is(param, "userParam")   ? pk_xml_get(param, "name")
                                                         : "";
    if (!is_term && !names_mobility(name))
        return PK_NO_MOBILITY;
    /* The unit comes first: the older terms for arrays serve for both kinds. */
    const char *unit = unit_of(param);
    const pk_unit_term *inverse = &MOBILITY_UNITS[PK_INVERSE_MOBILITY];
    *factor = seconds_in(unit) ? seconds_in(unit) * 1000 : 1;
    if (seconds_in(unit))
        return PK_DRIFT_TIME;
    if (strcmp(unit, inverse->accession) == 0 || strcmp(unit, inverse->name) == 0 ||
        (!*unit && strcasestr(name, "inverse")))
        return PK_INVERSE_MOBILITY;
    return !*unit && number == MS_DRIFT_TIME ? PK_DRIFT_TIME : PK_UNSTATED_MOBILITY;
}

void pk_set_unit(pk_xml_tree *tree, pk_xml_node *param, pk_unit_term unit)
{
    pk_xml_set(tree, param, "unitCvRef", unit.vocabulary);
    pk_xml_set(tree, param, "unitAccession", unit.accession);
    pk_xml_set(tree, param, "unitName", unit.name);
}

void pk_add_mobility(pk_xml_tree *tree, pk_xml_node *parent, pk_mobility_kind kind, const char *value)
{
    int number = kind == PK_DRIFT_TIME ? MS_DRIFT_TIME : MS_INVERSE_MOBILITY;
    if (kind == PK_UNSTATED_MOBILITY)
        pk_add_user_param(tree, parent, "ion mobility", value);
    else
        pk_set_unit(tree, pk_add_term(tree, parent, (pk_term){number, pk_term_name(number)}, value),
                    MOBILITY_UNITS[kind]);
}

void pk_add_mobility_array(pk_xml_tree *tree, pk_xml_node *parent, pk_mobility_kind kind)
{
    enum { MEAN_MOBILITY_ARRAY = 1002816, MEAN_INVERSE_MOBILITY_ARRAY = 1003006 };
    if (kind == PK_UNSTATED_MOBILITY)
        pk_add_term(tree, parent, (pk_term){MS_NON_STANDARD_ARRAY, "non-standard data array"},
                    "ion mobility");
    else
        pk_set_unit(
            tree,
            pk_add_known_term(tree, parent,
                              kind == PK_DRIFT_TIME ? MEAN_MOBILITY_ARRAY : MEAN_INVERSE_MOBILITY_ARRAY),
            MOBILITY_UNITS[kind]);
}

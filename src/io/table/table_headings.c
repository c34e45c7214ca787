/* What the headings of a table say: names and units. */
#include "io/table/table_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Beside "rt_max", "rt_min" is the start of a peak and no time in minutes. */
static bool is_lower_bound(const pk_table *table, cell heading)
{
    char simple[PK_MAX_NAME];
    size_t length = pk_simplify_name(heading.text, heading.end, simple);
    if (length < 3 || strcmp(simple + length - 3, "min") != 0)
        return false;
    memcpy(simple + length - 3, "max", sizeof "max");
    for (size_t i = 0; i < table->cell_count; i++)
        if (pk_is_named(table->cells[i].text, table->cells[i].end, simple))
            return true;
    return false;
}

static size_t find_name(const pk_table *table, const char *wanted, pk_quantity unit_of)
{
    for (size_t i = 0; i < table->cell_count; i++) {
        char found[PK_MAX_NAME];
        const char *end = table->cells[i].end;
        if (unit_of && !(pk_heading_unit(unit_of, table->cells[i].text, &end) > 0))
            continue;
        if (pk_simplify_name(table->cells[i].text, end, found) && strcmp(wanted, found) == 0)
            return unit_of && is_lower_bound(table, table->cells[i]) ? ABSENT : i;
    }
    return ABSENT;
}

static size_t find_any_name(const pk_table *table, const char *names, pk_quantity unit_of)
{
    size_t place = ABSENT;
    for (const char *end; *names && place == ABSENT; names = end + (*end != '\0')) {
        char wanted[PK_MAX_NAME];
        end = names + strcspn(names, "|");
        pk_simplify_name(names, end, wanted);
        place = find_name(table, wanted, unit_of);
    }
    return place;
}

size_t pk_table_find_heading(const pk_table *table, const pk_column *column)
{
    size_t place = find_any_name(table, column->names, PK_AS_WRITTEN);
    return place == ABSENT && column->quantity ? find_any_name(table, column->names, column->quantity)
                                               : place;
}

size_t pk_table_find(const pk_table *table, const char *names)
{
    for (size_t place = 0; table->headings && place < table->width; place++)
        if (pk_is_one_of(table->headings[place], names))
            return place;
    return ABSENT;
}

/* The same again, or as R and pandas rename it: "mz.1". */
static pk_status refuse_twin(const pk_table *table, size_t place, pk_error *error)
{
    const char *heading = table->headings[place];
    size_t length = strlen(heading);
    for (size_t other = place + 1; other < table->width; other++) {
        const char *twin = table->headings[other];
        if (strncasecmp(heading, twin, length) == 0 && (!twin[length] || strcmp(twin + length, ".1") == 0))
            return PK_FAIL_AT_LINE(
                table->source, error,
                "columns %zu and %zu are both headed '%.40s'; rename one, or put tables that "
                "stand side by side one below the other",
                place + 1, other + 1, heading);
    }
    return PK_OK;
}

static const char *cell_of(const pk_table *table, size_t column)
{
    return table->places[column] < table->cell_count ? table->cells[table->places[column]].text : "";
}

static bool says_nothing(const char *text)
{
    return !text[strspn(text, "-[]() ")];
}

/* As pk_heading_unit, for the cell below the heading. */
static double unit_in_row(const pk_table *table, size_t column)
{
    const char *text = cell_of(table, column);
    pk_quantity quantity = table->columns[column].quantity;
    if (!quantity || says_nothing(text))
        return 0;
    double factor = quantity == PK_MASS && pk_is_one_of(text, "mz")
                        ? 1
                        : pk_unit_factor(quantity, text, text + strlen(text));
    return factor ? factor : NAN;
}

static pk_status find_factors(pk_table *table, bool by_row, pk_error *error)
{
    double time_unit = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        size_t place = table->places[column];
        pk_quantity quantity = table->columns[column].quantity;
        if (place >= table->width)
            continue;
        const char *heading = table->headings[place], *end;
        double factor = pk_heading_unit(quantity, heading, &end);
        if (by_row && unit_in_row(table, column))
            factor = unit_in_row(table, column);
        if (isnan(factor))
            return PK_FAIL_AT_LINE(table->source, error, "the unit of '%.40s' is not known; give %s", heading,
                                   quantity == PK_TIME ? "times in (s), (min), (h) or (ms)" : "m/z or Da");
        if (quantity == PK_TIME && !time_unit)
            time_unit = factor ? factor : 1;
        if (quantity)
            table->factors[place] = factor ? factor : quantity == PK_TIME ? time_unit : 1;
    }
    return PK_OK;
}

pk_status pk_table_read_headings(pk_table *table, pk_error *error)
{
    if (!(table->factors = calloc(table->width + 1, sizeof *table->factors)))
        return PK_FAIL_MEMORY(error);
    for (size_t column = 0; !table->is_header && column < table->column_count; column++)
        if (table->places[column] < table->width)
            PK_TRY(refuse_twin(table, table->places[column], error));
    table->below_header = true;
    return find_factors(table, false, error);
}

pk_status pk_table_read_units(pk_table *table, bool *is_units, pk_error *error)
{
    bool has_unit = false, has_dash = false, has_number = false;
    for (size_t column = 0; column < table->column_count; column++)
        has_unit |= unit_in_row(table, column) > 0;
    for (size_t place = 0; place < table->cell_count; place++) {
        const char *text = table->cells[place].text;
        has_dash |= *text && says_nothing(text);
        has_number |= pk_table_is_number(table->cells[place]);
    }
    *is_units = !has_number && (has_unit || (has_dash && says_nothing(cell_of(table, 0))));
    return *is_units ? find_factors(table, true, error) : PK_OK;
}

double pk_table_factor(const pk_table *table, size_t place)
{
    return table->factors && place < table->width && table->factors[place] ? table->factors[place] : 1;
}

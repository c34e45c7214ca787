#include "io/table/units.h"

#include "core/memory.h"
#include "io/table/names.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const struct {
    pk_quantity quantity;
    const char *names;
    double factor;
} UNITS[] = {
    {PK_TIME, "s|sec|secs|second|seconds|sek|sekunden", 1},
    {PK_TIME, "min|mins|minute|minutes|minuten|mn", 60},
    {PK_TIME, "h|hr|hrs|hour|hours", 3600},
    {PK_TIME, "ms|msec|millisecond|milliseconds", 1e-3},
    {PK_MASS, "da|dalton|daltons|u|amu|th|thomson|thomsons", 1},
    {PK_MASS, "kda|kth", 1e3},
};

/* What stands in brackets after a time without being its unit, and after a mass that is none. */
static const char KINDS_OF_TIME[] =
    "apex|observed|obs|measured|experimental|exp|aligned|corrected|calibrated|"
    "predicted|raw|mean|median|average|ms1|ms2|in",
                  NOT_MASSES[] = "ppm|mda|mmu|ns|us|s|min|nm";
static const char BETWEEN_WORDS[] = " _.,/-:()[]";

double pk_unit_factor(pk_quantity quantity, const char *word, const char *end)
{
    /* Names are compared by their ASCII letters, which would make seconds of microseconds. */
    for (const char *at = word; at < end; at++)
        if (*at & 0x80)
            return 0;
    for (size_t i = 0; i < PK_COUNT(UNITS); i++)
        if (UNITS[i].quantity == quantity && pk_is_named(word, end, UNITS[i].names))
            return UNITS[i].factor;
    return 0;
}

static double unit_in_brackets(pk_quantity quantity, const char *bracket)
{
    bool is_strange = false;
    for (const char *word = bracket, *end; *(word += strspn(word, BETWEEN_WORDS)); word = end) {
        end = word + strcspn(word, BETWEEN_WORDS);
        double factor = pk_unit_factor(quantity, word, end);
        if (factor)
            return factor;
        is_strange |=
            quantity == PK_TIME ? !pk_is_named(word, end, KINDS_OF_TIME) : pk_is_named(word, end, NOT_MASSES);
    }
    return is_strange ? NAN : 0;
}

/* A unit of one or two letters must stand apart, or "times" and "items" would have one. */
static double unit_at_end(pk_quantity quantity, const char *heading, const char **name_end)
{
    enum { LONGEST_UNIT = 12, SHORTEST_JOINED = 3 };
    const char *end = *name_end;
    while (end > heading && strchr(BETWEEN_WORDS, end[-1]))
        end--;
    for (const char *word = end - heading > LONGEST_UNIT ? end - LONGEST_UNIT : heading + 1; word < end;
         word++) {
        bool may_start = !strchr(BETWEEN_WORDS, *word) &&
                         (strchr(BETWEEN_WORDS, word[-1]) || end - word >= SHORTEST_JOINED);
        double factor = may_start ? pk_unit_factor(quantity, word, end) : 0;
        if (!factor)
            continue;
        while (word > heading && strchr(BETWEEN_WORDS, word[-1]))
            word--;
        *name_end = word - heading > 2 && strncasecmp(word - 2, "in", 2) == 0 ? word - 2 : word;
        return factor;
    }
    return 0;
}

double pk_heading_unit(pk_quantity quantity, const char *heading, const char **name_end)
{
    *name_end = heading + (*heading ? 1 + strcspn(heading + 1, "([") : 0);
    if (quantity == PK_AS_WRITTEN || !*heading)
        return 0;
    double factor = unit_in_brackets(quantity, *name_end);
    if (!factor)
        factor = unit_at_end(quantity, heading, name_end);
    /* DTA2D heads its times with the unit alone. */
    return factor || quantity != PK_TIME ? factor : pk_unit_factor(quantity, heading, *name_end);
}

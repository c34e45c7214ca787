#include "io/spectra/exports/headings.h"

#include "io/table/table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char UNITS[] = "mz|th|da|u|amu|counts|cps|au|arb|arbu";
/* Words that make a column a further property of the same points, and not another sample. */
static const char PROPERTIES[] =
    "abs|absolute|annotation|apex|area|average|avg|background|base|baseline|calc|calculated|calibrated|"
    "centroid|charge|corrected|cv|delta|diff|end|err|error|exp|expected|fit|flags|formula|fwhm|height|"
    "high|index|label|left|log|low|lower|max|mean|measured|median|min|mono|monoisotopic|noise|norm|"
    "normalised|normalized|obs|observed|percent|ppm|precursor|quality|ratio|raw|rel|relative|res|"
    "resolution|right|rt|scan|sd|sigma|smoothed|sn|snr|start|std|stdev|sum|theo|theoretical|time|tof|"
    "total|upper|width|z";
/* Between a quantity and the name of its sample. */
static const char SEPARATORS[] = " _.-:#()[]";
enum { LONGEST_HEADING = 256, LONGEST_QUANTITY = 24 };

static pk_text_span trim(const char *start, const char *end)
{
    while (start < end && strchr(SEPARATORS, *start))
        start++;
    while (end > start && strchr(SEPARATORS, end[-1]))
        end--;
    return (pk_text_span){start, end};
}

static bool is_integer(pk_text_span text)
{
    return pk_text_span_length(text) && text.start + strspn(text.start, "0123456789") >= text.end;
}

bool pk_is_property(pk_text_span text)
{
    if (pk_is_named(text.start, text.end, PROPERTIES) ||
        memchr(text.start, '%', (size_t)pk_text_span_length(text)))
        return true;
    for (const char *word = text.start, *end; word < text.end; word = end + 1) {
        end = word + strcspn(word, SEPARATORS);
        if (end <= text.end && end - word > 1 && pk_is_named(word, end, PROPERTIES))
            return true;
    }
    return false;
}

/* A quantity of one letter, as in "X1", is too common a word to go with any label but a number. */
static bool is_quantity(pk_text_span quantity, pk_text_span label, const char *names)
{
    return pk_text_span_length(quantity) <= LONGEST_QUANTITY &&
           (pk_text_span_length(quantity) > 1 || !pk_text_span_length(label) || is_integer(label)) &&
           !memchr(quantity.start, '(', (size_t)pk_text_span_length(quantity)) &&
           !memchr(quantity.start, '[', (size_t)pk_text_span_length(quantity)) &&
           pk_is_named(quantity.start, quantity.end, names);
}

/* Tries the longest quantity first, at the start of the text and then at its end. */
pk_heading pk_parse_heading(const char *text, const char *names)
{
    const char *end = text + strnlen(text, LONGEST_HEADING);
    pk_heading found = {{end, end}, trim(text, end)};
    for (const char *at = end; at > text && !pk_text_span_length(found.quantity); at--) {
        bool is_boundary = at == end || strchr(SEPARATORS, *at) ||
                           (isdigit((unsigned char)*at) && isalpha((unsigned char)at[-1]));
        if (is_boundary && is_quantity(trim(text, at), trim(at, end), names))
            found = (pk_heading){trim(text, at), trim(at, end)};
    }
    for (const char *at = text; at < end && !pk_text_span_length(found.quantity); at++)
        if (strchr(SEPARATORS, *at) && is_quantity(trim(at, end), trim(text, at), names))
            found = (pk_heading){trim(at, end), trim(text, at)};
    if (pk_text_span_length(found.quantity) && pk_is_named(found.label.start, found.label.end, UNITS))
        found.label.start = found.label.end;
    return found;
}

bool pk_names_quantity(const char *text, const char *names)
{
    pk_heading found = pk_parse_heading(text, names);
    return pk_text_span_length(found.quantity) && !pk_is_property(found.label);
}

bool pk_is_sibling(const char *first, const char *text, const char *names)
{
    pk_heading model = pk_parse_heading(first, names), other = pk_parse_heading(text, names);
    int length = pk_text_span_length(model.quantity);
    if (strcasecmp(first, text) == 0)
        return true;
    return length && length == pk_text_span_length(other.quantity) &&
           strncasecmp(model.quantity.start, other.quantity.start, (size_t)length) == 0 &&
           !pk_is_property(model.label) && !pk_is_property(other.label) &&
           (is_integer(other.label) ||
            (pk_text_span_length(model.label) && pk_text_span_length(other.label)));
}

/* The run, scan and charge that other programs put into the name of a spectrum. */
#include "core/number.h"
#include "io/matches/table/dialects.h"

#include <string.h>

/* Takes a number and the mark before it off the end of the text; 0 if it does not end so. */
static int take_last_number(pk_buffer *text, char mark)
{
    char *last = text->size ? strrchr(text->data, mark) : NULL;
    int64_t number = 0;
    if (!last || !pk_parse_integer(last + 1, &number) || number < 0 || number >= INT32_MAX)
        return 0;
    *last = '\0';
    text->size = (size_t)(last - text->data);
    return (int)number;
}

pk_spectrum_name pk_split_spectrum_name(const pk_table_dialect *dialect, const char *id, pk_buffer *rest)
{
    pk_spectrum_name name = {.run = ""};
    pk_buffer_restart(rest);
    pk_buffer_text(rest, id);
    /* Searches of DTA files name a spectrum after its file. */
    if (pk_has_extension(id, "dta") && !rest->failed)
        rest->data[rest->size = (size_t)(strrchr(id, '.') - id)] = '\0';
    name.rank = dialect->is_percolator ? take_last_number(rest, '_') : 0;
    if (!strchr(id, '=') && pk_scan_number_in(pk_buffer_string(rest))) {
        name.charge = take_last_number(rest, '.');
        take_last_number(rest, '.');
        name.scan = take_last_number(rest, '.');
    } else if (name.rank) {
        name.charge = take_last_number(rest, '_');
        name.scan = take_last_number(rest, '_');
    }
    if (!name.scan)
        return (pk_spectrum_name){.run = ""};
    /* MS-GF+ puts its item's id after the run, and Crux the kind of match before it. */
    char *item = strstr(rest->data, "_SII_");
    if (item)
        *item = '\0';
    bool has_kind =
        strncmp(id, "target_", strlen("target_")) == 0 || strncmp(id, "decoy_", strlen("decoy_")) == 0;
    name.run = name.rank && has_kind && strchr(rest->data, '_') ? strchr(rest->data, '_') + 1 : rest->data;
    return name;
}

#include "core/model/site_probabilities.h"

#include "core/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_append_site_probability(pk_buffer *text, const char *residues, size_t length,
                                pk_site_probability entry)
{
    enum { DIGITS = 4, STEPS = 10000 };
    pk_buffer_text(text, text->size ? ";" : "");
    if (entry.site == 0 || entry.site > length)
        pk_buffer_text(text, entry.site ? "C-term" : "N-term");
    else
        pk_buffer_printf(text, "%c%zu", residues[entry.site - 1], entry.site);
    pk_buffer_printf(text, "[%.*s]=", (int)entry.name_length, entry.name);
    pk_buffer_significant(text, round(entry.probability * STEPS) / STEPS, DIGITS);
}

bool pk_next_site_probability(const char **text, size_t length, pk_site_probability *entry)
{
    const char *start = *text, *end = start + strcspn(start, ";");
    const char *open = memchr(start, '[', (size_t)(end - start)),
               *close = memrchr(start, ']', (size_t)(end - start));
    if (!open || !close || close < open || close[1] != '=' || close + 2 == end ||
        pk_scan_real(close + 2, end, '.', &entry->probability) != end ||
        !(entry->probability >= 0 && entry->probability <= 1))
        return false;
    if (strncmp(start, "N-term[", strlen("N-term[")) == 0 ||
        strncmp(start, "C-term[", strlen("C-term[")) == 0) {
        entry->site = *start == 'N' ? 0 : length + 1;
    } else {
        char *after = NULL;
        entry->site = strtoul(start + 1, &after, 10);
        if (after != open || entry->site < 1 || entry->site > length)
            return false;
    }
    entry->name = open + 1;
    entry->name_length = (size_t)(close - open - 1);
    *text = end + (*end == ';');
    return true;
}

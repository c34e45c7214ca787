#include "run/report/coverage.h"

#include <stdlib.h>
#include <string.h>

static int by_text(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The length of the longest of the sorted peptides that `residues` starts with. */
static size_t longest_match(const char *const *peptides, size_t count, const char *residues)
{
    /* No peptide has more residues in common with them than the last that is not above them. If that one
     * does not match, a match must lie within what it has in common. */
    for (size_t length = SIZE_MAX;;) {
        size_t low = 0;
        while (low < count) {
            size_t middle = low + (count - low) / 2;
            size_t own = strlen(peptides[middle]);
            int order = strncmp(peptides[middle], residues, own < length ? own : length);
            if (order < 0 || (order == 0 && own <= length))
                low = middle + 1;
            else
                count = middle;
        }
        if (!count)
            return 0;
        const char *last = peptides[--count];
        for (length = 0; last[length] && last[length] == residues[length];)
            length++;
        if (!last[length])
            return length;
    }
}

pk_status pk_cover_sequence(const char *sequence, const pk_dictionary *peptides, pk_arena *arena,
                            bool *covered, double *share, pk_error *error)
{
    const char **sorted = PK_TAKE(arena, const char *, peptides->count);
    if (!sorted)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < peptides->count; i++)
        sorted[i] = pk_dictionary_word(peptides, i);
    qsort((void *)sorted, peptides->count, sizeof *sorted, by_text);
    size_t length = strlen(sequence), count = 0;
    for (size_t i = 0, reach = 0; i < length; i++) {
        size_t end = i + longest_match(sorted, peptides->count, sequence + i);
        reach = end > reach ? end : reach;
        covered[i] = i < reach;
        count += covered[i];
    }
    *share = (double)count / (double)length;
    return PK_OK;
}

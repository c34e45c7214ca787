#include "chem/decoy.h"

#include "chem/amino_acids.h"
#include "core/memory.h"

#include <string.h>
#include <strings.h>

static bool starts_with(const char *text, const char *tag)
{
    return strncasecmp(text, tag, strlen(tag)) == 0;
}

static bool ends_with(const char *text, const char *tag)
{
    size_t length = strlen(text), tag_length = strlen(tag);
    return length >= tag_length && strcasecmp(text + length - tag_length, tag) == 0;
}

bool pk_is_decoy_name(const char *accession, const char *tag)
{
    static const char *const PREFIXES[] = {"DECOY_",    "DECOY-",  "REVERSE_",  "REVERSED_", "XXX_",
                                           "SHUFFLED_", "RANDOM_", "###REV###", "###RND###", "REV__"};
    static const char *const SUFFIXES[] = {"_DECOY", "_REVERSED", ":REVERSED", "_REV"};
    if (tag)
        return starts_with(accession, tag) || ends_with(accession, tag);
    for (size_t i = 0; i < PK_COUNT(PREFIXES); i++)
        if (starts_with(accession, PREFIXES[i]))
            return true;
    for (size_t i = 0; i < PK_COUNT(SUFFIXES); i++)
        if (ends_with(accession, SUFFIXES[i]))
            return true;
    /* In lower case only: REV_HV1H2 is a protein of HIV. */
    return strncmp(accession, "rev_", strlen("rev_")) == 0;
}

static void reverse(char *first, char *end)
{
    while (end - first > 1) {
        char kept = *first;
        *first++ = *--end;
        *end = kept;
    }
}

/* The pseudo-reversal of Elias and Gygi 2007 (Nat. Methods 4, 207). The residue after a site stays too, since
 * a proline there decides whether the enzyme cuts. */
void pk_make_decoy(char *sequence, size_t length, const pk_enzyme *enzyme)
{
    enum { MOST_SITE_RESIDUES = 2 };
    uint32_t after = pk_residue_set(enzyme->after), sites = after | pk_residue_set(enzyme->before);
    if (__builtin_popcount(sites & ~pk_residue_set("BZ")) > MOST_SITE_RESIDUES)
        after = sites = 0;
    size_t first = 0;
    for (size_t i = 0; i < length; i++) {
        bool starts_chain = i == 0 || sequence[i - 1] == '*';
        if (sequence[i] == '*' || starts_chain || (sites & PK_RESIDUE_BIT(sequence[i])) ||
            (after & PK_RESIDUE_BIT(sequence[i - 1]))) {
            reverse(sequence + first, sequence + i);
            first = i + 1;
        }
    }
    reverse(sequence + first, sequence + length);
}

#include "chem/peptides/decoy.h"

#include "chem/peptides/amino_acids.h"
#include "core/memory.h"

#include <string.h>
#include <strings.h>

/* Without the "#2" that tells different proteins of one name apart. */
static size_t own_length(const char *name)
{
    const char *mark = strrchr(name, '#');
    return mark && mark[1] && !mark[1 + strspn(mark + 1, "0123456789")] ? (size_t)(mark - name)
                                                                        : strlen(name);
}

static bool has_usual_tag(const char *name)
{
    static const char *const TAGS[] = {"decoy", "reversed", "reverse", "rev", "shuffled", "random", "xxx"};
    name += strspn(name, "#");
    size_t length = own_length(name);
    for (size_t i = 0; i < PK_COUNT(TAGS); i++) {
        size_t tag = strlen(TAGS[i]);
        if (strlen(name) <= tag)
            continue;
        bool before = strncasecmp(name, TAGS[i], tag) == 0 && strchr("_-#", name[tag]);
        bool after = length > tag && strncasecmp(name + length - tag, TAGS[i], tag) == 0 &&
                     strchr("_-:", name[length - tag - 1]);
        /* REV_HV1H2 is no decoy, but a protein of HIV by its Swiss-Prot name. */
        bool viral = strncmp(name, "REV_", 4) == 0 && length == strlen("REV_HV1H2");
        if ((before && !viral) || after)
            return true;
    }
    return false;
}

bool pk_is_decoy_name(const char *accession, const char *tag)
{
    if (!tag)
        return has_usual_tag(accession);
    size_t length = own_length(accession), wanted = strlen(tag);
    return wanted > 0 && (strncmp(accession, tag, wanted) == 0 ||
                          (length >= wanted && strncmp(accession + length - wanted, tag, wanted) == 0));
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

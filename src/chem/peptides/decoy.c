#include "chem/peptides/decoy.h"

#include "chem/peptides/amino_acids.h"
#include "chem/peptides/fragments.h"
#include "core/memory.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Without the "#2" that tells different proteins of one name apart. */
static size_t own_length(const char *name)
{
    const char *mark = strrchr(name, '#');
    return mark && mark[1] && !mark[1 + strspn(mark + 1, "0123456789")] ? (size_t)(mark - name)
                                                                        : strlen(name);
}

static pk_decoy_mark find_usual_tag(const char *text, size_t length)
{
    static const char *const TAGS[] = {"decoy", "reversed", "reverse", "rev", "shuffled", "random", "xxx"};
    /* REV_HV1H2 is no decoy, but a protein of HIV by its Swiss-Prot name. */
    bool viral = length == strlen("REV_HV1H2") && strncmp(text, "REV_", 4) == 0;
    size_t hashes = strspn(text, "#");
    for (size_t i = 0; i < PK_COUNT(TAGS); i++) {
        size_t tag = strlen(TAGS[i]);
        if (length <= hashes + tag)
            continue;
        const char *end = text + hashes + tag;
        if (!viral && strncasecmp(text + hashes, TAGS[i], tag) == 0 && strchr("_-#|", *end))
            return (pk_decoy_mark){0, hashes + tag + (*end == '|' ? 1 : strspn(end, "_-#"))};
        if (strncasecmp(text + length - tag, TAGS[i], tag) == 0 && strchr("_-:", text[length - tag - 1]))
            return (pk_decoy_mark){length - tag - 1, tag + 1};
    }
    return (pk_decoy_mark){0};
}

static pk_decoy_mark find_at_ends(const char *text, size_t length, const char *tag)
{
    if (!tag)
        return find_usual_tag(text, length);
    size_t wanted = strlen(tag);
    if (length >= wanted && strncmp(text, tag, wanted) == 0)
        return (pk_decoy_mark){0, wanted};
    if (length >= wanted && strncmp(text + length - wanted, tag, wanted) == 0)
        return (pk_decoy_mark){length - wanted, wanted};
    return (pk_decoy_mark){0};
}

pk_decoy_mark pk_find_decoy_mark(const char *accession, const char *tag)
{
    enum { ENTRY_NAME_FIELD = 2 };
    size_t length = own_length(accession);
    pk_decoy_mark mark = find_at_ends(accession, length, tag);
    for (size_t start = 0, field = 0; !mark.length && start < length; field++) {
        const char *text = accession + start, *bar = memchr(text, '|', length - start);
        size_t size = bar ? (size_t)(bar - text) : length - start;
        mark = find_at_ends(text, size, tag);
        /* A UniProt entry name is PROTEIN_SPECIES, and some proteins are called REV. */
        if (field == ENTRY_NAME_FIELD && mark.start == 0 &&
            memchr(text, '_', size) == memrchr(text, '_', size))
            mark.length = 0;
        mark.start += start;
        start += size + 1;
    }
    return mark;
}

enum { MOST_END_MASSES = (PK_MAX_MOD_RULES + 1) * (PK_MAX_MOD_RULES + 1) };

/* What a residue may weigh at one end of a peptide. Returns the count. */
static size_t end_masses(char residue, bool n_terminal, const pk_mod_rules *rules, double *masses)
{
    size_t count = 1;
    masses[0] = pk_residue_mass(residue);
    for (int on_terminus = 0; on_terminus <= 1; on_terminus++) {
        size_t before = count;
        for (const pk_mod_rule *rule = rules->rules; rule < rules->rules + rules->count; rule++) {
            bool fits = rule->position == PK_ON_RESIDUE
                            ? !on_terminus
                            : on_terminus && pk_is_n_terminal(rule->position) == n_terminal;
            for (size_t i = 0; fits && (rule->residues & PK_RESIDUE_BIT(residue)) && i < before; i++)
                masses[count++] = masses[i] + rule->modification.mass;
        }
    }
    return count;
}

/* With the residues between its ends reversed, a peptide's N-terminal fragments hold the same inner residues
 * as its former C-terminal ones. They coincide if the ends differ by as much as the two series do: the c ions
 * of LASVWWYHWGTK are the z ions of LTGWHYWWVSAK. */
static bool joins_series(double first_less_last)
{
    /* y less b, z less b, y less c, and z less c. */
    static const double OFFSETS[] = {PK_WATER, PK_WATER - PK_AMMONIA + PK_HYDROGEN_ATOM,
                                     PK_WATER - PK_AMMONIA, PK_WATER - 2 * PK_AMMONIA + PK_HYDROGEN_ATOM};
    /* Takes in c-1 and z+1 at once, y less water or ammonia, and an ion trap's tolerance. */
    static const double REACH = 2.5;
    for (size_t i = 0; i < PK_COUNT(OFFSETS); i++)
        if (fabs(first_less_last - OFFSETS[i]) < REACH)
            return true;
    return false;
}

static bool ends_mirror(char first, char last, const pk_mod_rules *rules)
{
    double firsts[MOST_END_MASSES], lasts[MOST_END_MASSES];
    size_t first_count = end_masses(first, true, rules, firsts),
           last_count = end_masses(last, false, rules, lasts);
    for (size_t i = 0; i < first_count; i++)
        for (size_t k = 0; k < last_count; k++)
            if (joins_series(firsts[i] - lasts[k]))
                return true;
    return false;
}

pk_decoy_maker pk_decoy_maker_for(const pk_enzyme *enzyme, const pk_mod_rules *rules)
{
    enum { MOST_SITE_RESIDUES = 2 };
    pk_decoy_maker maker = {.after = pk_residue_set(enzyme->after)};
    maker.sites = maker.after | pk_residue_set(enzyme->before);
    if (__builtin_popcount(maker.sites & ~pk_residue_set("BZ")) > MOST_SITE_RESIDUES)
        maker.after = maker.sites = 0;
    for (int first = 'A'; first <= 'Z'; first++)
        for (int last = 'A'; last <= 'Z'; last++)
            if ((maker.after & PK_RESIDUE_BIT(last)) && ends_mirror((char)first, (char)last, rules))
                maker.mirrored[first - 'A'] |= PK_RESIDUE_BIT(last);
    return maker;
}

/* Returns whether that changed any mass. */
static bool reverse(char *first, char *end)
{
    bool changed = false;
    while (end - first > 1) {
        char kept = *first;
        *first++ = *--end;
        *end = kept;
        changed = changed || pk_residue_mass(kept) != pk_residue_mass(first[-1]);
    }
    return changed;
}

/* 1234567 becomes 2461357, which starts neither as the one nor as its reverse does. */
static void interleave(char *stretch, size_t length)
{
    char copy[PK_MAX_PEPTIDE];
    memcpy(copy, stretch, length);
    for (size_t i = 0; i < length; i++)
        stretch[i % 2 ? i / 2 : length / 2 + i / 2] = copy[i];
}

/* A residue that stays comes before the stretch. `next` is the one after it, or '*'. */
static void rearrange(char *stretch, size_t length, char next, const pk_decoy_maker *maker)
{
    enum { LEAST_TO_INTERLEAVE = 3 };
    bool changed = reverse(stretch, stretch + length);
    if (length >= LEAST_TO_INTERLEAVE && length <= PK_MAX_PEPTIDE &&
        (!changed || (next != '*' && (maker->mirrored[stretch[-1] - 'A'] & PK_RESIDUE_BIT(next)))))
        interleave(stretch, length);
}

/* The pseudo-reversal of Elias and Gygi 2007 (Nat. Methods 4, 207). The residue after a site stays too, since
 * a proline there decides whether the enzyme cuts. */
void pk_make_decoy(char *sequence, size_t length, const pk_decoy_maker *maker)
{
    size_t first = 0;
    for (size_t i = 0; i < length; i++) {
        bool starts_chain = i == 0 || sequence[i - 1] == '*';
        if (sequence[i] == '*' || starts_chain || (maker->sites & PK_RESIDUE_BIT(sequence[i])) ||
            (maker->after & PK_RESIDUE_BIT(sequence[i - 1]))) {
            rearrange(sequence + first, i - first, sequence[i], maker);
            first = i + 1;
        }
    }
    rearrange(sequence + first, length - first, '*', maker);
}

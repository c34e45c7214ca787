#include "chem/peptides/digest.h"

#include "chem/peptides/amino_acids.h"

#include <string.h>

const pk_enzyme PK_ENZYMES[PK_ENZYME_COUNT] = {
    {"trypsin", "KR", "", "P", "MS:1001251", "Trypsin"},
    {"trypsin/p", "KR", "", "", "MS:1001313", "Trypsin/P"},
    {"lys-c", "K", "", "P", "MS:1001309", "Lys-C"},
    {"lys-c/p", "K", "", "", "MS:1001310", "Lys-C/P"},
    {"lys-n", "", "K", "", "MS:1003093", "Lys-N"},
    {"arg-c", "R", "", "P", "MS:1001303", "Arg-C"},
    {"asp-n", "", "BD", "", "MS:1001304", "Asp-N"},
    {"glu-c", "EZ", "", "P", "MS:1001315", "V8-E"},
    {"glu-c/de", "BDEZ", "", "P", "MS:1001314", "V8-DE"},
    {"chymotrypsin", "FYWL", "", "P", "MS:1001306", "Chymotrypsin"},
    {"pepsin", "FL", "", "", "MS:1001311", "PepsinA"},
    {"elastase", "ALIV", "", "P", "MS:1001915", "leukocyte elastase"},
    {"cnbr", "M", "", "", "MS:1001307", "CNBr"},
    {"formic-acid", "D", "D", "", "MS:1001308", "Formic_acid"},
    {"unspecific", "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "", "", "MS:1001956", "unspecific cleavage"},
    {"none", "", "", "", "MS:1001955", "no cleavage"},
};

bool pk_cuts_everywhere(const pk_enzyme *enzyme)
{
    return pk_residue_set(enzyme->after) == PK_ANY_RESIDUE;
}

bool pk_cuts_between(const pk_enzyme *enzyme, char left, char right)
{
    return left < 'A' || right < 'A' || (strchr(enzyme->after, left) && !strchr(enzyme->blocked_by, right)) ||
           strchr(enzyme->before, right);
}

/* The starts that are taken at a time, and the residues that their peptides can reach. */
enum { STRETCH = 2048, REACH = STRETCH + PK_MAX_PEPTIDE };

static const uint32_t AMBIGUOUS = PK_RESIDUE_BIT('B') | PK_RESIDUE_BIT('X') | PK_RESIDUE_BIT('Z');

typedef struct cutter {
    const pk_digestion *digestion;
    uint32_t cut_before[PK_LETTERS]; /* for each residue, those before which the enzyme cuts */
    bool misses;                     /* whether an uncut site counts as missed */
    const char *sequence;
    size_t end;     /* of the chain, or a position beyond the reach of the stretch */
    bool ambiguous; /* whether there is a B, X or Z before it */
    pk_peptide_visitor visit;
    void *context;
    uint64_t skipped;
} cutter;

/* Whether the enzyme cuts before a position inside the chain. */
static inline bool cuts_at(const cutter *job, size_t position)
{
    return job->cut_before[job->sequence[position - 1] - 'A'] >> (job->sequence[position] - 'A') & 1;
}

/* Lists the sites after `from`, and then the end. It has no branch, since sites are unpredictable.
 */
static void list_cuts(cutter *job, size_t from, size_t *cuts)
{
    uint32_t seen = PK_RESIDUE_BIT(job->sequence[from]);
    for (size_t position = from + 1, end = job->end; position < end; position++) {
        seen |= PK_RESIDUE_BIT(job->sequence[position]);
        bool cut = cuts_at(job, position);
        *cuts = position;
        cuts += cut;
    }
    *cuts = job->end;
    job->ambiguous = seen & AMBIGUOUS;
}

static bool is_ambiguous(const pk_peptide *peptide)
{
    uint32_t seen = 0;
    for (int i = 0; i < peptide->length; i++)
        seen |= PK_RESIDUE_BIT(peptide->residues[i]);
    return seen & AMBIGUOUS;
}

/* `cut` is the first site after the peptide's start. */
static pk_status visit_from(cutter *job, pk_peptide peptide, const size_t *cut, bool ends_anywhere)
{
    const pk_digestion *digestion = job->digestion;
    int longest = digestion->max_length < PK_MAX_PEPTIDE ? digestion->max_length : PK_MAX_PEPTIDE;
    for (int passed = 0; passed < longest && peptide.missed_cleavages <= digestion->missed_cleavages; cut++) {
        int site = (int)(*cut - peptide.start), shortest = ends_anywhere ? passed + 1 : site;
        peptide.length = shortest > digestion->min_length ? shortest : digestion->min_length;
        for (int last = site < longest ? site : longest; peptide.length <= last; peptide.length++) {
            peptide.protein_c_term = peptide.start + (size_t)peptide.length == job->end;
            if (job->ambiguous && is_ambiguous(&peptide))
                job->skipped++;
            else
                PK_TRY(job->visit(job->context, &peptide));
        }
        peptide.missed_cleavages += job->misses;
        passed = *cut == job->end ? longest : site;
    }
    return PK_OK;
}

static bool starts_chain(const cutter *job, size_t position)
{
    return position == 0 || job->sequence[position - 1] == '*';
}

static bool may_be_clipped(const cutter *job, size_t position)
{
    return job->digestion->clip_methionine && starts_chain(job, position) && job->sequence[position] == 'M';
}

static pk_status digest_stretch(cutter *job, size_t from, size_t to)
{
    size_t cuts[REACH];
    const size_t *cut = cuts;
    bool semi_specific = job->digestion->semi_specific;
    list_cuts(job, from, cuts);
    for (size_t start = from; start < to;
         start = semi_specific || may_be_clipped(job, start) ? start + 1 : *cut) {
        cut += *cut == start;
        bool first = starts_chain(job, start) || may_be_clipped(job, start - 1);
        bool specific = first || cuts_at(job, start);
        pk_peptide peptide = {.residues = job->sequence + start, .start = start, .protein_n_term = first};
        if (specific || semi_specific)
            PK_TRY(visit_from(job, peptide, cut, specific && semi_specific));
    }
    return PK_OK;
}

pk_status pk_digest_part(const char *sequence, size_t length, size_t from, size_t to,
                         const pk_digestion *digestion, pk_peptide_visitor visit, void *context,
                         uint64_t *skipped)
{
    const pk_enzyme *enzyme = digestion->enzyme;
    cutter job = {digestion, .misses = !pk_cuts_everywhere(enzyme), .sequence = sequence, .visit = visit,
                  .context = context};
    uint32_t after = pk_residue_set(enzyme->after), before = pk_residue_set(enzyme->before),
             blocked_by = pk_residue_set(enzyme->blocked_by);
    for (int letter = 0; letter < PK_LETTERS; letter++)
        job.cut_before[letter] = before | (after >> letter & 1 ? ~blocked_by : 0);
    while (from < to) {
        size_t reach = length - from < REACH ? length - from : REACH;
        const char *stop = memchr(sequence + from, '*', reach);
        job.end = stop ? (size_t)(stop - sequence) : from + reach;
        size_t last = to - from < STRETCH ? to : from + STRETCH;
        if (job.end > from)
            PK_TRY(digest_stretch(&job, from, last < job.end ? last : job.end));
        from = last <= job.end ? last : job.end + 1;
    }
    if (skipped)
        *skipped += job.skipped;
    return PK_OK;
}

pk_status pk_digest(const char *sequence, size_t length, const pk_digestion *digestion,
                    pk_peptide_visitor visit, void *context, uint64_t *skipped)
{
    return pk_digest_part(sequence, length, 0, length, digestion, visit, context, skipped);
}

#include "chem/digest.h"

#include "chem/amino_acids.h"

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

typedef struct cutter {
    const pk_digestion *digestion;
    uint32_t after, before, blocked_by, ambiguous;
    const char *sequence;
    size_t begin, end; /* of the chain */
    pk_peptide_visitor visit;
    void *context;
    uint64_t skipped;
} cutter;

/* Whether the enzyme cuts before a position inside the chain. */
static inline bool cuts_at(const cutter *job, size_t position)
{
    uint32_t left = PK_RESIDUE_BIT(job->sequence[position - 1]),
             right = PK_RESIDUE_BIT(job->sequence[position]);
    return ((left & job->after) && !(right & job->blocked_by)) || (right & job->before);
}

static pk_status visit_from(cutter *job, pk_peptide peptide, bool specific_start)
{
    const pk_digestion *digestion = job->digestion;
    int longest = digestion->max_length < PK_MAX_PEPTIDE ? digestion->max_length : PK_MAX_PEPTIDE;
    uint32_t seen = 0;
    for (peptide.length = 1; peptide.length <= longest; peptide.length++) {
        size_t end = peptide.start + (size_t)peptide.length;
        seen |= PK_RESIDUE_BIT(job->sequence[end - 1]);
        peptide.protein_c_term = end == job->end;
        bool specific_end = peptide.protein_c_term || cuts_at(job, end);
        peptide.specific = specific_start && specific_end;
        bool wanted = digestion->semi_specific ? specific_start || specific_end : peptide.specific;
        if (wanted && peptide.length >= digestion->min_length) {
            if (seen & job->ambiguous)
                job->skipped++;
            else
                PK_TRY(job->visit(job->context, &peptide));
        }
        peptide.missed_cleavages += specific_end && job->after != PK_ANY_RESIDUE;
        if (peptide.protein_c_term || peptide.missed_cleavages > digestion->missed_cleavages)
            break;
    }
    return PK_OK;
}

static pk_status digest_chain(cutter *job)
{
    bool clips = job->digestion->clip_methionine && job->sequence[job->begin] == 'M';
    for (size_t start = job->begin; start < job->end; start++) {
        bool first = start <= job->begin + clips, specific = first || cuts_at(job, start);
        if (specific || job->digestion->semi_specific)
            PK_TRY(visit_from(
                job, (pk_peptide){.residues = job->sequence + start, .start = start, .protein_n_term = first},
                specific));
    }
    return PK_OK;
}

pk_status pk_digest(const char *sequence, size_t length, const pk_digestion *digestion,
                    pk_peptide_visitor visit, void *context, uint64_t *skipped)
{
    cutter job = {.digestion = digestion,
                  .after = pk_residue_set(digestion->enzyme->after),
                  .before = pk_residue_set(digestion->enzyme->before),
                  .blocked_by = pk_residue_set(digestion->enzyme->blocked_by),
                  .ambiguous = pk_residue_set("BXZ"),
                  .sequence = sequence,
                  .visit = visit,
                  .context = context};
    for (; job.begin < length; job.begin = job.end + 1) {
        const char *stop = memchr(sequence + job.begin, '*', length - job.begin);
        job.end = stop ? (size_t)(stop - sequence) : length;
        PK_TRY(digest_chain(&job));
    }
    if (skipped)
        *skipped += job.skipped;
    return PK_OK;
}

#include "identify/tandem/candidates.h"

#include "chem/amino_acids.h"
#include "chem/mass.h"
#include "core/pipeline.h"

#include <stdlib.h>
#include <string.h>

/* The map of the masses that some precursor has: finer than a usual tolerance, and wider than any peptide. */
enum { STEPS_PER_DALTON = 128, MAX_MASS = 1 << 15 };
/* Residues that a worker digests at a time. Without a specific enzyme, each gives dozens of peptides. */
enum { SPECIFIC_BATCH = 1 << 15, UNSPECIFIC_BATCH = 1 << 9 };

typedef struct slicer {
    const pk_search_settings *settings;
    const pk_alphabet *alphabet;
    uint8_t *wanted;     /* one bit a step */
    uint32_t modifiable; /* the residues that make a peptide need more than the alphabet */
    size_t next_protein;

    pk_candidate *gathered, *sorted;
    uint32_t *first;
    size_t count, capacity;
    double heaviest;
    uint64_t skipped;
    pk_slice_visitor visit;
    void *context;
} slicer;

typedef struct batch {
    const slicer *job;
    size_t first_protein, end_protein;
    pk_candidate *candidates;
    size_t count, capacity;
    uint64_t skipped;
} batch;

pk_range pk_query_window(const pk_search_settings *settings, const pk_query *query, int charge, int isotope)
{
    double mass = pk_neutral_mass(query->mz, charge, query->polarity) - isotope * PK_CARBON_13_SHIFT;
    double width = pk_precursor_window(settings, mass);
    return (pk_range){mass - width, mass + width};
}

static size_t step_of(double mass)
{
    return (size_t)(int)(pk_clamp(mass, 0, MAX_MASS - 1) * STEPS_PER_DALTON);
}

static void mark_wanted(slicer *job, const pk_query *query)
{
    const pk_search_settings *settings = job->settings;
    for (uint32_t charges = query->charges; charges; charges &= charges - 1)
        for (int isotope = settings->lowest_isotope; isotope <= settings->highest_isotope; isotope++) {
            pk_range window = pk_query_window(settings, query, __builtin_ctz(charges), isotope);
            for (size_t step = step_of(window.low), last = step_of(window.high); step <= last; step++)
                job->wanted[step / 8] |= (uint8_t)(1U << step % 8);
            job->heaviest = pk_max(job->heaviest, pk_min(window.high, MAX_MASS));
        }
}

static bool is_wanted(const slicer *job, double mass)
{
    size_t step = step_of((float)mass);
    return job->wanted[step / 8] >> step % 8 & 1;
}

static pk_candidate *add_candidate(batch *work, const pk_peptide *peptide, double mass)
{
    if (!PK_RESERVE(work->candidates, work->capacity, work->count + 1))
        return NULL;
    pk_candidate *candidate = &work->candidates[work->count++];
    *candidate = (pk_candidate){(float)mass,
                                (uint32_t)(peptide->residues - work->job->alphabet->database->residues.data),
                                .length = (uint8_t)peptide->length};
    return candidate;
}

static pk_status take_form(void *context, const pk_peptidoform *form)
{
    batch *work = context;
    if (!is_wanted(work->job, form->mass))
        return PK_OK;
    pk_candidate *candidate = add_candidate(work, &form->peptide, form->mass);
    if (!candidate)
        return PK_ERROR_MEMORY;
    for (int site = 0, length = form->peptide.length; site <= length + 1; site++) {
        uint8_t rule = form->rule_at[site];
        if (!rule || (site >= 1 && site <= length &&
                      rule == work->job->alphabet->rule[(uint8_t)form->peptide.residues[site - 1]]))
            continue;
        candidate->site[candidate->mod_count] = (uint8_t)site;
        candidate->rule[candidate->mod_count++] = rule;
    }
    return PK_OK;
}

static pk_status take_peptide(void *context, const pk_peptide *peptide)
{
    batch *work = context;
    const slicer *job = work->job;
    double mass = PK_WATER;
    uint32_t present = 0;
    for (int i = 0; i < peptide->length; i++) {
        mass += job->alphabet->mass[(uint8_t)peptide->residues[i]];
        present |= PK_RESIDUE_BIT(peptide->residues[i]);
    }
    if (present & job->modifiable)
        return pk_each_peptidoform(peptide, &job->settings->rules, job->settings->max_variable, true,
                                   take_form, work);
    return !is_wanted(job, mass) || add_candidate(work, peptide, mass) ? PK_OK : PK_ERROR_MEMORY;
}

static pk_status next_batch(void *context, void *item, pk_error *error)
{
    slicer *job = context;
    batch *work = item;
    const pk_database *database = job->alphabet->database;
    const pk_digestion *digestion = &job->settings->digestion;
    bool specific = !digestion->semi_specific && pk_residue_set(digestion->enzyme->after) != PK_ANY_RESIDUE;
    (void)error;
    work->job = job;
    work->first_protein = job->next_protein;
    work->count = work->skipped = 0;
    for (size_t residues = 0;
         job->next_protein < database->count && residues < (specific ? SPECIFIC_BATCH : UNSPECIFIC_BATCH);)
        residues += database->entries[job->next_protein++].length;
    work->end_protein = job->next_protein;
    return work->first_protein < work->end_protein ? PK_OK : PK_END;
}

static pk_status digest_batch(void *context, void *item, void *scratch, pk_error *error)
{
    const slicer *job = context;
    batch *work = item;
    (void)scratch;
    for (size_t i = work->first_protein; i < work->end_protein; i++) {
        pk_protein protein = pk_database_protein(job->alphabet->database, i);
        if (pk_digest(protein.sequence, protein.length, &job->settings->digestion, take_peptide, work,
                      protein.decoy ? NULL : &work->skipped) != PK_OK)
            return PK_FAIL_MEMORY(error);
    }
    return PK_OK;
}

/* A counting sort into buckets is all the order that a search needs. */
static pk_status visit_slice(slicer *job, double progress, pk_error *error)
{
    enum { PER_BUCKET = 4 };
    size_t buckets = job->count / PER_BUCKET + 1;
    pk_slice slice = {job->sorted, job->first, buckets, (double)buckets / job->heaviest, progress};
    memset(job->first, 0, (buckets + 1) * sizeof *job->first);
    for (size_t i = 0; i < job->count; i++)
        job->first[pk_slice_bucket(&slice, job->gathered[i].mass)]++;
    for (size_t i = 0; i < buckets; i++)
        job->first[i + 1] += job->first[i];
    while (job->count > 0) {
        const pk_candidate *candidate = &job->gathered[--job->count];
        job->sorted[--job->first[pk_slice_bucket(&slice, candidate->mass)]] = *candidate;
    }
    return job->visit(job->context, &slice, error);
}

static pk_status gather_batch(void *context, void *item, pk_error *error)
{
    slicer *job = context;
    const batch *work = item;
    job->skipped += work->skipped;
    for (size_t i = 0; i < work->count; i++) {
        if (job->count == job->capacity)
            PK_TRY(visit_slice(job, (double)work->first_protein / (double)job->alphabet->database->count,
                               error));
        job->gathered[job->count++] = work->candidates[i];
    }
    return PK_OK;
}

static void free_batch(void *context, void *item)
{
    (void)context;
    free(((batch *)item)->candidates);
}

pk_status pk_each_slice(const pk_search_settings *settings, const pk_alphabet *alphabet,
                        const pk_queries *queries, size_t capacity, pk_slice_visitor visit, void *context,
                        uint64_t *skipped, pk_error *error)
{
    slicer job = {settings,
                  alphabet,
                  .wanted = calloc(MAX_MASS, STEPS_PER_DALTON / 8),
                  .gathered = malloc(capacity * sizeof *job.gathered),
                  .sorted = malloc(capacity * sizeof *job.sorted),
                  .first = malloc((capacity + 2) * sizeof *job.first),
                  .capacity = capacity,
                  .heaviest = 1,
                  .visit = visit,
                  .context = context};
    pk_status status = job.wanted && job.gathered && job.sorted && job.first ? PK_OK : PK_FAIL_MEMORY(error);
    if (status != PK_OK)
        goto done;
    for (size_t i = 0; i < queries->count; i++)
        mark_wanted(&job, &queries->items[i]);
    for (const pk_mod_rule *rule = settings->rules.rules;
         rule < settings->rules.rules + settings->rules.count; rule++)
        job.modifiable |= rule->fixed && rule->position == PK_ON_RESIDUE ? 0 : rule->residues;
    status = pk_pipeline_run(&(pk_pipeline){&job, settings->threads, sizeof(batch), .free_item = free_batch,
                                            .read = next_batch, .work = digest_batch, .write = gather_batch},
                             error);
    if (status == PK_OK)
        status = visit_slice(&job, 1, error);
    *skipped += job.skipped;
done:
    free(job.wanted);
    free(job.gathered);
    free(job.sorted);
    free(job.first);
    return status;
}

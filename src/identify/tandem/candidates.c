#include "identify/tandem/candidates.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "core/pipeline.h"
#include "identify/tandem/peptide_index.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The map of the masses that some precursor has: finer than a usual tolerance, and wider than any peptide. */
enum {
    STEPS_PER_DALTON = 128,
    MAX_MASS = 1 << 15,
    MAP_BYTES = MAX_MASS * STEPS_PER_DALTON / 8,
    MOST_SHIFTS = 24
};
/* A worker digests at most this many residues at a time, and fewer if they would give more candidates. */
enum { BATCH_RESIDUES = 1 << 13, BATCH_CANDIDATES = 1 << 14 };

/* A residue's weight is its mass in these units, times 256, plus 1 if it may bear a modification that the
 * residue table lacks. So one difference of running sums tells both of a peptide, exactly, wherever the sums
 * began. */
static const double UNITS_PER_DALTON = 1 << 30;
enum { MASS_FACTOR = 256 };

typedef struct slicer {
    const pk_search_settings *settings;
    const pk_residue_table *residue_table;
    uint8_t *wanted; /* one bit a step */
    /* The same for the masses that variable modifications can bring there, which spares most peptides the
     * listing of their forms. NULL with an index, or if the shifts are too many or depend on the peptide. */
    uint8_t *reachable;
    double shifts[MOST_SHIFTS];
    size_t shift_count;
    uint64_t weights[128];
    pk_stored_digest *stored; /* NULL unless the candidates are taken from the index, or put there */
    bool is_storing;
    size_t batch_residues;
    size_t next_residue, next_protein;

    pk_peptide_candidate *gathered, *sorted;
    uint32_t *first;
    size_t count, capacity;
    double heaviest;
    uint64_t skipped;
    pk_slice_visitor visit;
    void *context;
} slicer;

typedef struct running_sums {
    uint64_t before[BATCH_RESIDUES + PK_MAX_PEPTIDE + 1];
} running_sums;

/* The peptides that start in one stretch of the database's residues. */
typedef struct batch {
    const slicer *job;
    size_t from, to, first_protein;
    const running_sums *sums;
    pk_peptide_candidate *candidates;
    size_t count, capacity;
    pk_packed_batch packed; /* its bytes only while they are stored */
} batch;

static pk_range masses_at(const pk_search_settings *settings, const pk_query *query, double mz, int charge,
                          int isotope)
{
    double mass =
        pk_neutral_mass(mz + query->mz_correction, charge, query->polarity) - isotope * PK_CARBON_13_SHIFT;
    double width = pk_precursor_window(settings, mass);
    return (pk_range){mass - width, mass + width};
}

/* The ranges are about equally wide, so none lies inside another. */
static size_t add_masses(pk_precursor_masses *list, size_t count, pk_precursor_masses added)
{
    pk_range *own = &added.masses;
    for (const pk_precursor_masses *known = list; known < list + count; known++) {
        if (known->charge != added.charge || known->masses.high < own->low || known->masses.low > own->high)
            continue;
        if (own->low < known->masses.low)
            own->high = nextafter(known->masses.low, -INFINITY);
        else
            own->low = nextafter(known->masses.high, INFINITY);
    }
    list[count] = added;
    return count + (own->low <= own->high);
}

size_t pk_list_precursor_masses(const pk_search_settings *settings, const pk_query *query,
                                pk_precursor_masses list[PK_MOST_PRECURSOR_MASSES])
{
    size_t count = 0;
    for (const pk_query_ion *ion = query->ions; ion < query->ions + query->ion_count && ion->is_selected;
         ion++)
        count = add_masses(
            list, count,
            (pk_precursor_masses){masses_at(settings, query, ion->mz, ion->charge, 0), ion->charge, ion});
    for (uint32_t charges = query->charges; charges; charges &= charges - 1)
        for (int isotope = settings->lowest_isotope; isotope <= settings->highest_isotope; isotope++) {
            int charge = __builtin_ctz(charges);
            count = add_masses(
                list, count,
                (pk_precursor_masses){masses_at(settings, query, query->mz, charge, isotope), charge, NULL});
        }
    const pk_query_ion *dominant = settings->chimeric ? NULL : pk_dominant_ion(query);
    if (dominant)
        count =
            add_masses(list, count,
                       (pk_precursor_masses){masses_at(settings, query, dominant->mz, dominant->charge, 0),
                                             dominant->charge, dominant});
    return count;
}

static size_t step_of(double mass)
{
    return (size_t)(int)(pk_clamp(mass, 0, MAX_MASS - 1) * STEPS_PER_DALTON);
}

/* Lists the sums of up to `max_variable` modifications, unless one can replace another or a fixed one lies on
 * an end. */
static bool list_shifts(slicer *job)
{
    const pk_mod_rules *rules = &job->settings->rules;
    const pk_mod_rule *rule, *end = rules->rules + rules->count;
    uint32_t fixed = 0;
    for (rule = rules->rules; rule < end; rule++) {
        if (rule->fixed && rule->position != PK_ON_RESIDUE)
            return false;
        fixed |= rule->fixed ? rule->residues : 0;
    }
    int mods[MOST_SHIFTS] = {0};
    job->shift_count = 1;
    for (rule = rules->rules; rule < end; rule++) {
        for (size_t i = 0; !rule->fixed && i < job->shift_count; i++) {
            if (mods[i] == job->settings->max_variable)
                continue;
            if (job->shift_count == MOST_SHIFTS ||
                (rule->position == PK_ON_RESIDUE && rule->residues & fixed))
                return false;
            mods[job->shift_count] = mods[i] + 1;
            job->shifts[job->shift_count++] = job->shifts[i] + rule->modification.mass;
        }
    }
    return true;
}

static void mark_steps(uint8_t *map, double low, double high)
{
    for (size_t step = step_of(low), last = step_of(high); step <= last; step++)
        map[step / 8] |= (uint8_t)(1U << step % 8);
}

static void mark_wanted(slicer *job, const pk_query *query)
{
    /* What is wanted reaches to the ends of its steps, and a mass is rounded to a float. */
    static const double MARGIN = 1.5 / STEPS_PER_DALTON;
    pk_precursor_masses list[PK_MOST_PRECURSOR_MASSES];
    for (size_t i = 0, count = pk_list_precursor_masses(job->settings, query, list); i < count; i++) {
        pk_range window = list[i].masses;
        mark_steps(job->wanted, window.low, window.high);
        for (size_t k = 0; job->reachable && k < job->shift_count; k++)
            mark_steps(job->reachable, window.low - job->shifts[k] - MARGIN,
                       window.high - job->shifts[k] + MARGIN);
        job->heaviest = pk_max(job->heaviest, pk_min(window.high, MAX_MASS));
    }
}

static bool is_marked(const uint8_t *map, double mass)
{
    size_t step = step_of((float)mass);
    return map[step / 8] >> step % 8 & 1;
}

static bool is_wanted(const slicer *job, double mass)
{
    return is_marked(job->wanted, mass);
}

static pk_peptide_candidate *add_candidate(batch *work, const pk_peptide *peptide, double mass)
{
    if (!PK_RESERVE(work->candidates, work->capacity, work->count + 1))
        return NULL;
    pk_peptide_candidate *candidate = &work->candidates[work->count++];
    *candidate = (pk_peptide_candidate){
        (float)mass, (uint32_t)(peptide->residues - work->job->residue_table->database->residues.data),
        .length = (uint8_t)peptide->length};
    return candidate;
}

static pk_status take_form(void *context, const pk_peptidoform *form)
{
    batch *work = context;
    if (!work->job->is_storing && !is_wanted(work->job, form->mass))
        return PK_OK;
    pk_peptide_candidate *candidate = add_candidate(work, &form->peptide, form->mass);
    if (!candidate)
        return PK_ERROR_MEMORY;
    for (int site = 0, length = form->peptide.length; site <= length + 1; site++) {
        uint8_t rule = form->rule_at[site];
        if (!rule || (site >= 1 && site <= length &&
                      rule == work->job->residue_table->rule[(uint8_t)form->peptide.residues[site - 1]]))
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
    const char *first = job->residue_table->database->residues.data + work->from;
    const uint64_t *sum = work->sums->before + (peptide->residues - first);
    uint64_t weight = sum[peptide->length] - sum[0];
    double mass = PK_WATER + (double)(int64_t)(weight / MASS_FACTOR) / UNITS_PER_DALTON;
    if (job->reachable && !is_marked(job->reachable, mass))
        return PK_OK;
    if (weight % MASS_FACTOR)
        return pk_each_peptidoform(peptide, &job->settings->rules, job->settings->max_variable, true,
                                   take_form, work);

    return (!job->is_storing && !is_wanted(job, mass)) || add_candidate(work, peptide, mass)
               ? PK_OK
               : PK_ERROR_MEMORY;
}

static void weigh_residues(slicer *job)
{
    const pk_mod_rules *rules = &job->settings->rules;
    uint32_t modifiable = 0;
    for (const pk_mod_rule *rule = rules->rules; rule < rules->rules + rules->count; rule++)
        modifiable |= rule->fixed && rule->position == PK_ON_RESIDUE ? 0 : rule->residues;
    for (int letter = 'A'; letter <= 'Z'; letter++)
        job->weights[letter] =
            (uint64_t)llround(job->residue_table->mass[letter] * UNITS_PER_DALTON) * MASS_FACTOR +
            ((modifiable & PK_RESIDUE_BIT(letter)) != 0);
}

/* A rough count, for a long peptide of evenly used residues. Real proteins give several times fewer. */
enum { OVERESTIMATE = 5 };
static double candidates_per_residue(const pk_search_settings *settings)
{
    static const double LONG_PEPTIDE = 30, KINDS_OF_RESIDUE = 20, SITES_PER_RESIDUE = 0.2;
    const pk_digestion *digestion = &settings->digestion;
    double sites = 0, forms = 1, choices = 1;
    for (const pk_mod_rule *rule = settings->rules.rules;
         rule < settings->rules.rules + settings->rules.count; rule++)
        if (!rule->fixed)
            sites += __builtin_popcount(rule->residues) / KINDS_OF_RESIDUE *
                     (rule->position == PK_ON_RESIDUE ? LONG_PEPTIDE : 1);
    for (int mods = 1; mods <= settings->max_variable; mods++)
        forms += choices *= sites / mods;
    if (pk_cuts_everywhere(digestion->enzyme))
        return forms * digestion->max_length;
    return forms * (digestion->missed_cleavages + 1) * (digestion->semi_specific ? 2 : SITES_PER_RESIDUE);
}

static pk_status next_batch(void *context, void *item, pk_error *error)
{
    slicer *job = context;
    batch *work = item;
    const pk_sequence_db *database = job->residue_table->database;
    (void)error;
    while (job->next_protein + 1 < database->count &&
           database->entries[job->next_protein + 1].start <= job->next_residue)
        job->next_protein++;
    work->job = job;
    work->first_protein = job->next_protein;
    work->from = job->next_residue;
    work->to = job->next_residue += job->batch_residues;
    work->count = work->packed.skipped = 0;
    return work->from < database->residues.size ? PK_OK : PK_END;
}

/* Packs all candidates, and leaves those that are wanted now. */
static pk_status pack_batch(batch *work, pk_error *error)
{
    size_t kept = 0;
    pk_buffer_clear(&work->packed.bytes);
    for (size_t i = 0; i < work->count; i++) {
        pk_pack_candidate(&work->candidates[i], work->from, &work->packed.bytes);
        if (is_wanted(work->job, work->candidates[i].mass))
            work->candidates[kept++] = work->candidates[i];
    }
    work->count = kept;
    return pk_buffer_status(&work->packed.bytes, error);
}

static pk_status digest_batch(void *context, void *item, void *scratch, pk_error *error)
{
    const slicer *job = context;
    const pk_sequence_db *database = job->residue_table->database;
    batch *work = item;
    running_sums *sums = scratch;
    const char *residues = database->residues.data;
    size_t end = work->to + PK_MAX_PEPTIDE < database->residues.size ? work->to + PK_MAX_PEPTIDE
                                                                     : database->residues.size;
    uint64_t sum = 0, *next = sums->before;
    for (size_t i = work->from; i < end; i++)
        *++next = sum += job->weights[(uint8_t)residues[i]];
    work->sums = sums;
    for (const pk_protein_entry *entry = database->entries + work->first_protein;
         entry < database->entries + database->count && entry->start < work->to; entry++) {
        size_t from = work->from > entry->start ? work->from - entry->start : 0, to = work->to - entry->start;
        if (pk_digest_part(residues + entry->start, entry->length, from,
                           to < entry->length ? to : entry->length, &job->settings->digestion, take_peptide,
                           work, entry->decoy ? NULL : &work->packed.skipped) != PK_OK)
            return PK_FAIL_MEMORY(error);
    }
    return job->is_storing ? pack_batch(work, error) : PK_OK;
}

static pk_status unpack_batch(void *context, void *item, void *scratch, pk_error *error)
{
    const slicer *job = context;
    batch *work = item;
    const pk_packed_batch *packed = &job->stored->batches[work->from / job->batch_residues];
    (void)scratch;
    work->packed.skipped = packed->skipped;
    pk_packed_candidate head;
    for (const char *at = packed->bytes.data, *end = at + packed->bytes.size; at < end;
         at += pk_packed_size(head)) {
        memcpy(&head, at, sizeof head);
        if (!is_wanted(job, head.mass))
            continue;
        if (!PK_RESERVE(work->candidates, work->capacity, work->count + 1))
            return PK_FAIL_MEMORY(error);
        work->candidates[work->count++] = pk_unpack_candidate(at, work->from);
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
        const pk_peptide_candidate *candidate = &job->gathered[--job->count];
        job->sorted[--job->first[pk_slice_bucket(&slice, candidate->mass)]] = *candidate;
    }
    return job->visit(job->context, &slice, error);
}

static pk_status gather_batch(void *context, void *item, pk_error *error)
{
    slicer *job = context;
    const batch *work = item;
    job->skipped += work->packed.skipped;
    if (job->is_storing)
        pk_store_batch(job->settings->index, job->stored, &work->packed);
    for (size_t i = 0; i < work->count; i++) {
        if (job->count == job->capacity)
            PK_TRY(visit_slice(job, (double)work->from / (double)job->residue_table->database->residues.size,
                               error));
        job->gathered[job->count++] = work->candidates[i];
    }
    return PK_OK;
}

static void free_batch(void *context, void *item)
{
    (void)context;
    free(((batch *)item)->candidates);
    pk_buffer_free(&((batch *)item)->packed.bytes);
}

pk_status pk_each_slice(const pk_search_settings *settings, const pk_residue_table *residue_table,
                        const pk_queries *queries, size_t capacity, pk_slice_visitor visit, void *context,
                        uint64_t *skipped, pk_error *error)
{
    slicer job = {settings,
                  residue_table,
                  .wanted = calloc(2, MAP_BYTES),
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
    job.batch_residues =
        (size_t)pk_clamp(BATCH_CANDIDATES / candidates_per_residue(settings), 1, BATCH_RESIDUES);
    job.stored = pk_find_stored_digest(settings, candidates_per_residue(settings) / OVERESTIMATE *
                                                     (double)residue_table->database->residues.size);
    job.is_storing = job.stored && job.stored->state == PK_DIGEST_GROWING;
    job.reachable = !job.stored && list_shifts(&job) ? job.wanted + MAP_BYTES : NULL;
    for (size_t i = 0; i < queries->count; i++)
        mark_wanted(&job, &queries->items[i]);
    weigh_residues(&job);
    status =
        pk_pipeline_run(&(pk_pipeline){&job, settings->threads, sizeof(batch), sizeof(running_sums),
                                       .free_item = free_batch, .read = next_batch,
                                       .work = job.stored && !job.is_storing ? unpack_batch : digest_batch,
                                       .write = gather_batch},
                        error);
    if (job.is_storing)
        pk_finish_stored_digest(job.stored, status == PK_OK);
    if (status == PK_OK)
        status = visit_slice(&job, 1, error);
    *skipped += job.skipped;
done:
    free(job.wanted);
    free(job.gathered);
    free(job.sorted);
    free(job.first);
    if (settings->index)
        pk_return_free_memory();
    return status;
}

#include "identify/fingerprint/index.h"

#include "chem/peptides/mass_rule.h"
#include "core/memory.h"

#include <stdlib.h>

/* Buckets of 1/32 Da. */
enum { BUCKET_SHIFT = 13, BUCKETS = (int)PK_FINGERPRINT_MOST_MASS * 32 + 1 };

/* Two million proteins under trypsin; the index then takes 3 GB while it is built. */
enum { MOST_PEPTIDES = 200 * 1000 * 1000 };

/* The mass rule is a prior on the density of peptide masses, worth this many peptides of a band. It prevails
 * in a small database, or one of close relatives. */
static const double RULE_PEPTIDES = 10000;
/* The share of those that lie off the rule, as unusual compositions and modifications are. */
static const double OFF_RULE = 0.05;

typedef struct form_walk {
    const pk_peptide_space *space;
    pk_peptidoform_visitor visit;
    void *context;
} form_walk;

static pk_status visit_forms(void *context, const pk_peptide *peptide)
{
    const form_walk *walk = context;
    return pk_each_peptidoform(peptide, &walk->space->rules, walk->space->max_variable, false, walk->visit,
                               walk->context);
}

pk_status pk_each_form_of(const pk_peptide_space *space, size_t protein, pk_peptidoform_visitor visit,
                          void *context, uint64_t *skipped)
{
    form_walk walk = {space, visit, context};
    return pk_digest(space->proteins[protein].sequence, space->proteins[protein].length, &space->digestion,
                     visit_forms, &walk, skipped);
}

pk_peptide_class pk_class_of(const pk_peptidoform *form)
{
    return form->peptide.missed_cleavages > 0 || form->variable_mods > 0 ? PK_MINOR_PEPTIDE
                                                                         : PK_MAJOR_PEPTIDE;
}

int pk_mass_band(double mass)
{
    if (!(mass >= PK_FINGERPRINT_LEAST_MASS && mass < PK_FINGERPRINT_MOST_MASS))
        return -1;
    return (int)pk_min(PK_BANDS_PER_OCTAVE * log2(mass / PK_FINGERPRINT_LEAST_MASS), PK_MASS_BANDS - 1);
}

static double scaled_defect(double mass)
{
    static const double FAR = 3; /* beyond this, masses are not normally distributed */
    return pk_clamp(pk_rule_distance(mass) / pk_rule_spread(mass), -FAR, FAR);
}

typedef struct builder {
    pk_fingerprint_index *index;
    pk_indexed_peptide *unsorted;
    size_t capacity, protein;
} builder;

static pk_status add_form(void *context, const pk_peptidoform *form)
{
    builder *job = context;
    pk_fingerprint_index *index = job->index;
    int band = pk_mass_band(form->mass);
    if (band < 0)
        return PK_OK;
    if (index->count == MOST_PEPTIDES || !PK_RESERVE(job->unsorted, job->capacity, index->count + 1))
        return PK_ERROR_MEMORY;
    job->unsorted[index->count++] = (pk_indexed_peptide){(uint32_t)(form->mass * PK_INDEX_UNITS),
                                                         (uint32_t)job->protein, pk_class_of(form)};
    pk_protein_tally *tally = &index->per_protein[job->protein];
    double defect = scaled_defect(form->mass);
    tally->peptides[band][pk_class_of(form)]++;
    tally->modified[band] += form->variable_mods > 0;
    tally->count++;
    tally->defects += (float)defect;
    index->per_band[band]++;
    index->modified[band] += form->variable_mods > 0;
    index->defects += defect;
    return PK_OK;
}

static void sort_into_buckets(const pk_indexed_peptide *unsorted, pk_fingerprint_index *index)
{
    for (size_t i = 0; i < index->count; i++)
        index->buckets[unsorted[i].mass >> BUCKET_SHIFT]++;
    for (size_t bucket = 1; bucket <= BUCKETS; bucket++)
        index->buckets[bucket] += index->buckets[bucket - 1];
    for (size_t i = index->count; i-- > 0;)
        index->peptides[--index->buckets[unsorted[i].mass >> BUCKET_SHIFT]] = unsorted[i];
}

pk_status pk_fingerprint_index_build(const pk_peptide_space *space, pk_fingerprint_index *index,
                                     pk_error *error)
{
    *index =
        (pk_fingerprint_index){.space = *space,
                               .buckets = calloc(BUCKETS + 1, sizeof(size_t)),
                               .per_protein = calloc(space->protein_count + 1, sizeof *index->per_protein)};
    builder job = {.index = index};
    bool fits = index->buckets && index->per_protein && space->protein_count <= INT32_MAX;
    for (; fits && job.protein < space->protein_count; job.protein++)
        fits = pk_each_form_of(space, job.protein, add_form, &job, &index->skipped) == PK_OK;
    index->peptides = fits ? malloc((index->count + 1) * sizeof *index->peptides) : NULL;
    if (index->peptides && job.unsorted)
        sort_into_buckets(job.unsorted, index);
    free(job.unsorted);
    if (!fits && index->count == MOST_PEPTIDES)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "the digest has more than %d peptides; search fewer proteins, missed cleavages or modifications",
            MOST_PEPTIDES);
    return index->peptides ? PK_OK : PK_FAIL_MEMORY(error);
}

void pk_fingerprint_index_free(pk_fingerprint_index *index)
{
    free(index->peptides);
    free(index->buckets);
    free(index->per_protein);
    *index = (pk_fingerprint_index){0};
}

static size_t bucket_of(double mass)
{
    return (size_t)(pk_clamp(mass, 0, PK_FINGERPRINT_MOST_MASS) * PK_INDEX_UNITS) >> BUCKET_SHIFT;
}

const pk_indexed_peptide *pk_peptides_near(const pk_fingerprint_index *index, double mass, double reach,
                                           size_t *count)
{
    size_t first = index->buckets[bucket_of(mass - reach)];
    *count = index->buckets[bucket_of(mass + reach) + 1] - first;
    return index->peptides + first;
}

/* The number of the rule's clusters below a mass, with the part of the one that it is in. */
static double clusters_below(double mass, double spread)
{
    double distance = pk_rule_distance(mass);
    return (mass - distance) / PK_PEPTIDE_SPACING + erf(distance / (M_SQRT2 * spread)) / 2;
}

double pk_match_chance(const pk_fingerprint_index *index, double mass, double reach, size_t found)
{
    int band = pk_mass_band(mass);
    double low = PK_FINGERPRINT_LEAST_MASS * exp2((double)band / PK_BANDS_PER_OCTAVE);
    double width = low * (exp2(1.0 / PK_BANDS_PER_OCTAVE) - 1), spread = pk_rule_spread(mass);
    double clusters = clusters_below(mass + reach, spread) - clusters_below(mass - reach, spread);
    double by_rule = ((1 - OFF_RULE) * clusters + OFF_RULE * 2 * reach) / width;
    /* A mass that is rare in the database need not be rare in a protein of unusual composition. */
    return pk_max(by_rule, (found + RULE_PEPTIDES * by_rule) / (index->per_band[band] + RULE_PEPTIDES));
}

/* The ratio of two normal densities, each widened by the tolerance. */
double pk_composition_factor(const pk_fingerprint_index *index, size_t protein, double mass, double reach)
{
    /* A protein's mean defect is drawn towards the database's, as by so many more peptides. */
    static const double PRIOR_PEPTIDES = 20;
    const pk_protein_tally *tally = &index->per_protein[protein];
    double usual = index->defects / ((double)index->count + RULE_PEPTIDES);
    double shift = (tally->defects - usual * tally->count) / (tally->count + PRIOR_PEPTIDES);
    double variance = 1 + pow(reach / pk_rule_spread(mass), 2) / 3;
    return exp(shift * (scaled_defect(mass) - usual - shift / 2) / variance);
}

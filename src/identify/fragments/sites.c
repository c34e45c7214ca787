/* Every placement gets a likelihood, and a site's probability is the share of those that use it, as in
 * phosphoRS (Taus et al. 2011, J. Proteome Res. 10, 5354). Ions that all placements have cancel out.
 *
 * The likelihood is the search's, with two refinements that matter between placements. A peak counts once,
 * however many ions fall on it. And losses of water and ammonia are expected, since a fragment that lost
 * phosphoric acid weighs as much as an unmodified one that lost water. */
#include "identify/fragments/sites.h"

#include "chem/mass.h"
#include "chem/peptides/proforma.h"
#include "core/model/site_probabilities.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The ions of one bond come and go together, so their log-likelihoods count for this much only. */
static const double EVIDENCE_WEIGHT = 0.6;
/* The chance of a loss of water, or of ammonia: beside an ion that is seen, and as a share of the chance of
 * one that is not. */
static const float LOSS_BESIDE_ION = 0.35F, LOSS_ALONE = 0.15F, LOSS_STRENGTH = 0.2F;
static const double SAME_MASS = 0.002;

/* What the ions of one placement make of a spectrum. */
typedef struct explanation {
    const pk_scorer *scorer;
    float richness;                       /* how many of the expected ions this spectrum shows, as a ratio */
    double odds[PK_MAX_SCORED_PEAKS + 1]; /* that each peak is one of the ions */
    double log_unseen;                    /* of the chance that no ion is seen */
    double expected, found;               /* main ions */
} explanation;

static bool expect_ion(explanation *job, float mz, float seen, float strength, double *unseen)
{
    const struct pk_scored_peak *peak = pk_peak_near(job->scorer, mz);
    if (!pk_is_scanned(job->scorer, mz))
        return false;
    float odds = pk_peak_odds(peak, mz, strength);
    *unseen *= 1 - seen;
    job->odds[peak - job->scorer->peaks] += seen / (1 - seen) * odds;
    return odds > 0;
}

static bool expect_with_losses(explanation *job, float mz, int z, float seen, float strength, double *unseen)
{
    bool found = expect_ion(job, mz, seen, strength, unseen);
    float loss_seen = found ? LOSS_BESIDE_ION * job->richness : LOSS_ALONE * seen;
    expect_ion(job, mz - (float)PK_WATER / (float)z, loss_seen, LOSS_STRENGTH, unseen);
    expect_ion(job, mz - (float)PK_AMMONIA / (float)z, loss_seen, LOSS_STRENGTH, unseen);
    return found;
}

static void expect_pair(explanation *job, const pk_ladder *ladder, int charge, pk_ion_series pair)
{
    const pk_ion_priors *priors = job->scorer->priors;
    pk_fragment_list list;
    charge = pk_charge_to_share(charge, pair);
    pk_list_fragments(ladder, charge, priors, pair, &list);
    for (int z = 1; z <= pk_highest_fragment_charge(charge); z++) {
        /* At most 252 fragments, whose ions are all missed once in 20 times or more, stay within a double. */
        double unseen = 1;
        for (int i = 0; i < 2 * list.bonds; i++) {
            float mz = (float)pk_ion_mz(list.mass[i], z, job->scorer->query->polarity),
                  strength = list.strength[i];
            float seen =
                job->richness * list.seen[i] * pk_charge_chance((float)z, (float)charge, list.share[i]);
            bool found = false;
            if (pair == PK_CZ_IONS) {
                float moved = priors->pairs[pair].hydrogen_transfer[i >= list.bonds];
                found = expect_ion(job, mz, seen * (1 - moved), strength, &unseen);
                found |= expect_ion(job, mz + (float)(pk_hydrogen_transfer(i < list.bonds) / z), seen * moved,
                                    strength, &unseen);
            } else if (priors->phosphate_lost > 0 && pk_listed_is_labile(ladder, i)) {
                found = expect_with_losses(job, mz, z, seen * priors->phosphate_kept, strength, &unseen);
                found |= expect_with_losses(job, mz - (float)(PK_PHOSPHORIC_ACID / z), z,
                                            seen * priors->phosphate_lost, strength, &unseen);
            } else {
                found = expect_with_losses(job, mz, z, seen, strength, &unseen);
            }
            job->expected += z == 1 && pk_is_scanned(job->scorer, mz) ? seen : 0;
            job->found += z == 1 && found;
        }
        job->log_unseen += log(unseen);
    }
}

static void explain(explanation *job, const pk_ladder *ladder, int charge)
{
    if (pk_has_by_ions(job->scorer->query->series))
        expect_pair(job, ladder, charge, PK_BY_IONS);
    if (pk_has_cz_ions(job->scorer->query->series))
        expect_pair(job, ladder, charge, PK_CZ_IONS);
}

static double log_likelihood(const pk_scorer *scorer, const pk_ladder *ladder, int charge, float richness)
{
    explanation job = {scorer, .richness = richness};
    explain(&job, ladder, charge);
    double sum = job.log_unseen + log(pk_precursor_loss_ratio(scorer, ladder, charge));
    for (size_t i = 1; i <= scorer->query->peak_count; i++)
        sum += job.odds[i] > 0 ? log(1 + job.odds[i]) : 0;
    return sum;
}

/* A poor spectrum lacks many ions, so that neither a missing one nor a single match proves much. */
static float richness_of(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    static const double LEAST = 0.2;
    explanation job = {scorer, .richness = 1};
    explain(&job, ladder, charge);
    return (float)pk_clamp(job.found / (job.expected + 1), LEAST, 1);
}

typedef struct placement {
    double evidence;
    uint8_t rule_at[PK_MAX_PEPTIDE + 2];
} placement;

/* Too large to be cleared for every match. */
typedef struct tables {
    double at[PK_MAX_PEPTIDE + 2]
             [PK_MAX_MOD_RULES]; /* the likelihoods of the placements that use each site */
    placement likeliest[PK_MOST_HITS];
} tables;

typedef struct localiser {
    const pk_scorer *scorer;
    const pk_mod_rules *rules;
    int charge, variable_mods;
    double mass;
    float richness;
    size_t placements;
    /* Likelihoods are relative to the best so far. */
    double best, total;
    tables *room;
    size_t kept, wanted;
} localiser;

static bool is_placement(const localiser *job, const pk_peptidoform *form)
{
    return form->variable_mods == job->variable_mods && fabs(form->mass - job->mass) < SAME_MASS;
}

static pk_status count_placement(void *context, const pk_peptidoform *form)
{
    localiser *job = context;
    job->placements += is_placement(job, form);
    return job->placements > 1 ? PK_END : PK_OK;
}

static void keep_if_likely(localiser *job, const pk_peptidoform *form, double evidence)
{
    size_t place = job->kept;
    job->kept += job->kept < job->wanted;
    for (; place > 0 && evidence > job->room->likeliest[place - 1].evidence; place--)
        if (place < job->kept)
            job->room->likeliest[place] = job->room->likeliest[place - 1];
    if (place == job->kept)
        return;
    job->room->likeliest[place].evidence = evidence;
    memcpy(job->room->likeliest[place].rule_at, form->rule_at, sizeof form->rule_at);
}

static pk_status weigh_placement(void *context, const pk_peptidoform *form)
{
    localiser *job = context;
    int sites = form->peptide.length + 2;
    if (!is_placement(job, form))
        return PK_OK;
    double evidence = 0;
    if (job->placements > 1) {
        pk_ladder ladder;
        pk_ladder_of(form, job->rules, &ladder);
        evidence = EVIDENCE_WEIGHT * log_likelihood(job->scorer, &ladder, job->charge, job->richness);
    }
    keep_if_likely(job, form, evidence);
    if (evidence > job->best) {
        double scale = exp(job->best - evidence);
        for (int site = 0; site < sites; site++)
            for (int rule = 0; rule < job->rules->count; rule++)
                job->room->at[site][rule] *= scale;
        job->total *= scale;
        job->best = evidence;
    }
    double likelihood = exp(evidence - job->best);
    job->total += likelihood;
    for (int site = 0; site < sites; site++)
        if (form->rule_at[site])
            job->room->at[site][form->rule_at[site] - 1] += likelihood;
    return PK_OK;
}

static void append_sites(const localiser *job, const pk_peptidoform *form, pk_buffer *text)
{
    /* Other sites are listed from this probability on. */
    static const double WORTH_LISTING = 0.001;
    int length = form->peptide.length;
    for (int site = 0; site <= length + 1 && job->total > 0; site++)
        for (int index = 0; index < job->rules->count; index++) {
            const pk_mod_rule *rule = &job->rules->rules[index];
            double probability = job->room->at[site][index] / job->total;
            if (!rule->fixed && (form->rule_at[site] == index + 1 || probability >= WORTH_LISTING))
                pk_append_site_probability(text, form->peptide.residues, (size_t)length,
                                           (pk_site_probability){(size_t)site, rule->modification.name,
                                                                 strlen(rule->modification.name),
                                                                 probability});
        }
}

/* Also keeps the `wanted` likeliest. */
static void weigh_placements(localiser *job, const pk_scorer *scorer, const pk_mod_rules *rules,
                             const pk_peptidoform *form, int charge, size_t wanted)
{
    *job = (localiser){
        scorer,          rules, charge, form->variable_mods, form->mass, .best = -INFINITY, .room = job->room,
        .wanted = wanted};
    memset(job->room->at, 0, (size_t)(form->peptide.length + 2) * sizeof *job->room->at);
    pk_each_peptidoform(&form->peptide, rules, form->variable_mods, true, count_placement, job);
    if (job->placements > 1) {
        pk_ladder ladder;
        pk_ladder_of(form, rules, &ladder);
        job->richness = richness_of(scorer, &ladder, charge);
    }
    pk_each_peptidoform(&form->peptide, rules, form->variable_mods, true, weigh_placement, job);
}

static bool is_isomer(const localiser *job, const pk_peptide *peptide, const pk_site_hit *hit)
{
    return hit->charge == job->charge && is_placement(job, &hit->form) &&
           hit->form.peptide.length == peptide->length &&
           memcmp(hit->form.peptide.residues, peptide->residues, (size_t)peptide->length) == 0;
}

void pk_localise_hits(const pk_scorer *scorer, const pk_mod_rules *rules, pk_site_hit *hits, size_t count,
                      pk_match_set *set)
{
    pk_buffer text = {0};
    for (pk_site_hit *first = hits, *end = hits + count; first < end; first++) {
        if (first->form.variable_mods == 0)
            first->site_probabilities = "";
        if (first->site_probabilities)
            continue;
        tables room;
        localiser job = {.room = &room};
        weigh_placements(&job, scorer, rules, &first->form, first->charge, (size_t)(end - first));
        const placement *next = room.likeliest;
        first->site_probabilities = "";
        for (pk_site_hit *hit = first; hit < end && next < room.likeliest + job.kept; hit++) {
            if (!is_isomer(&job, &first->form.peptide, hit))
                continue;
            memcpy(hit->form.rule_at, next->rule_at, sizeof next->rule_at);
            hit->score = first->score - (job.best - next++->evidence) / EVIDENCE_WEIGHT;
            hit->behind = (size_t)(hit - first);
            pk_buffer_restart(&text);
            append_sites(&job, &hit->form, &text);
            hit->site_probabilities = pk_match_set_keep(set, pk_buffer_string(&text));
        }
    }
    set->failed |= text.failed;
    pk_buffer_free(&text);
}

/* False if a modification follows no rule. */
static bool form_of(const pk_sequence *sequence, const pk_mod_rules *rules, pk_peptidoform *form)
{
    *form =
        (pk_peptidoform){{.residues = sequence->residues, .length = (int)sequence->length}, .mass = PK_WATER};
    if (sequence->length < 2 || sequence->length > PK_MAX_PEPTIDE)
        return false;
    for (size_t i = 0; i < sequence->length; i++)
        form->mass += pk_residue_mass(sequence->residues[i]);
    for (const pk_placed_mod *mod = sequence->mods; mod < sequence->mods + sequence->mod_count; mod++) {
        size_t site = mod->site, residue = site == 0                 ? 0
                                           : site > sequence->length ? sequence->length - 1
                                                                     : site - 1;
        const pk_mod_rule *rule = rules->rules;
        for (; rule < rules->rules + rules->count; rule++) {
            bool placed = rule->position == PK_ON_RESIDUE
                              ? site == residue + 1
                              : site == (pk_is_n_terminal(rule->position) ? 0 : sequence->length + 1);
            if (placed && (rule->residues & PK_RESIDUE_BIT(sequence->residues[residue])) &&
                fabs(rule->modification.mass - mod->modification.mass) < SAME_MASS)
                break;
        }
        if (rule == rules->rules + rules->count || form->rule_at[site])
            return false;
        form->rule_at[site] = (uint8_t)(rule - rules->rules + 1);
        form->mass += rule->modification.mass;
        form->variable_mods += !rule->fixed;
        form->peptide.protein_n_term |= rule->position == PK_ON_PROTEIN_N_TERM;
        form->peptide.protein_c_term |= rule->position == PK_ON_PROTEIN_C_TERM;
    }
    return true;
}

static pk_status localise_match(const pk_search_settings *settings, pk_query query, const pk_match *match,
                                pk_scorer *scorer, pk_arena *arena, pk_buffer *text, pk_error *error)
{
    pk_sequence sequence;
    pk_peptidoform form;
    PK_TRY(pk_proforma_parse(match->peptide, arena, &sequence, error));
    if (!sequence.mod_count || !form_of(&sequence, &settings->rules, &form) || !form.variable_mods)
        return PK_OK;
    if (!pk_reduce_peaks(&query, settings->fragment_tolerance, arena))
        return PK_FAIL_MEMORY(error);
    if (query.peak_count == 0)
        return PK_OK;
    pk_scorer_load(scorer, &query, &settings->rules, settings->fragment_tolerance);
    tables room;
    localiser job = {.room = &room};
    weigh_placements(&job, scorer, &settings->rules, &form, abs(match->charge), 0);
    append_sites(&job, &form, text);
    pk_scorer_unload(scorer);
    return pk_buffer_status(text, error);
}

pk_status pk_localise_matches(const pk_search_settings *settings, const pk_queries *queries,
                              pk_match_set *set, pk_error *error)
{
    pk_scorer *scorer = calloc(1, sizeof *scorer);
    pk_arena arena = {0};
    pk_buffer text = {0};
    pk_status status = scorer ? PK_OK : PK_FAIL_MEMORY(error);
    for (size_t i = 0, next = 0; i < set->count && status == PK_OK; i++) {
        pk_match *match = &set->matches[i];
        while (next + 1 < queries->count && queries->items[next].spectrum < match->spectrum)
            next++;
        pk_arena_reset(&arena);
        pk_buffer_restart(&text);
        status = localise_match(settings, queries->items[next], match, scorer, &arena, &text, error);
        match->site_probabilities = pk_match_set_keep(set, pk_buffer_string(&text));
    }
    free(scorer);
    pk_arena_free(&arena);
    pk_buffer_free(&text);
    return status;
}

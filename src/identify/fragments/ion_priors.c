#include "identify/fragments/ion_priors.h"

/* Resonance in a trap excites the precursor alone, so long ions last, and phosphoric acid leaves first. */
static const pk_ion_priors TRAP = {
    .pairs[PK_BY_IONS] = {{0.55F, 0.75F}, {1, 1}, .half_length = {INFINITY, INFINITY}},
    .phosphate_kept = 0.7F,
    .phosphate_lost = 0.6F,
    .precursor_loses_phosphate = 0.85};

/* In a collision cell the fragments collide again, which few long b ions survive. */
static const pk_ion_priors BEAM = {.pairs[PK_BY_IONS] = {{0.8F, 0.8F}, {0.8F, 0.95F}, .half_length = {4, 22}},
                                   .phosphate_kept = 0.65F,
                                   .phosphate_lost = 0.6F,
                                   .precursor_loses_phosphate = 0.3,
                                   .internal_seen = 0.35};

/* Electrons leave phosphates in place. */
static const pk_ion_priors ELECTRONS = {
    .pairs[PK_CZ_IONS] = {{0.6F, 0.7F}, {0.9F, 0.9F}, {INFINITY, INFINITY}, {0.1F, 0.25F}},
    .phosphate_kept = 1};

/* Gentle collisions part the c and z ions that still cling together, and by then have often passed a hydrogen
 * atom. They give few b and y ions. */
static const pk_ion_priors ELECTRONS_AND_TRAP = {
    .pairs = {{{0.2F, 0.35F}, {0.4F, 0.6F}, .half_length = {INFINITY, INFINITY}},
              {{0.6F, 0.7F}, {0.9F, 0.9F}, {INFINITY, INFINITY}, {0.3F, 0.45F}}},
    .only = {0.05, 0.55},
    .phosphate_kept = 1};

/* A collision cell also breaks the precursor that took no electron, and so do fast electrons. */
static const pk_ion_priors ELECTRONS_AND_BEAM = {
    .pairs = {{{0.55F, 0.65F}, {0.6F, 0.9F}, .half_length = {6, 22}},
              {{0.55F, 0.65F}, {0.7F, 0.7F}, {INFINITY, INFINITY}, {0.2F, 0.35F}}},
    .only = {0.1, 0.3},
    .phosphate_kept = 1};

/* Many files call both kinds of collision CID, or say nothing. */
static bool is_beam_type(const pk_query *query, pk_tolerance tolerance)
{
    /* A trap holds no fragment below about a quarter of the precursor's m/z. */
    static const double BELOW_TRAP_LIMIT = 0.23;
    if (query->activation & PK_HCD)
        return true;
    if (!pk_is_accurate(tolerance))
        return false;
    bool light = !query->activation;
    for (size_t i = 0; i < query->peak_count && !light; i++)
        light = query->peaks[i].mz < BELOW_TRAP_LIMIT * query->mz;
    return light;
}

const pk_ion_priors *pk_ion_priors_for(const pk_query *query, pk_tolerance tolerance)
{
    if (query->series == PK_BY_IONS)
        return is_beam_type(query, tolerance) ? &BEAM : &TRAP;
    if (query->series == PK_CZ_IONS)
        return &ELECTRONS;
    return query->activation & PK_CID ? &ELECTRONS_AND_TRAP : &ELECTRONS_AND_BEAM;
}

#include "io/matches/scores.h"

#include "io/table/names.h"

#include <math.h>
#include <string.h>

#define FIELD(name) #name, .offset = offsetof(pk_match, name)

const pk_score_type PK_SCORE_TYPES[PK_SCORE_TYPE_COUNT] = {
    {FIELD(score), "MS:1001153", "search engine specific score"},
    {FIELD(q_value), "MS:1002354", "PSM-level q-value", .lower_is_better = true},
    {FIELD(peptide_q_value), "MS:1001868", "distinct peptide-level q-value", .lower_is_better = true},
    {FIELD(engine_score)},
    {FIELD(expect), "MS:1002353", "PSM-level e-value", .lower_is_better = true},
    {FIELD(threshold)},
    {FIELD(rt_predicted)},
    {FIELD(rt_p_value)},
    {FIELD(probability), "MS:1002357", "PSM-level probability"},
    {FIELD(pep), "MS:1002351", "PSM-level local FDR", .lower_is_better = true},
    {FIELD(p_value), "MS:1002352", "PSM-level p-value", .lower_is_better = true},
};

/* What others call each type. The terms are its children in the PSI-MS vocabulary, and those that the
 * vocabulary files under their engine alone. Names are compared as headings are, without an engine's prefix,
 * so they also find the terms that are newer than this list. A second choice yields to a first. */
static const struct synonyms {
    const char *terms[2], *names[2];
} SYNONYMS[PK_SCORE_TYPE_COUNT] = {
    [PK_SCORE_MAIN] = {{"MS:1001492", "MS:1001143"},
                       {"percolatorscore|sagediscriminantscore|mokapotscore", "svmscore"}},
    [PK_SCORE_Q_VALUE] = {{"MS:1001491 MS:1002054 MS:1002723", "MS:1001874 MS:1002125 MS:1002355 MS:1002356"},
                          {"qvalue|percolatorqvalue|spectrumq|mokapotqvalue|psmqvalue",
                           "tdcqvalue|mixmaxqvalue|spectralqvalue|qval|fdr|fdrscore"}},
    [PK_SCORE_PEPTIDE_Q_VALUE] = {{"MS:1002055 MS:1002724", "MS:1002360 MS:1002361"},
                                  {"pepqvalue|peptideqvalue|peptideq", ""}},
    [PK_SCORE_ENGINE] = {{"MS:1001155 MS:1001171 MS:1001331 MS:1001589 MS:1001950 MS:1002049 MS:1002252 "
                          "MS:1002319 MS:1002338 MS:1002466",
                          "MS:1001166 MS:1001390 MS:1001395 MS:1001419 MS:1001498 MS:1001501 MS:1001502 "
                          "MS:1001506 MS:1001569 MS:1001571 MS:1001572 MS:1001887 MS:1001952 MS:1002044 "
                          "MS:1002262 MS:1002448 MS:1002534 MS:1002545 MS:1002662 MS:1002681 MS:1002725 "
                          "MS:1002754 MS:1002827 MS:1003012 MS:1003024"},
                         {"xcorr|xcorrscore|hyperscore|ionscore|ionsscore|mascot|xtandem|mvh|msgfscore",
                          "rawscore|refactoredxcorr|cscore|amandascore|andromedascore|fval|10lgp"}},
    [PK_SCORE_EXPECT] = {{"MS:1001172 MS:1001328 MS:1001330 MS:1002053 MS:1002257 MS:1002722 MS:1002045",
                          "MS:1001192 MS:1001872 MS:1002052 MS:1002721 MS:1002928 MS:1002950"},
                         {"expect|evalue|omssa|omssascore|expectation|expectationvalue|expectscore",
                          "specevalue|spectralevalue|expectvalue"}},
    [PK_SCORE_THRESHOLD] = {{"MS:1001371", ""}, {"identityscore|identitythreshold", ""}},
    [PK_SCORE_RT_PREDICTED] = {{"", ""}, {"predictedrt", ""}},
    [PK_SCORE_RT_P_VALUE] = {{"", ""}, {"", ""}},
    [PK_SCORE_PROBABILITY] = {{"", "MS:1001568 MS:1002362"},
                              {"interprophetprobability|iprophetprobability",
                               "peptideprophetprobability|posteriorprobability|peptideprobability"}},
    [PK_SCORE_PEP] = {{"MS:1001493 MS:1002056 MS:1002265 MS:1002995",
                       "MS:1001250 MS:1002359 MS:1002929 MS:1002951"},
                      {"percolatorpep|mokapotpep|posteriorerrorprob|posteriorerrorprobability",
                       "posteriorerrorprobabilityscore|localfdr"}},
    [PK_SCORE_P_VALUE] = {{"MS:1001329 MS:1002931 MS:1002953", "MS:1001191 MS:1001396 MS:1001870"},
                          {"", "exactpvalue|combinedpvalue|spectralpvalue"}},
};

static bool has_term(const char *terms, const char *accession)
{
    return terms && strlen(accession) == strlen("MS:1000000") &&
           strncmp(accession, "MS:", strlen("MS:")) == 0 && strstr(terms, accession);
}

pk_score_meaning pk_score_meaning_of(const char *accession, const char *name)
{
    enum { OURS = 3, FIRST_CHOICE = 2, SECOND_CHOICE = 1 };
    accession = *accession ? accession : name;
    for (size_t type = 0; type < PK_SCORE_TYPE_COUNT; type++) {
        const pk_score_type *ours = &PK_SCORE_TYPES[type];
        int strength = has_term(ours->accession, accession) || strcmp(accession, ours->name) == 0 ? OURS
                       : has_term(SYNONYMS[type].terms[0], accession) ? FIRST_CHOICE
                       : has_term(SYNONYMS[type].terms[1], accession) ? SECOND_CHOICE
                                                                      : 0;
        if (strength)
            return (pk_score_meaning){type, strength};
    }
    /* "ln(hyperscore)" is no hyperscore, and nor is "score(2)" the score. */
    const char *own = strrchr(name, ':') ? strrchr(name, ':') + 1 : name;
    for (size_t type = 0; type < PK_SCORE_TYPE_COUNT && !strpbrk(own, "(["); type++) {
        if (pk_is_one_of(own, PK_SCORE_TYPES[type].name) && type == PK_SCORE_MAIN && own > name)
            return (pk_score_meaning){PK_SCORE_ENGINE, SECOND_CHOICE};
        if (pk_is_one_of(own, PK_SCORE_TYPES[type].name) || pk_is_one_of(own, SYNONYMS[type].names[0]))
            return (pk_score_meaning){type, own > name ? SECOND_CHOICE : FIRST_CHOICE};
        if (pk_is_one_of(own, SYNONYMS[type].names[1]))
            return (pk_score_meaning){type, SECOND_CHOICE};
    }
    return (pk_score_meaning){0};
}

double *pk_protein_score_field(pk_protein_hit *protein, const char *accession, const char *name)
{
    static const char SCORES[] =
        "MS:1001153 MS:1001171 MS:1001164 MS:1001507 MS:1001889 MS:1001951 MS:1002235 "
        "MS:1002236 MS:1002363 MS:1002368 MS:1002394 MS:1002470";
    if (has_term("MS:1002373 MS:1001869 MS:1001491", accession) || pk_is_one_of(name, "qvalue"))
        return &protein->q_value;
    return has_term(SCORES, accession) || pk_is_one_of(name, "score") ? &protein->score : NULL;
}

bool pk_score_is_used(const pk_match_set *set, size_t type)
{
    for (size_t i = 0; i < set->count; i++)
        if (!isnan(pk_score_value(&set->matches[i], type)))
            return true;
    return false;
}

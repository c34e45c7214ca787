#include "io/matches/scores.h"

#include <math.h>
#include <string.h>

const pk_score_type PK_SCORE_TYPES[PK_SCORE_TYPE_COUNT] = {
    {"score", offsetof(pk_match, score), "MS:1001153", "search engine specific score", "|MS:1001492|"},
    {"q_value", offsetof(pk_match, q_value), "MS:1002354", "PSM-level q-value",
     "|q-value|MS:1001491|MS:1002054|"},
    {"peptide_q_value", offsetof(pk_match, peptide_q_value), "MS:1001868", "distinct peptide-level q-value",
     "|MS:1002055|"},
    {"engine_score", offsetof(pk_match, engine_score), NULL, NULL,
     "|xcorr|hyperscore|ionscore|Mascot|XTandem|mvh|MS:1001155|MS:1001171|MS:1001331|MS:1001589|MS:1001950|"
     "MS:1002049|MS:1002252|MS:1002319|MS:1002338|MS:1002466|"},
    {"expect", offsetof(pk_match, expect), "MS:1002353", "PSM-level e-value",
     "|E-Value|EValue|OMSSA|OMSSA_score|MS:1001172|MS:1001328|MS:1001330|MS:1002053|MS:1002257|"},
    {"threshold", offsetof(pk_match, threshold), NULL, NULL, "|identityscore|identity_threshold|MS:1001371|"},
    {"rt_predicted", offsetof(pk_match, rt_predicted), NULL, NULL, "|predicted_RT|"},
    {"rt_p_value", offsetof(pk_match, rt_p_value), NULL, NULL, ""},
};

static bool is_alias(const char *aliases, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = aliases; length && (at = strstr(at, name)); at++)
        if (at > aliases && at[-1] == '|' && at[length] == '|')
            return true;
    return false;
}

double *pk_score_field(pk_match *match, const char *name)
{
    for (const pk_score_type *type = PK_SCORE_TYPES; type < PK_SCORE_TYPES + PK_SCORE_TYPE_COUNT; type++)
        if (strcmp(name, type->name) == 0 || is_alias(type->aliases, name) ||
            (type->accession && strcmp(name, type->accession) == 0))
            return (double *)((char *)match + type->offset);
    return NULL;
}

bool pk_score_is_used(const pk_match_set *set, size_t type)
{
    for (size_t i = 0; i < set->count; i++)
        if (!isnan(pk_score_value(&set->matches[i], type)))
            return true;
    return false;
}

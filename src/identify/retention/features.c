#include "identify/retention/features.h"

#include "chem/peptides/modification.h"
#include "core/model/range.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Moves *cursor past the tag, or to NULL if that is not closed. False when out of memory. */
static bool read_tag(const char **cursor, char site, const pk_dictionary *mods, pk_dictionary *learned,
                     pk_rt_peptide *peptide)
{
    const char *tag = *cursor, *end = tag;
    *cursor = NULL;
    for (int depth = 0; (depth += (*end == '[') - (*end == ']')) > 0; end++)
        if (!*end)
            return true;
    *cursor = end + 1;
    /* So that [UNIMOD:35] and [oxidation] are what [Oxidation] is. */
    pk_modification known;
    char word[80];
    if (pk_modification_parse(tag + 1, (size_t)(end - tag - 1), &known, NULL) == PK_OK)
        snprintf(word, sizeof word, "%c[%s]", site, known.name);
    else
        snprintf(word, sizeof word, "%c%.*s", site, (int)(end + 1 - tag), tag);
    bool learns = learned && learned->count < PK_RT_MAX_MODS;
    size_t number = learns ? pk_dictionary_add(learned, word) : pk_dictionary_find(mods, word);
    if (number == PK_NO_ENTRY)
        peptide->unseen_mod = true;
    else
        peptide->mod_counts[number]++;
    return number != PK_NO_ENTRY || !learns;
}

pk_status pk_rt_parse(const char *text, const pk_dictionary *mods, pk_dictionary *learned,
                      pk_rt_peptide *peptide, pk_error *error)
{
    *peptide = (pk_rt_peptide){0};
    const char *at = text;
    for (char site = strstr(text, "]?") ? '?' : '^'; at && *at && *at != '/';) {
        if (*at == '[') {
            if (!read_tag(&at, site, mods, learned, peptide))
                return PK_FAIL_MEMORY(error);
        } else if (*at == '?' && site == '?') {
            site = '^';
            at++;
        } else if (*at == '-' && (at[1] == '[' || (at > text && peptide->length == 0))) {
            site = '$';
            at++;
        } else if (*at >= 'A' && *at <= 'Z' && peptide->length < PK_RT_MAX_LENGTH) {
            site = *at++;
            peptide->residues[peptide->length++] = (uint8_t)(site - 'A');
        } else {
            at = NULL;
        }
    }
    if (!at || peptide->length == 0)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the peptide is '%.80s', where ProForma of up to %d residues is expected", text,
                       PK_RT_MAX_LENGTH);
    return PK_OK;
}

static int end_residue(const pk_rt_peptide *peptide, int place)
{
    int inward = place / 2 < peptide->length ? place / 2 : 0;
    return peptide->residues[place % 2 ? peptide->length - 1 - inward : inward];
}

/* Each residue counts for less in a longer peptide (Krokhin et al. 2004, Mol. Cell. Proteomics 3, 908). */
void pk_rt_terms(const pk_rt_peptide *peptide, double terms[PK_RT_TERMS])
{
    static const double TYPICAL_LENGTH = 12;
    double share = pow(TYPICAL_LENGTH / peptide->length, 1.0 / 3),
           *ends = terms + PK_RT_LETTERS + PK_RT_MAX_MODS;
    memset(terms, 0, PK_RT_TERMS * sizeof *terms);
    for (int i = 0; i < peptide->length; i++)
        terms[peptide->residues[i]] += share;
    for (int i = 0; i < PK_RT_MAX_MODS; i++)
        terms[PK_RT_LETTERS + i] = share * peptide->mod_counts[i];
    for (int place = 0; place < PK_RT_END_PLACES; place++)
        ends[place * PK_RT_LETTERS + end_residue(peptide, place)] = share;
    terms[PK_RT_LOG_LENGTH] = log(peptide->length);
    terms[PK_RT_TERMS - 2] = 1 / share;
    terms[PK_RT_TERMS - 1] = 1;
}

/* The largest hydrophobic moment of three turns of a helix (Eisenberg, Weiss and Terwilliger 1982, Nature
 * 299, 371), or of a strand: a peptide whose hydrophobic residues face one way is held longer. */
static double moment(const double *index, int length, double degrees)
{
    enum { WINDOW = 11 };
    double x[PK_RT_MAX_LENGTH + 1] = {0}, y[PK_RT_MAX_LENGTH + 1] = {0}, largest = 0;
    double turn_x = cos(degrees * M_PI / 180), turn_y = sin(degrees * M_PI / 180), along_x = 1, along_y = 0;
    for (int i = 0; i < length; i++) {
        x[i + 1] = x[i] + index[i] * along_x;
        y[i + 1] = y[i] + index[i] * along_y;
        double turned_x = along_x * turn_x - along_y * turn_y;
        along_y = along_x * turn_y + along_y * turn_x;
        along_x = turned_x;
        int first = i + 1 > WINDOW ? i + 1 - WINDOW : 0;
        largest = pk_max(largest, hypot(x[i + 1] - x[first], y[i + 1] - y[first]));
    }
    return largest;
}

/* The summed products of the indices of residues this far apart. */
static double correlation(const double *index, int length, int distance)
{
    double sum = 0;
    for (int i = distance; i < length; i++)
        sum += index[i] * index[i - distance];
    return sum;
}

static double most_hydrophobic_window(const double *index, int length)
{
    enum { WINDOW = 5 };
    double sum = 0, most = 0;
    for (int i = 0; i < length; i++) {
        sum += index[i] - (i >= WINDOW ? index[i - WINDOW] : 0);
        most = pk_max(most, sum);
    }
    return most;
}

/* The indices of the neighbours of basic residues, whose charge hides them. */
static double shielded(const pk_rt_peptide *peptide, const double *index)
{
    double sum = index[0];
    for (int i = 0; i < peptide->length; i++)
        if (strchr("HKR", 'A' + peptide->residues[i]))
            sum += (i > 0 ? index[i - 1] : 0) + (i + 1 < peptide->length ? index[i + 1] : 0);
    return sum;
}

double pk_rt_features(const pk_rt_model *model, const pk_rt_peptide *peptide, double features[PK_RT_FEATURES])
{
    double terms[PK_RT_TERMS], index[PK_RT_MAX_LENGTH] = {0}, linear = 0, mods = 0;
    int length = peptide->length;
    pk_rt_terms(peptide, terms);
    for (int k = 0; k < PK_RT_TERMS; k++)
        linear += model->weights[k] * terms[k];
    for (int k = PK_RT_LETTERS; k < PK_RT_LETTERS + PK_RT_MAX_MODS; k++)
        mods += model->weights[k] * terms[k];
    for (int i = 0; i < length; i++)
        index[i] = model->weights[peptide->residues[i]] - model->weights['G' - 'A'];
    const double derived[PK_RT_FEATURES - PK_RT_LETTERS] = {
        linear,
        log(length),
        mods,
        terms['H' - 'A'] + terms['K' - 'A'] + terms['R' - 'A'],
        moment(index, length, 100),
        moment(index, length, 180),
        correlation(index, length, 1),
        correlation(index, length, 2),
        correlation(index, length, 3) + correlation(index, length, 4),
        correlation(index, length, 7),
        most_hydrophobic_window(index, length),
        shielded(peptide, index),
        index[0],
        index[length > 1 ? length - 2 : 0]};
    memcpy(features, derived, sizeof derived);
    memcpy(features + PK_COUNT(derived), terms, PK_RT_LETTERS * sizeof *terms);
    return linear;
}

/* In several sums at once, so that no addition waits for the last. */
static double squared_distance(const double *a, const float *b)
{
    enum { LANES = 4 };
    _Static_assert(PK_RT_FEATURES % LANES == 0, "the features must fill the lanes");
    double sums[LANES] = {0};
    for (int first = 0; first < PK_RT_FEATURES; first += LANES)
        for (int k = 0; k < LANES; k++)
            sums[k] += (a[first + k] - b[first + k]) * (a[first + k] - b[first + k]);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

double pk_rt_evaluate(const pk_rt_model *model, const pk_rt_peptide *peptide)
{
    double features[PK_RT_FEATURES], time = pk_rt_features(model, peptide, features) + model->offset;
    for (int k = 0; k < PK_RT_FEATURES; k++)
        features[k] *= model->scales[k];
    for (const struct pk_rt_vector *vector = model->vectors; vector < model->vectors + model->vector_count;
         vector++)
        time += vector->coefficient * exp(-model->gamma * squared_distance(features, vector->features));
    return time;
}

pk_status pk_rt_predict(const pk_rt_model *model, const char *peptide, double *rt, bool *unseen,
                        pk_error *error)
{
    pk_rt_peptide parsed;
    PK_TRY(pk_rt_parse(peptide, &model->mods, NULL, &parsed, error));
    *rt = model->centre + model->spread * pk_rt_evaluate(model, &parsed);
    *unseen = parsed.unseen_mod;
    return PK_OK;
}

/* The errors of support vector regression follow a Laplace distribution (Lin and Weng 2004). */
double pk_rt_p_value(const pk_rt_model *model, double deviation)
{
    return exp(-fabs(deviation) / model->error);
}

void pk_rt_model_free(pk_rt_model *model)
{
    pk_dictionary_free(&model->mods);
    free(model->vectors);
    *model = (pk_rt_model){0};
}

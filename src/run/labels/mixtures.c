/* A precursor's reporters are as high as the moment at which it happened to be fragmented, so only their
 * ratios within a mixture mean anything. Each mixture's values are scaled to make its reference channels
 * agree with those of the others (internal reference scaling, Plubell et al. 2017). */
#include "io/table/names.h"
#include "run/labels/labelled_study.h"
#include "run/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool pk_is_reference(const pk_quantified_sample *sample)
{
    return pk_is_one_of(sample->condition, "norm|reference|ref|pool|bridge");
}

typedef struct bridge {
    pk_quantitation *study;
    bool *is_reference;
    double *levels, *references; /* for each mixture */
} bridge;

/* False unless every mixture has a reference; all channels then stand in. */
static bool choose_references(bridge *self)
{
    const pk_quantitation *study = self->study;
    for (size_t i = 0; i < study->sample_count; i++) {
        self->is_reference[i] = pk_is_reference(&study->samples[i]);
        self->references[study->mixtures[i]] += self->is_reference[i];
    }
    bool has_all = true;
    for (size_t mixture = 0; mixture < study->mixture_count; mixture++)
        has_all &= self->references[mixture] > 0;
    for (size_t i = 0; !has_all && i < study->sample_count; i++) {
        self->references[study->mixtures[i]] += !self->is_reference[i];
        self->is_reference[i] = true;
    }
    return has_all;
}

/* The rows of one precursor. Without its reference, a mixture's values cannot be compared and are dropped. */
static void level(const bridge *self, const size_t *ions, size_t count)
{
    const pk_quantitation *study = self->study;
    memset(self->levels, 0, study->mixture_count * sizeof *self->levels);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < study->sample_count; k++)
            if (self->is_reference[k])
                self->levels[study->mixtures[k]] += fmax(pk_normalised_intensity(study, ions[i], k), 0) /
                                                    self->references[study->mixtures[k]];
    double logs = 0, seen = 0;
    for (size_t mixture = 0; mixture < study->mixture_count; mixture++)
        if (self->levels[mixture] > 0) {
            logs += log(self->levels[mixture]);
            seen++;
        }
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < study->sample_count; k++) {
            pk_ion_value *value = &pk_values_of_ion(study, ions[i])[k];
            double own = self->levels[study->mixtures[k]];
            value->intensity = own > 0 ? (float)(value->intensity * exp(logs / seen) / own) : NAN;
            value->origin = own > 0 ? value->origin : PK_VALUE_MISSING;
        }
}

static int compare_precursors(const pk_quantified_ion *a, const pk_quantified_ion *b)
{
    return a->charge != b->charge ? a->charge - b->charge : strcmp(a->match->peptide, b->match->peptide);
}

static int by_precursor(const void *left, const void *right, void *context)
{
    const pk_quantified_ion *ions = context, *a = &ions[*(const size_t *)left],
                            *b = &ions[*(const size_t *)right];
    int order = compare_precursors(a, b);
    return order ? order : (a > b) - (a < b);
}

pk_status pk_bridge_mixtures(pk_job *job, pk_quantitation *study, pk_error *error)
{
    if (study->mixture_count < 2)
        return PK_OK;
    bridge self = {study, .is_reference = PK_TAKE(&job->arena, bool, study->sample_count)};
    self.levels = PK_TAKE_ZEROED(&job->arena, double, 2 * study->mixture_count);
    size_t *order = PK_TAKE(&job->arena, size_t, study->ion_count);
    if (!self.is_reference || !self.levels || !order)
        return PK_FAIL_MEMORY(error);
    self.references = self.levels + study->mixture_count;
    if (!choose_references(&self))
        pk_job_warn(
            job,
            "not all of the %zu mixtures have a channel with the condition 'reference' in `design`, so "
            "they are compared by the means of their channels; that hides what differs between them",
            study->mixture_count);
    for (size_t i = 0; i < study->ion_count; i++)
        order[i] = i;
    qsort_r(order, study->ion_count, sizeof *order, by_precursor, study->ions);
    for (size_t first = 0, end = 0; first < study->ion_count; first = end) {
        while (end < study->ion_count &&
               compare_precursors(&study->ions[order[first]], &study->ions[order[end]]) == 0)
            end++;
        level(&self, order + first, end - first);
    }
    return PK_OK;
}

#include "deisotope/covariation.h"

#include "chem/mass.h"
#include "numeric/cholesky.h"
#include "numeric/order.h"
#include "signal/grid/axis.h"
#include "signal/replicates/set.h"

#include <math.h>

enum { MOST_SOURCES = 4, DEEPEST_ISOTOPE = 5, FEWEST_IONS = 8 };
/* Heights repeat no better than this share, whatever the noise. */
static const double REPEATABILITY = 0.02;
/* An ion is in doubt only if it has less than this share of its first peak: forms of one peptide may well
 * vary together, and no error of the pattern is larger. */
static const double DOUBTFUL_SHARE = 0.25;
/* Log odds that remove an ion; how clearly a peak's variance must call for a new one. */
static const double ODDS_AGAINST = 3, LEAST_SIGMAS = 5;

typedef struct study {
    const pk_ion_search *search;
    const pk_replicates *replicates;
    const pk_ion *ions;
    size_t ion_count, size;     /* the size is the number of replicates */
    double counting, variation; /* variance per height; an ion's standard deviation over its mean */
    double *columns, *residual; /* room for the heights of the sources, and of the peak */
} study;

/* A peak, less what the first peaks of the ions that reach it predict. */
typedef struct verdict {
    size_t sources, strongest;
    double mean, variance, expected; /* of its height, and of the residuals */
    double counted;                  /* what `counting` is multiplied by in `expected` */
} verdict;

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static double mean_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

/* Which of the ion's isotopes lies on the peak at this m/z; negative if none. */
static int isotope_on(const study *self, const pk_ion *ion, double mz)
{
    double steps = (mz - ion->mz) * ion->charge / PK_CARBON_13_SHIFT, nearest = round(steps);
    bool near = ion->charge && ion->resolved &&
                fabs(steps - nearest) < ion->charge * pk_trend_fwhm(&self->search->trend, mz);
    return near && nearest >= 0 && nearest <= DEEPEST_ISOTOPE ? (int)nearest : -1;
}

/* Regresses on the sources of the peak at `mz` the heights `offset` from it. They are among the ions before
 * `end`. False if there are none, or too many to tell. */
static bool judge(const study *self, size_t end, double mz, double offset, verdict *found)
{
    size_t n = self->size, k = 0;
    *found = (verdict){0};
    for (size_t i = end; i-- > 0 && self->ions[i].mz > mz - DEEPEST_ISOTOPE - 1;) {
        if (isotope_on(self, &self->ions[i], mz) < 1)
            continue;
        if (k == MOST_SOURCES)
            return false;
        found->strongest =
            !k || self->ions[i].intensity > self->ions[found->strongest].intensity ? i : found->strongest;
        pk_replicate_heights(self->replicates, self->ions[i].mz, self->columns + n * k++);
    }
    double noise = pk_replicate_heights(self->replicates, mz + offset, self->residual);
    double gram[MOST_SOURCES * MOST_SOURCES], slopes[MOST_SOURCES];
    for (size_t row = 0; row < k; row++) {
        slopes[row] = dot(self->columns + n * row, self->residual, n);
        for (size_t column = 0; column <= row; column++)
            gram[row * k + column] = dot(self->columns + n * row, self->columns + n * column, n);
    }
    if (!k || !pk_cholesky_factor(gram, k))
        return false;
    pk_cholesky_solve(gram, k, slopes);
    found->counted = found->mean = pk_max(mean_of(self->residual, n), 0);
    found->expected = noise * noise + pow(REPEATABILITY * found->mean, 2);
    for (size_t source = 0; source < k; source++) {
        const double *column = self->columns + n * source;
        for (size_t i = 0; i < n; i++)
            self->residual[i] -= slopes[source] * column[i];
        found->expected += pow(slopes[source] * noise, 2);
        found->counted += slopes[source] * slopes[source] * pk_max(mean_of(column, n), 0);
    }
    found->sources = k;
    found->expected += self->counting * found->counted;
    found->variance = dot(self->residual, self->residual, n) / (double)(n - k);
    return found->mean > 0;
}

static double isotope_mz(const pk_ion *ion, int isotope)
{
    return ion->mz + isotope * PK_CARBON_13_SHIFT / ion->charge;
}

/* The end of the ions that start at or before the peak at this m/z. Sets whether one starts on it. */
static size_t ions_up_to(const study *self, size_t from, double mz, bool *taken)
{
    double fwhm = pk_trend_fwhm(&self->search->trend, mz);
    for (*taken = false; from < self->ion_count && self->ions[from].mz < mz + fwhm; from++)
        *taken |= self->ions[from].mz > mz - fwhm;
    return from;
}

/* Most second isotope peaks hold nothing else, and show the counting noise. False if too few ions tell. */
static bool calibrate(study *self, double *gains, double *variations)
{
    size_t count = 0, n = self->size;
    for (size_t i = 0; i < self->ion_count; i++) {
        const pk_ion *ion = &self->ions[i];
        bool taken;
        verdict second;
        if (!ion->charge ||
            !judge(self, ions_up_to(self, i + 1, isotope_mz(ion, 1), &taken), isotope_mz(ion, 1), 0,
                   &second) ||
            taken)
            continue;
        double noise = pk_replicate_heights(self->replicates, ion->mz, self->residual);
        double mean = mean_of(self->residual, n),
               variance = dot(self->residual, self->residual, n) / (double)n - mean * mean;
        if (mean < 5 * noise)
            continue;
        double steady = second.expected - pow(REPEATABILITY * second.mean, 2);
        gains[count] = pk_max(second.variance - steady, 0) / second.counted;
        variations[count++] = pk_max(variance - second.variance, 0) / (mean * mean);
    }
    if (count < FEWEST_IONS)
        return false;
    self->counting = pk_median(gains, count);
    self->variation = sqrt(pk_median(variations, count));
    return self->variation > 5 * REPEATABILITY;
}

/* The share of an ion's intensity that is in its monoisotopic peak. */
static double first_share(const study *self, const pk_ion *ion, double *average_offset)
{
    pk_isotope_model *isotopes = self->search->isotopes;
    pk_envelope envelope;
    pk_mean_envelope(isotopes, ion->mass, pk_form_of_ion(isotopes, ion, self->search->polarity), &envelope);
    double sum = 0;
    for (int i = 0; i < envelope.count; i++)
        sum += envelope.height[i];
    *average_offset = envelope.average_offset;
    return envelope.first > 0 || -envelope.first >= envelope.count ? 0
                                                                   : envelope.height[-envelope.first] / sum;
}

/* An ion varies by itself, and against its sources: twice its own variance shows in the residuals. */
static void drop_echoes(study *self, pk_ion_list *list)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        pk_ion ion = list->items[i];
        verdict first;
        if (ion.charge && ion.resolved && judge(self, kept, ion.mz, 0, &first)) {
            double unused, height = ion.intensity * first_share(self, &ion, &unused) / (double)self->size;
            double ratio = 1 + 2 * pow(self->variation * height, 2) / first.expected;
            double odds = (double)(self->size - first.sources) / 2 *
                          (log(ratio) - first.variance / first.expected * (1 - 1 / ratio));
            if (height < DOUBTFUL_SHARE * first.mean && odds > ODDS_AGAINST) {
                list->items[first.strongest].intensity += ion.intensity;
                continue;
            }
        }
        list->items[kept++] = ion;
    }
    self->ion_count = list->count = kept;
}

/* Where around `mz` the unexplained variance peaks; NAN if that is not on this peak. */
static double locate(const study *self, size_t end, double mz, double variance)
{
    double step = pk_trend_fwhm(&self->search->trend, mz) / PK_CELLS_PER_FWHM;
    verdict below, above;
    if (!judge(self, end, mz, -step, &below) || !judge(self, end, mz, step, &above))
        return NAN;
    double left = log(below.variance / variance), right = log(above.variance / variance);
    double offset = (left - right) / (2 * (left + right));
    return left + right < 0 && fabs(offset) < 1.5 ? mz + step * offset : NAN;
}

/* The first ion that hides under the isotopes of ion `index`, if there is one. */
static bool find_hidden(const study *self, size_t index, pk_ion *hidden)
{
    const pk_ion *host = &self->ions[index];
    for (int isotope = 1; isotope < DEEPEST_ISOTOPE && host->charge && host->resolved; isotope++) {
        double mz = isotope_mz(host, isotope), offset = 0;
        bool taken;
        verdict peak;
        size_t end = ions_up_to(self, index + 1, mz, &taken);
        if (taken || !judge(self, end, mz, 0, &peak) || peak.strongest != index)
            continue;
        /* Wilson and Hilferty: the cube root of a variance ratio is nearly normal. */
        double ratio = peak.variance / peak.expected, spread = 2 / (9 * (double)(self->size - peak.sources));
        double sigmas = (cbrt(ratio) - 1 + spread) / sqrt(spread);
        if (sigmas < LEAST_SIGMAS)
            continue;
        mz = locate(self, end, mz, peak.variance);
        double mass = pk_mass_at(self->search, mz, host->charge);
        double share =
            isnan(mz) ? 0 : first_share(self, &(pk_ion){.mass = mass, .charge = host->charge}, &offset);
        double height = pk_min(sqrt((peak.variance - peak.expected) / 2) / self->variation, peak.mean);
        if (share <= 0)
            return false;
        *hidden =
            (pk_ion){.mz = mz,
                     .mass = mass,
                     .average_mass = mass + offset,
                     .intensity = height * (double)self->size / share,
                     .snr = host->snr * height * (double)self->size / share / host->intensity,
                     .q_value = pk_max(pk_noise_probability(sigmas + PK_USUAL_NOISE_MAXIMUM), host->q_value),
                     .fit = host->fit,
                     .charge = host->charge,
                     .resolved = true};
        return true;
    }
    return false;
}

pk_status pk_check_covariation(const pk_ion_search *search, const pk_replicates *replicates,
                               pk_ion_list *ions, pk_error *error)
{
    if (!pk_replicates_can_correlate(replicates))
        return PK_OK;
    pk_ion_list_sort(ions);
    size_t size = replicates->kept_count;
    study self = {search,
                  replicates,
                  ions->items,
                  ions->count,
                  size,
                  .columns = PK_TAKE(search->arena, double, MOST_SOURCES *size),
                  .residual = PK_TAKE(search->arena, double, size)};
    double *gains = PK_TAKE(search->arena, double, ions->count),
           *variations = PK_TAKE(search->arena, double, ions->count);
    if (!self.columns || !self.residual || !gains || !variations)
        return PK_FAIL_MEMORY(error);
    if (!calibrate(&self, gains, variations))
        return PK_OK;
    drop_echoes(&self, ions);
    for (size_t i = 0; i < self.ion_count; i++) {
        pk_ion hidden;
        if (!find_hidden(&self, i, &hidden))
            continue;
        PK_TRY(pk_ion_list_add(ions, hidden, error));
        self.ions = ions->items;
    }
    return PK_OK;
}

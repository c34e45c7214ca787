#include "quantify/error_distribution.h"

#include "core/model/range.h"
#include "numeric/order.h"

#include <math.h>

/* The distance between the quartiles of a normal distribution, in sigmas. */
static const double QUARTILE_DISTANCE = 1.349;
/* Where more than this share of the inliers is chance, their quartiles would measure the window. */
static const double MOST_CHANCE = 0.3;
enum { REFINEMENTS = 2, FEWEST_FOR_QUARTILES = 8 };

static size_t fullest_window(const double *sorted, size_t count, double width, size_t *start)
{
    size_t most = 0;
    for (size_t first = 0, end = 0; first < count; first++) {
        while (end < count && sorted[end] <= sorted[first] + width)
            end++;
        if (end - first > most) {
            most = end - first;
            *start = first;
        }
    }
    return most;
}

/* Of `inside` of `count` values in a window that chance gives a `share` of them. */
static double log_likelihood_ratio(size_t inside, size_t count, double share)
{
    double found = (double)inside / count;
    if (found <= share)
        return 0;
    double outside = inside < count ? (count - inside) * log((1 - found) / (1 - share)) : 0;
    return inside * log(found / share) + outside;
}

pk_error_distribution pk_find_error_distribution(double *differences, size_t count, double reach,
                                                 double least_sigma)
{
    pk_error_distribution best = {.sigma = pk_max(reach / 3, least_sigma)};
    pk_sort(differences, count);
    for (int halvings = 0; count && ldexp(reach, -halvings) >= least_sigma; halvings++) {
        double width = ldexp(reach, -halvings);
        size_t start = 0, inside = fullest_window(differences, count, width, &start);
        double evidence = log_likelihood_ratio(inside, count, width / (2 * reach));
        if (evidence > best.evidence)
            best = (pk_error_distribution){differences[start + inside / 2], width / 3, inside, evidence};
    }
    for (int round = 0; round < REFINEMENTS && best.count >= FEWEST_FOR_QUARTILES; round++) {
        size_t first = pk_lower_bound(differences, count, best.centre - 3 * best.sigma);
        best.count = pk_lower_bound(differences, count, best.centre + 3 * best.sigma) - first;
        const double *inliers = differences + first;
        double share = 3 * best.sigma / reach;
        if (best.count == 0 || (count - best.count) * share > MOST_CHANCE * best.count * pk_max(1 - share, 0))
            break;
        best.centre = inliers[best.count / 2];
        best.sigma =
            pk_max((inliers[best.count * 3 / 4] - inliers[best.count / 4]) / QUARTILE_DISTANCE, least_sigma);
    }
    best.sigma = pk_max(best.sigma, least_sigma);
    return best;
}

/* A spectrum with the curves of its fit, and the peaks or ions behind those. */
#include "run/view/answers.h"

#include <math.h>

/* A finding is shown to this many half widths beyond its outer peaks, and without the isotope peaks that are
 * below this share of its tallest. */
static const double SHOWN_HALF_WIDTHS = 4, SHOWN_SHARE = 0.02;

pk_range pk_view_closed_range(pk_range wanted, pk_points points)
{
    double first = points.count ? points.mz[0] : 0, last = points.count ? points.mz[points.count - 1] : 0;
    double low = isfinite(wanted.low) ? wanted.low : pk_min(first, wanted.high);
    return (pk_range){low, isfinite(wanted.high) ? wanted.high : pk_max(last, low)};
}

json_t *pk_view_reduced_curve(const pk_view_request *request, pk_points points, pk_range range,
                              bool as_sticks)
{
    size_t columns = (size_t)request->query.columns;
    if (!points.count || !columns)
        return pk_view_json_curve(points.count ? pk_points_within(points, range, 0) : points);
    pk_status status = (as_sticks ? pk_reduce_sticks : pk_reduce_line)(points, range, columns, request->arena,
                                                                       &points, NULL);
    return status == PK_OK ? pk_view_json_curve(points) : NULL;
}

static json_t *traced(const pk_view_request *request, size_t curve, pk_range range)
{
    pk_points line;
    pk_status status = pk_trace_fit(&request->analysis->found.fit, curve, range,
                                    (size_t)request->query.columns, request->arena, &line, NULL);
    return status == PK_OK ? pk_view_json_curve(line) : NULL;
}

static json_t *sticks_of(const pk_view_request *request, const pk_fit_part *part)
{
    double *mz = PK_TAKE(request->arena, double, part->profile_count);
    double *heights = PK_TAKE(request->arena, double, part->profile_count);
    if (!mz || !heights)
        return NULL;
    for (size_t i = 0; i < part->profile_count; i++) {
        mz[i] = part->profiles[i].position;
        heights[i] = part->profiles[i].height;
    }
    return pk_view_json_curve((pk_points){mz, heights, part->profile_count});
}

static bool is_in_sight(const pk_fit_part *part, pk_range range)
{
    return part->span.high > range.low && part->span.low < range.high;
}

static size_t column_of(const pk_fit_part *part, pk_range range, size_t columns)
{
    double share = range.high > range.low ? (part->apex_mz - range.low) / (range.high - range.low) : 0;
    return (size_t)pk_clamp(share * (double)columns, 0, (double)columns - 1);
}

/* Where there are more parts than columns, the tallest of each column hides the others. */
static json_t *part_curves(const pk_view_request *request, pk_range range, bool is_centroid)
{
    const pk_fit *fit = &request->analysis->found.fit;
    size_t columns = (size_t)request->query.columns, in_sight = 0;
    const pk_fit_part **tallest = PK_TAKE_ZEROED(request->arena, const pk_fit_part *, columns);
    if (!tallest)
        return NULL;
    for (size_t i = 0; columns && i < fit->part_count; i++) {
        const pk_fit_part *part = &fit->parts[i], **other = &tallest[column_of(part, range, columns)];
        if (is_in_sight(part, range) && (!*other || part->apex_top > (*other)->apex_top))
            *other = part;
        in_sight += is_in_sight(part, range);
    }
    json_t *parts = json_array();
    for (size_t i = 0; columns && i < fit->part_count; i++) {
        const pk_fit_part *part = &fit->parts[i];
        if (!is_in_sight(part, range) ||
            (in_sight > columns && tallest[column_of(part, range, columns)] != part))
            continue;
        json_t *curve = is_centroid ? sticks_of(request, part) : traced(request, i, range);
        pk_view_json_append(&parts, json_pack("{sI so}", "row", (json_int_t)i, "curve", curve));
    }
    return parts;
}

/* A profile's sum and baseline are drawn smooth; all else goes by the measured points. */
static json_t *fit_curves(const pk_view_request *request, pk_range range, bool is_centroid)
{
    const pk_view_analysis *analysis = request->analysis;
    pk_points points = analysis->scan.points;
    size_t count = points.count;
    double *sum = PK_TAKE(request->arena, double, 3 * count);
    if (!sum)
        return NULL;
    double *baseline = sum + count, *residual = baseline + count;
    pk_fit_expected(&analysis->found.fit, points.mz, count, sum);
    pk_fit_evaluate(&analysis->found.fit, PK_FIT_BASELINE, points.mz, count, baseline);
    for (size_t i = 0; i < count; i++)
        residual[i] = points.intensity[i] - sum[i];
    bool is_smooth = !is_centroid && request->query.columns;
    json_t *baseline_curve =
        is_smooth ? traced(request, PK_FIT_BASELINE, range)
                  : pk_view_reduced_curve(request, (pk_points){points.mz, baseline, count}, range, true);
    json_t *sum_curve = is_smooth
                            ? traced(request, PK_FIT_SUM, range)
                            : pk_view_reduced_curve(request, (pk_points){points.mz, sum, count}, range, true);
    return json_pack("{sb so so so so}", "centroid", is_centroid, "baseline", baseline_curve, "sum",
                     sum_curve, "residual",
                     pk_view_reduced_curve(request, (pk_points){points.mz, residual, count}, range, false),
                     "parts", part_curves(request, range, is_centroid));
}

pk_status pk_view_answer_spectrum(pk_view_request *request, pk_error *error)
{
    pk_view_analysis *analysis = request->analysis;
    PK_TRY(pk_view_analysis_fit(analysis, &request->query.fit, error));
    pk_points points = analysis->scan.points;
    bool is_centroid = analysis->scan.representation == PK_CENTROID;
    pk_range whole = pk_view_closed_range((pk_range){-INFINITY, INFINITY}, points);
    pk_range range = pk_view_closed_range(request->query.mz, points);
    pk_range measured = {pk_max(range.low, whole.low), pk_min(range.high, whole.high)};
    bool has_fit =
        (analysis->found.peaks || analysis->found.ions) && points.count && measured.low <= measured.high;
    // clang-format off
    pk_view_json_write(request->json, json_pack("{sb so so so}",
        "centroid", is_centroid,
        "extent", points.count ? pk_view_json_range(whole) : json_null(),
        "signal", pk_view_reduced_curve(request, request->query.columns ? analysis->drawn : points, range, is_centroid),
        "fit", has_fit ? fit_curves(request, measured, is_centroid) : json_null()));
    // clang-format on
    return PK_OK;
}

static json_t *shown_span(const pk_fit_part *part, double mz)
{
    double tallest = 0;
    for (size_t i = 0; i < part->profile_count; i++)
        tallest = pk_max(tallest, part->profiles[i].height);
    pk_range span = {mz, mz};
    for (const pk_placed_curve *profile = part->profiles; profile < part->profiles + part->profile_count;
         profile++)
        if (profile->height >= SHOWN_SHARE * tallest)
            span = (pk_range){
                pk_min(span.low, profile->position - SHOWN_HALF_WIDTHS * profile->width[PK_LEFT]),
                pk_max(span.high, profile->position + SHOWN_HALF_WIDTHS * profile->width[PK_RIGHT])};
    return pk_view_json_range(span);
}

static json_t *peak_row(const pk_peak *peak, const pk_fit_part *part)
{
    // clang-format off
    return json_pack("{sf sf so so so so so so}",
                     "mz", peak->mz,
                     "apex", part->apex_mz,
                     "intensity", pk_view_json_real(peak->height),
                     "area", pk_view_json_real(peak->area),
                     "fwhm", pk_view_json_real(peak->left_width + peak->right_width),
                     "snr", pk_view_json_real(peak->snr),
                     "quality", pk_view_json_real(peak->quality),
                     "span", shown_span(part, peak->mz));
    // clang-format on
}

static json_t *ion_row(const pk_ion *ion, const pk_fit_part *part, pk_polarity polarity)
{
    // clang-format off
    return json_pack("{sf sf si so so so so so so so si si si so}",
                     "mz", ion->mz,
                     "apex", part->apex_mz,
                     "charge", polarity == PK_NEGATIVE ? -ion->charge : ion->charge,
                     "mass", pk_view_json_real(ion->mass),
                     "average", pk_view_json_real(ion->resolved ? NAN : ion->average_mass),
                     "intensity", pk_view_json_real(ion->intensity),
                     "snr", pk_view_json_real(ion->snr),
                     "quality", pk_view_json_real(ion->fit),
                     "q", pk_view_json_real(ion->q_value),
                     "isotopeError", pk_view_json_real(ion->isotope_error),
                     "chlorine", ion->chlorine,
                     "bromine", ion->bromine,
                     "sulphur", ion->sulphur,
                     "span", shown_span(part, ion->mz));
    // clang-format on
}

static json_t *finding_row(const void *context, size_t number)
{
    const pk_view_analysis *analysis = context;
    const pk_fitted_spectrum *found = &analysis->found;
    const pk_fit_part *part = &found->fit.parts[number];
    return found->peaks ? peak_row(&found->peaks[number], part)
                        : ion_row(&found->ions[number], part, analysis->scan.polarity);
}

pk_status pk_view_answer_findings(pk_view_request *request, pk_error *error)
{
    pk_view_analysis *analysis = request->analysis;
    PK_TRY(pk_view_analysis_fit(analysis, &request->query.fit, error));
    pk_view_json_write_list(request->json, 0, analysis->found.fit.part_count, finding_row, analysis);
    return PK_OK;
}

pk_status pk_view_answer_thresholds(pk_view_request *request, pk_error *error)
{
    (void)error;
    const pk_fit_settings peaks = {PK_FIT_PEAKS, .snr = NAN}, ions = {PK_FIT_IONS, .snr = NAN};
    pk_view_json_write(request->json,
                       json_pack("{sf sf}", "pick", pk_least_snr(&peaks), "deisotope", pk_least_snr(&ions)));
    return PK_OK;
}

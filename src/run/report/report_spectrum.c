#include "run/report/report.h"

#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "run/figures/shown_spectrum.h"
#include "run/messages.h"
#include "run/signal/shape_summary.h"

#include <string.h>

enum { MOST_CLOSE_UPS = 4 };
/* A close-up shows a pattern down to this share of its tallest peak, with a margin on either side. */
static const double FAINTEST_SHOWN = 0.03, MARGIN = 0.35;

static void describe_shape(pk_html_table *facts, const pk_fitted_spectrum *found)
{
    pk_shape_summary summary = pk_summarise_shape(&found->shape, found->ions[found->fit.part_count / 2].mz);
    pk_buffer clause = {0};
    pk_describe_shapes(&summary, &clause);
    if (clause.size)
        pk_html_fact(facts, "Peak shape", clause.data + strspn(clause.data, "; "));
    facts->page->failed |= clause.failed;
    pk_buffer_free(&clause);
}

static void describe(pk_report *self, const pk_shown_spectrum *loaded, const char *identified)
{
    const pk_spectrum *spectrum = loaded->spectrum;
    size_t count = loaded->found.fit.part_count;
    pk_html_element(&self->page, "h2", "What was found");
    pk_html_table facts = pk_html_begin_table(&self->page, NULL);
    pk_html_fact(&facts, "Spectrum",
                 pk_say("number %zu, MS%d, %zu %s", spectrum->index, spectrum->ms_level, spectrum->count,
                        loaded->view.is_centroided ? "centroids" : "profile points")
                     .text);
    if (spectrum->id.size && strcmp(spectrum->id.data, pk_say("index=%zu", spectrum->index).text) != 0)
        pk_html_fact(&facts, "Its name in the file", spectrum->id.data);
    if (!isnan(spectrum->rt))
        pk_html_fact(&facts, "Time", pk_say("%s s", pk_say_fixed(spectrum->rt, 1).text).text);
    if (spectrum->precursor.mz > 0)
        pk_html_fact(&facts, "Precursor",
                     pk_say("m/z %s %s", pk_say_fixed(spectrum->precursor.mz, 4).text,
                            pk_say_charge(spectrum->precursor.charge, spectrum->polarity).text)
                         .text);
    if (count)
        describe_shape(&facts, &loaded->found);
    double least_snr = pk_least_snr(&self->shown->wanted->fit);
    pk_html_fact(&facts, "Ions",
                 least_snr > 0 ? pk_say("%zu, with a signal-to-noise ratio of at least %s", count,
                                        pk_say_rounded(least_snr, 4).text)
                                     .text
                               : pk_say("%zu", count).text);
    if (*identified)
        pk_html_fact(&facts, "Protein", identified);
    pk_html_end_table(&facts);
}

static pk_range body_of(const pk_fit_part *part)
{
    pk_range body = PK_EMPTY_RANGE;
    float tallest = 0;
    for (size_t i = 0; i < part->profile_count; i++)
        tallest = fmaxf(tallest, part->profiles[i].height);
    for (const pk_placed_curve *profile = part->profiles; profile < part->profiles + part->profile_count;
         profile++) {
        if (profile->height >= FAINTEST_SHOWN * tallest) {
            pk_range_include(&body, profile->position - 3 * profile->width[PK_LEFT]);
            pk_range_include(&body, profile->position + 3 * profile->width[PK_RIGHT]);
        }
    }
    return body;
}

/* The surest ion that is not yet shown, or with `overlaps` the pair of neighbours whose weaker one is surest.
 * False if there is none. */
static bool choose_close_up(const pk_spectrum_view *view, bool overlaps, pk_range *shown, size_t count)
{
    double best = -1;
    for (size_t i = overlaps; i < view->fit->part_count; i++) {
        pk_range body = body_of(&view->fit->parts[i]), other = body_of(&view->fit->parts[i - overlaps]);
        double snr = pk_min(view->ions[i].snr, view->ions[i - overlaps].snr);
        bool is_fresh = pk_range_contains(view->mz, view->ions[i].mz) && body.low < other.high;
        for (size_t k = 0; k < count; k++)
            is_fresh &= !pk_range_contains(shown[k], view->fit->parts[i].apex_mz);
        if (is_fresh && snr > best) {
            best = snr;
            pk_range both = {pk_min(body.low, other.low), pk_max(body.high, other.high)};
            shown[count] = pk_range_padded(both, MARGIN);
        }
    }
    return best >= 0;
}

static pk_status draw_figures(pk_report *self, pk_spectrum_view view, pk_error *error)
{
    pk_html_element(&self->page, "h2", "Spectrum and fit");
    PK_TRY(pk_report_figure(self, pk_spectrum_figure(&view),
                            "The spectrum in grey, and the isotope pattern of each ion in colour.", error));
    pk_range shown[MOST_CLOSE_UPS] = {{0}};
    for (size_t count = 0; count < MOST_CLOSE_UPS; count++) {
        bool overlaps = count && choose_close_up(&view, true, shown, count);
        if (!overlaps && (count > 1 || !choose_close_up(&view, false, shown, count)))
            break;
        pk_spectrum_view close_up = view;
        close_up.mz = shown[count];
        pk_figure figure = pk_spectrum_figure(&close_up);
        figure.aspect *= 0.8;
        pk_phrase caption = pk_say("m/z %s to %s: %s.", pk_say_fixed(close_up.mz.low, 1).text,
                                   pk_say_fixed(close_up.mz.high, 1).text,
                                   overlaps ? "patterns that overlap"
                                   : count  ? "the next surest ion"
                                            : "the surest ion");
        PK_TRY(pk_report_figure(self, figure, caption.text, error));
    }
    return PK_OK;
}

static pk_status list_ions(pk_report *self, const pk_spectrum_view *view, pk_error *error)
{
    size_t count = view->fit->part_count;
    double *snr = PK_TAKE(&self->shown->arena, double, count);
    if (!snr)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        snr[i] = view->ions[i].snr;
    double least = count > PK_MOST_REPORT_ROWS ? pk_select(snr, count, count - PK_MOST_REPORT_ROWS) : 0;
    pk_html_element(&self->page, "h2",
                    count > PK_MOST_REPORT_ROWS ? pk_say("The %d clearest ions", PK_MOST_REPORT_ROWS).text
                                                : "Ions");
    pk_html_table table = pk_html_begin_table(
        &self->page,
        ">Monoisotopic m/z|>Charge|>Monoisotopic mass (Da)|>Average mass (Da)|>Intensity|>S/N|Isotopes");
    for (const pk_ion *ion = view->ions; ion < view->ions + count; ion++) {
        if (ion->snr < least)
            continue;
        int decimals = ion->resolved ? 4 : 1;
        pk_html_cell(&table, pk_say_fixed(ion->mz, decimals).text);
        pk_html_cell(&table, pk_say_charge(ion->charge, view->polarity).text);
        pk_html_cell(&table, pk_say_fixed(ion->mass, decimals).text);
        pk_html_cell(&table, pk_say_fixed(ion->average_mass, ion->resolved ? 2 : 1).text);
        pk_html_cell(&table, pk_say_rounded(ion->intensity, 4).text);
        pk_html_cell(&table, pk_say_fixed(ion->snr, 1).text);
        pk_html_cell(&table, ion->resolved ? "resolved" : "unresolved");
    }
    pk_html_end_table(&table);
    return PK_OK;
}

static pk_status identify(pk_subject *shown, const pk_spectrum_view *view, pk_report_search *search,
                          pk_searched_list *list, pk_phrase *verdict, pk_error *error)
{
    PK_TRY(pk_start_search(shown, search, error));
    list->count = view->fit->part_count;
    if (!(list->masses = PK_TAKE(&shown->arena, pk_observed_mass, list->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++)
        list->masses[i] = (pk_observed_mass){view->ions[i].mass, view->ions[i].intensity};
    PK_TRY(pk_search_list(search, &shown->arena, list, error));
    const pk_fingerprint_hit *hits = list->result.hits;
    *verdict = pk_say("no protein identified");
    for (size_t i = 0; i < list->result.count && hits[i].component; i++)
        *verdict = pk_say("%s%s%s (%zu masses, %s coverage)", i ? verdict->text : "", i ? ", " : "",
                          search->database.fasta.proteins[hits[i].protein].name, hits[i].matched,
                          pk_say_percent(hits[i].coverage).text);
    return PK_OK;
}

static pk_status list_proteins(pk_report *self, const pk_report_search *search, const pk_searched_list *list,
                               pk_error *error)
{
    const pk_indexed_proteins *database = &search->database;
    const pk_fingerprint *result = &list->result;
    pk_html_element(&self->page, "h2", "Peptide mass fingerprint");
    pk_html_element(&self->page, "p", pk_say("Masses searched: %zu.", result->searched).text);
    pk_describe_search(&self->page, search);
    pk_html_table table = pk_html_begin_table(
        &self->page,
        "Protein|Description|>Score|>Expectation|>Masses|>Coverage|>Median error (ppm)|Identified");
    for (const pk_fingerprint_hit *hit = result->hits; hit < result->hits + result->count; hit++) {
        pk_html_cell(&table, database->fasta.proteins[hit->protein].name);
        pk_html_cell(&table, database->fasta.proteins[hit->protein].description);
        pk_html_cell(&table, pk_say_fixed(hit->score, 0).text);
        pk_html_cell(&table, pk_say_rounded(hit->expect, 2).text);
        pk_html_cell(&table, pk_say_count(hit->matched).text);
        pk_html_cell(&table, pk_say_percent(hit->coverage).text);
        pk_html_cell(&table, pk_say_fixed(hit->error_ppm, 1).text);
        pk_html_cell(&table, hit->component ? "yes" : "no");
    }
    pk_html_end_table(&table);
    for (size_t i = 0; i < result->count && result->hits[i].component; i++)
        PK_TRY(pk_report_fingerprint_hit(self, database, list, &result->hits[i], "", error));
    return PK_OK;
}

static pk_status compose(pk_report *self, pk_shown_spectrum *loaded, pk_report_search *search,
                         pk_error *error)
{
    const char *fasta = self->shown->wanted->fasta;
    pk_searched_list list = {0};
    pk_phrase verdict = {""};
    PK_TRY(pk_load_spectrum(self->shown, loaded, error));
    if (fasta)
        PK_TRY(identify(self->shown, &loaded->view, search, &list, &verdict, error));
    size_t count = loaded->found.fit.part_count;
    self->found = pk_say("spectrum %zu; %zu ion%s%s%s", loaded->spectrum->index, count, pk_plural(count),
                         fasta ? "; " : "", verdict.text);
    describe(self, loaded, verdict.text);
    PK_TRY(draw_figures(self, loaded->view, error));
    if (fasta)
        PK_TRY(list_proteins(self, search, &list, error));
    return count ? list_ions(self, &loaded->view, error) : PK_OK;
}

pk_status pk_report_spectrum(pk_report *self, pk_error *error)
{
    pk_shown_spectrum loaded = {0};
    pk_report_search search = {0};
    pk_status status = compose(self, &loaded, &search, error);
    pk_close_proteins(&search.database);
    pk_free_shown_spectrum(&loaded);
    return status;
}

#include "run/report/report.h"

#include "run/figures/shown_plate.h"
#include "run/messages.h"

#include <stdlib.h>
#include <string.h>

/* A protein that was identified in a spot. */
typedef struct sighting {
    size_t spot;
    const pk_fingerprint_hit *hit;
    size_t spots; /* in which its protein was */
} sighting;

typedef struct plate_report {
    pk_shown_plate loaded;
    pk_report_search search;
    pk_searched_list *lists; /* NULL without a database */
    sighting *proteins;      /* the best of each, by score */
    size_t identified, protein_count;
    size_t sure; /* the first so many proteins are beyond chance for the plate as a whole */
} plate_report;

static int by_score(const void *a, const void *b)
{
    const sighting *first = a, *second = b;
    if (first->hit->score != second->hit->score)
        return first->hit->score < second->hit->score ? 1 : -1;
    return (first->hit->protein > second->hit->protein) - (first->hit->protein < second->hit->protein);
}

static pk_status search_spot(pk_subject *shown, plate_report *survey, size_t spot, pk_error *error)
{
    const pk_calibrated_plate *plate = &survey->loaded.plate;
    const pk_spot_list *peaks = &plate->lists.lists[spot];
    pk_searched_list *list = &survey->lists[spot];
    if (!(list->masses = PK_TAKE(&shown->arena, pk_observed_mass, peaks->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < peaks->count; i++) {
        double mass = pk_neutral_mass_of(peaks->peaks[i], plate->polarity);
        if (!pk_is_removed(&plate->ubiquitous, mass))
            list->masses[list->count++] = (pk_observed_mass){mass, peaks->peaks[i]->intensity};
    }
    PK_TRY(pk_search_list(&survey->search, &shown->arena, list, error));
    for (const pk_fingerprint_hit *hit = list->result.hits;
         hit < list->result.hits + list->result.count && hit->component; hit++) {
        sighting *best = &survey->proteins[hit->protein];
        if (!best->hit || hit->score > best->hit->score)
            *best = (sighting){spot, hit, best->spots};
        best->spots++;
        survey->identified += hit->component == 1;
    }
    return PK_OK;
}

static pk_status identify(pk_subject *shown, plate_report *survey, pk_error *error)
{
    pk_calibrated_plate *plate = &survey->loaded.plate;
    PK_TRY(pk_start_search(shown, &survey->search, error));
    const pk_report_options *wanted = shown->job->options;
    if (!wanted->fingerprint.keep_ubiquitous)
        PK_TRY(pk_find_ubiquitous(shown->job, &plate->lists, plate->polarity,
                                  wanted->fingerprint.ubiquitous_share, &survey->search.database.index,
                                  survey->search.settings.tolerance, &plate->ubiquitous, error));
    survey->lists = PK_TAKE_ZEROED(&shown->arena, pk_searched_list, plate->lists.count);
    survey->proteins = PK_TAKE_ZEROED(&shown->arena, sighting, survey->search.database.fasta.count);
    if (!survey->lists || !survey->proteins)
        return PK_FAIL_MEMORY(error);
    for (size_t spot = 0; spot < plate->lists.count; spot++)
        PK_TRY(search_spot(shown, survey, spot, error));
    for (size_t i = 0; i < survey->search.database.fasta.count; i++)
        if (survey->proteins[i].hit)
            survey->proteins[survey->protein_count++] = survey->proteins[i];
    qsort(survey->proteins, survey->protein_count, sizeof *survey->proteins, by_score);
    while (survey->sure < survey->protein_count &&
           survey->proteins[survey->sure].hit->expect * (double)plate->lists.count <
               survey->search.settings.expect)
        survey->sure++;
    return PK_OK;
}

static void describe(pk_report *self, const plate_report *survey)
{
    const pk_mass_errors *errors = &survey->loaded.view.errors;
    pk_html_element(&self->page, "h2", "What was found");
    pk_html_table facts = pk_html_begin_table(&self->page, NULL);
    size_t spots = survey->loaded.view.count, peaks = survey->loaded.plate.lists.peak_count;
    self->found = pk_say("%zu spot%s with %zu peak%s; %zu calibrated", spots, pk_plural(spots), peaks,
                         pk_plural(peaks), survey->loaded.calibrated);
    pk_html_fact(&facts, "Plate", self->found.text);
    if (errors->count)
        pk_html_fact(&facts, errors->are_known ? "Error at the known masses" : "Scatter of the shared masses",
                     pk_say("%s ppm before calibration and %s ppm after it, over %zu peaks",
                            pk_say_fixed(errors->spread_before, 1).text,
                            pk_say_fixed(errors->spread_after, 1).text, errors->count)
                         .text);
    if (survey->lists) {
        pk_phrase identified =
            pk_say("%zu named in %zu spot%s, %zu of them beyond chance for the whole plate",
                   survey->protein_count, survey->identified, pk_plural(survey->identified), survey->sure);
        pk_html_fact(&facts, "Proteins", identified.text);
        self->found = pk_say("%s; proteins: %s", self->found.text, identified.text);
    }
    pk_html_end_table(&facts);
}

static pk_status draw_figure(pk_report *self, const pk_plate_view *view, pk_error *error)
{
#define PANELS                                                                                               \
    "(a) The slope of each spot's correction. (b) The tree along which the spots were aligned to each "      \
    "other. (c, d) "
#define SPREAD " The spread is 1.48 times the median absolute value."
    const char *caption =
        view->errors.are_known ? PANELS
            "The errors of the peaks within 0.2 Da of a known mass. They look too small for a mass that "
            "the calibration used, as it does those of trypsin." SPREAD
                               : PANELS
            "How far the peaks that many spots share are from their calibrated mean. The "
            "calibration rests on these peaks, so this shows agreement, not accuracy." SPREAD;
    pk_html_element(&self->page, "h2", "Calibration");
    return pk_report_figure(self, pk_plate_figure(view), caption, error);
}

#define SPOT_COLUMNS "Spot|>Peaks|Calibrated by|>Peaks in the fit|>Slope (ppm)|>Offset (Da)|>Residual (ppm)"

/* A1, A2, A10. */
static int by_spot_name(const void *left, const void *right, void *lists)
{
    const pk_spot_list *spots = lists;
    return strverscmp(spots[*(const size_t *)left].name, spots[*(const size_t *)right].name);
}

static pk_status list_spots(pk_report *self, const plate_report *survey, pk_error *error)
{
    const pk_calibrated_plate *plate = &survey->loaded.plate;
    size_t *order = PK_TAKE(&self->shown->arena, size_t, plate->lists.count);
    if (!order)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < plate->lists.count; i++)
        order[i] = i;
    qsort_r(order, plate->lists.count, sizeof *order, by_spot_name, plate->lists.lists);
    pk_html_element(&self->page, "h2", "Spots");
    pk_html_table table =
        pk_html_begin_table(&self->page, survey->lists ? SPOT_COLUMNS "|Proteins" : SPOT_COLUMNS);
    for (size_t row = 0; row < plate->lists.count; row++) {
        size_t i = order[row];
        const pk_spot_model *model = &plate->calibration.models[i];
        bool is_calibrated = model->basis != PK_UNCALIBRATED;
        pk_html_cell(&table, plate->lists.lists[i].name);
        pk_html_cell(&table, pk_say_count(plate->lists.lists[i].count).text);
        pk_html_cell(&table, pk_basis_name(model->basis));
        pk_html_cell(&table, pk_say_count(model->matched).text);
        pk_html_cell(&table, pk_say_fixed(survey->loaded.view.spots[i].slope, 1).text);
        pk_html_cell(&table, pk_say_fixed(is_calibrated ? model->correction.c0 : NAN, 3).text);
        pk_html_cell(&table, pk_say_fixed(is_calibrated ? model->residual_ppm : NAN, 1).text);
        if (!survey->lists)
            continue;
        const pk_fingerprint *result = &survey->lists[i].result;
        pk_phrase names = {""};
        for (size_t k = 0; k < result->count && result->hits[k].component; k++)
            names = pk_say("%s%s%s", names.text, k ? ", " : "",
                           survey->search.database.fasta.proteins[result->hits[k].protein].name);
        pk_html_cell(&table, names.text);
    }
    pk_html_end_table(&table);
    return PK_OK;
}

static pk_status list_proteins(pk_report *self, const plate_report *survey, pk_error *error)
{
    const pk_spot_list *spots = survey->loaded.plate.lists.lists;
    pk_html_element(&self->page, "h2", "Proteins");
    pk_describe_search(&self->page, &survey->search);
    pk_html_table table = pk_html_begin_table(
        &self->page,
        "Protein|Description|>Spots|Best spot|>Score|>Expectation|>Masses|>Coverage|Beyond chance");
    for (const sighting *best = survey->proteins; best < survey->proteins + survey->protein_count; best++) {
        pk_html_cell(&table, survey->search.database.fasta.proteins[best->hit->protein].name);
        pk_html_cell(&table, survey->search.database.fasta.proteins[best->hit->protein].description);
        pk_html_cell(&table, pk_say_count(best->spots).text);
        pk_html_cell(&table, spots[best->spot].name);
        pk_html_cell(&table, pk_say_fixed(best->hit->score, 0).text);
        pk_html_cell(&table, pk_say_rounded(best->hit->expect, 2).text);
        pk_html_cell(&table, pk_say_count(best->hit->matched).text);
        pk_html_cell(&table, pk_say_percent(best->hit->coverage).text);
        pk_html_cell(&table, best < survey->proteins + survey->sure ? "yes" : "no");
    }
    pk_html_end_table(&table);
    pk_html_element(
        &self->page, "p",
        "Each spot is a search of its own, so among many spots a few name a false protein by chance. "
        "A protein is beyond chance if it would still be identified with its expectation multiplied by the "
        "number of spots.");
    for (size_t i = 0; i < survey->sure && i < PK_MOST_SEQUENCES; i++) {
        const sighting *best = &survey->proteins[i];
        PK_TRY(pk_report_fingerprint_hit(self, &survey->search.database, &survey->lists[best->spot],
                                         best->hit, pk_say(" in %s", spots[best->spot].name).text, error));
    }
    return PK_OK;
}

static pk_status compose(pk_report *self, plate_report *survey, pk_error *error)
{
    PK_TRY(pk_load_shown_plate(self->shown, &survey->loaded, error));
    if (self->shown->wanted->fasta)
        PK_TRY(identify(self->shown, survey, error));
    describe(self, survey);
    PK_TRY(draw_figure(self, &survey->loaded.view, error));
    PK_TRY(list_spots(self, survey, error));
    return survey->protein_count ? list_proteins(self, survey, error) : PK_OK;
}

pk_status pk_report_plate(pk_report *self, pk_error *error)
{
    plate_report survey = {0};
    pk_status status = compose(self, &survey, error);
    pk_close_proteins(&survey.search.database);
    pk_peak_lists_free(&survey.loaded.plate.lists);
    return status;
}

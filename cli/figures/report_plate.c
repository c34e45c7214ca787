#include "figures/report.h"

#include "figures/shown_plate.h"
#include "messages.h"

#include <stdlib.h>

/* A protein that was identified in a spot. */
typedef struct sighting {
    size_t spot;
    const pk_fingerprint_hit *hit;
    size_t spots; /* in which its protein was */
} sighting;

typedef struct plate_report {
    shown_plate loaded;
    report_search search;
    searched_list *lists; /* NULL without a database */
    sighting *proteins;   /* the best of each, by score */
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

static pk_status search_spot(subject *shown, plate_report *job, size_t spot, pk_error *error)
{
    const calibrated_plate *plate = &job->loaded.plate;
    const pk_peak_list *peaks = &plate->lists.lists[spot];
    searched_list *list = &job->lists[spot];
    if (!(list->masses = PK_TAKE(&shown->arena, pk_observed_mass, peaks->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < peaks->count; i++) {
        double mass = neutral_mass_of(peaks->peaks[i], plate->polarity);
        if (!is_removed(&plate->ubiquitous, mass))
            list->masses[list->count++] = (pk_observed_mass){mass, peaks->peaks[i]->intensity};
    }
    PK_TRY(search_list(&job->search, &shown->arena, list, error));
    for (const pk_fingerprint_hit *hit = list->result.hits;
         hit < list->result.hits + list->result.count && hit->component; hit++) {
        sighting *best = &job->proteins[hit->protein];
        if (!best->hit || hit->score > best->hit->score)
            *best = (sighting){spot, hit, best->spots};
        best->spots++;
        job->identified += hit->component == 1;
    }
    return PK_OK;
}

static pk_status identify(subject *shown, plate_report *job, pk_error *error)
{
    calibrated_plate *plate = &job->loaded.plate;
    PK_TRY(start_search(shown, &job->search, error));
    const report_options *wanted = shown->call->options;
    if (!wanted->fingerprint.keep_ubiquitous)
        PK_TRY(find_ubiquitous(shown->call, &plate->lists, plate->polarity,
                               wanted->fingerprint.ubiquitous_share, &job->search.database.index,
                               job->search.settings.tolerance, &plate->ubiquitous, error));
    job->lists = PK_TAKE_ZEROED(&shown->arena, searched_list, plate->lists.count);
    job->proteins = PK_TAKE_ZEROED(&shown->arena, sighting, job->search.database.fasta.count);
    if (!job->lists || !job->proteins)
        return PK_FAIL_MEMORY(error);
    for (size_t spot = 0; spot < plate->lists.count; spot++)
        PK_TRY(search_spot(shown, job, spot, error));
    for (size_t i = 0; i < job->search.database.fasta.count; i++)
        if (job->proteins[i].hit)
            job->proteins[job->protein_count++] = job->proteins[i];
    qsort(job->proteins, job->protein_count, sizeof *job->proteins, by_score);
    while (job->sure < job->protein_count &&
           job->proteins[job->sure].hit->expect * (double)plate->lists.count < job->search.settings.expect)
        job->sure++;
    return PK_OK;
}

static void describe(report *self, const plate_report *job)
{
    const pk_mass_errors *errors = &job->loaded.view.errors;
    pk_html_element(&self->page, "h2", "What was found");
    pk_html_table facts = pk_html_begin_table(&self->page, NULL);
    size_t spots = job->loaded.view.count, peaks = job->loaded.plate.lists.peak_count;
    self->found = pk_say("%zu spot%s with %zu peak%s; %zu calibrated", spots, plural(spots), peaks,
                         plural(peaks), job->loaded.calibrated);
    pk_html_fact(&facts, "Plate", self->found.text);
    if (errors->count)
        pk_html_fact(&facts, errors->are_known ? "Error at the known masses" : "Scatter of the shared masses",
                     pk_say("%s ppm before calibration and %s ppm after it, over %zu peaks",
                            pk_say_fixed(errors->spread_before, 1).text,
                            pk_say_fixed(errors->spread_after, 1).text, errors->count)
                         .text);
    if (job->lists) {
        pk_phrase identified =
            pk_say("%zu named in %zu spot%s, %zu of them beyond chance for the whole plate",
                   job->protein_count, job->identified, plural(job->identified), job->sure);
        pk_html_fact(&facts, "Proteins", identified.text);
        self->found = pk_say("%s; proteins: %s", self->found.text, identified.text);
    }
    pk_html_end_table(&facts);
}

static pk_status draw_figure(report *self, const pk_plate_view *view, pk_error *error)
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
    return pk_html_figure(&self->page, pk_plate_figure(view, PK_HTML_FIGURE_WIDTH), caption, error);
}

#define SPOT_COLUMNS "Spot|>Peaks|Calibrated by|>Peaks in the fit|>Slope (ppm)|>Offset (Da)|>Residual (ppm)"

static void list_spots(report *self, const plate_report *job)
{
    const calibrated_plate *plate = &job->loaded.plate;
    pk_html_element(&self->page, "h2", "Spots");
    pk_html_table table =
        pk_html_begin_table(&self->page, job->lists ? SPOT_COLUMNS "|Proteins" : SPOT_COLUMNS);
    for (size_t i = 0; i < plate->lists.count; i++) {
        const pk_spot_model *model = &plate->calibration.models[i];
        bool is_calibrated = model->basis != PK_UNCALIBRATED;
        pk_html_cell(&table, plate->lists.lists[i].name);
        pk_html_cell(&table, say_count(plate->lists.lists[i].count).text);
        pk_html_cell(&table, pk_basis_name(model->basis));
        pk_html_cell(&table, say_count(model->matched).text);
        pk_html_cell(&table, pk_say_fixed(job->loaded.view.spots[i].slope, 1).text);
        pk_html_cell(&table, pk_say_fixed(is_calibrated ? model->correction.c0 : NAN, 3).text);
        pk_html_cell(&table, pk_say_fixed(is_calibrated ? model->residual_ppm : NAN, 1).text);
        if (!job->lists)
            continue;
        const pk_fingerprint *result = &job->lists[i].result;
        pk_phrase names = {""};
        for (size_t k = 0; k < result->count && result->hits[k].component; k++)
            names = pk_say("%s%s%s", names.text, k ? ", " : "",
                           job->search.database.fasta.proteins[result->hits[k].protein].name);
        pk_html_cell(&table, names.text);
    }
    pk_html_end_table(&table);
}

static pk_status list_proteins(report *self, const plate_report *job, pk_error *error)
{
    const pk_peak_list *spots = job->loaded.plate.lists.lists;
    pk_html_element(&self->page, "h2", "Proteins");
    describe_search(&self->page, &job->search);
    pk_html_table table = pk_html_begin_table(
        &self->page,
        "Protein|Description|>Spots|Best spot|>Score|>Expectation|>Masses|>Coverage|Beyond chance");
    for (const sighting *best = job->proteins; best < job->proteins + job->protein_count; best++) {
        pk_html_cell(&table, job->search.database.fasta.proteins[best->hit->protein].name);
        pk_html_cell(&table, job->search.database.fasta.proteins[best->hit->protein].description);
        pk_html_cell(&table, say_count(best->spots).text);
        pk_html_cell(&table, spots[best->spot].name);
        pk_html_cell(&table, pk_say_fixed(best->hit->score, 0).text);
        pk_html_cell(&table, pk_say_rounded(best->hit->expect, 2).text);
        pk_html_cell(&table, say_count(best->hit->matched).text);
        pk_html_cell(&table, say_percent(best->hit->coverage).text);
        pk_html_cell(&table, best < job->proteins + job->sure ? "yes" : "no");
    }
    pk_html_end_table(&table);
    pk_html_element(
        &self->page, "p",
        "Each spot is a search of its own, so among many spots a few name a false protein by chance. "
        "A protein is beyond chance if it would still be identified with its expectation multiplied by the "
        "number of spots.");
    for (size_t i = 0; i < job->sure && i < MOST_SEQUENCES; i++) {
        const sighting *best = &job->proteins[i];
        PK_TRY(report_fingerprint_hit(self, &job->search.database, &job->lists[best->spot], best->hit,
                                      pk_say(" in %s", spots[best->spot].name).text, error));
    }
    return PK_OK;
}

static pk_status compose(report *self, plate_report *job, pk_error *error)
{
    PK_TRY(load_plate(self->shown, &job->loaded, error));
    if (self->shown->wanted->fasta)
        PK_TRY(identify(self->shown, job, error));
    describe(self, job);
    PK_TRY(draw_figure(self, &job->loaded.view, error));
    list_spots(self, job);
    return job->protein_count ? list_proteins(self, job, error) : PK_OK;
}

pk_status report_plate(report *self, pk_error *error)
{
    plate_report job = {0};
    pk_status status = compose(self, &job, error);
    close_database(&job.search.database);
    pk_peak_lists_free(&job.loaded.plate.lists);
    return status;
}

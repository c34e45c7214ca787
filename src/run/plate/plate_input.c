#include "run/plate/plate_input.h"

#include "chem/mass.h"
#include "numeric/order.h"
#include "run/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* The ubiquitous masses are a mixture of every protein that fills many spots. */
static const pk_fingerprint_settings SPARING = {.top = 1, .components = 50, .expect = 0.05};

/* Above the rounding of any table, and far below the two protons that part the polarities. */
static const double SAME_MZ = 0.1;

static bool lies_in(const char *file, const char *folder)
{
    struct stat info;
    char *path = stat(file, &info) == 0 && S_ISREG(info.st_mode) ? realpath(file, NULL) : NULL,
         *parent = realpath(folder, NULL);
    bool inside = false;
    if (path && parent) {
        *strrchr(path, '/') = '\0';
        inside = strcmp(path, parent) == 0;
    }
    free(path);
    free(parent);
    return inside;
}

static pk_status check_outside_inputs(const pk_job *job, const char *output, pk_error *error)
{
    for (size_t i = 0; output && i < job->input_count; i++)
        if (lies_in(output, job->inputs[i]))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an output may not replace an input", output);
    return PK_OK;
}

static pk_status check_outputs(const pk_job *job, pk_error *error)
{
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->param->type == PK_PARAM_OUTPUT_FILE)
            PK_TRY(check_outside_inputs(job, entry->text, error));
    return PK_OK;
}

pk_status pk_read_plate(const pk_job *job, pk_peak_lists *lists, pk_error *error)
{
    PK_TRY(check_outputs(job, error));
    PK_TRY(pk_peak_lists_read(job->inputs, job->input_count, NULL, lists, error));
    if (*lists->warning)
        pk_job_warn(job, "%s", lists->warning);
    return PK_OK;
}

static void name_bad_list(const void *job, const pk_error *cause)
{
    pk_report_failed_input(job, cause);
}

pk_status pk_read_sound_lists(pk_job *job, const char *const *inputs, size_t count, const char *output,
                              pk_peak_lists *lists, pk_error *error)
{
    PK_TRY(check_outputs(job, error));
    PK_TRY(check_outside_inputs(job, output, error));
    PK_TRY(pk_peak_lists_read(inputs, count, &(pk_bad_list_handler){name_bad_list, job}, lists, error));
    if (*lists->warning)
        pk_job_warn(job, "%s", lists->warning);
    if (lists->skipped_files)
        pk_add_tally(job, "failed_inputs", lists->skipped_files);
    return PK_OK;
}

double pk_neutral_mass_of(const pk_spot_peak *peak, pk_polarity polarity)
{
    return isnan(peak->mass) ? pk_neutral_mass(peak->mz, peak->charge ? peak->charge : 1,
                                               peak->is_negative ? PK_NEGATIVE : polarity)
                             : peak->mass;
}

/* A charge without a sign says nothing: deisotope writes none. */
static pk_polarity polarity_of(const pk_spot_peak *peak)
{
    int charge = peak->charge ? peak->charge : 1;
    if (peak->is_negative || fabs(pk_ion_mz(peak->mass, charge, PK_NEGATIVE) - peak->mz) < SAME_MZ)
        return PK_NEGATIVE;
    return fabs(pk_ion_mz(peak->mass, charge, PK_POSITIVE) - peak->mz) < SAME_MZ ? PK_POSITIVE
                                                                                 : PK_POLARITY_UNKNOWN;
}

pk_polarity pk_choose_polarity(const pk_job *job, const pk_peak_lists *lists, pk_polarity wanted)
{
    size_t positive = 0, negative = 0;
    for (size_t i = 0; i < lists->peak_count; i++) {
        pk_polarity polarity = polarity_of(&lists->peaks[i]);
        positive += polarity == PK_POSITIVE;
        negative += polarity == PK_NEGATIVE;
    }
    bool is_negative = wanted == PK_POLARITY_UNKNOWN ? negative > positive : wanted == PK_NEGATIVE;
    size_t others = is_negative ? positive : negative;
    if (others > 0)
        pk_job_warn(job, "the plate is calibrated as %s ions, but the mass or charge of %zu peak%s says %s",
                    is_negative ? "negative" : "positive", others, pk_plural(others),
                    is_negative ? "positive" : "negative");
    return is_negative ? PK_NEGATIVE : PK_POSITIVE;
}

pk_status pk_open_proteins(const pk_job *job, const pk_digest_options *options, pk_indexed_proteins *database,
                           pk_error *error)
{
    pk_peptide_space space = {.max_variable = options->max_variable};
    PK_TRY(pk_resolve_digest_options(options, &space.digestion, &space.rules, error));
    PK_TRY(pk_fasta_read(pk_listed_files(job, "fasta"), &database->fasta, error));
    if (*database->fasta.warning)
        pk_job_warn(job, "%s", database->fasta.warning);
    space.proteins = database->fasta.proteins;
    space.protein_count = database->fasta.count;
    return pk_fingerprint_index_build(&space, &database->index, error);
}

void pk_close_proteins(pk_indexed_proteins *database)
{
    pk_fingerprint_index_free(&database->index);
    pk_fasta_free(&database->fasta);
}

static pk_status spare_identified(pk_arena *arena, const pk_fingerprint_index *index, pk_tolerance tolerance,
                                  pk_ubiquitous_masses *ubiquitous, pk_error *error)
{
    pk_fingerprint_settings settings = SPARING;
    pk_fingerprint result;
    pk_observed_mass *masses = PK_TAKE(arena, pk_observed_mass, ubiquitous->found.count);
    if (!masses)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < ubiquitous->found.count; i++)
        masses[i] =
            (pk_observed_mass){ubiquitous->found.items[i].mz, (double)ubiquitous->found.items[i].count};
    settings.tolerance = tolerance;
    PK_TRY(pk_search_fingerprint(index, masses, ubiquitous->found.count, &settings, arena, &result, error));
    for (const pk_fingerprint_hit *hit = result.hits; hit < result.hits + result.count && hit->component;
         hit++) {
        for (size_t i = 0; i < hit->matched; i++)
            ubiquitous->spared_for[hit->peptides[i].peak] = index->space.proteins[hit->protein].name;
        ubiquitous->spared += hit->matched;
    }
    return PK_OK;
}

pk_status pk_find_ubiquitous(pk_job *job, const pk_peak_lists *lists, pk_polarity polarity, double share,
                             const pk_fingerprint_index *index, pk_tolerance tolerance,
                             pk_ubiquitous_masses *ubiquitous, pk_error *error)
{
    double *masses = PK_TAKE(&job->arena, double, lists->peak_count);
    if (!masses)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < lists->peak_count; i++)
        masses[i] = pk_neutral_mass_of(&lists->peaks[i], polarity);
    pk_sort(masses, lists->peak_count);
    *ubiquitous = (pk_ubiquitous_masses){0};
    if (!pk_find_clusters((pk_masses){masses, lists->peak_count}, PK_UBIQUITOUS_REACH, &job->arena,
                          &ubiquitous->found))
        return PK_FAIL_MEMORY(error);
    pk_keep_ubiquitous(&ubiquitous->found, lists->count, share);
    if (!(ubiquitous->spared_for = PK_TAKE_ZEROED(&job->arena, const char *, ubiquitous->found.count)))
        return PK_FAIL_MEMORY(error);
    return index ? spare_identified(&job->arena, index, tolerance, ubiquitous, error) : PK_OK;
}

bool pk_is_removed(const pk_ubiquitous_masses *ubiquitous, double mass)
{
    const pk_cluster *cluster = pk_cluster_near(&ubiquitous->found, mass, PK_UBIQUITOUS_REACH);
    return cluster && !ubiquitous->spared_for[cluster - ubiquitous->found.items];
}

typedef struct layout {
    size_t places, rows; /* that are in use */
} layout;

static layout place_spots(const pk_peak_lists *lists, bool skip_last, pk_spot *spots)
{
    bool is_used[PK_PLATE_ROWS][PK_PLATE_COLUMNS] = {0}, is_row_used[PK_PLATE_ROWS] = {0};
    layout used = {0};
    for (size_t i = 0; i < lists->count; i++) {
        pk_place_spot(lists->lists[i].name, skip_last, &spots[i]);
        int row = spots[i].row, column = spots[i].column;
        if (row < 0)
            continue;
        used.places += !is_used[row][column];
        used.rows += !is_row_used[row];
        is_used[row][column] = is_row_used[row] = true;
    }
    return used;
}

/* In "A1_r1", "A1_r2" and "B7_r1", the last word counts replicates, and would crowd the plate into row R. */
static void find_places(const pk_peak_lists *lists, pk_spot *spots)
{
    layout earlier = place_spots(lists, true, spots), last = place_spots(lists, false, spots);
    if (last.rows == 1 && earlier.places > last.places)
        place_spots(lists, true, spots);
}

/* Whether a peak one isotope's distance below is strong enough to have it in its pattern. */
static bool is_isotope_peak(const pk_spot_list *list, size_t index)
{
    static const double SPACING = 1.003, REACH = 0.06;
    /* In a peptide of this mass the second isotope is half as high as the first; that leaves twofold room. */
    static const double HALF_AS_HIGH_AT = 900;
    const pk_spot_peak *peak = list->peaks[index];
    double most_ratio = pk_max(1, peak->mz / HALF_AS_HIGH_AT);
    for (size_t k = index; k-- > 0 && peak->mz - list->peaks[k]->mz < SPACING + REACH;)
        if (peak->mz - list->peaks[k]->mz > SPACING - REACH &&
            !(peak->intensity > most_ratio * list->peaks[k]->intensity))
            return peak->charge == 0;
    return false;
}

/* In a list that was picked but not deisotoped, any mass could be matched a whole dalton off. */
static bool holds_isotope_peaks(const pk_spot_list *list)
{
    enum { ONE_IN = 4 };
    size_t count = 0;
    for (size_t k = 0; k < list->count; k++)
        count += is_isotope_peak(list, k);
    return ONE_IN * count > list->count;
}

static pk_status make_spots(pk_arena *arena, const pk_peak_lists *lists, bool are_measured,
                            const pk_spot **made, pk_error *error)
{
    pk_spot *spots = PK_TAKE(arena, pk_spot, lists->count);
    double *mz = PK_TAKE(arena, double, lists->peak_count);
    if (!spots || !mz)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < lists->count; mz += spots[i++].peaks.count) {
        const pk_spot_list *list = &lists->lists[i];
        spots[i].peaks = (pk_masses){mz, 0};
        bool is_picked = are_measured && holds_isotope_peaks(list);
        for (size_t k = 0; k < list->count; k++)
            if (list->peaks[k]->charge <= 1 && !(is_picked && is_isotope_peak(list, k)))
                mz[spots[i].peaks.count++] = list->peaks[k]->mz;
    }
    find_places(lists, spots);
    *made = spots;
    return PK_OK;
}

pk_status pk_make_spots(pk_arena *arena, const pk_peak_lists *lists, const pk_spot **made, pk_error *error)
{
    return make_spots(arena, lists, true, made, error);
}

/* Frees the lists. */
static pk_status take_spots(pk_arena *arena, pk_peak_lists *lists, bool are_measured, const pk_spot **spots,
                            size_t *count, pk_error *error)
{
    pk_status status = make_spots(arena, lists, are_measured, spots, error);
    *count = lists->count;
    pk_peak_lists_free(lists);
    return status;
}

pk_status pk_read_spots(pk_arena *arena, const char *path, const pk_spot **spots, size_t *count,
                        pk_error *error)
{
    pk_peak_lists lists;
    PK_TRY(pk_peak_lists_read(&path, 1, NULL, &lists, error));
    return take_spots(arena, &lists, true, spots, count, error);
}

pk_status pk_read_masses(pk_arena *arena, const char *path, pk_masses *masses, pk_error *error)
{
    const pk_spot *spots = NULL;
    size_t count = 0;
    if (!path)
        return PK_OK;
    pk_peak_lists lists;
    PK_TRY(pk_mass_list_read(path, &lists, error));
    PK_TRY(take_spots(arena, &lists, false, &spots, &count, error));
    *masses = spots[0].peaks;
    return count == 1 && masses->count > 0
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_DATA, "%s: holds %s; expected one list of singly charged masses",
                         path, count > 1 ? "several lists" : "only ions of higher charge");
}

#include "peakline/calibrate.h"
#include "run/messages.h"
#include "run/plate/apply_models.h"
#include "run/plate/calibration_tables.h"
#include "run/search/spectra/recalibrate.h"

typedef struct options {
    int method, calibrants, error_model, polarity;
    const char *anchors, *external, *external_masses, *ignore, *models, *apply, *ids, *ubiquitous, *fasta;
    pk_tolerance window, narrow, tolerance;
    double precision, ubiquitous_share;
    bool remove_ubiquitous;
    pk_digest_options digest;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"method", PK_PARAM_CHOICE, FIELD(method), .fallback = "auto", .choices = PK_CALIBRATION_CHOICES,
     .help = "What the correction rests on: the peptide mass rule, known masses in each spot (internal), "
             "calibrant spots (external), masses that lists share along a spanning tree (mst), the rule "
             "smoothed over the plate by a thin-plate spline (tps), or the spline and then another method. "
             "auto combines what the input allows."},
    {"anchors", PK_PARAM_INPUT_FILE, FIELD(anchors),
     .help = "A table of m/z known to be in the spots. Without it, they are those of trypsin's autolysis. It "
             "is an error if no list holds them."},
    {"external", PK_PARAM_INPUT_FILE, FIELD(external),
     .help = "The peak lists of calibrant spots. They give the curve of the error, for any method."},
    {"external-masses", PK_PARAM_INPUT_FILE, FIELD(external_masses), .help = "A table of their true m/z."},
    {"models", PK_PARAM_OUTPUT_FILE, FIELD(models), .is_table = true,
     .help = "Also write each spot's model to this table."},
    {"apply", PK_PARAM_INPUT_FILE, FIELD(apply),
     .help = "Fit nothing: apply this table of models to the inputs, which are then spectra."},
    {"ids", PK_PARAM_INPUT_FILES, FIELD(ids),
     .help =
         "Calibrate LC-MS runs on their peptide matches at q <= 0.01: a file for each run, or one for all."},
    {"window", PK_PARAM_TOLERANCE, FIELD(window),
     .help =
         "How far off an uncalibrated peak may be. Without it, it is 450ppm from a known mass and 0.4Da from "
         "another list. Anchors that agree on an offset are found beyond it."},
    {"narrow-window", PK_PARAM_TOLERANCE, FIELD(narrow),
     .help = "The same after a first calibration. Without it, it is 250ppm and 0.25Da."},
    {"precision", PK_PARAM_REAL, FIELD(precision), .fallback = "0.06", .min = 1e-3, .max = 0.3, .unit = "Da",
     .help = "How far a peak may stay from its mass once it is calibrated."},
    {"calibrants", PK_PARAM_CHOICE, FIELD(calibrants), .choices = "anchors|ubiquitous",
     .help = "What internal calibration matches: the anchors, or the plate's ubiquitous masses once the "
             "anchors have calibrated those. Without it, it is the anchors if `anchors` is given."},
    {"error-model", PK_PARAM_CHOICE, FIELD(error_model), .fallback = "da", .choices = "da|ppm",
     .help = "Which error internal calibration fits as a line in m/z."},
    {"ignore", PK_PARAM_INPUT_FILE, FIELD(ignore),
     .help = "A table of m/z whose peaks take no part in the fit, so that they can test it."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "auto", .choices = "auto|positive|negative",
     .help = "Whether the ions have gained or lost protons; auto goes by the lists' neutral masses or "
             "negative charges, or else takes positive."},
    {"ubiquitous", PK_PARAM_OUTPUT_FILE, FIELD(ubiquitous), .is_table = true,
     .help = "Also write the ubiquitous masses to this table."},
    {"remove-ubiquitous", PK_PARAM_FLAG, FIELD(remove_ubiquitous),
     .help = "Leave their peaks out of the result."},
    {"ubiquitous-share", PK_PARAM_REAL, FIELD(ubiquitous_share), .fallback = "0.077", .max = 1,
     .help = "A mass is ubiquitous if it is in more than this share of the spots, and in at least 8."},
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .is_list = true,
     .help = "Spare the ubiquitous masses that identify one of these proteins. The options below set that "
             "search."},
    {"tol", PK_PARAM_TOLERANCE, FIELD(tolerance), .fallback = "50ppm",
     .help = "How far a peak's mass may be from a peptide's."},
    PK_DIGEST_PARAMS(offsetof(options, digest), "1"),
    {0},
};

typedef struct calibrator {
    pk_calibrated_plate plate;
    pk_indexed_proteins database;
    pk_table_writer peaks, models, ubiquitous;
    size_t removed;
} calibrator;

static pk_status read_settings(pk_job *job, pk_calibration_settings *settings, pk_error *error)
{
    const options *wanted = job->options;
    *settings = (pk_calibration_settings){.method = (pk_calibration_method)wanted->method,
                                          .polarity = (pk_polarity)wanted->polarity,
                                          .anchors_only = wanted->calibrants < 0 ? wanted->anchors != NULL
                                                                                 : wanted->calibrants == 0,
                                          .relative = wanted->error_model == 1,
                                          .window = wanted->window,
                                          .narrow = wanted->narrow,
                                          .precision = wanted->precision};
    PK_TRY(pk_read_masses(&job->arena, wanted->anchors, &settings->anchors, error));
    PK_TRY(pk_read_masses(&job->arena, wanted->ignore, &settings->ignored, error));
    PK_TRY(pk_read_masses(&job->arena, wanted->external_masses, &settings->external_masses, error));
    return wanted->external ? pk_read_spots(&job->arena, wanted->external, &settings->externals,
                                            &settings->external_count, error)
                            : PK_OK;
}

static pk_status calibrate_lists(pk_job *job, pk_calibrated_plate *plate, pk_error *error)
{
    pk_calibration_settings settings;
    const pk_spot *spots = NULL;
    PK_TRY(read_settings(job, &settings, error));
    PK_TRY(pk_read_sound_lists(job, job->inputs, job->input_count, NULL, &plate->lists, error));
    PK_TRY(pk_make_spots(&job->arena, &plate->lists, &spots, error));
    plate->polarity = settings.polarity = pk_choose_polarity(job, &plate->lists, settings.polarity);
    plate->calibration.models = PK_TAKE(&job->arena, pk_spot_model, plate->lists.count);
    plate->original_mz = PK_TAKE(&job->arena, double, plate->lists.peak_count);
    pk_status status = plate->calibration.models && plate->original_mz
                           ? pk_calibrate(spots, plate->lists.count, &settings, &plate->calibration, error)
                           : PK_FAIL_MEMORY(error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s", job->inputs[0]);
    if (status == PK_OK)
        pk_correct_plate(plate);
    return status;
}

static pk_status calibrate_and_write(pk_job *job, calibrator *self, pk_error *error)
{
    const options *wanted = job->options;
    pk_calibrated_plate *plate = &self->plate;
    PK_TRY(calibrate_lists(job, plate, error));
    if (wanted->fasta)
        PK_TRY(pk_open_proteins(job, &wanted->digest, &self->database, error));
    if (wanted->ubiquitous || wanted->remove_ubiquitous)
        PK_TRY(pk_find_ubiquitous(job, &plate->lists, plate->polarity, wanted->ubiquitous_share,
                                  wanted->fasta ? &self->database.index : NULL, wanted->tolerance,
                                  &plate->ubiquitous, error));
    if (wanted->models)
        PK_TRY(pk_write_spot_models(plate, pk_destination_of(job, wanted->models), &self->models, error));
    if (wanted->ubiquitous)
        PK_TRY(pk_write_ubiquitous_masses(plate, pk_destination_of(job, wanted->ubiquitous),
                                          &self->ubiquitous, error));
    PK_TRY(pk_write_calibrated_peaks(plate, pk_destination_of(job, job->shared.output), job->shared.to,
                                     wanted->remove_ubiquitous ? &self->removed : NULL, &self->peaks, error));
    PK_TRY(pk_commit_table(&self->models, error));
    PK_TRY(pk_commit_table(&self->ubiquitous, error));
    return pk_commit_table(&self->peaks, error);
}

static void warn_of_uncalibrated(const pk_job *job, const pk_calibrated_plate *plate, size_t count)
{
    enum { MOST_NAMED = 10 };
    pk_buffer names = {0};
    for (size_t i = 0, named = 0; i < plate->lists.count && named < MOST_NAMED; i++)
        if (plate->calibration.models[i].basis == PK_UNCALIBRATED)
            pk_buffer_printf(&names, "%s%s", named++ ? ", " : "", plate->lists.lists[i].name);
    pk_job_warn(job, "%zu of %zu spot%s could not be calibrated and %s unchanged: %s%s", count,
                plate->lists.count, pk_plural(plate->lists.count), count == 1 ? "is" : "are",
                pk_buffer_string(&names), count > MOST_NAMED ? ", ..." : "");
    pk_buffer_free(&names);
}

static void warn_of_scale(const pk_job *job, const pk_calibration *result, size_t spots, size_t corrected)
{
    const options *wanted = job->options;
    size_t on_rule = corrected - result->anchored - result->unscaled;
    if (wanted->anchors && !pk_uses_anchors((pk_calibration_method)wanted->method))
        pk_job_warn(job, "%s: the anchors were not used, since this `method` takes none", wanted->anchors);
    if (result->anchored == 0 && on_rule == 0 && result->not_peptides > 0)
        pk_job_warn(
            job,
            "the peptide mass rule does not fit %zu of %zu list%s, as with glycans, lipids or polymers; "
            "name known masses with `anchors`",
            result->not_peptides, spots, pk_plural(spots));
    if (result->unscaled > 0)
        pk_job_warn(job, "%zu spot%s only aligned to others, and may all be as far off as they were measured",
                    result->unscaled, result->unscaled == 1 ? " is" : "s are");
    if (on_rule == 0 || wanted->method == PK_CALIBRATE_RULE || wanted->method == PK_CALIBRATE_TPS)
        return;
    if (result->anchored == 0)
        pk_job_warn(job,
                    "no known masses were found, so the result rests on the mass rule, which suits only "
                    "peptides and may leave the lists %.0f ppm off; name known masses with `anchors`",
                    result->rule_ppm);
    else if (wanted->anchors)
        pk_job_warn(job, "%zu spot%s without the anchors rest%s on the mass rule, and may be %.0f ppm off",
                    on_rule, pk_plural(on_rule), on_rule == 1 ? "s" : "", result->rule_ppm);
}

static void report(pk_job *job, const calibrator *self)
{
    const options *wanted = job->options;
    const pk_calibration *result = &self->plate.calibration;
    size_t by_basis[PK_BY_CONSENSUS + 1] = {0}, spots = self->plate.lists.count;
    for (size_t i = 0; i < spots; i++)
        by_basis[result->models[i].basis]++;
    size_t corrected = spots - by_basis[PK_UNCALIBRATED] - by_basis[PK_KEPT];
    if (by_basis[PK_UNCALIBRATED] > 0)
        warn_of_uncalibrated(job, &self->plate, by_basis[PK_UNCALIBRATED]);
    warn_of_scale(job, result, spots, corrected);
    pk_buffer text = {0};
    for (pk_basis basis = PK_BY_CONSENSUS; basis > PK_KEPT; basis--)
        if (by_basis[basis] > 0)
            pk_buffer_printf(&text, ", %zu by %s", by_basis[basis], pk_basis_name(basis));
    if (corrected > 0)
        pk_buffer_printf(&text, "; %zu on known masses, %zu on the mass rule", result->anchored,
                         corrected - result->anchored - result->unscaled);
    if (result->unscaled > 0)
        pk_buffer_printf(&text, ", %zu only aligned", result->unscaled);
    if (by_basis[PK_KEPT] > 0)
        pk_buffer_printf(&text, "; kept %zu whose correction cannot be told from none", by_basis[PK_KEPT]);
    if (result->curve.high > 0)
        pk_buffer_text(&text,
                       wanted->external ? "; curve from the calibrant spots" : "; curve from the mass rule");
    if (wanted->remove_ubiquitous)
        pk_buffer_printf(&text, "; removed %zu ubiquitous peak%s", self->removed, pk_plural(self->removed));
    pk_add_tally(job, "spots", spots);
    pk_add_tally(job, "calibrated", spots - by_basis[PK_UNCALIBRATED]);
    pk_job_note(job, "%zu peak%s read; calibrated %zu of %zu spot%s%s", self->plate.lists.peak_count,
                pk_plural(self->plate.lists.peak_count), corrected, spots, pk_plural(spots),
                pk_buffer_string(&text));
    pk_buffer_free(&text);
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if ((wanted->apply || wanted->ids) && entry->own && entry->text && !entry->is_preset &&
            entry->param->offset != (wanted->apply ? offsetof(options, apply) : offsetof(options, ids)))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s, so it takes no `%s`",
                           wanted->apply ? "`apply` fits nothing" : "`ids` calibrates runs and not a plate",
                           entry->param->name);
    if (wanted->ids)
        return pk_recalibrate_runs(job, wanted->ids, error);
    if (wanted->apply)
        return pk_apply_models(job, wanted->apply, error);
    if (!wanted->external != !wanted->external_masses)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`external` and `external-masses` go together");
    if (wanted->fasta && !wanted->ubiquitous && !wanted->remove_ubiquitous)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`fasta` serves only `ubiquitous` and `remove-ubiquitous`");
    if (job->shared.out_dir)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the inputs are one plate and give one table; `out-dir` is for `apply` and `ids`");
    calibrator self = {0};
    pk_status status = calibrate_and_write(job, &self, error);
    if (status == PK_OK)
        report(job, &self);
    size_t skipped_files = self.plate.lists.skipped_files;
    pk_free_table(&self.peaks);
    pk_free_table(&self.models);
    pk_free_table(&self.ubiquitous);
    pk_close_proteins(&self.database);
    pk_peak_lists_free(&self.plate.lists);
    return status == PK_OK ? pk_status_after(skipped_files, error) : status;
}

static bool reads_peak_lists(const pk_job *job)
{
    const options *wanted = job->options;
    return !wanted->ids && !wanted->apply;
}

const pk_stage *pk_calibrate_stage(void)
{
    static const pk_stage STAGE = {
        .name = "calibrate",
        .summary = "calibrate the peak lists of a MALDI plate, or an LC-MS run on its matches",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_COMPRESSION | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "mzML",
        .run = run,
        .reads_peak_lists = reads_peak_lists,
    };
    return &STAGE;
}

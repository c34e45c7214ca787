#include "run/search/spectra/accuracy.h"

#include "core/number.h"
#include "run/messages.h"

/* A list of masses has no fragments to match, and nothing to calibrate on. */
static const pk_tolerance FINGERPRINT_TOLERANCE = {10, PK_PPM}, UNUSED_FRAGMENT_TOLERANCE = {0.5, PK_DALTON};

static pk_status check_cancelled(void *job, double share, pk_error *error)
{
    (void)share;
    return pk_check_cancelled(job, error);
}

pk_status pk_calibrate_queries(const pk_search_plan *plan, pk_search_settings *settings, pk_search_run *run,
                               pk_error *error)
{
    enum { TYPICAL_MZ = 500 };
    pk_run_accuracy *accuracy = &run->accuracy;
    if (plan->rules.peak_lists && settings->precursor_tolerance.value == 0)
        settings->precursor_tolerance = FINGERPRINT_TOLERANCE;
    if (plan->rules.peak_lists && settings->fragment_tolerance.value == 0)
        settings->fragment_tolerance = UNUSED_FRAGMENT_TOLERANCE;
    pk_search_settings first = *settings;
    if (plan->engine == &PK_BUILTIN_ENGINE)
        PK_TRY(pk_check_search_memory(settings, run->database, &run->queries, error));
    else
        first.memory = SIZE_MAX; /* the limit is the built-in engine's */
    PK_TRY(pk_measure_accuracy(&first, run->database, &run->queries,
                               &(pk_search_result){.progress = check_cancelled, .context = run->job},
                               accuracy, error));
    settings->precursor_tolerance = accuracy->precursors.tolerance;
    for (size_t i = 0; i < accuracy->analysers.count; i++)
        if (pk_tolerance_at(accuracy->fragments[i].tolerance, TYPICAL_MZ) >
            pk_tolerance_at(settings->fragment_tolerance, TYPICAL_MZ))
            settings->fragment_tolerance = accuracy->fragments[i].tolerance;
    return pk_correct_queries(accuracy, plan->rules.reduce, settings->threads, &run->queries, error);
}

static void append_figure(pk_buffer *line, const char *before, double value, const char *after)
{
    pk_buffer_text(line, before);
    pk_buffer_significant(line, value, 2);
    pk_buffer_text(line, after);
}

static void append_accuracy(const pk_accuracy *accuracy, const char *ions, const char *analyser,
                            pk_buffer *line)
{
    const pk_drift *drift = &accuracy->drift;
    if (accuracy->is_given)
        return;
    pk_buffer_printf(line, "; %s error%s", ions, analyser);
    if (drift->spectra) {
        append_figure(line, " ", drift->offset, " +/- ");
        append_figure(line, "", drift->scatter, drift->is_coarse ? " Da" : " ppm");
    } else {
        pk_buffer_text(line, " not measured for want of matches");
    }
    if (drift->over_time.count)
        append_figure(line, ", drifting by ", pk_drift_curve_span(&drift->over_time), " over time");
    if (drift->over_mz.count)
        append_figure(line, drift->over_time.count ? " and by " : ", drifting by ",
                      pk_drift_curve_span(&drift->over_mz), " over m/z");
    if (accuracy->tolerance.value > 0)
        append_figure(line, ", tolerance ", accuracy->tolerance.value,
                      accuracy->tolerance.unit == PK_PPM ? " ppm" : " Da");
}

void pk_summarise_accuracy(const pk_run_accuracy *accuracy, pk_buffer *line)
{
    static const char *const KINDS[] = {[PK_UNKNOWN_ANALYSER] = "",
                                        [PK_TRAP_ANALYSER] = "ion trap ",
                                        [PK_TOF_ANALYSER] = "TOF ",
                                        [PK_FOURIER_ANALYSER] = "FT "};
    pk_buffer name = {0};
    append_accuracy(&accuracy->precursors, "precursor", "", line);
    for (size_t i = 0; i < accuracy->analysers.count; i++) {
        const pk_analyser *analyser = &accuracy->analysers.items[i];
        pk_buffer_clear(&name);
        if (accuracy->analysers.count > 1) {
            pk_buffer_printf(&name, " of %s", KINDS[analyser->kind]);
            pk_buffer_activation(&name, analyser->activation);
            if (!analyser->activation)
                pk_buffer_printf(&name, "analyser %d", analyser->configuration + 1);
        }
        append_accuracy(&accuracy->fragments[i], "fragment", pk_buffer_string(&name), line);
    }
    line->failed |= name.failed;
    pk_buffer_free(&name);
}

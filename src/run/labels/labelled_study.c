#include "run/labels/labelled_study.h"

#include "chem/labels/labelled_peptide.h"
#include "io/labels/impurity_sheet.h"
#include "numeric/order.h"

#include <stdio.h>

/* A heavy peptide spends a variable modification on each labelled site, and a tryptic one seldom has more
 * than this. One that has is still measured from its light form. The second is the search's own limit. */
enum { LABELLED_SITES = 3, MOST_VARIABLE = 5 };

/* Of the upper quartile of a run's channels. The impurities of its two neighbours give an empty one up to a
 * tenth. */
static const double FAINT_CHANNEL = 0.125;

pk_status pk_resolve_mass_labels(pk_label_options *options, pk_error *error)
{
    pk_status status = pk_mass_labels_parse(options->labels, &options->parsed, error);
    if (status != PK_OK)
        pk_error_prefix(error, "`labels`");
    for (int i = 0; i < options->parsed.count; i++)
        options->names[i] = options->parsed.labels[i].name;
    return status;
}

pk_status pk_resolve_reporters(pk_label_options *options, pk_error *error)
{
    pk_reporter_request *request = &options->request;
    request->kit = pk_reporter_kit_at(options->kit);
    return options->impurities
               ? pk_impurities_read(options->impurities, &request->kit, &request->impurities, error)
               : PK_OK;
}

static pk_status extend_search(pk_job *job, const pk_label_options *options, pk_digest_options *digest,
                               pk_error *error)
{
    pk_buffer fixed = {0}, variable = {0};
    /* ICAT takes the cysteines that are carbamidomethylated by default. */
    bool replaces_default = options->labels && pk_is_labelled_site(&options->parsed, PK_CYSTEINE_SITE) &&
                            !pk_is_changed(pk_find_setting(job, "fixed-mods"));
    pk_buffer_text(&fixed, replaces_default || !digest->fixed ? "none" : digest->fixed);
    pk_buffer_text(&variable, digest->variable ? digest->variable : "none");
    if (options->labels) {
        pk_list_label_rules(&options->parsed, &fixed, &variable);
        digest->max_variable = (int)pk_min(digest->max_variable + LABELLED_SITES, MOST_VARIABLE);
    } else {
        const char *tag = options->request.kit.modification;
        pk_buffer_printf(&fixed, ",%s@K,%s@N-term", tag, tag);
    }
    digest->fixed = fixed.failed ? NULL : pk_arena_keep(&job->arena, fixed.data);
    digest->variable = variable.failed ? NULL : pk_arena_keep(&job->arena, variable.data);
    pk_buffer_free(&fixed);
    pk_buffer_free(&variable);
    return digest->fixed && digest->variable ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_set_up_labels(pk_job *job, pk_label_options *options, pk_search_options *search,
                           pk_quantitation *study, pk_error *error)
{
    study->is_isobaric = options->kit >= 0;
    if (options->impurities && !study->is_isobaric)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`impurities` needs `reporters`");
    if (!options->labels && !study->is_isobaric)
        return PK_OK;
    if (options->labels && study->is_isobaric)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "give `labels` or `reporters`, not both");
    if (study->is_isobaric && !search->fasta)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`reporters` needs `fasta`; without peptides use 'peakline reporters'");
    PK_TRY(options->labels ? pk_resolve_mass_labels(options, error) : pk_resolve_reporters(options, error));
    options->request.is_repeat = true;
    study->kit = study->is_isobaric ? &options->request.kit : NULL;
    study->channels = options->labels ? options->names : options->request.kit.channels;
    study->channel_count = (size_t)(options->labels ? options->parsed.count : options->request.kit.count);
    return extend_search(job, options, &search->digest, error);
}

static pk_status flag_channels(pk_job *job, const pk_quantitation *study, pk_quantified_run *run,
                               pk_error *error)
{
    double totals[PK_MOST_REPORTERS] = {0}, used[PK_MOST_REPORTERS];
    size_t count = 0;
    for (size_t k = 0; k < study->channel_count; k++) {
        if (run->samples[k] == PK_NONE)
            continue;
        for (size_t ion = 0; ion < study->ion_count; ion++)
            if (pk_fraction_of_ion(study, ion) == run->fraction)
                totals[k] += fmax(pk_values_of_ion(study, ion)[run->samples[k]].intensity, 0);
        used[count++] = totals[k];
    }
    double usual = pk_quantile(used, count, 0.75);
    for (size_t k = 0; k < study->channel_count; k++)
        if (run->samples[k] != PK_NONE && totals[k] < FAINT_CHANNEL * usual) {
            char sentence[256];
            snprintf(
                sentence, sizeof sentence,
                "the channel %s has %.0f%% of the usual signal; if it holds no sample, leave it out of the "
                "sample sheet",
                study->channels[k], 100 * totals[k] / usual);
            PK_TRY(pk_flag_run(job, run, sentence, error));
        }
    return PK_OK;
}

pk_status pk_flag_faint_channels(pk_job *job, pk_quantitation *study, pk_error *error)
{
    for (size_t i = 0; study->channels && i < study->run_count; i++)
        if (study->runs[i].state == PK_RUN_GOOD)
            PK_TRY(flag_channels(job, study, &study->runs[i], error));
    return PK_OK;
}

#include "run/figures/subject.h"

#include "run/batch.h"
#include "run/figures/lacking.h"
#include "run/job.h"
#include "run/messages.h"

#include <string.h>

#define FINGERPRINT_OPTIONS                                                                                  \
    " tol expect components enzyme missed-cleavages fixed-mods variable-mods max-variable-mods "             \
    "keep-methionine "

static bool is_listed(const char *list, const char *name)
{
    for (const char *at = list; (at = strstr(at + 1, name));)
        if (at[-1] == ' ' && at[strlen(name)] == ' ')
            return true;
    return false;
}

bool pk_setting_applies(const pk_subject *shown, const pk_setting *entry)
{
    static const char *const BY_KIND[] = {
        [PK_KIND_SPECTRUM] =
            " spectrum mz fit method model adduct charge ion-q-value snr width polarity fasta ",
        [PK_KIND_PLATE] = " models known polarity fasta ",
        [PK_KIND_MAP] = " mz rt features ids q-value fasta addition unit ",
        [PK_KIND_ALIGNMENT] = " features ",
        [PK_KIND_ADDITION] = " unit ",
        [PK_KIND_IMAGE] = " ion mz tol layer normalise polarity ",
        [PK_KIND_MATCHES] = " q-value fasta ",
        [PK_KIND_COHORT] = (" labels replicates ions normalise no-align mz ms-level method model adduct "
                            "charge ion-q-value snr ")};
    const pk_figure_options *wanted = shown->wanted;
    const char *name = entry->param->name;
    if (shown->kind == PK_KIND_SPECTRUM && wanted->fit.kind == PK_FIT_MOLECULES)
        return is_listed(" kind title size dpi fit spectrum rt mz mass model adduct charge ion-q-value width "
                         "polarity ",
                         name) ||
               (is_listed(" ms-level ", name) && pk_find_setting(shown->job, "rt")->text);
    if (is_listed(" keep-ubiquitous ubiquitous-share ", name))
        return wanted->fasta && shown->kind == PK_KIND_PLATE;
    if (shown->kind != PK_KIND_IMAGE && is_listed(FINGERPRINT_OPTIONS, name))
        return wanted->fasta && shown->kind <= PK_KIND_PLATE;
    if (shown->kind == PK_KIND_MAP && is_listed(" q-value fasta ", name))
        return shown->runs.set_count;
    if (shown->kind == PK_KIND_MAP && is_listed(" unit ", name))
        return wanted->addition;
    if (shown->kind == PK_KIND_MAP && is_listed(" model adduct ", name))
        return !wanted->features;
    if ((wanted->fit.kind != PK_FIT_IONS && is_listed(" method model adduct charge ion-q-value ", name)) ||
        (wanted->fit.kind == PK_FIT_NOTHING && is_listed(" snr width ", name)))
        return false;
    return is_listed(" kind title size dpi ", name) || is_listed(BY_KIND[shown->kind], name);
}

static pk_status check_settings(const pk_subject *shown, pk_error *error)
{
    static const char *const NAMES[] = {
        "a spectrum",          "a plate",      "a map",           "an alignment",
        "a standard addition", "an ion image", "identifications", "a cohort"};
    const pk_job *job = shown->job;
    const pk_figure_options *wanted = shown->wanted;
    if (shown->count > 1 &&
        (shown->kind == PK_KIND_SPECTRUM || shown->kind == PK_KIND_ADDITION || shown->kind == PK_KIND_IMAGE))
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT, "%s: %s is shown alone; give `out-dir` for a file from each input%s",
            shown->inputs[0], NAMES[shown->kind],
            shown->kind == PK_KIND_SPECTRUM ? ", or `kind` plate if they are the peak lists of a plate" : "");
    const char *name = wanted->mz.low == wanted->mz.high && shown->kind != PK_KIND_IMAGE ? "mz"
                       : wanted->mass.low == wanted->mass.high                           ? "mass"
                       : wanted->rt.low == wanted->rt.high                               ? "rt"
                                                                                         : NULL;
    if (name) {
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s`: '%s' is one value; expected LOW:HIGH", name,
                       pk_find_setting(job, name)->text);
    }
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->own && pk_is_changed(entry) && !pk_setting_applies(shown, entry))
            pk_job_warn(job, "%s: `%s` has no effect on %s with these options", shown->inputs[0],
                        entry->param->name, NAMES[shown->kind]);
    return PK_OK;
}

static pk_status settle_kind(pk_subject *shown, pk_error *error)
{
    PK_TRY(pk_choose_kind(shown, error));
    if (shown->kind != PK_KIND_MAP && shown->kind != PK_KIND_ALIGNMENT && shown->kind != PK_KIND_MATCHES)
        return PK_OK;
    PK_TRY(pk_sort_run_inputs(shown, error));
    if (shown->is_report)
        shown->kind = shown->runs.count ? PK_KIND_MAP : PK_KIND_MATCHES;
    else if (shown->wanted->kind < 0)
        shown->kind = shown->runs.count > 1 ? PK_KIND_ALIGNMENT : PK_KIND_MAP;
    return PK_OK;
}

static pk_status make_one(const pk_figure_maker *maker, pk_subject shown, pk_error *error)
{
    shown.is_report = maker->is_report;
    pk_status status = settle_kind(&shown, error);
    if (status == PK_OK)
        status = check_settings(&shown, error);
    if (status == PK_OK)
        status = maker->make(&shown, error);
    if (status == PK_OK)
        pk_warn_of_lacking_characters(shown.job, shown.inputs[0], &shown.lacking);
    pk_free_run_inputs(&shown.runs);
    pk_buffer_free(&shown.warnings);
    pk_buffer_free(&shown.lacking);
    pk_arena_free(&shown.arena);
    return status;
}

static pk_status run_on_one(pk_job *job, const void *maker, const char *input, const char *output,
                            pk_error *error)
{
    return make_one(maker, (pk_subject){job, job->options, .inputs = &input, .count = 1, .output = output},
                    error);
}

static const char *extension_of(const void *maker, const char *input)
{
    (void)input;
    return ((const pk_figure_maker *)maker)->extension;
}

pk_status pk_run_on_subjects(pk_job *job, pk_figure_maker maker, pk_error *error)
{
    const pk_figure_options *wanted = job->options;
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(wanted->fit.chemistry, &chemistry, error));
    const char *single = wanted->features ? "features"
                         : wanted->ids    ? "ids"
                         : wanted->models ? "models"
                                          : NULL;
    if (job->shared.out_dir && job->input_count > 1 && single)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`%s` does not go with `out-dir` and several inputs; give one input at a time",
                       single);
    if (job->shared.out_dir)
        return pk_run_batch(job, run_on_one, &maker, extension_of, error);
    pk_subject all = {job, wanted, .inputs = job->inputs, .count = job->input_count,
                      .output = job->shared.output};
    return make_one(&maker, all, error);
}

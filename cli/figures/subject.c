#include "figures/subject.h"

#include "files.h"
#include "messages.h"
#include "options.h"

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

bool setting_applies(const subject *shown, const setting *entry)
{
    static const char *const BY_KIND[] = {[KIND_SPECTRUM] =
                                              " spectrum mz fit method charge snr width polarity fasta ",
                                          [KIND_PLATE] = " models known polarity fasta ",
                                          [KIND_MAP] = " mz rt features ids q-value fasta addition unit ",
                                          [KIND_ALIGNMENT] = " features ",
                                          [KIND_ADDITION] = " unit ",
                                          [KIND_MATCHES] = " q-value fasta "};
    const figure_options *wanted = shown->wanted;
    const char *name = entry->param->name;
    if (is_listed(" keep-ubiquitous ubiquitous-share ", name))
        return wanted->fasta && shown->kind == KIND_PLATE;
    if (is_listed(FINGERPRINT_OPTIONS, name))
        return wanted->fasta && shown->kind <= KIND_PLATE;
    if (shown->kind == KIND_MAP && is_listed(" q-value fasta ", name))
        return wanted->ids;
    if (shown->kind == KIND_MAP && is_listed(" unit ", name))
        return wanted->addition;
    if ((wanted->fit.kind != PK_FIT_IONS && is_listed(" method charge ", name)) ||
        (wanted->fit.kind == PK_FIT_NOTHING && is_listed(" snr width ", name)))
        return false;
    return is_listed(" kind title size dpi ", name) || is_listed(BY_KIND[shown->kind], name);
}

static pk_status check_settings(const subject *shown, pk_error *error)
{
    static const char *const NAMES[] = {"a spectrum",          "a plate",        "a map", "an alignment",
                                        "a standard addition", "identifications"};
    const invocation *call = shown->call;
    const figure_options *wanted = shown->wanted;
    if (shown->count > 1 && (shown->kind == KIND_SPECTRUM || shown->kind == KIND_ADDITION))
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT, "%s: %s is shown alone; give --out-dir for a file from each input%s",
            shown->inputs[0], NAMES[shown->kind],
            shown->kind == KIND_SPECTRUM ? ", or --kind plate if they are the peak lists of a plate" : "");
    if (wanted->mz.low == wanted->mz.high || wanted->rt.low == wanted->rt.high) {
        const char *name = wanted->mz.low == wanted->mz.high ? "mz" : "rt";
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s: '%s' is one value; expected LOW:HIGH", name,
                       find_setting(call, name)->text);
    }
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->own && is_changed(entry) && !setting_applies(shown, entry))
            report_warning(call, "%s: --%s has no effect on %s with these options", shown->inputs[0],
                           entry->param->name, NAMES[shown->kind]);
    return PK_OK;
}

static pk_status make_one(const figure_maker *maker, subject shown, pk_error *error)
{
    shown.is_report = maker->is_report;
    PK_TRY(choose_kind(&shown, error));
    PK_TRY(check_settings(&shown, error));
    pk_status status = maker->make(&shown, error);
    pk_arena_free(&shown.arena);
    return status;
}

static pk_status run_on_one(invocation *call, const void *maker, const char *input, const char *output,
                            pk_error *error)
{
    return make_one(maker, (subject){call, call->options, .inputs = &input, .count = 1, .output = output},
                    error);
}

static const char *extension_of(const void *maker, const char *input)
{
    (void)input;
    return ((const figure_maker *)maker)->extension;
}

int run_on_subjects(invocation *call, figure_maker maker)
{
    const figure_options *wanted = call->options;
    const char *single = wanted->features ? "features"
                         : wanted->ids    ? "ids"
                         : wanted->models ? "models"
                                          : NULL;
    if (call->shared.out_dir && call->input_count > 1 && single)
        return report_usage(
            call, "--%s does not go with --out-dir and several inputs; give one input at a time", single);
    if (call->shared.out_dir)
        return run_batch(call, run_on_one, &maker, extension_of);
    pk_error error;
    subject all = {call, wanted, .inputs = call->inputs, .count = call->input_count,
                   .output = call->shared.output};
    return make_one(&maker, all, &error) == PK_OK ? EXIT_DONE : report_error(call, &error);
}

pk_status split_paths(subject *shown, const char *option, const char *list, const char ***paths,
                      pk_error *error)
{
    size_t size = list ? strlen(list) + 1 : 0, count = 0;
    char *names = PK_TAKE(&shown->arena, char, size);
    if (!(*paths = PK_TAKE_ZEROED(&shown->arena, const char *, shown->count)) || !names)
        return PK_FAIL_MEMORY(error);
    if (!list)
        return PK_OK;
    memcpy(names, list, size);
    for (const char *name; (name = strsep(&names, ",")); count++)
        if (count < shown->count && *name)
            (*paths)[count] = name;
    if (count != shown->count)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "--%s: '%s' names %zu file%s for %zu run%s; give one for each run, with commas between", option,
            list, count, plural(count), shown->count, plural(shown->count));
    invocation reading = *shown->call;
    reading.inputs = *paths;
    reading.input_count = count;
    return check_not_an_input(&reading, shown->output, error);
}

#include "figures/subject.h"

#include "files.h"
#include "io/features/map.h"
#include "io/matches/match_file.h"
#include "io/reader.h"
#include "io/table.h"
#include "messages.h"
#include "options.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* A file is a run if it has so many survey scans, one later than the other, among its first spectra. */
enum { SCANS_OF_A_RUN = 20, SPECTRA_LOOKED_AT = 2000 };

#define FINGERPRINT_OPTIONS                                                                                  \
    " tol enzyme missed-cleavages fixed-mods variable-mods max-variable-mods keep-methionine "

static bool is_listed(const char *list, const char *name)
{
    for (const char *at = list; (at = strstr(at + 1, name));)
        if (at[-1] == ' ' && at[strlen(name)] == ' ')
            return true;
    return false;
}

bool setting_applies(const subject *shown, const setting *entry)
{
    static const char *const BY_KIND[] = {
        [KIND_SPECTRUM] = " spectrum mz fit method charge snr width polarity fasta ",
        [KIND_PLATE] = " models known polarity fasta ",
        [KIND_MAP] = " mz rt features ids q-value fasta addition unit ",
        [KIND_ALIGNMENT] = " mz rt features ids q-value fasta addition unit ",
        [KIND_ADDITION] = " unit ",
        [KIND_MATCHES] = " q-value fasta "};
    const char *name = entry->param->name;
    if (is_listed(FINGERPRINT_OPTIONS, name))
        return shown->wanted->fasta && shown->kind <= KIND_PLATE;
    return is_listed(" kind title size dpi ", name) || is_listed(BY_KIND[shown->kind], name);
}

/* What calibrate reads as several lists, or what deisotope wrote. */
static bool holds_peak_lists(const char *path)
{
    enum { MZ, SPOT, NATIVE_ID, PEPTIDE };
    static const pk_column COLUMNS[] = {
        {PK_MZ_NAMES, .required = true}, {.names = "spot"}, {.names = "nativeid"}, {.names = "peptide"}};
    pk_table *table = NULL;
    bool holds = pk_table_open(path, COLUMNS, PK_COUNT(COLUMNS), &table, NULL) == PK_OK &&
                 (pk_table_has(table, SPOT) || pk_table_has(table, NATIVE_ID)) &&
                 !pk_table_has(table, PEPTIDE);
    pk_table_close(table);
    return holds;
}

/* A file that cannot be read is taken for a spectrum, whose reader then says why. */
static figure_kind kind_of_spectra(const char *path, bool is_folder)
{
    pk_reader *reader;
    if (pk_reader_open(path, &reader, NULL) != PK_OK)
        return is_folder ? KIND_PLATE : KIND_SPECTRUM;
    size_t scans = 0;
    double latest = -INFINITY;
    pk_spectrum *spectrum;
    for (size_t i = 0;
         i < SPECTRA_LOOKED_AT && scans < SCANS_OF_A_RUN && pk_reader_read(reader, &spectrum, NULL) == PK_OK;
         i++) {
        if (spectrum->ms_level == 1 && spectrum->rt > latest) {
            latest = spectrum->rt;
            scans++;
        }
    }
    pk_reader_close(reader);
    return scans == SCANS_OF_A_RUN ? KIND_MAP : KIND_SPECTRUM;
}

static pk_status kind_of_file(const char *path, figure_kind *kind, pk_error *error)
{
    pk_source *source;
    pk_match_format matches = PK_MATCHES_NONE;
    pk_feature_format features = PK_FEATURES_UNKNOWN;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_match_format_of(source, &matches, error);
    if (status == PK_OK)
        status = pk_feature_format_detect(source, &features, error);
    char first = source->data[strspn(source->data, " \t\r\n")];
    pk_source_close(source);
    PK_TRY(status);
    *kind = matches                                  ? KIND_MATCHES
            : features                               ? KIND_MAP
            : first == '{'                           ? KIND_ADDITION
            : first != '<' && holds_peak_lists(path) ? KIND_PLATE
                                                     : kind_of_spectra(path, false);
    return PK_OK;
}

/* A pipe can be read only once, so it is a spectrum unless --kind says otherwise. */
static pk_status choose_kind(subject *shown, pk_error *error)
{
    const char *path = shown->inputs[0];
    struct stat about;
    shown->kind = KIND_SPECTRUM;
    if (shown->wanted->kind >= 0)
        shown->kind = (figure_kind)shown->wanted->kind;
    else if (find_setting(shown->call, "spectrum")->text || strcmp(path, "-") == 0)
        return PK_OK;
    else if (shown->wanted->models)
        shown->kind = KIND_PLATE;
    else if (stat(path, &about) != 0 || S_ISREG(about.st_mode))
        PK_TRY(kind_of_file(path, &shown->kind, error));
    else if (S_ISDIR(about.st_mode))
        shown->kind = kind_of_spectra(path, true);
    if (shown->kind == KIND_MAP && shown->count > 1)
        shown->kind = KIND_ALIGNMENT;
    return PK_OK;
}

static pk_status check_settings(const subject *shown, pk_error *error)
{
    static const char *const NAMES[] = {"a spectrum",          "a plate",        "a run", "runs",
                                        "a standard addition", "identifications"};
    const invocation *call = shown->call;
    if (shown->count > 1 && (shown->kind == KIND_SPECTRUM || shown->kind == KIND_ADDITION))
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "several inputs need --out-dir, unless they are runs or, with --kind plate, peak lists");
    if (shown->wanted->mz.low == shown->wanted->mz.high || shown->wanted->rt.low == shown->wanted->rt.high)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--mz and --rt take LOW:HIGH, not one value");
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->own && entry->text && !setting_applies(shown, entry))
            report_warning(call, "%s: --%s has no effect here, on %s", shown->inputs[0], entry->param->name,
                           NAMES[shown->kind]);
    return PK_OK;
}

static pk_status run_job(subject shown, subject_job *job, pk_error *error)
{
    PK_TRY(choose_kind(&shown, error));
    PK_TRY(check_settings(&shown, error));
    pk_status status = job(&shown, error);
    pk_arena_free(&shown.arena);
    return status;
}

typedef struct batch {
    subject_job *job;
    const char *extension;
} batch;

static pk_status run_on_one(invocation *call, const void *context, const char *input, const char *output,
                            pk_error *error)
{
    return run_job((subject){call, call->options, .inputs = &input, .count = 1, .output = output},
                   ((const batch *)context)->job, error);
}

static const char *extension_of(const void *context, const char *input)
{
    (void)input;
    return ((const batch *)context)->extension;
}

int run_on_subjects(invocation *call, subject_job *job, const char *extension)
{
    const figure_options *wanted = call->options;
    if (call->shared.out_dir && call->input_count > 1 && (wanted->features || wanted->ids || wanted->models))
        return report_usage(call, "--features, --ids and --models do not go with --out-dir");
    if (call->shared.out_dir)
        return run_batch(call, run_on_one, &(batch){job, extension}, extension_of);
    pk_error error;
    subject all = {call, wanted, .inputs = call->inputs, .count = call->input_count,
                   .output = call->shared.output};
    return run_job(all, job, &error) == PK_OK ? EXIT_DONE : report_error(call, &error);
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
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s names %zu files for %zu runs", option, count,
                       shown->count);
    invocation reading = *shown->call;
    reading.inputs = *paths;
    reading.input_count = count;
    return check_not_an_input(&reading, shown->output, error);
}

const char *short_name(subject *shown, const char *path)
{
    pk_buffer stem = {0};
    append_stem(&stem, path);
    char *name = PK_TAKE(&shown->call->arena, char, stem.size + 1);
    if (name)
        memcpy(name, pk_buffer_string(&stem), stem.size + 1);
    pk_buffer_free(&stem);
    return name ? name : "";
}

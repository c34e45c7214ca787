#include "copy.h"

#include "files.h"
#include "io/features/map.h"
#include "io/matches/match_file.h"
#include "messages.h"

#include <string.h>

static pk_status check_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)context;
    return pk_record_decode(record, codec, error);
}

const stream_task CHECKED_COPY = {.inspect = check_record};

void report_feature_loss(const invocation *call, const content *input)
{
    if (input->map.identifications_skipped)
        report_warning(call, "%s: %zu identifications attached to the features are left out", input->name,
                       input->map.identifications_skipped);
    if (strcmp(input->format, pk_feature_format_name(PK_FEATURES_CONSENSUS_XML)) == 0)
        report_warning(call, "%s: only the consensus features are kept, without their members", input->name);
}

static pk_status copy_features(invocation *call, content *input, const selector *wanted, const char *output,
                               pk_error *error)
{
    const char *name = call->shared.to                      ? call->shared.to
                       : output && strcmp(output, "-") != 0 ? output
                                                            : "tsv";
    size_t count = input->map.count;
    if (wanted)
        select_features(wanted, &input->map);
    PK_TRY(pk_feature_map_write(&input->map, output, pk_feature_format_named(name), error));
    report_feature_loss(call, input);
    add_tally(call, "features", input->map.count);
    report_note(call, "%s: %zu feature%s read, %zu written", input->name, count, plural(count),
                input->map.count);
    return PK_OK;
}

static pk_status copy_matches(invocation *call, const content *input, const char *output, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(call->shared.to, output, &format, error));
    PK_TRY(pk_matches_write(output, format, &input->matches, error));
    add_tally(call, "matches", input->matches.count);
    report_note(call, "%s: %zu match%s read", input->name, input->matches.count,
                input->matches.count == 1 ? "" : "es");
    return PK_OK;
}

pk_status copy_content(invocation *call, content *input, const selection *wanted, const char *output,
                       pk_error *error)
{
    if (input->kind == CONTENT_MATCHES)
        return wanted ? PK_FAIL(error, PK_ERROR_DATA,
                                "%s: holds matches, not spectra or features; use 'peakline idfilter'",
                                input->name)
                      : copy_matches(call, input, output, error);
    selector keeps;
    if (wanted)
        PK_TRY(make_selector(wanted, input->kind == CONTENT_FEATURES, &call->arena, &keeps, error));
    if (input->kind == CONTENT_FEATURES)
        return copy_features(call, input, wanted ? &keeps : NULL, output, error);
    stream_task filter = {&keeps, "MS:1001486", "data filtering", .inspect = select_record};
    return stream_reader(call, wanted ? &filter : &CHECKED_COPY, input->reader, output, error);
}

typedef struct job {
    const selection *wanted;
    const char *to;
} job;

static pk_status copy_file(invocation *call, const void *context, const char *path, const char *output,
                           pk_error *error)
{
    content input;
    pk_status status = open_content(path, false, &input, error);
    if (status == PK_OK)
        status = copy_content(call, &input, ((const job *)context)->wanted, output, error);
    /* What suits the spectra of a batch need not suit a map among them, and must not stop the rest. */
    if (status == PK_ERROR_ARGUMENT && input.kind != CONTENT_SPECTRA && call->input_count > 1) {
        status = error->status = PK_ERROR_DATA;
        pk_error_prefix(error, "%s", input.name);
    }
    free_content(&input);
    return status;
}

const char *known_extension(const char *name, const char *path)
{
    const pk_write_format *spectra;
    pk_match_format matches;
    pk_feature_format features = pk_feature_format_named(name ? name : path);
    if (pk_choose_format(path, name, &spectra, NULL) == PK_OK)
        return pk_format_extension(spectra);
    if (features)
        return pk_feature_format_name(features);
    return pk_match_format_for(name, path, &matches, NULL) == PK_OK && matches != PK_MATCHES_TSV
               ? pk_match_format_extension(matches)
               : NULL;
}

/* Without --to, `convert` makes the XML of each kind, and `filter` keeps the format where it can be written.
 */
static const char *choose_extension(const void *context, const char *input)
{
    const job *self = context;
    if (self->to)
        return known_extension(self->to, input);
    content_kind kind;
    if (peek_content(input, &kind, NULL) != PK_OK)
        return NULL;
    if (kind == CONTENT_MATCHES)
        return pk_match_format_extension(PK_MATCHES_MZIDENTML);
    if (kind == CONTENT_FEATURES) {
        bool is_xml = !self->wanted || pk_feature_format_named(input) == PK_FEATURES_XML;
        return pk_feature_format_name(is_xml ? PK_FEATURES_XML : PK_FEATURES_TSV);
    }
    const pk_write_format *own;
    return self->wanted && pk_choose_format(input, NULL, &own, NULL) == PK_OK ? pk_format_extension(own)
                                                                              : "mzML";
}

int copy_inputs(invocation *call, const selection *wanted)
{
    const char *to = call->shared.to;
    if (to && call->shared.out_dir && !known_extension(to, NULL))
        return report_usage(call, "--to: '%s' is not a format that can be written", to);
    return run_batch(call, copy_file, &(job){wanted, call->shared.to}, choose_extension);
}

#include "run/convert/copy.h"

#include "io/features/map.h"
#include "io/matches/match_file.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/search/match_files.h"

#include <string.h>

static pk_status check_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)context;
    return pk_record_decode(record, codec, error);
}

const pk_stream_task PK_CHECKED_COPY = {.inspect = check_record};

void pk_warn_of_feature_loss(const pk_job *job, const pk_content *input)
{
    if (input->map.identifications_skipped)
        pk_job_warn(job, "%s: %zu identifications attached to the features are left out", input->name,
                    input->map.identifications_skipped);
    if (strcmp(input->format, pk_feature_format_name(PK_FEATURES_CONSENSUS_XML)) == 0)
        pk_job_warn(job, "%s: only the consensus features are kept, without their members", input->name);
}

static pk_status copy_features(pk_job *job, pk_content *input, const pk_selector *wanted, const char *output,
                               pk_error *error)
{
    const char *name = job->shared.to ? job->shared.to : output && strcmp(output, "-") != 0 ? output : "tsv";
    size_t count = input->map.count;
    if (wanted)
        pk_select_features(wanted, &input->map);
    PK_TRY(pk_feature_map_write(&input->map, pk_destination_of(job, output), pk_feature_format_named(name),
                                error));
    pk_warn_of_feature_loss(job, input);
    pk_add_tally(job, "features", input->map.count);
    pk_job_note(job, "%s: %zu feature%s read, %zu written", input->name, count, pk_plural(count),
                input->map.count);
    return PK_OK;
}

static pk_status copy_matches(pk_job *job, const pk_content *input, const char *output, pk_error *error)
{
    PK_TRY(pk_deliver_matches(job, output, &input->matches, error));
    pk_warn_of_match_loss(job, input->name, &input->matches);
    pk_add_tally(job, "matches", input->matches.count);
    pk_job_note(job, "%s: %zu match%s read", input->name, input->matches.count,
                input->matches.count == 1 ? "" : "es");
    return PK_OK;
}

pk_status pk_copy_content(pk_job *job, pk_content *input, const pk_selection *wanted, const char *output,
                          pk_error *error)
{
    if (input->kind == PK_CONTENT_MATCHES)
        return wanted ? PK_FAIL(error, PK_ERROR_DATA,
                                "%s: holds matches, not spectra or features; use 'peakline idfilter'",
                                input->name)
                      : copy_matches(job, input, output, error);
    pk_selector keeps;
    if (wanted)
        PK_TRY(pk_make_selector(wanted, input->kind == PK_CONTENT_FEATURES, &job->arena, &keeps, error));
    if (input->kind == PK_CONTENT_FEATURES)
        return copy_features(job, input, wanted ? &keeps : NULL, output, error);
    pk_stream_task filter = {&keeps, "MS:1001486", "data filtering", .inspect = pk_select_record};
    return pk_stream_reader(job, wanted ? &filter : &PK_CHECKED_COPY, input->reader, output, error);
}

typedef struct copying {
    const pk_selection *wanted;
    const char *to;
} copying;

static pk_status copy_file(pk_job *job, const void *context, const char *path, const char *output,
                           pk_error *error)
{
    pk_content input;
    pk_status status = pk_open_content(path, false, &input, error);
    if (status == PK_OK)
        status = pk_copy_content(job, &input, ((const copying *)context)->wanted, output, error);
    /* What suits the spectra of a batch need not suit a map among them, and must not stop the rest. */
    if (status == PK_ERROR_ARGUMENT && input.kind != PK_CONTENT_SPECTRA && job->input_count > 1) {
        status = error->status = PK_ERROR_DATA;
        pk_error_prefix(error, "%s", input.name);
    }
    pk_free_content(&input);
    return status;
}

const char *pk_known_extension(const char *name, const char *path)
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

/* Without `to`, `convert` makes the XML of each kind, and `filter` keeps the format where it can be written.
 */
static const char *choose_extension(const void *context, const char *input)
{
    const copying *self = context;
    if (self->to)
        return pk_known_extension(self->to, input);
    pk_content_kind kind;
    if (pk_peek_content(input, &kind, NULL) != PK_OK)
        return NULL;
    if (kind == PK_CONTENT_MATCHES)
        return pk_match_format_extension(PK_MATCHES_MZIDENTML);
    if (kind == PK_CONTENT_FEATURES) {
        bool is_xml = !self->wanted || pk_feature_format_named(input) == PK_FEATURES_XML;
        return pk_feature_format_name(is_xml ? PK_FEATURES_XML : PK_FEATURES_TSV);
    }
    const pk_write_format *own;
    return self->wanted && pk_choose_format(input, NULL, &own, NULL) == PK_OK ? pk_format_extension(own)
                                                                              : "mzML";
}

pk_status pk_copy_inputs(pk_job *job, const pk_selection *wanted, pk_error *error)
{
    const char *to = job->shared.to;
    if (to && job->shared.out_dir && !pk_known_extension(to, NULL))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`to`: '%s' is not a format that can be written", to);
    return pk_run_batch(job, copy_file, &(copying){wanted, job->shared.to}, choose_extension, error);
}

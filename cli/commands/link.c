#include "quantify/link.h"

#include "feature_maps.h"
#include "io/features/consensus_file.h"
#include "io/matches/match_file.h"
#include "messages.h"
#include "quantify/annotate.h"
#include "quantify/normalise.h"
#include "sample_names.h"

#include <math.h>
#include <string.h>

typedef struct options {
    pk_feature_tolerance within;
    int least_maps, normalisation;
    const char *ids, *proteins;
    double q_value;
    bool ids_dewarped;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(within.mz),
     .help = "How far in m/z a feature may be from its row. Without it, it is estimated from the maps."},
    {"rt-tol", PK_PARAM_REAL, FIELD(within.rt), .min = 0.001, .max = 1e6, .unit = "s",
     .help = "How far in time a feature may be from its row. Without it, it is estimated from the maps."},
    {"min-maps", PK_PARAM_INTEGER, FIELD(least_maps), "1", 1, 1e6,
     .help = "Keep only the ions that are found in at least this many maps."},
    {"normalise", PK_PARAM_CHOICE, FIELD(normalisation), "none", .choices = PK_NORMALISATIONS,
     .help = "Scale the maps so that the median ratio of shared ions is 1, or so that their sums are equal."},
    {"ids", PK_PARAM_INPUT_FILES, FIELD(ids),
     .help = "An identification file for each map, in their order, with commas between. An entry may "
             "be empty."},
    {"ids-dewarped", PK_PARAM_FLAG, FIELD(ids_dewarped),
     .help = "The identifications have been through dewarp, and are not as measured."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), "0.01", 0, 1,
     .help = "Leave out identifications with a higher q-value."},
    {"protein-table", PK_PARAM_OUTPUT_FILE, FIELD(proteins),
     .help = "Also write the sums of each protein's ions to this table."},
    {0},
};

/* Where maps are too small to tell: enough for aligned runs of an instrument that resolves isotopes. */
static const pk_feature_tolerance UNMEASURED = {{20, PK_PPM}, 30};

typedef struct linking {
    const options *wanted;
    pk_feature_map *maps;
    size_t features;
    pk_consensus table;
    pk_match_set *sets;
    size_t set_count;
    pk_annotation annotation;
} linking;

static pk_status read_identifications(invocation *call, linking *job, pk_error *error)
{
    size_t size = strlen(job->wanted->ids) + 1, entries = 1;
    char *names = PK_TAKE(&call->arena, char, size);
    job->sets = PK_TAKE(&call->arena, pk_match_set, call->input_count);
    if (!names || !job->sets)
        return PK_FAIL_MEMORY(error);
    memcpy(names, job->wanted->ids, size);
    for (const char *at = names; *at; at++)
        entries += *at == ',';
    if (entries != call->input_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "--ids names %zu file%s for %zu map%s; leave an entry empty for a map without one",
                       entries, plural(entries), call->input_count, plural(call->input_count));
    for (char *name; (name = strsep(&names, ","));) {
        pk_match_set *set = &job->sets[job->set_count++];
        pk_match_set_init(set);
        name += strspn(name, " ");
        if (!*name)
            continue;
        PK_TRY(pk_matches_read(name, set, error));
        if (set->count && (isnan(set->matches[0].rt) || isnan(set->matches[0].mz)))
            report_warning(call, "%s: identifications without a time and an m/z cannot be attached", name);
    }
    return PK_OK;
}

static pk_status read_map(void *context, size_t input, pk_error *error)
{
    const linking *job = context;
    PK_TRY(pk_feature_map_read(job->table.paths[input], &job->maps[input], NULL, error));
    pk_buffer_free(&job->maps[input].notes);
    return PK_OK;
}

static pk_status read_maps(invocation *call, linking *job, pk_error *error)
{
    const char **labels;
    PK_TRY(name_inputs(call, &labels, error));
    if (!(job->maps = PK_TAKE_ZEROED(&call->arena, pk_feature_map, call->input_count)))
        return PK_FAIL_MEMORY(error);
    job->table = (pk_consensus){job->maps, call->inputs, labels, .map_count = call->input_count};
    PK_TRY(for_each_map(call, "reading maps", call->input_count, read_map, job, error));
    for (size_t i = 0; i < call->input_count; i++)
        job->features += job->maps[i].count;
    add_tally(call, "maps", call->input_count);
    add_tally(call, "features", job->features);
    return PK_OK;
}

static pk_status settle_tolerances(const invocation *call, const pk_consensus *table,
                                   pk_feature_tolerance *within, pk_error *error)
{
    if (within->mz.value > 0 && within->rt > 0)
        return PK_OK;
    double drift = 0;
    pk_status status = pk_estimate_link_tolerance(table->maps, table->map_count, within, &drift, error);
    if (drift > 0)
        report_warning(call, "the maps drift by about %s s; run 'peakline align' first",
                       number_text(drift, 2).text);
    if (status != PK_ERROR_DATA)
        return status;
    within->mz = within->mz.value > 0 ? within->mz : UNMEASURED.mz;
    within->rt = within->rt > 0 ? within->rt : UNMEASURED.rt;
    if (table->map_count > 1)
        report_warning(call, "%s; set --mz-tol and --rt-tol", error->message);
    return PK_OK;
}

static pk_status link_maps(invocation *call, linking *job, pk_error *error)
{
    const options *wanted = job->wanted;
    pk_feature_format format, sums_format;
    PK_TRY(choose_map_format(call->shared.to, call->shared.output, LINKED_FORMATS, &format, error));
    PK_TRY(choose_map_format(NULL, wanted->proteins, TABLE_FORMATS, &sums_format, error));
    if (wanted->ids)
        PK_TRY(read_identifications(call, job, error));
    PK_TRY(read_maps(call, job, error));
    job->annotation = (pk_annotation){wanted->q_value, wanted->within, .dewarped = wanted->ids_dewarped};
    PK_TRY(settle_tolerances(call, &job->table, &job->annotation.within, error));
    PK_TRY(pk_link_maps(&job->table, job->annotation.within, (size_t)wanted->least_maps, error));
    PK_TRY(pk_normalise(&job->table, (pk_normalisation)wanted->normalisation, error));
    if (wanted->ids) {
        PK_TRY(pk_annotate(&job->table, job->sets, &job->annotation, &call->arena, error));
        PK_TRY(pk_sum_proteins(&job->table, error));
    }
    if (wanted->proteins)
        PK_TRY(pk_protein_sums_write(&job->table, wanted->proteins, sums_format, error));
    return pk_consensus_write(&job->table, call->shared.output, format, error);
}

static void report_table(invocation *call, const linking *job)
{
    size_t complete = 0, identified = 0;
    for (size_t i = 0; i < job->table.row_count; i++) {
        complete += job->table.rows[i].count == call->input_count;
        identified += job->table.rows[i].peptide != NULL;
    }
    add_tally(call, "rows", job->table.row_count);
    if (job->wanted->ids)
        report_note(
            call,
            "%zu of %zu identifications met a feature, and name %zu rows (%zu with rivals) and %zu proteins",
            job->annotation.attached, job->annotation.accepted, identified, job->annotation.conflicts,
            job->table.protein_count);
    report_note(call, "%zu feature%s of %zu map%s read; %zu row%s, %zu of them complete (within %s and %s s)",
                job->features, plural(job->features), call->input_count, plural(call->input_count),
                job->table.row_count, plural(job->table.row_count), complete,
                tolerance_text(job->annotation.within.mz).text,
                number_text(job->annotation.within.rt, 2).text);
}

static int run(invocation *call)
{
    linking job = {.wanted = call->options};
    if (job.wanted->proteins && !job.wanted->ids)
        return report_usage(call, "--protein-table needs --ids");
    if ((size_t)job.wanted->least_maps > call->input_count)
        return report_usage(call, "--min-maps is %d, and may not be above the number of maps, %zu",
                            job.wanted->least_maps, call->input_count);
    pk_error error;
    pk_status status = link_maps(call, &job, &error);
    if (status == PK_OK)
        report_table(call, &job);
    pk_consensus_free(&job.table);
    for (size_t i = 0; i < job.set_count; i++)
        pk_match_set_free(&job.sets[i]);
    for (size_t i = 0; job.maps && i < call->input_count; i++)
        pk_feature_map_free(&job.maps[i]);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command LINK_COMMAND = {
    .name = "link",
    .summary = "join aligned maps into one table of ions by runs",
    .operands = "MAP...",
    .description = "Groups the features of the same ion, at most one from each map. The table is written as "
                   "tsv, csv, consensusXML or mzTab. Where a map lacks an ion, its cell stays empty.",
    .example = "peakline link aligned/*.tsv --normalise median -o table.tsv\n"
               "peakline link a.tsv b.tsv --ids a.mzid,b.mzid --protein-table proteins.tsv -o table.mzTab",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

#include "quantify/link.h"

#include "io/features/consensus_file.h"
#include "peakline/link.h"
#include "quantify/annotate.h"
#include "quantify/normalise.h"
#include "run/maps/feature_maps.h"
#include "run/maps/link_spooled.h"
#include "run/messages.h"
#include "run/sample_names.h"
#include "run/search/match_files.h"

#include <math.h>
#include <stdatomic.h>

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
             "be empty. One file with several runs serves all maps, by their names."},
    {"ids-dewarped", PK_PARAM_FLAG, FIELD(ids_dewarped),
     .help = "The identifications have been through dewarp, and are not as measured."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), "0.01", 0, 1,
     .help = "Leave out identifications with a higher q-value."},
    {"protein-table", PK_PARAM_OUTPUT_FILE, FIELD(proteins), .is_table = true,
     .help = "Also write the sums of each protein's ions to this table."},
    {0},
};

/* Where maps are too small to tell: enough for aligned runs of an instrument that resolves isotopes. */
static const pk_feature_tolerance UNMEASURED = {{20, PK_PPM}, 30};

/* Beyond the first number of features, which take 130 MB, the maps wait in a file and are linked in slabs. */
enum { MOST_HELD = 1000000, SLAB_FEATURES = 150000 };

typedef struct linking {
    const options *wanted;
    pk_feature_map *maps;
    size_t features;
    atomic_size_t read_so_far;
    pk_map_spool *spool; /* NULL if all features are in memory */
    pk_consensus table;
    pk_match_set *sets;
    size_t set_count;
    pk_annotation annotation;
} linking;

static pk_status read_identifications(pk_job *job, linking *self, pk_error *error)
{
    if (!(self->sets = PK_TAKE(&job->arena, pk_match_set, job->input_count)))
        return PK_FAIL_MEMORY(error);
    while (self->set_count < job->input_count)
        pk_match_set_init(&self->sets[self->set_count++]);
    PK_TRY(pk_read_matches_of_inputs(job, self->wanted->ids, "map", self->sets, error));
    for (size_t i = 0; i < self->set_count; i++)
        if (self->sets[i].count && (isnan(self->sets[i].matches[0].rt) || isnan(self->sets[i].matches[0].mz)))
            pk_job_warn(job, "%s: identifications without a time and an m/z cannot be attached",
                        job->inputs[i]);
    return PK_OK;
}

static pk_status read_map(void *context, size_t input, pk_error *error)
{
    linking *self = context;
    PK_TRY(pk_feature_map_read(self->table.paths[input], &self->maps[input], NULL, error));
    pk_buffer_free(&self->maps[input].notes);
    size_t count = self->maps[input].count;
    if (self->spool && atomic_fetch_add(&self->read_so_far, count) + count > MOST_HELD)
        return pk_map_spool_put(self->spool, input, &self->maps[input], error);
    return PK_OK;
}

/* All maps are spooled or none, whichever the threads have read first. */
static pk_status settle_spool(linking *self, pk_error *error)
{
    if (self->features <= MOST_HELD) {
        pk_map_spool_free(self->spool);
        self->spool = NULL;
    }
    for (size_t i = 0; self->spool && i < self->table.map_count; i++)
        if (self->maps[i].features)
            PK_TRY(pk_map_spool_put(self->spool, i, &self->maps[i], error));
    return PK_OK;
}

static pk_status read_maps(pk_job *job, linking *self, pk_error *error)
{
    const char **labels;
    PK_TRY(pk_name_inputs(job, &labels, error));
    if (!(self->maps = PK_TAKE_ZEROED(&job->arena, pk_feature_map, job->input_count)))
        return PK_FAIL_MEMORY(error);
    self->table = (pk_consensus){self->maps, job->inputs, labels, .map_count = job->input_count};
    PK_TRY(pk_for_each_map(job, "reading maps", job->input_count, read_map, self, error));
    for (size_t i = 0; i < job->input_count; i++)
        self->features += self->maps[i].count;
    pk_add_tally(job, "maps", job->input_count);
    pk_add_tally(job, "features", self->features);
    return settle_spool(self, error);
}

static pk_status settle_tolerances(const pk_job *job, const linking *self, pk_feature_tolerance *within,
                                   pk_error *error)
{
    if (within->mz.value > 0 && within->rt > 0)
        return PK_OK;
    double drift = 0;
    const pk_consensus *table = &self->table;
    pk_status status =
        self->spool ? pk_estimate_spooled_tolerance(self->spool, table->map_count, within, &drift, error)
                    : pk_estimate_link_tolerance(table->maps, table->map_count, within, &drift, error);
    if (drift > 0)
        pk_job_warn(job, "the maps drift by about %s s; run 'peakline align' first",
                    pk_number_text(drift, 2).text);
    if (status != PK_ERROR_DATA)
        return status;
    within->mz = within->mz.value > 0 ? within->mz : UNMEASURED.mz;
    within->rt = within->rt > 0 ? within->rt : UNMEASURED.rt;
    if (table->map_count > 1)
        pk_job_warn(job, "%s; set `mz-tol` and `rt-tol`", error->message);
    return PK_OK;
}

static pk_status link_maps(pk_job *job, linking *self, pk_error *error)
{
    const options *wanted = self->wanted;
    pk_feature_format format, sums_format;
    PK_TRY(pk_choose_map_format(job->shared.to, job->shared.output, PK_LINKED_FORMATS, &format, error));
    PK_TRY(pk_choose_map_format(NULL, wanted->proteins, PK_TABLE_FORMATS, &sums_format, error));
    if (wanted->ids)
        PK_TRY(read_identifications(job, self, error));
    /* Identifications and consensusXML need the features themselves. */
    if (!wanted->ids && format != PK_FEATURES_CONSENSUS_XML)
        PK_TRY(pk_map_spool_new(job->input_count, &self->spool, error));
    PK_TRY(read_maps(job, self, error));
    self->annotation = (pk_annotation){wanted->q_value, wanted->within, .dewarped = wanted->ids_dewarped};
    PK_TRY(settle_tolerances(job, self, &self->annotation.within, error));
    size_t least_maps = (size_t)wanted->least_maps;
    PK_TRY(self->spool ? pk_link_spooled_maps(self->spool, &self->table, self->annotation.within, least_maps,
                                              SLAB_FEATURES, error)
                       : pk_link_maps(&self->table, self->annotation.within, least_maps, error));
    PK_TRY(pk_normalise(&self->table, (pk_normalisation)wanted->normalisation, error));
    if (wanted->ids) {
        PK_TRY(pk_annotate(&self->table, self->sets, &self->annotation, &job->arena, error));
        PK_TRY(pk_sum_proteins(&self->table, error));
    }
    if (wanted->proteins)
        PK_TRY(pk_protein_sums_write(&self->table, pk_destination_of(job, wanted->proteins), sums_format,
                                     error));
    return pk_consensus_write(&self->table, pk_destination_of(job, job->shared.output), format, error);
}

static void report_table(pk_job *job, const linking *self)
{
    size_t complete = 0, identified = 0;
    for (size_t i = 0; i < self->table.row_count; i++) {
        complete += self->table.rows[i].count == job->input_count;
        identified += self->table.rows[i].peptide != NULL;
    }
    pk_add_tally(job, "rows", self->table.row_count);
    if (self->wanted->ids)
        pk_job_note(job,
                    "%zu of %zu identifications met a feature, and name %zu rows (%zu with alternatives) and "
                    "%zu proteins",
                    self->annotation.attached, self->annotation.accepted, identified,
                    self->annotation.conflicts, self->table.protein_count);
    pk_job_note(job, "%zu feature%s of %zu map%s read; %zu row%s, %zu of them complete (within %s and %s s)",
                self->features, pk_plural(self->features), job->input_count, pk_plural(job->input_count),
                self->table.row_count, pk_plural(self->table.row_count), complete,
                pk_tolerance_text(self->annotation.within.mz).text,
                pk_number_text(self->annotation.within.rt, 2).text);
}

static pk_status run(pk_job *job, pk_error *error)
{
    linking self = {.wanted = job->options};
    if (self.wanted->proteins && !self.wanted->ids)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`protein-table` needs `ids`");
    if ((size_t)self.wanted->least_maps > job->input_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`min-maps` is %d, and may not be above the number of maps, %zu",
                       self.wanted->least_maps, job->input_count);
    pk_status status = link_maps(job, &self, error);
    if (status == PK_OK)
        report_table(job, &self);
    pk_consensus_free(&self.table);
    pk_map_spool_free(self.spool);
    for (size_t i = 0; i < self.set_count; i++)
        pk_match_set_free(&self.sets[i]);
    for (size_t i = 0; self.maps && i < job->input_count; i++)
        pk_feature_map_free(&self.maps[i]);
    return status;
}

const pk_stage *pk_link_stage(void)
{
    static const pk_stage STAGE = {
        .name = "link",
        .summary = "join aligned maps into one table of ions by runs",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}

#include "peakline/idfilter.h"
#include "identify/error_rates.h"
#include "io/matches/match_file.h"
#include "io/matches/scores.h"
#include "io/stream/foreign.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/search/retention.h"

#include <math.h>
#include <string.h>

typedef struct options {
    double q_value, peptide_q_value, protein_q_value, score, significance, expect, rt_p_value;
    int rank;
    pk_range length;
    const char *proteins, *exclude_proteins, *model;
    bool keep_decoys;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"q-value", PK_PARAM_REAL, FIELD(q_value), .max = 1,
     .help = "Keep matches up to this q-value. If no filter at all is given, 0.01 applies."},
    {"peptide-q-value", PK_PARAM_REAL, FIELD(peptide_q_value), .max = 1,
     .help = "Keep matches whose peptide has up to this q-value."},
    {"protein-q-value", PK_PARAM_REAL, FIELD(protein_q_value), .max = 1,
     .help = "Keep matches whose protein group has up to this q-value."},
    {"score", PK_PARAM_REAL, FIELD(score), .help = "Keep matches of at least this score."},
    {"expect", PK_PARAM_REAL, FIELD(expect), .max = 1e300, .help = "Keep matches up to this expectation."},
    {"significance", PK_PARAM_REAL, FIELD(significance), .max = 100,
     .help = "Keep matches whose engine score is at least this share of Mascot's identity threshold, or else "
             "of the score of an expectation of 0.05. So 1 keeps the significant ones."},
    {"rank", PK_PARAM_INTEGER, FIELD(rank), .min = 1, .max = 1e6, .help = "Keep matches up to this rank."},
    {"length", PK_PARAM_INTEGER_RANGE, FIELD(length), .unit = "residues",
     .help = "Keep peptides of this length."},
    {"proteins", PK_PARAM_INPUT_FILE, FIELD(proteins), .is_list = true,
     .help = "Keep matches to a protein of this FASTA file, or of a file with one accession a line."},
    {"exclude-proteins", PK_PARAM_INPUT_FILE, FIELD(exclude_proteins), .is_list = true,
     .help = "Drop matches to a protein of this file, such as contaminants."},
    {"rt-p-value", PK_PARAM_REAL, FIELD(rt_p_value), .max = 1,
     .help = "Drop matches whose distance from the predicted retention time has a lower p-value. It needs "
             "`model`, or the output of rt-predict."},
    {"model", PK_PARAM_INPUT_FILE, FIELD(model),
     .help = "Predict the retention times with this model from rt-train."},
    {"keep-decoys", PK_PARAM_FLAG, FIELD(keep_decoys), .help = "Keep the decoy matches that pass, too."},
    {0},
};

static const double SIGNIFICANT_EXPECT = 0.05;

typedef struct criteria {
    options limits;
    pk_dictionary wanted, unwanted;
    pk_rt_model model;
} criteria;

/* Adds a name such as sp|P02769|ALBU_BOVIN, and then its later parts, each under the bar before it. */
static bool add_accession(pk_dictionary *accessions, char *name)
{
    bool ok = pk_dictionary_add(accessions, name) != PK_NO_ENTRY;
    for (char *bar; ok && (bar = strrchr(name, '|')); *bar = '\0')
        ok = pk_dictionary_add(accessions, bar) != PK_NO_ENTRY;
    return ok;
}

/* In a FASTA file, only the headers count. */
static pk_status read_accessions(const char *path, pk_dictionary *accessions, pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_require_plain_text(source, "a list of proteins", error);
    bool is_fasta = false, names_any = false;
    for (char *line; status == PK_OK && (status = pk_source_line(source, &line, NULL, error)) == PK_OK;) {
        line += strspn(line, " \t\"");
        is_fasta |= *line == '>';
        if (!*line || *line == '#' || (is_fasta && *line != '>'))
            continue;
        line += strspn(line, "> ");
        line[strcspn(line, " \t\"")] = '\0';
        names_any = true;
        if (!add_accession(accessions, line)) {
            status = PK_FAIL_MEMORY(error);
            break;
        }
    }
    pk_source_close(source);
    if (status == PK_END && !names_any)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: it names no protein, where FASTA or one accession a line is expected", path);
    return status == PK_END ? PK_OK : status;
}

/* Either the list or the match may name sp|P02769|ALBU_BOVIN by P02769 or ALBU_BOVIN alone. */
static bool is_listed(const pk_dictionary *list, const pk_match_set *set, const pk_match *match,
                      pk_buffer *part)
{
    for (size_t i = 0; i < match->evidence_count && list->count > 0; i++) {
        const pk_protein_hit *protein = pk_match_protein(set, match, i);
        pk_buffer_restart(part);
        pk_buffer_printf(part, "|%s", protein->accession);
        if (pk_dictionary_find(list, protein->accession) != PK_NO_ENTRY ||
            pk_dictionary_find(list, pk_buffer_string(part)) != PK_NO_ENTRY)
            return true;
        for (const char *rest = protein->accession; *rest && !protein->decoy;
             rest += part->size + (rest[part->size] == '|')) {
            pk_buffer_restart(part);
            pk_buffer_append(part, rest, strcspn(rest, "|"));
            if (part->failed || pk_dictionary_find(list, pk_buffer_string(part)) != PK_NO_ENTRY)
                return true;
        }
    }
    return false;
}

static bool is_at_most(double value, double limit)
{
    return isnan(limit) || value <= limit;
}

/* Without a threshold from the engine, scores are -log10 of the expectation value. */
static bool is_significant(const pk_match *match, double fraction)
{
    if (isnan(match->threshold))
        return is_at_most(match->expect, pow(SIGNIFICANT_EXPECT, fraction));
    return isnan(fraction) || match->engine_score >= fraction * match->threshold;
}

static bool passes(const criteria *self, const pk_match_set *set, const pk_match *match, pk_buffer *scratch)
{
    const options *limits = &self->limits;
    const pk_protein_hit *leading = pk_match_leading_protein(set, match);
    pk_buffer_restart(scratch);
    pk_buffer_residues(scratch, match->peptide);
    return pk_range_contains(limits->length, (double)scratch->size) &&
           (limits->keep_decoys || !match->decoy) && (!limits->rank || match->rank <= limits->rank) &&
           is_at_most(match->q_value, limits->q_value) &&
           is_at_most(match->peptide_q_value, limits->peptide_q_value) &&
           is_at_most(leading ? leading->q_value : NAN, limits->protein_q_value) &&
           is_at_most(-match->score, -limits->score) && is_at_most(match->expect, limits->expect) &&
           is_significant(match, limits->significance) &&
           is_at_most(-match->rt_p_value, -limits->rt_p_value) &&
           (!limits->proteins || is_listed(&self->wanted, set, match, scratch)) &&
           !is_listed(&self->unwanted, set, match, scratch);
}

/* A filter on a score that the file lacks would silently drop everything. */
static pk_status check_scores(const options *limits, const char *input, const pk_match_set *set,
                              pk_error *error)
{
    bool rated_groups = false;
    for (size_t i = 0; i < set->protein_count; i++)
        rated_groups |= !isnan(set->proteins[i].q_value);
    const struct {
        double limit;
        bool present;
        const char *lack;
    } NEEDS[] = {
        {limits->q_value, pk_score_is_used(set, PK_SCORE_Q_VALUE),
         "q-values; filter by `significance` or `score`"},
        {limits->peptide_q_value, pk_score_is_used(set, PK_SCORE_PEPTIDE_Q_VALUE), "q-values of peptides"},
        {limits->protein_q_value, rated_groups, "q-values of protein groups"},
        {limits->proteins || limits->exclude_proteins ? 0 : NAN, set->protein_count > 0, "proteins"},
        {limits->score, pk_score_is_used(set, PK_SCORE_MAIN), "scores"},
        {limits->expect, pk_score_is_used(set, PK_SCORE_EXPECT), "expectation values"},
        {limits->significance,
         pk_score_is_used(set, PK_SCORE_THRESHOLD) || pk_score_is_used(set, PK_SCORE_EXPECT),
         "significance thresholds or expectation values"},
        {limits->rt_p_value, pk_score_is_used(set, PK_SCORE_RT_P_VALUE),
         "measured and predicted retention times; `model` predicts them"},
    };
    for (size_t i = 0; i < PK_COUNT(NEEDS) && set->count > 0; i++)
        if (!isnan(NEEDS[i].limit) && !NEEDS[i].present)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: it has no %s", input, NEEDS[i].lack);
    return PK_OK;
}

/* Any filter takes the place of the default q-value, though most of them say nothing about errors. */
static void warn_of_unrated(const pk_job *job, const options *limits, const char *input,
                            const pk_match_set *kept)
{
    if (!isnan(limits->q_value) || !isnan(limits->peptide_q_value) || !isnan(limits->protein_q_value))
        return;
    size_t doubtful = 0;
    for (size_t i = 0; i < kept->count; i++)
        doubtful += kept->matches[i].q_value > PK_CONFIDENT_Q_VALUE;
    bool limits_score = !isnan(limits->score) || !isnan(limits->expect) || !isnan(limits->significance);
    if (limits_score && !doubtful)
        return;
    pk_buffer count = {0};
    if (doubtful)
        pk_buffer_printf(&count, ", and %zu of the %zu matches kept fail it", doubtful, kept->count);
    pk_job_warn(job,
                "%s: beside other filters the default `q-value` of 0.01 does not apply%s; give it to control "
                "the false discovery rate, or give 1",
                input, pk_buffer_string(&count));
    pk_buffer_free(&count);
}

static pk_status filter(pk_job *job, const void *context, const char *input, pk_match_set *set,
                        pk_error *error)
{
    const criteria *self = context;
    if (self->limits.model)
        PK_TRY(pk_predict_retention(job, &self->model, input, set, error));
    PK_TRY(check_scores(&self->limits, input, set, error));
    pk_buffer scratch = {0};
    size_t read = set->count;
    set->count = 0;
    for (size_t i = 0; i < read; i++)
        if (passes(self, set, &set->matches[i], &scratch))
            set->matches[set->count++] = set->matches[i];
    set->failed |= scratch.failed;
    pk_buffer_free(&scratch);
    warn_of_unrated(job, &self->limits, input, set);
    size_t rejected = 0;
    for (size_t i = 0; i < set->count; i++)
        rejected += set->matches[i].rejected;
    if (rejected)
        pk_job_warn(job, "%s: it marks %zu of the matches kept as rejected, and so does the output", input,
                    rejected);
    pk_match_set_drop_unused_proteins(set);
    pk_add_tally(job, "matches", read);
    pk_add_tally(job, "kept", set->count);
    pk_job_note(job, "%s: read %zu match%s; kept %zu, in %zu protein%s", input, read, read == 1 ? "" : "es",
                set->count, set->protein_count, pk_plural(set->protein_count));
    return pk_match_set_status(set, error);
}

static pk_status prepare(const pk_job *job, criteria *self, pk_error *error)
{
    options *limits = &self->limits;
    bool filtered = false;
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        filtered |= entry->own && entry->text && entry->param->type != PK_PARAM_FLAG &&
                    entry->param->offset != offsetof(options, model);
    limits->q_value = filtered ? limits->q_value : PK_CONFIDENT_Q_VALUE;
    for (const char *const *path = pk_listed_files(job, "proteins"); *path; path++)
        PK_TRY(read_accessions(*path, &self->wanted, error));
    for (const char *const *path = pk_listed_files(job, "exclude-proteins"); *path; path++)
        PK_TRY(read_accessions(*path, &self->unwanted, error));
    return limits->model ? pk_rt_model_read(limits->model, &self->model, error) : PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    criteria self = {.limits = *(const options *)job->options};
    pk_status status = prepare(job, &self, error);
    if (status == PK_OK)
        status = pk_edit_matches(job, filter, &self, error);
    pk_dictionary_free(&self.wanted);
    pk_dictionary_free(&self.unwanted);
    pk_rt_model_free(&self.model);
    return status;
}

const pk_stage *pk_idfilter_stage(void)
{
    static const pk_stage STAGE = {
        .name = "idfilter",
        .summary = "keep the matches that can be trusted",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}

/* Which sample is in which run and channel. */
#include "core/model/match_runs.h"
#include "io/features/sample_sheet.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/quantify/steps.h"
#include "run/sample_names.h"

#include <string.h>
#include <strings.h>

/* Those that stand beside the samples' columns in some table. */
static const char *const FIXED_COLUMNS[] = {"mz",       "charge",        "rt",       "peptide",
                                            "fraction", "protein_group", "proteins", "genes",
                                            "q_value",  "peptides",      "unique",   "ions"};

typedef struct layout {
    pk_job *job;
    pk_quantitation *study;
    const char *sheet, **paths; /* of the runs, spelled as a sheet would */
    pk_dictionary samples, fractions;
    pk_buffer name;
} layout;

static const char *base_name(const char *path)
{
    const char *start = path;
    for (; *path; path++)
        start = (*path == '/' || *path == '\\') && path[1] ? path + 1 : start;
    return start;
}

/* Higher for a closer likeness: the path, its end, or the name without extensions, which lets a sheet name
 * the vendor's file that the run was converted from. */
static int likeness(const char *listed, const char *path)
{
    listed += strncmp(listed, "./", 2) == 0 ? 2 : 0;
    size_t length = strlen(listed), whole = strlen(path), own, stem;
    if (length <= whole && strcmp(path + whole - length, listed) == 0 &&
        (length == whole || path[whole - length - 1] == '/'))
        return length == whole ? 3 : 2;
    const char *name = pk_run_name_in(path, &own), *other = pk_run_name_in(base_name(listed), &stem);
    stem -= stem > 4 && strncasecmp(other + stem - 4, ".raw", 4) == 0 ? 4 : 0;
    return own == stem && strncmp(name, other, own) == 0;
}

/* NULL if the row is of none of the inputs. */
static pk_status find_run(const layout *self, const char *listed, pk_quantified_run **found, pk_error *error)
{
    const pk_quantified_run *rival = NULL;
    int best = 0;
    *found = NULL;
    for (pk_quantified_run *run = self->study->runs; run < self->study->runs + self->study->run_count;
         run++) {
        int level = likeness(listed, self->paths[run - self->study->runs]);
        rival = level > best ? NULL : level && level == best ? run : rival;
        *found = level > best ? run : *found;
        best = level > best ? level : best;
    }
    if (rival && *found)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: '%s' could be %s or %s", self->sheet, listed,
                       (*found)->path, rival->path);
    return PK_OK;
}

static const char *name_sample(layout *self, const pk_sheet_row *row, const pk_quantified_run *run,
                               size_t channel)
{
    const pk_quantitation *study = self->study;
    pk_buffer_restart(&self->name);
    if (*row->sample)
        pk_buffer_text(&self->name, row->sample);
    else if (*row->fraction && (*row->condition || *row->replicate))
        pk_buffer_printf(&self->name, "%s%s%s", row->condition, *row->condition && *row->replicate ? "_" : "",
                         row->replicate);
    else
        pk_buffer_text(&self->name, *row->fraction ? "sample" : run->name);
    bool is_named = *row->sample || (*row->fraction && (*row->condition || *row->replicate));
    if (study->channels && !(is_named && *row->channel))
        pk_buffer_printf(&self->name, "_%s", study->channels[channel]);
    for (size_t i = 0; i < PK_COUNT(FIXED_COLUMNS); i++)
        if (strcmp(pk_buffer_string(&self->name), FIXED_COLUMNS[i]) == 0)
            pk_buffer_text(&self->name, "_sample");
    return pk_buffer_string(&self->name);
}

static pk_status check_sample(const layout *self, const pk_sheet_row *row, const pk_quantified_run *run,
                              size_t number, pk_error *error)
{
    const pk_quantitation *study = self->study;
    const pk_quantified_sample *sample = &study->samples[number];
    for (const pk_quantified_run *other = study->runs; other < study->runs + study->run_count; other++)
        for (size_t k = 0; k < study->channel_count; k++)
            if (other->samples[k] == number && other->fraction == run->fraction)
                return PK_FAIL(error, PK_ERROR_DATA,
                               "%s%s%s and %s are both the sample '%s'%s%s; each needs a sample or a "
                               "fraction of its own",
                               self->sheet ? self->sheet : "", self->sheet ? ": " : "", other->path,
                               run->path, sample->name, *row->fraction ? " in fraction " : "", row->fraction);
    if ((*row->condition && strcmp(row->condition, sample->condition) != 0) ||
        (*row->replicate && strcmp(row->replicate, sample->replicate) != 0))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the sample '%s' has two conditions or replicates",
                       self->sheet, sample->name);
    return PK_OK;
}

static pk_status place_sample(layout *self, const pk_sheet_row *row, pk_quantified_run *run, size_t channel,
                              pk_error *error)
{
    pk_quantitation *study = self->study;
    size_t fraction = pk_dictionary_add(&self->fractions, row->fraction),
           number = pk_dictionary_add(&self->samples, name_sample(self, row, run, channel));
    if (fraction == PK_NO_ENTRY || number == PK_NO_ENTRY || self->name.failed)
        return PK_FAIL_MEMORY(error);
    if (run->samples[channel] != PK_NONE || (run->fraction != PK_NONE && run->fraction != fraction))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: '%s' is listed twice%s", self->sheet, row->file,
                       *row->channel && !study->channels ? "; its channels need `labels` or `reporters`"
                                                         : "");
    run->fraction = fraction;
    study->fractions[fraction] = row->fraction;
    study->fraction_count = self->fractions.count;
    if (number == study->sample_count) {
        const char *name = pk_arena_keep(&self->job->arena, self->name.data);
        if (!name)
            return PK_FAIL_MEMORY(error);
        study->samples[study->sample_count++] =
            (pk_quantified_sample){name, *row->condition ? row->condition : name, row->replicate};
    }
    PK_TRY(check_sample(self, row, run, number, error));
    run->samples[channel] = run->lead = number;
    return PK_OK;
}

/* A reporter may be named as on its vial, such as TMT10-131. */
static bool names_channel(const pk_quantitation *study, const char *text, size_t channel)
{
    return study->kit ? pk_channel_named(study->kit, text, text + strlen(text)) == (int)channel
                      : strcasecmp(text, study->channels[channel]) == 0;
}

/* A row without a channel stands for all of its run's. */
static pk_status place_row(layout *self, const pk_sheet_row *row, pk_quantified_run *run, pk_error *error)
{
    const pk_quantitation *study = self->study;
    bool is_placed = false;
    for (size_t k = 0; k < study->channel_count; k++)
        if (!study->channels || !*row->channel || names_channel(study, row->channel, k)) {
            PK_TRY(place_sample(self, row, run, k, error));
            is_placed = true;
        }
    if (!is_placed)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: '%s' is none of the channels, which go from %s to %s",
                       self->sheet, row->channel, study->channels[0],
                       study->channels[study->channel_count - 1]);
    return PK_OK;
}

/* What is allowed, and yet more often a slip. */
static void warn_of_slips(const layout *self)
{
    const pk_quantitation *study = self->study;
    for (size_t i = 0; i < study->sample_count; i++) {
        const pk_quantified_sample *sample = &study->samples[i], *other = study->samples;
        size_t fractions = 0;
        for (size_t k = 0; k < study->run_count * study->channel_count; k++)
            fractions += study->runs[k / study->channel_count].samples[k % study->channel_count] == i;
        if (fractions < study->fraction_count)
            pk_job_warn(self->job,
                        "%s: the sample '%s' has only %zu of the %zu fractions, so some of its intensities "
                        "will be too low",
                        self->sheet, sample->name, fractions, study->fraction_count);
        while (strcasecmp(other->condition, sample->condition) != 0)
            other++;
        if (strcmp(other->condition, sample->condition) != 0)
            pk_job_warn(self->job, "%s: '%s' and '%s' count as two conditions", self->sheet, other->condition,
                        sample->condition);
    }
}

/* A sheet may have any other columns, so only this shows a heading that is misspelled. */
static void note_columns(const layout *self, const pk_sheet_row *row)
{
    pk_job_note(self->job, "%s: the columns that count are: file%s%s%s%s%s", self->sheet,
                *row->sample ? ", sample" : "", *row->condition ? ", condition" : "",
                *row->replicate ? ", replicate" : "", *row->fraction ? ", fraction" : "",
                *row->channel && self->study->channels ? ", channel" : "");
}

static pk_status place_sheet(layout *self, pk_error *error)
{
    pk_sample_sheet sheet;
    PK_TRY(pk_sample_sheet_read(self->sheet, &self->job->arena, &sheet, error));
    if (!(self->paths = PK_TAKE(&self->job->arena, const char *, self->study->run_count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < self->study->run_count; i++)
        if (!(self->paths[i] = pk_keep_plain_name(&self->job->arena, self->study->runs[i].path)))
            return PK_FAIL_MEMORY(error);
    for (const pk_sheet_row *row = sheet.rows; row && row < sheet.rows + sheet.count; row++) {
        pk_quantified_run *run;
        PK_TRY(find_run(self, row->file, &run, error));
        if (run)
            PK_TRY(place_row(self, row, run, error));
        else
            pk_job_warn(self->job, "%s: '%s' is not among the runs, and is left out", self->sheet, row->file);
    }
    for (size_t i = 0; i < self->study->run_count; i++)
        if (self->study->runs[i].fraction == PK_NONE)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: it has no row for %s", self->sheet,
                           self->study->runs[i].path);
    warn_of_slips(self);
    if (sheet.rows)
        note_columns(self, sheet.rows);
    return PK_OK;
}

static pk_status list_runs(pk_job *job, pk_quantitation *study, pk_error *error)
{
    const char **names;
    PK_TRY(pk_name_inputs(job, &names, error));
    size_t count = job->input_count, channels = study->channel_count;
    size_t *samples = PK_TAKE(&job->arena, size_t, count * channels);
    study->runs = PK_TAKE(&job->arena, pk_quantified_run, count);
    study->samples = PK_TAKE(&job->arena, pk_quantified_sample, count * channels);
    study->fractions = PK_TAKE(&job->arena, const char *, count);
    if (!samples || !study->runs || !study->samples || !study->fractions)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count * channels; i++)
        samples[i] = PK_NONE;
    for (size_t i = 0; i < count; i++)
        study->runs[study->run_count++] = (pk_quantified_run){
            job->inputs[i],      names[i], PK_NONE, samples + i * channels, .searched = PK_NONE,
            .alignment = PK_NONE};
    return PK_OK;
}

/* The runs of a mixture, which are its fractions, have their samples in common. */
static pk_status number_mixtures(pk_job *job, pk_quantitation *study, pk_error *error)
{
    if (!(study->mixtures = PK_TAKE(&job->arena, size_t, study->sample_count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->sample_count; i++)
        study->mixtures[i] = PK_NONE;
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        size_t mixture = study->mixture_count;
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] != PK_NONE && study->mixtures[run->samples[k]] < mixture)
                mixture = study->mixtures[run->samples[k]];
        study->mixture_count += mixture == study->mixture_count;
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] != PK_NONE)
                study->mixtures[run->samples[k]] = mixture;
    }
    return PK_OK;
}

pk_status pk_lay_out_samples(pk_job *job, const char *sheet, pk_quantitation *study, pk_error *error)
{
    static const pk_sheet_row UNLISTED = {"", "", "", "", "", ""};
    PK_TRY(list_runs(job, study, error));
    layout self = {job, study, .sheet = sheet};
    pk_status status = sheet ? place_sheet(&self, error) : PK_OK;
    for (size_t i = 0; !sheet && status == PK_OK && i < study->run_count; i++)
        status = place_row(&self, &UNLISTED, &study->runs[i], error);
    pk_dictionary_free(&self.samples);
    pk_dictionary_free(&self.fractions);
    pk_buffer_free(&self.name);
    return status == PK_OK && study->channels ? number_mixtures(job, study, error) : status;
}

#include "run/view/study/study.h"

#include "core/name_list.h"
#include "io/table/table.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A spreadsheet may have rounded the m/z by which the tables' rows are compared. */
static const double SAME_MZ = 1e-3;

typedef struct reading {
    pk_study *study;
    pk_table *table;
    size_t row, *places; /* of the samples' columns, for each ending in turn */
    pk_dictionary groups, peptides, runs;
    size_t run_capacity, protein_capacity, peptide_capacity, ion_capacity;
    bool failed; /* for want of memory */
} reading;

/* One file of the folder. */
typedef struct part {
    const char *name;
    const pk_column *columns;
    size_t column_count;
    const char *endings[3]; /* that follow a sample's name in its headings */
    pk_status (*read_row)(reading *self, pk_error *error);
    bool follows_ions; /* row by row */
} part;

static const char *keep(reading *self, size_t column)
{
    const char *text = pk_arena_keep(&self->study->arena, pk_table_text(self->table, column));
    self->failed |= !text;
    return text ? text : "";
}

static pk_status read_real(reading *self, size_t place, double *value, pk_error *error)
{
    *value = NAN;
    return place == SIZE_MAX || pk_is_missing(pk_table_cell(self->table, place))
               ? PK_OK
               : pk_table_cell_real(self->table, place, value, error);
}

static pk_status read_float(reading *self, size_t place, float *value, pk_error *error)
{
    double real;
    PK_TRY(read_real(self, place, &real, error));
    *value = (float)real;
    return PK_OK;
}

static pk_status read_intensities(reading *self, float **intensities, pk_error *error)
{
    if (!(*intensities = PK_TAKE(&self->study->arena, float, self->study->samples.count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < self->study->samples.count; i++)
        PK_TRY(read_float(self, self->places[i], &(*intensities)[i], error));
    return PK_OK;
}

/* The row's number becomes that of its name. */
static pk_status add_key(reading *self, pk_dictionary *keys, const char *key, pk_error *error)
{
    size_t number = pk_dictionary_add(keys, key);
    if (number == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    return number == self->row
               ? PK_OK
               : PK_FAIL_AT_LINE(pk_table_source(self->table), error, "'%.60s' has a row already", key);
}

enum { RUN, RUN_FRACTION, STATE, REFERENCE, SAMPLES, RUN_FILE };
static const pk_column RUN_COLUMNS[] = {
    {"run", .required = true}, {.names = "fraction"},         {.names = "state"},
    {.names = "reference"},    {"samples", .required = true}, {"file", .required = true}};

static pk_status read_run(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    char *names = pk_arena_keep(&study->arena, pk_table_text(self->table, SAMPLES));
    bool *has_sample = PK_TAKE_ZEROED(&study->arena, bool, study->samples.count);
    if (!names || !has_sample || !PK_RESERVE(study->runs, self->run_capacity, self->row + 1))
        return PK_FAIL_MEMORY(error);
    for (char *name; (name = strsep(&names, ";"));) {
        size_t sample = pk_dictionary_find(&study->samples, pk_restore_listed_name(name));
        if (sample != PK_NO_ENTRY)
            has_sample[sample] = true;
    }
    study->runs[study->run_count++] =
        (pk_study_run){keep(self, RUN),     keep(self, RUN_FRACTION),
                       keep(self, STATE),   keep(self, RUN_FILE),
                       has_sample,          .is_aligned = *pk_table_text(self->table, REFERENCE),
                       .input = PK_NO_ENTRY};
    return add_key(self, &self->runs, study->runs[self->row].name, error);
}

enum { WARPED_RUN, MEASURED, ALIGNED };
static const pk_column WARP_COLUMNS[] = {
    {"run", .required = true}, {"rtoriginal", .required = true}, {"rt", .required = true}};

static pk_status read_knot(reading *self, pk_error *error)
{
    size_t run = pk_dictionary_find(&self->runs, pk_table_text(self->table, WARPED_RUN));
    double measured, aligned;
    PK_TRY(pk_table_real(self->table, MEASURED, &measured, error));
    PK_TRY(pk_table_real(self->table, ALIGNED, &aligned, error));
    pk_polyline *warp = run == PK_NO_ENTRY ? NULL : &self->study->runs[run].warp;
    if (warp && warp->count && !(measured > warp->from[warp->count - 1]))
        return PK_FAIL_AT_LINE(pk_table_source(self->table), error, "the run's times do not rise");
    return warp ? pk_polyline_add(warp, measured, aligned, error) : PK_OK;
}

enum { GROUP, ACCESSIONS, Q_VALUE, GENES, PEPTIDE = GENES, UNIQUE };
static const pk_column PROTEIN_COLUMNS[] = {{"proteingroup", .required = true},
                                            {"proteins", .required = true},
                                            {"qvalue", .required = true},
                                            {.names = "genes"}};
static const pk_column PEPTIDE_COLUMNS[] = {{"proteingroup", .required = true},
                                            {"proteins", .required = true},
                                            {"qvalue", .required = true},
                                            {"peptide", .required = true},
                                            {.names = "unique"}};

/* Its number as plain text, however a program has saved it; "" for none. */
static pk_status read_group(reading *self, const char **group, pk_error *error)
{
    int64_t number = 0;
    char text[32] = "";
    if (!pk_is_missing(pk_table_text(self->table, GROUP))) {
        PK_TRY(pk_table_integer(self->table, GROUP, &number, error));
        snprintf(text, sizeof text, "%lld", (long long)number);
    }
    return (*group = pk_arena_keep(&self->study->arena, text)) ? PK_OK : PK_FAIL_MEMORY(error);
}

static pk_status read_protein(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    if (!PK_RESERVE(study->proteins, self->protein_capacity, self->row + 1))
        return PK_FAIL_MEMORY(error);
    pk_study_protein *protein = &study->proteins[study->protein_count++];
    *protein = (pk_study_protein){.accessions = keep(self, ACCESSIONS), .genes = keep(self, GENES)};
    PK_TRY(read_group(self, &protein->group, error));
    PK_TRY(add_key(self, &self->groups, protein->group, error));
    PK_TRY(read_real(self, pk_table_place(self->table, Q_VALUE), &protein->q_value, error));
    return read_intensities(self, &protein->intensities, error);
}

static pk_status read_peptide(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    const char *group;
    PK_TRY(read_group(self, &group, error));
    if (!PK_RESERVE(study->peptides, self->peptide_capacity, self->row + 1))
        return PK_FAIL_MEMORY(error);
    pk_study_peptide *peptide = &study->peptides[study->peptide_count++];
    *peptide = (pk_study_peptide){keep(self, PEPTIDE), keep(self, ACCESSIONS),
                                  pk_dictionary_find(&self->groups, group),
                                  .is_unique = strcmp(pk_table_text(self->table, UNIQUE), "1") == 0};
    if (peptide->protein != PK_NO_ENTRY)
        study->proteins[peptide->protein].peptide_count++;
    PK_TRY(add_key(self, &self->peptides, peptide->peptide, error));
    PK_TRY(read_real(self, pk_table_place(self->table, Q_VALUE), &peptide->q_value, error));
    return read_intensities(self, &peptide->intensities, error);
}

enum { MZ, CHARGE, RT, ION_PEPTIDE, FRACTION };
static const pk_column ION_COLUMNS[] = {{"mz", .required = true},
                                        {"charge", .required = true},
                                        {"rt", .required = true},
                                        {"peptide", .required = true},
                                        {.names = "fraction"}};

static pk_status read_ion(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    pk_study_value *values = PK_TAKE(&study->arena, pk_study_value, study->samples.count);
    if (!values || !PK_RESERVE(study->ions, self->ion_capacity, self->row + 1))
        return PK_FAIL_MEMORY(error);
    pk_study_ion *ion = &study->ions[study->ion_count++];
    *ion =
        (pk_study_ion){.name = keep(self, ION_PEPTIDE), .fraction = keep(self, FRACTION), .values = values};
    ion->peptide = pk_dictionary_find(&self->peptides, ion->name);
    PK_TRY(pk_table_real(self->table, MZ, &ion->mz, error));
    PK_TRY(pk_table_real(self->table, RT, &ion->rt, error));
    PK_TRY(pk_table_charge(self->table, CHARGE, &ion->charge, error));
    for (size_t i = 0; i < study->samples.count; i++)
        PK_TRY(read_float(self, self->places[i], &values[i].intensity, error));
    return PK_OK;
}

static pk_status check_same_ion(reading *self, pk_error *error)
{
    double mz;
    PK_TRY(pk_table_real(self->table, MZ, &mz, error));
    return fabs(mz - self->study->ions[self->row].mz) < SAME_MZ
               ? PK_OK
               : PK_FAIL_AT_LINE(pk_table_source(self->table), error,
                                 "this is another ion than in that row of ions.tsv; one of them has been "
                                 "sorted or edited");
}

static pk_status read_origins(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    for (size_t i = 0; i < study->samples.count; i++) {
        size_t origin = pk_dictionary_add(&study->origins, pk_table_cell(self->table, self->places[i]));
        self->failed |= origin == PK_NO_ENTRY;
        study->ions[self->row].values[i].origin = (uint32_t)origin;
    }
    return check_same_ion(self, error);
}

static pk_status read_transfers(reading *self, pk_error *error)
{
    for (size_t i = 0; i < self->study->samples.count; i++)
        PK_TRY(read_float(self, self->places[i], &self->study->ions[self->row].values[i].q_value, error));
    return check_same_ion(self, error);
}

static pk_status read_places(reading *self, pk_error *error)
{
    size_t count = self->study->samples.count;
    for (size_t i = 0; i < count; i++) {
        pk_study_value *value = &self->study->ions[self->row].values[i];
        PK_TRY(read_real(self, self->places[i], &value->mz, error));
        PK_TRY(read_float(self, self->places[count + i], &value->start, error));
        PK_TRY(read_float(self, self->places[2 * count + i], &value->end, error));
    }
    return PK_OK;
}

#define COLUMNS(list) list, PK_COUNT(list)
static const part PARTS[] = {
    {"runs.tsv", COLUMNS(RUN_COLUMNS), .read_row = read_run},
    {"warps.tsv", COLUMNS(WARP_COLUMNS), .read_row = read_knot},
    {"proteins.tsv", COLUMNS(PROTEIN_COLUMNS), {""}, .read_row = read_protein},
    {"peptides.tsv", COLUMNS(PEPTIDE_COLUMNS), {""}, .read_row = read_peptide},
    {"ions.tsv", COLUMNS(ION_COLUMNS), {""}, .read_row = read_ion},
    {"origins.tsv", COLUMNS(ION_COLUMNS), {""}, read_origins, true},
    {"transfers.tsv", COLUMNS(ION_COLUMNS), {""}, read_transfers, true},
    {"places.tsv", NULL, 0, {":mz", ":start", ":end"}, read_places, true},
};

/* The sample whose heading this is, or PK_NO_ENTRY. */
static size_t sample_of(reading *self, const char *heading, const char *ending, bool may_be_new)
{
    pk_study *study = self->study;
    heading = pk_unguarded_text(heading);
    size_t length = strlen(heading), size = strlen(ending);
    if (length <= size || strcmp(heading + length - size, ending) != 0)
        return PK_NO_ENTRY;
    char *name = strndup(heading, length - size);
    size_t sample = !name        ? PK_NO_ENTRY
                    : may_be_new ? pk_dictionary_add(&study->samples, name)
                                 : pk_dictionary_find(&study->samples, name);
    self->failed |= !name || (may_be_new && sample == PK_NO_ENTRY);
    free(name);
    return sample;
}

static pk_status find_columns(reading *self, const part *file, pk_error *error)
{
    size_t count = self->study->samples.count;
    for (size_t kind = 0; kind < PK_COUNT(file->endings) && file->endings[kind]; kind++) {
        size_t *places = self->places + kind * count;
        for (size_t i = 0; i < count; i++)
            places[i] = SIZE_MAX;
        for (size_t place = 0; place < pk_table_width(self->table); place++) {
            size_t sample = sample_of(self, pk_table_heading(self->table, place), file->endings[kind], false);
            if (sample != PK_NO_ENTRY)
                places[sample] = place;
        }
        for (size_t i = 0; i < count && !self->failed; i++)
            if (places[i] == SIZE_MAX)
                return PK_FAIL(error, PK_ERROR_DATA, "%s: there is no column '%.60s%s'",
                               pk_table_source(self->table)->name,
                               pk_dictionary_word(&self->study->samples, i), file->endings[kind]);
    }
    return self->failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

static pk_status open_part(reading *self, const part *file, pk_error *error)
{
    const char *path = pk_study_path(self->study, file->name);
    pk_table_close(self->table);
    self->table = NULL;
    return path ? pk_table_open(path, file->columns, file->column_count, &self->table, error)
                : PK_FAIL_MEMORY(error);
}

static pk_status read_part(reading *self, const part *file, pk_error *error)
{
    PK_TRY(open_part(self, file, error));
    PK_TRY(find_columns(self, file, error));
    pk_status status;
    for (self->row = 0; (status = pk_table_next(self->table, error)) == PK_OK; self->row++) {
        if (!file->follows_ions || self->row < self->study->ion_count)
            PK_TRY(file->read_row(self, error));
        if (self->failed)
            return PK_FAIL_MEMORY(error);
    }
    if (status == PK_END && file->follows_ions && self->row != self->study->ion_count)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: it has %zu rows, and ions.tsv has %zu; one of them has been edited",
                       pk_table_source(self->table)->name, self->row, self->study->ion_count);
    return status == PK_END ? PK_OK : status;
}

/* The samples are read from the table of places, since people add columns of their own to the others. */
static pk_status read_parts(reading *self, pk_error *error)
{
    pk_study *study = self->study;
    const part *places = &PARTS[PK_COUNT(PARTS) - 1];
    PK_TRY(open_part(self, places, error));
    for (size_t place = 0; place < pk_table_width(self->table); place++)
        sample_of(self, pk_table_heading(self->table, place), places->endings[0], true);
    if (self->failed ||
        !(self->places = PK_TAKE(&study->arena, size_t, PK_COUNT(PARTS->endings) * study->samples.count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < PK_COUNT(PARTS); i++)
        PK_TRY(read_part(self, &PARTS[i], error));
    return PK_OK;
}

pk_status pk_study_read(const char *folder, pk_study *study, pk_error *error)
{
    *study = (pk_study){.folder = folder};
    reading self = {.study = study};
    pk_status status = read_parts(&self, error);
    pk_table_close(self.table);
    pk_dictionary_free(&self.groups);
    pk_dictionary_free(&self.peptides);
    pk_dictionary_free(&self.runs);
    return status;
}

void pk_study_free(pk_study *study)
{
    for (size_t i = 0; i < study->run_count; i++)
        pk_polyline_free(&study->runs[i].warp);
    free(study->runs);
    free(study->proteins);
    free(study->peptides);
    free(study->ions);
    pk_dictionary_free(&study->samples);
    pk_dictionary_free(&study->origins);
    pk_arena_free(&study->arena);
}

static bool holds_file(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX && access(path, F_OK) == 0;
}

bool pk_holds_study(const char *path)
{
    return holds_file(path, "ions.tsv") && holds_file(path, "runs.tsv");
}

const char *pk_study_path(pk_study *study, const char *name)
{
    size_t length = strlen(study->folder), size = length + strlen(name) + 2;
    char *path = PK_TAKE(&study->arena, char, size);
    if (path)
        snprintf(path, size, "%s%s%s", study->folder, length && study->folder[length - 1] == '/' ? "" : "/",
                 name);
    return path;
}

pk_study_run *pk_study_run_of(const pk_study *study, const pk_study_ion *ion, size_t sample)
{
    for (size_t i = 0; i < study->run_count; i++) {
        pk_study_run *run = &study->runs[i];
        if (run->has_sample[sample] && (!*ion->fraction || strcmp(run->fraction, ion->fraction) == 0))
            return run;
    }
    return NULL;
}

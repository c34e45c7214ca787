/* The identifications of a set of runs, summed by protein. */
#include "run/report/report.h"

#include "io/fasta.h"
#include "io/matches/match_file.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/report/coverage.h"
#include "run/search/match_files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct protein_tally {
    size_t number; /* of its accession */
    const char *description;
    pk_dictionary peptides; /* without modifications */
    size_t spectra, runs, last_run;
    const pk_protein *entry; /* of the database; NULL if it is not there */
    bool *covered;
    double coverage;
} protein_tally;

typedef struct census {
    pk_report *output;
    pk_match_set *sets;
    size_t set_count, run_count;
    pk_dictionary accessions;
    protein_tally *proteins;
    size_t count, capacity;
    pk_buffer residues;
    pk_fasta fasta;
} census;

static pk_status count_match(census *self, const pk_match_set *set, const pk_match *match, pk_error *error)
{
    size_t run = self->run_count;
    const pk_protein_hit *hit = pk_match_leading_protein(set, match);
    if (!hit && !match->evidence_count)
        return PK_OK;
    hit = hit ? hit : pk_match_protein(set, match, 0);
    size_t number = pk_dictionary_add(&self->accessions, hit->accession);
    if (number == PK_NO_ENTRY || !PK_RESERVE(self->proteins, self->capacity, number + 1))
        return PK_FAIL_MEMORY(error);
    protein_tally *protein = &self->proteins[number];
    if (number == self->count)
        self->proteins[self->count++] = (protein_tally){number, hit->description, .coverage = NAN};
    protein->runs += !protein->spectra++ || protein->last_run != run;
    protein->last_run = run;
    pk_buffer_clear(&self->residues);
    pk_buffer_residues(&self->residues, match->peptide);
    if (pk_dictionary_add(&protein->peptides, pk_buffer_string(&self->residues)) == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    return pk_buffer_status(&self->residues, error);
}

/* Counts the matches from `*next` on that are of one run, and moves past them. */
static pk_status count_run(census *self, const pk_match_set *set, size_t run, size_t *next, const char *name,
                           const char *path, pk_html_table *table, pk_error *error)
{
    pk_subject *shown = self->output->shown;
    size_t spectra = 0, accepted = 0, unjudged = 0;
    self->run_count++;
    for (; *next < set->count && set->matches[*next].run == run; ++*next) {
        const pk_match *match = &set->matches[*next];
        spectra += match->rank == 1;
        if (!pk_match_is_accepted(match, shown->wanted->q_value))
            continue;
        accepted++;
        unjudged += isnan(match->q_value) != 0;
        PK_TRY(count_match(self, set, match, error));
    }
    if (unjudged)
        pk_job_warn(shown->job,
                    "%s: matches without a q-value are all counted, here %zu; run 'peakline idfilter' first",
                    path, unjudged);

    pk_html_cell(table, name);
    pk_html_cell(table, path);
    pk_html_cell(table, pk_say_count(spectra).text);
    pk_html_cell(table, pk_say_count(accepted).text);
    pk_html_cell(table, pk_say_count(unjudged).text);
    return PK_OK;
}

/* An only run goes by the name of its input. */
static pk_status count_input(census *self, size_t input, const char *path, pk_html_table *table,
                             pk_error *error)
{
    pk_subject *shown = self->output->shown;
    const pk_match_set *set = &self->sets[input];
    const char **names = pk_match_run_names(set, &shown->arena);
    if (!names)
        return PK_FAIL_MEMORY(error);
    if (pk_match_set_run_count(set) == 1)
        PK_TRY(pk_short_name(&shown->arena, shown->inputs[input], names, error));
    for (size_t run = 0, next = 0; run < pk_match_set_run_count(set); run++)
        PK_TRY(count_run(self, set, run, &next, names[run], path, table, error));
    return PK_OK;
}

/* `paths` gets the file of each input, or NULL. */
static pk_status read_sets(census *self, const char ***paths, pk_error *error)
{
    pk_subject *shown = self->output->shown;
    const char *list = shown->kind == PK_KIND_MATCHES ? NULL : shown->wanted->ids;
    PK_TRY(pk_split_paths(shown, "ids", list && strchr(list, ',') ? list : NULL, paths, error));
    if (!(self->sets = PK_TAKE(&shown->arena, pk_match_set, shown->count)))
        return PK_FAIL_MEMORY(error);
    for (; self->set_count < shown->count; self->set_count++) {
        pk_match_set_init(&self->sets[self->set_count]);
        if (!list || !strchr(list, ','))
            (*paths)[self->set_count] = list ? list : shown->inputs[self->set_count];
    }
    if (list)
        return pk_read_matches_of_inputs(shown->job, list, "run", self->sets, error);
    for (size_t i = 0; i < shown->count; i++) {
        PK_TRY(pk_matches_read(shown->inputs[i], &self->sets[i], error));
        pk_warn_of_match_doubts(shown->job, shown->inputs[i], &self->sets[i]);
    }
    return PK_OK;
}

static pk_status cover(protein_tally *protein, const pk_protein *entry, pk_arena *arena, pk_error *error)
{
    protein->entry = entry;
    protein->description = entry->description;
    if (!(protein->covered = PK_TAKE(arena, bool, entry->length)))
        return PK_FAIL_MEMORY(error);
    return pk_cover_sequence(entry->sequence, &protein->peptides, arena, protein->covered, &protein->coverage,
                             error);
}

static pk_status cover_proteins(census *self, pk_subject *shown, pk_error *error)
{
    PK_TRY(pk_fasta_read(pk_listed_files(shown->job, "fasta"), &self->fasta, error));
    size_t absent = self->count;
    for (size_t i = 0; i < self->fasta.count; i++) {
        size_t number = pk_dictionary_find(&self->accessions, self->fasta.proteins[i].name);
        if (number >= self->count || self->proteins[number].entry)
            continue;
        PK_TRY(cover(&self->proteins[number], &self->fasta.proteins[i], &shown->arena, error));
        absent--;
    }
    if (absent)
        pk_job_warn(shown->job,
                    "%s: lacks %zu of the %zu identified proteins, whose coverage is left out; give the "
                    "file that was searched",
                    shown->wanted->fasta, absent, self->count);
    return PK_OK;
}

static int by_spectra(const void *a, const void *b)
{
    const protein_tally *first = a, *second = b;
    if (first->spectra != second->spectra)
        return first->spectra < second->spectra ? 1 : -1;
    return (first->number > second->number) - (first->number < second->number);
}

static void list_proteins(const census *self)
{
    pk_buffer *page = &self->output->page;
    pk_html_table table = pk_html_begin_table(page, "Protein|Description|>Peptides|>Spectra|>Runs|>Coverage");
    for (size_t i = 0; i < self->count && i < PK_MOST_REPORT_ROWS; i++) {
        const protein_tally *protein = &self->proteins[i];
        pk_html_cell(&table, pk_dictionary_word(&self->accessions, protein->number));
        pk_html_cell(&table, protein->description);
        pk_html_cell(&table, pk_say_count(protein->peptides.count).text);
        pk_html_cell(&table, pk_say_count(protein->spectra).text);
        pk_html_cell(&table, pk_say_count(protein->runs).text);
        pk_html_cell(&table,
                     (protein->entry ? pk_say_percent(protein->coverage) : pk_say_fixed(NAN, 0)).text);
    }
    pk_html_end_table(&table);
    if (self->count > PK_MOST_REPORT_ROWS)
        pk_html_element(
            page, "p",
            pk_say("These are the %d of %zu proteins with most spectra.", PK_MOST_REPORT_ROWS, self->count)
                .text);
    for (size_t i = 0; i < self->count && i < PK_MOST_SEQUENCES; i++) {
        const protein_tally *protein = &self->proteins[i];
        if (!protein->entry)
            continue;
        pk_html_element(
            page, "h3",
            pk_say("%s: %s sequence coverage", protein->entry->name, pk_say_percent(protein->coverage).text)
                .text);
        pk_html_sequence(page, protein->entry->sequence, protein->covered);
    }
}

static pk_status compose(census *self, pk_error *error)
{
    pk_report *output = self->output;
    pk_subject *shown = output->shown;
    const char **paths = NULL;
    PK_TRY(read_sets(self, &paths, error));
    pk_html_element(&output->page, "h2", "Identifications");
    pk_html_table table = pk_html_begin_table(
        &output->page, "Run|File|>Spectra with a match|>Accepted|>Of these, without a q-value");
    for (size_t i = 0; i < shown->count; i++)
        if (paths[i])
            PK_TRY(count_input(self, i, paths[i], &table, error));
    pk_html_end_table(&table);
    if (shown->kind == PK_KIND_MATCHES)
        output->found =
            pk_say("the identifications of %zu run%s", self->run_count, pk_plural(self->run_count));
    if (shown->wanted->fasta)
        PK_TRY(cover_proteins(self, shown, error));
    output->found = pk_say("%s; %zu protein%s", output->found.text, self->count, pk_plural(self->count));
    pk_html_element(&output->page, "p",
                    pk_say("Matches are accepted up to a q-value of %s. A peptide that several proteins "
                           "share counts for the leading one.",
                           pk_say_rounded(shown->wanted->q_value, 4).text)
                        .text);
    if (self->count) {
        qsort(self->proteins, self->count, sizeof *self->proteins, by_spectra);
        list_proteins(self);
    }
    return PK_OK;
}

pk_status pk_report_identifications(pk_report *self, pk_error *error)
{
    census counted = {.output = self};
    pk_status status = compose(&counted, error);
    for (size_t i = 0; i < counted.set_count; i++)
        pk_match_set_free(&counted.sets[i]);
    for (size_t i = 0; i < counted.count; i++)
        pk_dictionary_free(&counted.proteins[i].peptides);
    free(counted.proteins);
    pk_dictionary_free(&counted.accessions);
    pk_buffer_free(&counted.residues);
    pk_fasta_free(&counted.fasta);
    return status;
}

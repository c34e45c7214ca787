/* What a set of runs has identified: counts, protein groups, peptides and sequence coverage. */
#include "run/report/report.h"

#include "io/fasta.h"
#include "run/messages.h"
#include "run/report/census.h"
#include "run/report/coverage.h"

#include <math.h>

/* More runs than this get no column each. */
enum { MOST_RUN_COLUMNS = 12 };

/* Of the first of a group's members that the database has. */
typedef struct covered_protein {
    const pk_protein *entry;
    bool *covered;
    double share;
} covered_protein;

typedef struct identifications {
    pk_report *output;
    const pk_run_inputs *inputs;
    pk_census census;
    pk_fasta fasta;
    covered_protein *coverage; /* for each group */
    const char *columns[MOST_RUN_COLUMNS];
    size_t column_count;
    pk_buffer text;
} identifications;

static pk_status cover_groups(identifications *self, pk_dictionary *names, pk_error *error)
{
    pk_subject *shown = self->output->shown;
    PK_TRY(pk_fasta_read(pk_listed_files(shown->job, "fasta"), &self->fasta, error));
    const pk_protein **entries = PK_TAKE_ZEROED(&shown->arena, const pk_protein *, self->fasta.count);
    for (size_t i = self->fasta.count; entries && i-- > 0;) {
        size_t number = pk_dictionary_add(names, self->fasta.proteins[i].name);
        if (number == PK_NO_ENTRY)
            return PK_FAIL_MEMORY(error);
        entries[number] = &self->fasta.proteins[i];
    }
    size_t absent = 0;
    for (size_t i = 0; entries && i < self->census.group_count; i++) {
        const pk_counted_group *group = self->census.groups[i];
        covered_protein *protein = &self->coverage[i];
        for (size_t k = 0; !protein->entry && k < group->member_count; k++) {
            size_t number = pk_dictionary_find(names, group->members[k]->accession);
            protein->entry = number == PK_NO_ENTRY ? NULL : entries[number];
        }
        absent += !protein->entry;
        if (!protein->entry)
            continue;
        if (!(protein->covered = PK_TAKE(&shown->arena, bool, protein->entry->length)))
            return PK_FAIL_MEMORY(error);
        PK_TRY(pk_cover_sequence(protein->entry->sequence, &group->sequences, &shown->arena, protein->covered,
                                 &protein->share, error));
    }
    if (absent)
        pk_job_warn(shown->job,
                    "%s: lacks %zu of the %zu identified proteins, whose coverage is left out; give the "
                    "file that was searched",
                    shown->wanted->fasta, absent, self->census.group_count);
    return entries ? PK_OK : PK_FAIL_MEMORY(error);
}

static pk_phrase say_findings(const pk_census *census)
{
    return pk_say("%zu protein group%s, %zu peptide%s and %zu match%s", census->group_count,
                  pk_plural(census->group_count), census->peptide_count, pk_plural(census->peptide_count),
                  census->accepted, census->accepted == 1 ? "" : "es");
}

static void list_runs(const identifications *self)
{
    const pk_subject *shown = self->output->shown;
    pk_buffer *page = &self->output->page;
    size_t unjudged = 0;
    pk_html_element(page, "h2", "What was identified");
    pk_html_element(page, "p",
                    pk_say("%s, up to a q-value of %s.", say_findings(&self->census).text,
                           pk_say_rounded(shown->wanted->q_value, 4).text)
                        .text);
    pk_html_table table =
        pk_html_begin_table(page, "Run|>Protein groups|>Peptides|>Accepted|>Spectra with a match|File");
    for (size_t i = 0; i < self->inputs->identified_count; i++) {
        const pk_run_matches *run = &self->inputs->identified[i];
        const pk_counted_run *counts = &self->census.runs[i];
        pk_html_cell(&table, run->name);
        pk_html_cell(&table, pk_say_count(counts->groups).text);
        pk_html_cell(&table, pk_say_count(counts->peptides).text);
        pk_html_cell(&table, pk_say_count(counts->accepted).text);
        pk_html_cell(&table, pk_say_count(counts->spectra).text);
        pk_html_cell(&table, run->path);
        unjudged += counts->unjudged;
        if (counts->unjudged)
            pk_job_warn(
                shown->job,
                "%s: matches without a q-value are all counted, here %zu; run 'peakline idfilter' first",
                run->path, counts->unjudged);
    }
    pk_html_end_table(&table);
    if (unjudged)
        pk_html_warning(page, pk_say("Matches without a q-value are all counted, here %zu.", unjudged).text);
}

static void put_spectra(const identifications *self, pk_html_table *table, size_t all, const size_t *by_run)
{
    size_t runs = 0;
    for (size_t i = 0; i < self->inputs->identified_count; i++)
        runs += by_run[i] > 0;
    pk_html_cell(table, pk_say_count(all).text);
    pk_html_cell(table, pk_say_count(runs).text);
    for (size_t i = 0; i < self->column_count; i++)
        pk_html_cell(table, pk_say_count(by_run[i]).text);
}

static void say_if_cut(pk_buffer *page, size_t count)
{
    if (count > PK_MOST_REPORT_ROWS)
        pk_html_element(
            page, "p", pk_say("These are the %d of %zu with most spectra.", PK_MOST_REPORT_ROWS, count).text);
}

static void list_groups(identifications *self)
{
    pk_buffer *page = &self->output->page;
    bool lacks_q_values = false;
    pk_html_element(page, "h2", "Protein groups");
    pk_html_table table =
        pk_html_begin_wide_table(page, "Protein|>q-value|>Peptides|>Coverage|Description|>Spectra|>Runs",
                                 self->columns, self->column_count);
    for (size_t i = 0; i < self->census.group_count && i < PK_MOST_REPORT_ROWS; i++) {
        const pk_counted_group *group = self->census.groups[i];
        const covered_protein *protein = &self->coverage[i];
        pk_buffer_restart(&self->text);
        for (size_t k = 0; k < group->member_count; k++)
            pk_buffer_printf(&self->text, "%s%s", k ? "; " : "", group->members[k]->accession);
        pk_html_cell(&table, pk_buffer_string(&self->text));
        pk_html_cell(&table, pk_say_q_value(group->q_value).text);
        pk_html_cell(&table, pk_say_count(group->sequences.count).text);
        pk_html_cell(&table, (protein->entry ? pk_say_percent(protein->share) : pk_say_fixed(NAN, 0)).text);
        pk_html_cell(&table, protein->entry ? protein->entry->description : group->members[0]->description);
        put_spectra(self, &table, group->spectra, group->spectra_by_run);
        lacks_q_values |= isnan(group->q_value);
    }
    pk_html_end_table(&table);
    say_if_cut(page, self->census.group_count);
    pk_html_element(
        page, "p",
        "The members of a group cannot be told apart. A peptide that several groups share counts for "
        "the best. Here a peptide's modified forms count as one.");
    if (self->column_count)
        pk_html_element(page, "p", "Under each run's name are its spectra.");
    if (lacks_q_values)
        pk_html_warning(page,
                        "A group without a q-value is listed for any accepted match, and may be false.");
    if (self->inputs->set_count > 1)
        pk_html_element(
            page, "p",
            "A group is listed if any of the files accepts it, and has its lowest q-value. For one "
            "error rate over all runs, search them together.");
}

static void list_peptides(identifications *self)
{
    pk_buffer *page = &self->output->page;
    pk_html_element(page, "h2", "Peptides");
    pk_html_table table = pk_html_begin_wide_table(
        page, "Peptide|>q-value|Protein group|>Charges|>Spectra|>Runs", self->columns, self->column_count);
    for (size_t i = 0; i < self->census.peptide_count && i < PK_MOST_REPORT_ROWS; i++) {
        const pk_counted_peptide *peptide = &self->census.peptides[i];
        const pk_counted_group *group = peptide->group;
        pk_html_cell(&table, peptide->peptide);
        pk_html_cell(&table, pk_say_q_value(peptide->q_value).text);
        pk_buffer_restart(&self->text);
        pk_buffer_text(&self->text, group ? group->members[0]->accession : "none accepted");
        if (group && group->member_count > 1)
            pk_buffer_printf(&self->text, " and %zu more", group->member_count - 1);
        pk_html_cell(&table, pk_buffer_string(&self->text));
        pk_buffer_restart(&self->text);
        for (int charge = 1; charge < 64; charge++)
            if (peptide->charges >> charge & 1)
                pk_buffer_printf(&self->text, "%s%d", self->text.size ? ", " : "", charge);
        pk_html_cell(&table, pk_buffer_string(&self->text));
        put_spectra(self, &table, peptide->spectra, peptide->spectra_by_run);
    }
    pk_html_end_table(&table);
    say_if_cut(page, self->census.peptide_count);
    pk_html_element(
        page, "p",
        "A peptide is listed if one of its matches is accepted, so its own q-value may be higher.");
}

static void show_coverage(const identifications *self)
{
    pk_buffer *page = &self->output->page;
    for (size_t i = 0, shown = 0; i < self->census.group_count && i < PK_MOST_SEQUENCES; i++) {
        const covered_protein *protein = &self->coverage[i];
        if (!protein->entry)
            continue;
        if (!shown++)
            pk_html_element(page, "h2", "Sequence coverage");
        pk_html_element(
            page, "h3",
            pk_say("%s: %s sequence coverage", protein->entry->name, pk_say_percent(protein->share).text)
                .text);
        pk_html_sequence(page, protein->entry->sequence, protein->covered);
    }
}

static pk_status compose(identifications *self, pk_dictionary *names, pk_error *error)
{
    pk_report *output = self->output;
    pk_subject *shown = output->shown;
    size_t runs = self->inputs->identified_count;
    PK_TRY(pk_take_census(&shown->runs, shown->wanted->q_value, &shown->arena, &self->census, error));
    if (!(self->coverage = PK_TAKE_ZEROED(&shown->arena, covered_protein, self->census.group_count)))
        return PK_FAIL_MEMORY(error);
    if (shown->wanted->fasta)
        PK_TRY(cover_groups(self, names, error));
    for (; runs > 1 && runs <= MOST_RUN_COLUMNS && self->column_count < runs; self->column_count++)
        self->columns[self->column_count] = self->inputs->identified[self->column_count].name;
    if (shown->kind == PK_KIND_MATCHES)
        output->found = pk_say("the identifications of %zu run%s", runs, pk_plural(runs));
    output->found = pk_say("%s; %s", output->found.text, say_findings(&self->census).text);
    list_runs(self);
    if (self->census.group_count)
        list_groups(self);
    if (self->census.peptide_count)
        list_peptides(self);
    show_coverage(self);
    return pk_buffer_status(&self->text, error);
}

pk_status pk_report_identifications(pk_report *self, pk_error *error)
{
    identifications listing = {.output = self, .inputs = &self->shown->runs};
    pk_dictionary names = {0};
    pk_status status = compose(&listing, &names, error);
    pk_dictionary_free(&names);
    pk_free_census(&listing.census);
    pk_fasta_free(&listing.fasta);
    pk_buffer_free(&listing.text);
    return status;
}

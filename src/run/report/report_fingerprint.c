#include "run/report/report.h"

#include "run/messages.h"

enum { LISTED_PROTEINS = 5 };

pk_status pk_start_search(const pk_subject *shown, pk_report_search *search, pk_error *error)
{
    const pk_report_options *wanted = shown->job->options;
    search->settings = wanted->fingerprint.search;
    search->settings.top = LISTED_PROTEINS;
    return pk_open_proteins(shown->job, &wanted->fingerprint.digest, &search->database, error);
}

pk_status pk_search_list(const pk_report_search *search, pk_arena *arena, pk_searched_list *list,
                         pk_error *error)
{
    return pk_search_fingerprint(&search->database.index, list->masses, list->count, &search->settings, arena,
                                 &list->result, error);
}

void pk_describe_search(pk_buffer *page, const pk_report_search *search)
{
    pk_tolerance tolerance = search->settings.tolerance;
    pk_html_element(
        page, "p",
        pk_say("The database has %zu protein%s, and the tolerance is %s %s. The expectation is the number of "
               "proteins that would match as well by chance; below %s, a protein is identified.",
               search->database.fasta.count, pk_plural(search->database.fasta.count),
               pk_say_rounded(tolerance.value, 6).text, tolerance.unit == PK_PPM ? "ppm" : "Da",
               pk_say_rounded(search->settings.expect, 6).text)
            .text);
}

static void list_peptides(pk_buffer *page, const pk_indexed_proteins *database, const pk_searched_list *list,
                          const pk_fingerprint_hit *hit)
{
    pk_buffer sequence = {0};
    pk_html_table table = pk_html_begin_table(
        page, ">Residues|Peptide|>Missed cuts|>Measured (Da)|>Calculated (Da)|>Error (ppm)|>Intensity");
    for (const pk_matched_peptide *match = hit->peptides; match < hit->peptides + hit->matched; match++) {
        const pk_peptide *peptide = &match->form.peptide;
        pk_buffer_restart(&sequence);
        pk_peptidoform_format(&match->form, &database->index.space.rules, &sequence);
        pk_html_cell(
            &table,
            pk_say("%zu\u2013%zu", peptide->start + 1, peptide->start + (size_t)peptide->length).text);
        pk_html_cell(&table, pk_buffer_string(&sequence));
        pk_html_cell(&table, pk_say_count((size_t)peptide->missed_cleavages).text);
        pk_html_cell(&table, pk_say_fixed(list->masses[match->peak].mass, 4).text);
        pk_html_cell(&table, pk_say_fixed(match->form.mass, 4).text);
        pk_html_cell(&table, pk_say_fixed(match->error_ppm, 1).text);
        pk_html_cell(&table, pk_say_rounded(list->masses[match->peak].intensity, 4).text);
    }
    pk_html_end_table(&table);
    page->failed |= sequence.failed;
    pk_buffer_free(&sequence);
}

pk_status pk_report_fingerprint_hit(pk_report *self, const pk_indexed_proteins *database,
                                    const pk_searched_list *list, const pk_fingerprint_hit *hit,
                                    const char *where, pk_error *error)
{
    const pk_protein *protein = &database->fasta.proteins[hit->protein];
    bool *covered = PK_TAKE_ZEROED(&self->shown->arena, bool, protein->length);
    if (!covered)
        return PK_FAIL_MEMORY(error);
    for (const pk_matched_peptide *match = hit->peptides; match < hit->peptides + hit->matched; match++)
        for (int i = 0; i < match->form.peptide.length; i++)
            covered[match->form.peptide.start + (size_t)i] = true;
    pk_html_element(
        &self->page, "h3",
        pk_say("%s%s: %s sequence coverage", protein->name, where, pk_say_percent(hit->coverage).text).text);
    pk_html_element(&self->page, "p", protein->description);
    pk_html_sequence(&self->page, protein->sequence, covered);
    pk_buffer_printf(&self->page, "<details%s><summary>%zu matched masses</summary>\n",
                     *where ? "" : " open=\"open\"", hit->matched);
    list_peptides(&self->page, database, list, hit);
    pk_buffer_text(&self->page, "</details>\n");
    return PK_OK;
}

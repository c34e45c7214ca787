#include "run/report/report.h"

#include "plot/molecules/molecule_figure.h"
#include "run/figures/shown_molecules.h"
#include "run/messages.h"

enum { MOST_CLOSE_UPS = 4 };

static void describe(pk_report *self, const pk_shown_molecules *loaded)
{
    const pk_molecule_view *view = &loaded->found.view;
    const pk_deconvolution *result = loaded->found.result;
    size_t resolved = 0;
    for (size_t i = 0; i < view->count; i++)
        resolved += view->molecules[i].resolved;
    pk_html_element(&self->page, "h2", "What was found");
    pk_html_table facts = pk_html_begin_table(&self->page, NULL);
    pk_html_fact(&facts, "Signal",
                 pk_say("%s, with %zu %s", loaded->origin.text, view->points.count,
                        view->is_centroided ? "centroids" : "profile points")
                     .text);
    pk_html_fact(&facts, "Molecules",
                 view->count ? pk_say("%zu, %zu with resolved isotopes", view->count, resolved).text
                             : "none");
    if (view->count)
        pk_html_fact(&facts, "The strongest",
                     pk_say("%s Da, %s", pk_say_mass(view->molecules).text,
                            view->molecules->resolved ? "monoisotopic" : "average")
                         .text);
    if (resolved < view->count)
        pk_html_fact(&facts, "Charges of unresolved peaks",
                     result->source == PK_SOURCE_ELECTROSPRAY
                         ? "from electrospray series"
                         : "assumed, as in MALDI: no electrospray series shows");
    if (result->doubtful || result->outside)
        pk_html_fact(&facts, "Left out",
                     pk_say("%zu above the q-value, and %zu of other masses or charges", result->doubtful,
                            result->outside)
                         .text);
    pk_html_end_table(&facts);
}

static pk_status draw_family(pk_report *self, pk_molecule_view view, const pk_family *family, pk_error *error)
{
    const pk_molecule *strongest = family->strongest;
    const pk_charge_state *state = pk_strongest_state(strongest);
    view.mass = family->mass;
    view.mz = (pk_range){state->mz + (view.mass.low - strongest->average_mass) / state->charge,
                         state->mz + (view.mass.high - strongest->average_mass) / state->charge};
    pk_figure figure = pk_molecule_figure(&view);
    figure.aspect *= 0.85;
    return pk_report_figure(self, figure,
                            pk_say("Around %s Da: the strongest charge, %s, and the masses from all charges.",
                                   pk_say_mass(strongest).text,
                                   pk_say_charge(state->charge, view.polarity).text)
                                .text,
                            error);
}

static pk_status draw_figures(pk_report *self, const pk_molecule_view *view, pk_error *error)
{
    pk_html_element(&self->page, "h2", "Charge series and masses");
    PK_TRY(pk_report_figure(self, pk_molecule_figure(view),
                            view->count
                                ? "The spectrum with the charge states of its strongest molecules, and "
                                  "below it the zero-charge spectrum."
                                : "The spectrum.",
                            error));
    pk_family_list families;
    PK_TRY(pk_find_families(view, &self->shown->arena, &families, error));
    for (size_t i = 0; i < families.count && i < MOST_CLOSE_UPS; i++)
        PK_TRY(draw_family(self, *view, &families.items[i], error));
    return PK_OK;
}

/* Such as "9, 11–15". */
static pk_phrase say_charges(const pk_molecule *molecule)
{
    const pk_charge_state *states = molecule->states;
    pk_phrase text = {""};
    for (size_t first = 0, last; first < molecule->state_count; first = last + 1) {
        for (last = first;
             last + 1 < molecule->state_count && states[last + 1].charge == states[last].charge + 1;)
            last++;
        text = pk_say("%s%s%d%s", text.text, first ? ", " : "", states[first].charge,
                      last > first ? pk_say("\u2013%d", states[last].charge).text : "");
    }
    return text;
}

static void list_molecules(pk_report *self, const pk_molecule_view *view)
{
    pk_html_element(&self->page, "h2",
                    view->count > PK_MOST_REPORT_ROWS
                        ? pk_say("The %d strongest molecules", PK_MOST_REPORT_ROWS).text
                        : "Molecules");
    pk_html_table table =
        pk_html_begin_table(&self->page, ">Monoisotopic mass (Da)|>Average mass (Da)|>Intensity|>Of the "
                                         "strongest (%)|Charges|Form|>M (Da)|>q-value|>Wrong isotope");
    for (size_t i = 0; i < view->count && i < PK_MOST_REPORT_ROWS; i++) {
        const pk_molecule *molecule = &view->molecules[i];
        pk_html_cell(&table, pk_say_fixed(molecule->resolved ? molecule->mass : NAN, 3).text);
        pk_html_cell(&table, pk_say_fixed(molecule->average_mass, molecule->resolved ? 2 : 1).text);
        pk_html_cell(&table, pk_say_rounded(molecule->intensity, 4).text);
        pk_html_cell(&table, pk_say_fixed(100 * molecule->intensity / view->molecules->intensity, 1).text);
        pk_html_cell(&table, say_charges(molecule).text);
        pk_html_cell(&table, molecule->form);
        const pk_molecule *base = view->molecules, *end = base + view->count;
        while (base < end && base->mass != molecule->base_mass)
            base++;
        pk_html_cell(&table, base < end ? pk_say_mass(base).text : "");
        pk_html_cell(&table, pk_say_fixed(molecule->q_value, 3).text);
        pk_html_cell(&table,
                     molecule->resolved ? pk_say_percent(1 - molecule->isotope_probability[1]).text : "");
    }
    pk_html_end_table(&table);
    pk_html_element(
        &self->page, "p",
        "A molecule whose isotopes are unresolved has only an average mass. M is the molecule that a form is "
        "named after. "
        "The last column is the probability that the monoisotopic mass is that of another isotope.");
}

static pk_status compose(pk_report *self, pk_shown_molecules *loaded, pk_error *error)
{
    PK_TRY(pk_load_molecules(self->shown, loaded, error));
    size_t count = loaded->found.view.count;
    self->found = pk_say("%s; %zu molecule%s", loaded->origin.text, count, pk_plural(count));
    describe(self, loaded);
    PK_TRY(draw_figures(self, &loaded->found.view, error));
    if (count)
        list_molecules(self, &loaded->found.view);
    return PK_OK;
}

pk_status pk_report_molecules(pk_report *self, pk_error *error)
{
    pk_shown_molecules loaded = {0};
    pk_status status = compose(self, &loaded, error);
    pk_free_shown_molecules(&loaded);
    return status;
}

#include "plot/molecules/molecule_figure.h"

#include "plot/molecules/marked_panel.h"

/* The mass axis breaks into a part for each of the strongest families, if those have the first share of the
 * intensity together, and each the second. */
enum { MOST_PARTS = 3 };
static const double BROKEN_SHARE = 0.75, PART_SHARE = 0.02;
/* One axis for all holds so many families, and more until it has this share of the intensity. */
enum { FAMILIES_HELD = 12 };
static const double SHARE_HELD = 0.9;
/* In points: the least mean width of such parts, the gap between two, and how far apart two marks can be
 * told. */
static const double PART_WIDTH = 130, PART_GAP = 16, DISTINCT = 4;
/* Shares of the strongest molecule that earn a mark, and of a molecule's top that a charge needs for one. */
static const double MARKED = 0.01, MARKED_CHARGE = 0.02;
/* The m/z range holds the charge states down to this share of the tallest, and each family's top. */
static const double SHOWN_CHARGE = 0.02, MZ_MARGIN = 0.08;

typedef struct sketch {
    const pk_molecule_view *view;
    pk_arena *arena;
    pk_panel upper;
    pk_range parts[MOST_PARTS]; /* of the mass axis, from the left */
    size_t part_count;
    size_t wide_part; /* the strongest family has twice the width */
    const pk_molecule *marked[PK_SERIES_COLOURS];
    int marks;
} sketch;

static bool is_shown(const sketch *self, const pk_molecule *molecule)
{
    for (size_t i = 0; i < self->part_count; i++)
        if (pk_range_contains(self->parts[i], pk_measured_mass(molecule)))
            return true;
    return false;
}

static void choose_parts(sketch *self, const pk_family_list *families)
{
    pk_range wanted = self->view->mass, all = PK_EMPTY_RANGE;
    size_t most = (size_t)pk_clamp(self->upper.box.width / PART_WIDTH, 1, MOST_PARTS);
    double held = 0, rest = families->intensity;
    for (size_t i = 0; i < families->count; i++) {
        const pk_family *family = &families->items[i];
        if (i < FAMILIES_HELD || rest > (1 - SHARE_HELD) * families->intensity) {
            pk_range_include(&all, family->mass.low);
            pk_range_include(&all, family->mass.high);
        }
        rest -= family->intensity;
        if (i >= most || family->intensity < PART_SHARE * families->intensity)
            continue;
        held += family->intensity;
        size_t at = self->part_count++;
        for (; at > 0 && self->parts[at - 1].low > family->mass.low; at--)
            self->parts[at] = self->parts[at - 1];
        self->parts[at] = family->mass;
        self->wide_part += i > 0 && at <= self->wide_part;
    }
    bool is_given = isfinite(wanted.low) && isfinite(wanted.high);
    if (!is_given && self->part_count && held >= BROKEN_SHARE * families->intensity)
        return;
    all = pk_range_padded(all, 0.04);
    self->parts[0] = pk_range_or(wanted, (pk_range){pk_max(all.low, 0), all.high});
    self->part_count = 1;
    self->wide_part = 0;
}

static pk_range mz_extent(const pk_molecule *molecule, const pk_charge_state *state)
{
    pk_range mass = pk_mass_extent(molecule);
    double reach = (mass.high - mass.low) / state->charge / 2;
    return (pk_range){state->mz - reach, state->mz + reach};
}

static pk_range choose_mz(const sketch *self)
{
    const pk_molecule_view *view = self->view;
    const pk_molecule *end = view->molecules + view->count, *strongest = NULL;
    pk_range range = PK_EMPTY_RANGE, all = PK_EMPTY_RANGE;
    for (const pk_molecule *molecule = view->molecules; molecule < end; molecule++) {
        if (!is_shown(self, molecule) || (strongest && molecule->intensity < MARKED * strongest->intensity))
            continue;
        strongest = strongest ? strongest : molecule;
        for (const pk_charge_state *state = molecule->states;
             state < molecule->states + molecule->state_count; state++) {
            if (state == pk_strongest_state(molecule) ||
                state->height >= SHOWN_CHARGE * pk_strongest_state(strongest)->height) {
                pk_range_include(&range, mz_extent(molecule, state).low);
                pk_range_include(&range, mz_extent(molecule, state).high);
            }
        }
    }
    if (view->points.count)
        all = pk_range_padded((pk_range){view->points.mz[0], view->points.mz[view->points.count - 1]}, 0.01);
    range = strongest ? pk_range_padded(range, MZ_MARGIN) : all;
    return pk_range_or(view->mz,
                       (pk_range){pk_max(range.low, pk_max(all.low, 0)), pk_min(range.high, all.high)});
}

/* Whether the molecule has this charge within so many points of the same place. */
static bool lies_near(const sketch *self, const pk_molecule *molecule, const pk_charge_state *state,
                      double distance)
{
    for (const pk_charge_state *own = molecule->states; own < molecule->states + molecule->state_count; own++)
        if (own->charge == state->charge)
            return fabs(pk_panel_x(&self->upper, own->mz) - pk_panel_x(&self->upper, state->mz)) < distance;
    return false;
}

/* The strongest get one, except for forms whose peaks cannot be told from a stronger one's at this scale. */
static void choose_marks(sketch *self)
{
    const pk_molecule *molecule = self->view->molecules, *end = molecule + self->view->count;
    for (; molecule < end && self->marks < PK_SERIES_COLOURS; molecule++) {
        if (self->marks && molecule->intensity < MARKED * self->marked[0]->intensity)
            return;
        bool is_in_sight = false;
        for (size_t i = 0; i < molecule->state_count; i++)
            is_in_sight |= pk_range_contains(self->upper.x, molecule->states[i].mz);
        for (const pk_molecule *stronger = self->view->molecules; is_in_sight && stronger < molecule;
             stronger++)
            is_in_sight = !is_shown(self, stronger) ||
                          !lies_near(self, stronger, pk_strongest_state(molecule), DISTINCT);
        if (is_in_sight && is_shown(self, molecule))
            self->marked[self->marks++] = molecule;
    }
}

static void draw_key(const sketch *self)
{
    const pk_panel *panel = &self->upper;
    pk_key key = {panel, 0};
    for (int mark = 0; mark < self->marks; mark++) {
        pk_phrase text = pk_say("%s Da", pk_say_mass(self->marked[mark]).text);
        if (key.used + 2 * DISTINCT +
                pk_text_width(panel->canvas, text.text, (pk_type){.size = PK_SMALL_TEXT_SIZE}) >
            panel->box.width + PK_RIGHT_ROOM)
            break;
        pk_draw_mark(panel->canvas, mark, panel->box.left + key.used + DISTINCT / 2,
                     panel->box.top - PK_KEY_ROOM / 2.0);
        key.used += 2 * DISTINCT;
        pk_add_to_key(&key, PK_NO_SYMBOL, 0, text.text);
    }
}

/* Where the top of one of its charge states is sought, in Da. */
static double top_reach(const pk_molecule *molecule)
{
    return molecule->resolved || !molecule->series ? 1.5 : molecule->series->width / 3;
}

static pk_status draw_series(const sketch *self, pk_error *error)
{
    /* In points: a charge is named once within this distance. */
    static const double SAME_LABEL = 24;
    const pk_molecule_view *view = self->view;
    /* Even the lowest peaks can have a label, since they have a mark. */
    double least_rank = DISTINCT * self->upper.y.high / self->upper.box.height;
    size_t count = 0, room = 1;
    for (int mark = 0; mark < self->marks; mark++)
        room += self->marked[mark]->state_count;
    pk_marked_peak *peaks = PK_TAKE(self->arena, pk_marked_peak, room);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    for (int mark = 0; mark < self->marks; mark++) {
        const pk_molecule *molecule = self->marked[mark];
        for (const pk_charge_state *state = molecule->states;
             state < molecule->states + molecule->state_count; state++) {
            if (!pk_range_contains(self->upper.x, state->mz) ||
                state->height < MARKED_CHARGE * pk_strongest_state(molecule)->height)
                continue;
            double reach = top_reach(molecule) / state->charge;
            int charge = state->charge;
            for (int earlier = 0; earlier < mark; earlier++)
                charge = lies_near(self, self->marked[earlier], state, SAME_LABEL) ? 0 : charge;
            peaks[count++] = (pk_marked_peak){{state->mz - reach, state->mz + reach},
                                              mark,
                                              pk_say_charge(charge, view->polarity),
                                              .rank = state->height + least_rank};
        }
    }
    draw_key(self);
    return pk_draw_marked_spectrum(&self->upper,
                                   (pk_marked_spectrum){view->points, view->is_centroided, peaks, count},
                                   self->arena, error);
}

static pk_status draw_masses(const sketch *self, const pk_panel *panel, pk_error *error)
{
    enum { MOST_LABELS = 200 };
    const pk_molecule_view *view = self->view;
    pk_marked_peak *peaks = PK_TAKE(self->arena, pk_marked_peak, MOST_LABELS);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (const pk_molecule *molecule = view->molecules;
         molecule < view->molecules + view->count && count < MOST_LABELS; molecule++) {
        if (!pk_range_contains(panel->x, pk_measured_mass(molecule)))
            continue;
        const pk_isotope_sum *isotopes = &molecule->isotopes;
        int top = 0, mark = self->marks - 1;
        for (int k = 1; k < isotopes->count; k++)
            top = isotopes->height[k] > isotopes->height[top] ? k : top;
        while (mark > PK_NO_MARK && self->marked[mark] != molecule)
            mark--;
        double mass = isotopes->count ? isotopes->mass[top] : molecule->average_mass,
               reach = top_reach(molecule);
        pk_range place = {mass - reach, mass + reach};
        double height = pk_highest_within(view->mass_spectrum, place),
               own = isotopes->count ? isotopes->height[top] : height;
        /* A label on the flank of a stronger molecule would pass for that one's. */
        if (pk_range_contains(panel->x, mass) && (own > height / 2 || mark != PK_NO_MARK))
            peaks[count++] =
                (pk_marked_peak){place, mark, pk_say_mass(molecule),
                                 mark == PK_NO_MARK ? own : own + (PK_SERIES_COLOURS - mark) * panel->y.high,
                                 *molecule->form ? molecule->form : NULL};
    }
    return pk_draw_marked_spectrum(panel, (pk_marked_spectrum){view->mass_spectrum, false, peaks, count},
                                   self->arena, error);
}

static void explain_labels(const sketch *self, const pk_panel *panel)
{
    size_t resolved = 0, shown = 0;
    for (size_t i = 0; i < self->view->count; i++) {
        shown += is_shown(self, &self->view->molecules[i]);
        resolved += is_shown(self, &self->view->molecules[i]) && self->view->molecules[i].resolved;
    }
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_NO_SYMBOL, 0,
                  resolved == shown ? "Monoisotopic masses"
                  : resolved        ? "Monoisotopic masses, or average if unresolved"
                                    : "Average masses");
    if (shown < self->view->count)
        pk_add_to_key(&key, PK_NO_SYMBOL, 0, pk_say("%zu of %zu molecules", shown, self->view->count).text);
}

/* The round factor by which a part is raised that is `ratio` times lower than the highest. */
static int magnification(double ratio)
{
    static const int FACTORS[] = {1, 5, 10, 20, 50, 100};
    size_t i = PK_COUNT(FACTORS) - 1;
    while (i > 0 && FACTORS[i] > ratio)
        i--;
    return FACTORS[i];
}

static pk_status draw_mass_spectrum(const sketch *self, pk_rect box, pk_error *error)
{
    pk_panel whole = {self->upper.canvas, box, self->parts[0], {0, 0}}, parts[MOST_PARTS];
    double count = (double)self->part_count, unit = (box.width - (count - 1) * PART_GAP) / (count + 1),
           left = box.left;
    for (size_t i = 0; i < self->part_count; i++) {
        double width = i == self->wide_part ? 2 * unit : unit;
        parts[i] = (pk_panel){whole.canvas, {left, box.top, width, box.height}, .x = self->parts[i]};
        parts[i].y = pk_marked_heights(&parts[i], self->view->mass_spectrum, 2);
        whole.y.high = pk_max(whole.y.high, parts[i].y.high);
        left += width + PART_GAP;
    }
    pk_draw_y_axis(&whole, "Intensity");
    explain_labels(self, &whole);
    for (size_t i = 0; i < self->part_count; i++) {
        int factor = magnification(whole.y.high / parts[i].y.high);
        parts[i].y.high = whole.y.high / factor;
        pk_draw_x_axis(&parts[i],
                       factor > 1 ? pk_say("Mass (Da); intensity \u00D7%d", factor).text : "Mass (Da)");
        PK_TRY(draw_masses(self, &parts[i], error));
    }
    return PK_OK;
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_molecule_view *view = subject;
    pk_family_list families;
    PK_TRY(pk_find_families(view, arena, &families, error));
    pk_rect top = families.count ? pk_cut_top(&area, 0.5) : area;
    sketch self = {
        view, arena,
        .upper = {canvas, .box = pk_inset(top, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM)}};
    choose_parts(&self, &families);
    self.upper.x = choose_mz(&self);
    self.upper.y = pk_marked_heights(&self.upper, view->points, 1);
    choose_marks(&self);
    bool is_empty = !pk_points_within(view->points, self.upper.x, 0).count;
    pk_draw_x_axis(&self.upper, "m/z");
    pk_draw_y_axis(&self.upper, is_empty ? NULL : "Intensity");
    if (is_empty)
        pk_draw_notice(&self.upper, view->points.count ? "No points in this range" : "The spectrum is empty");
    else
        PK_TRY(draw_series(&self, error));
    if (families.count)
        return draw_mass_spectrum(
            &self, pk_inset(area, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM), error);
    pk_add_to_key(&(pk_key){&self.upper, 0}, PK_NO_SYMBOL, 0, "No molecules found");
    return PK_OK;
}

pk_figure pk_molecule_figure(const pk_molecule_view *view)
{
    return view->count ? (pk_figure){draw, view, .aspect = 0.66, 270}
                       : (pk_figure){draw, view, .aspect = 0.4, 140};
}

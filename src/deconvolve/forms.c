/* From the strongest molecule down, each joins the family of a stronger one from which it is a step away, if
 * that is likelier than chance. */
#include "deconvolve/forms.h"

#include "deconvolve/steps.h"
#include "numeric/order.h"
#include "numeric/student.h"

#include <stdlib.h>
#include <string.h>

/* The probability that a molecule has a form with a step whose prior is 1. */
static const double STEP_PROBABILITY = 0.2;
/* The odds against chance that a name needs. */
static const double LEAST_ODDS = 3;
/* That a form between two is not listed. */
static const double SKIPPED = 0.05;
/* The prior of a step that the spectrum has shown. */
static const double PRIOR_ONCE_SEEN = 3;
/* A bare molecule is seldom below this share of its strongest adduct. */
static const double LEAST_BARE_SHARE = 0.1;
/* In Da, for the density of molecules by chance. Further from a parent, its unknown forms thin out. */
static const double NEIGHBOURHOOD = 400;
/* Only so many of the strongest molecules can be the first of a link. */
enum { MOST_PARENTS = 500, MOST_SUBUNITS = 4 };

typedef struct form {
    pk_molecule *molecule;
    struct form *base; /* itself if it is the base of its family, or alone */
    int subunits;
    int16_t steps[PK_MOST_STEPS]; /* from the base */
    bool has_forms;
} form;

typedef struct link {
    double odds;
    form *parent;
    int step, times, subunits, isotope; /* with negative subunits, the parent is the multimer */
} link;

typedef struct namer {
    const pk_ion_search *search;
    pk_step_list steps;
    double longest_link; /* in Da */
    form *forms;         /* the strongest first */
    size_t count;

} namer;

static bool is_added(const pk_step *step)
{
    return step->direction == PK_ADDED || step->direction == PK_BOUND;
}

static bool share_a_charge(const pk_molecule *a, const pk_molecule *b)
{
    return a->states[0].charge <= b->states[b->state_count - 1].charge &&
           b->states[0].charge <= a->states[a->state_count - 1].charge;
}

/* Per Da, of the molecules that are at least as strong. */
static double chance_density(const namer *self, const form *child)
{
    double reach = pk_max(NEIGHBOURHOOD, 100 * pk_mass_scatter(child->molecule)), near = 1;
    for (const form *other = self->forms; other < child; other++)
        near += fabs(other->molecule->mass - child->molecule->mass) < reach;
    return near / (2 * reach);
}

/* Tries the link at the molecule's mass, and an isotope to either side. */
static void weigh_link(const namer *self, const pk_molecule *molecule, link tried, double error,
                       double scatter, link *best)
{
    bool resolved = molecule->resolved && tried.parent->molecule->resolved;
    double prior = tried.odds;
    for (int isotope = -resolved; isotope <= resolved; isotope++) {
        double off = error + isotope * self->search->isotopes->traits.spacing;
        if (fabs(off) > 4 * scatter)
            continue;
        tried.odds = prior * pk_student_density(off / scatter) / scatter *
                     (resolved ? molecule->isotope_probability[isotope + 1] : 1);
        tried.isotope = isotope;
        *best = tried.odds > best->odds ? tried : *best;
    }
}

static void weigh_steps(const namer *self, const pk_molecule *molecule, form *parent, double chance,
                        link *best)
{
    const pk_molecule *other = parent->molecule;
    bool resolved = molecule->resolved && other->resolved;
    double difference =
        resolved ? molecule->mass - other->mass : molecule->average_mass - other->average_mass;
    double scatter = hypot(pk_mass_scatter(molecule), pk_mass_scatter(other));
    /* A weak form has few forms of its own. */
    double strength = sqrt(other->intensity / parent->base->molecule->intensity);
    for (int i = 0; i < self->steps.count; i++) {
        const pk_step *step = &self->steps.items[i];
        double mass = resolved ? step->mass : step->average_mass;
        int times = (int)pk_clamp(rint(difference / mass), -100, 100), total = parent->steps[i] + times;
        bool is_new_base = is_added(step) && total < 0;
        if (!times || abs(times) > step->most_at_once || (step->direction == PK_LOST && total > 0) ||
            (is_new_base &&
             (molecule->intensity < LEAST_BARE_SHARE * other->intensity || parent != parent->base)))
            continue;
        double prior =
            STEP_PROBABILITY * step->prior *
            (step->is_regular ? 1.0 / abs(times) : pk_min(strength, 1) * pow(SKIPPED, abs(times) - 1));
        weigh_link(self, molecule,
                   (link){prior / (chance * pk_min(NEIGHBOURHOOD / 2 / fabs(difference), 1)), parent, i,
                          times, 1, 0},
                   difference - times * mass, scatter, best);
    }
}

static void weigh_multimer(const namer *self, const pk_molecule *molecule, form *parent, double chance,
                           link *best)
{
    const pk_molecule *other = parent->molecule;
    bool resolved = molecule->resolved && other->resolved;
    double mass = resolved ? molecule->mass : molecule->average_mass,
           unit = resolved ? other->mass : other->average_mass;
    double subunits = rint(pk_max(mass / unit, unit / mass));
    if (subunits < 2 || subunits > MOST_SUBUNITS || parent != parent->base)
        return;
    /* A complex keeps more solvent, and lies where the calibration is another. */
    bool is_monomer = mass < unit;
    if (is_monomer && molecule->intensity < LEAST_BARE_SHARE * other->intensity)
        return;
    double own = pk_mass_scatter(molecule), others = pk_mass_scatter(other);
    double scatter = 2 * (is_monomer ? hypot(own, others / subunits) : hypot(own, subunits * others));
    link tried = {2 * STEP_PROBABILITY / (subunits - 1) / chance, parent, 0, 0,
                  (int)(is_monomer ? -subunits : subunits),       0};
    weigh_link(self, molecule, tried, mass - (is_monomer ? unit / subunits : subunits * unit), scatter, best);
}

/* The family of `multimer` becomes that of its monomer. */
static void make_monomer(const namer *self, form *monomer, const form *multimer, int subunits)
{
    for (form *member = self->forms; member < monomer; member++) {
        if (member->base != multimer)
            continue;
        member->base = monomer;
        member->subunits *= subunits;
    }
    monomer->has_forms = true;
}

/* The form has fewer of an added step than its base, so it is the family's bare molecule. */
static void make_base(const namer *self, form *bare)
{
    form old = *bare;
    for (form *member = self->forms; member <= bare; member++) {
        if (member->base != old.base)
            continue;
        member->base = bare;
        for (int i = 0; i < self->steps.count; i++)
            member->steps[i] = (int16_t)(member->steps[i] - member->subunits * old.steps[i]);
    }
    bare->has_forms = true;
}

static void join(namer *self, form *child, link by)
{
    pk_molecule *molecule = child->molecule;
    *child = *by.parent;
    child->molecule = molecule;
    child->subunits *= by.subunits;
    child->steps[by.step] = (int16_t)(child->steps[by.step] + by.times);
    child->base->has_forms = true;
    if (by.times && by.odds > LEAST_ODDS * LEAST_ODDS)
        self->steps.items[by.step].prior = pk_max(self->steps.items[by.step].prior, PRIOR_ONCE_SEEN);
    if (is_added(&self->steps.items[by.step]) && child->steps[by.step] < 0 && child->subunits == 1)
        make_base(self, child);
    if (!by.isotope)
        return;
    double shift = by.isotope * self->search->isotopes->traits.spacing;
    molecule->mass += shift;
    molecule->average_mass += shift;
    /* It is now as sure as the form that it follows. */
    memcpy(molecule->isotope_probability, by.parent->molecule->isotope_probability,
           sizeof molecule->isotope_probability);
}

static void find_family(namer *self, form *child)
{
    const pk_molecule *molecule = child->molecule;
    double chance = chance_density(self, child);
    link best = {.odds = LEAST_ODDS};
    for (form *parent = self->forms; parent < child && parent < self->forms + MOST_PARENTS; parent++) {
        weigh_multimer(self, molecule, parent, chance, &best);
        if (fabs(molecule->mass - parent->molecule->mass) < self->longest_link &&
            share_a_charge(molecule, parent->molecule))
            weigh_steps(self, molecule, parent, chance, &best);
    }
    if (best.subunits < 0)
        make_monomer(self, child, best.parent, -best.subunits);
    else if (best.parent)
        join(self, child, best);
}

static pk_status write_name(const namer *self, const form *named, pk_buffer *text, pk_error *error)
{
    pk_molecule *molecule = named->molecule;
    molecule->form = "";
    molecule->base_mass = NAN;
    if (!named->base->has_forms)
        return PK_OK;
    pk_buffer_clear(text);
    pk_buffer_printf(text, named->subunits > 1 ? "%dM" : "M", named->subunits);
    for (int i = 0; i < self->steps.count; i++) {
        int times = named->steps[i];
        if (times)
            pk_buffer_printf(text, abs(times) > 1 ? "%+d" : times > 0 ? "+" : "-", times);
        pk_buffer_text(text, times ? self->steps.items[i].name : "");
    }
    PK_TRY(pk_buffer_status(text, error));
    molecule->base_mass = named->base->molecule->mass;
    molecule->form = pk_arena_keep(self->search->arena, pk_buffer_string(text));
    return molecule->form ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_name_forms(const pk_ion_search *search, pk_ion_source source, pk_molecule_list *list,
                        pk_error *error)
{
    size_t count = list->count;
    namer self = {search, .forms = PK_TAKE(search->scratch, form, count), .count = count};
    pk_ranked *order = PK_TAKE(search->scratch, pk_ranked, 2 * count);
    pk_molecule **by_intensity = PK_TAKE(search->scratch, pk_molecule *, count);
    if (!self.forms || !order || !by_intensity)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (pk_ranked){(float)-log(list->items[i].intensity), i};
    pk_sort_ranked(order, order + count, count);

    for (size_t i = 0; i < count; i++) {
        by_intensity[i] = &list->items[order[i].index];
        self.forms[i] = (form){.molecule = by_intensity[i], .base = &self.forms[i], .subunits = 1};
    }
    pk_list_steps(source, &self.steps);
    pk_find_regular_step(by_intensity, count, &self.steps);
    for (const pk_step *step = self.steps.items; step < self.steps.items + self.steps.count; step++)
        self.longest_link =
            pk_max(self.longest_link, (step->most_at_once + 0.5) * step->mass * (step->prior > 0));
    for (size_t i = 1; i < count; i++)
        find_family(&self, &self.forms[i]);

    pk_buffer text = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++)
        status = write_name(&self, &self.forms[i], &text, error);
    pk_buffer_free(&text);
    return status;
}

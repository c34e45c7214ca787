#include "simulate/intact/forms.h"

#include "core/memory.h"
#include "core/model/range.h"
#include "simulate/sequences.h"

#include <stdio.h>
#include <string.h>

/* Rarer forms than this share of the main one are not drawn. */
static const double LEAST_SHARE = 0.03;

static const pk_formula SODIUM = {{[PK_SODIUM] = 1, [PK_HYDROGEN] = -1}};
static const pk_formula POTASSIUM = {{[PK_POTASSIUM] = 1, [PK_HYDROGEN] = -1}};
static const pk_formula OXYGEN = {{[PK_OXYGEN] = 1}};
/* Sinapinic acid less water, which the laser binds to proteins. */
static const pk_formula MATRIX = {{[PK_CARBON] = 11, [PK_HYDROGEN] = 10, [PK_OXYGEN] = 4}};
static const pk_formula HEXOSE = {{[PK_CARBON] = 6, [PK_HYDROGEN] = 10, [PK_OXYGEN] = 5}};
static const pk_formula FUCOSE = {{[PK_CARBON] = 6, [PK_HYDROGEN] = 10, [PK_OXYGEN] = 4}};
/* HexNAc4 Hex3 Fuc, as it adds to a protein. */
static const pk_formula G0F = {{[PK_CARBON] = 56, [PK_HYDROGEN] = 92, [PK_NITROGEN] = 4, [PK_OXYGEN] = 39}};
static const pk_formula POPC = {
    {[PK_CARBON] = 42, [PK_HYDROGEN] = 82, [PK_NITROGEN] = 1, [PK_OXYGEN] = 8, [PK_PHOSPHORUS] = 1}};

static pk_protein_form with(pk_protein_form form, const pk_formula *part, int times, double share)
{
    pk_formula_add(&form.formula, part, times);
    form.share *= share;
    return form;
}

static void add(pk_protein_forms *forms, pk_protein_form form, const char *name)
{
    if (form.share < LEAST_SHARE || forms->count == PK_MOST_FORMS)
        return;
    size_t used = strlen(form.name);
    snprintf(form.name + used, sizeof form.name - used, "%s", name);
    forms->items[forms->count++] = form;
}

/* Two equal chains. */
static pk_protein_form draw_pair(double mass, pk_random *random)
{
    pk_formula half = pk_random_composition(random, mass / 2);
    return with((pk_protein_form){.share = 1}, &half, 2, 1);
}

/* Each of the four arms of the two glycans ends in a galactose by the same chance. */
static void draw_antibody(double mass, pk_random *random, pk_protein_forms *forms)
{
    static const char *const NAMES[] = {"G0F/G0F", "G0F/G1F", "G1F/G1F", "G1F/G2F", "G2F/G2F"};
    static const double WAYS[] = {1, 4, 6, 4, 1};
    pk_protein_form bare = with(draw_pair(mass - 2 * pk_formula_mass(&G0F), random), &G0F, 2, 1);
    double odds = pk_random_log_uniform(random, 0.35, 1), shares[PK_COUNT(NAMES)];
    int commonest = 0;
    for (int k = 0; k < (int)PK_COUNT(NAMES); k++) {
        /* Antibodies differ among each other too, which broadens the binomial. */
        shares[k] = sqrt(WAYS[k]) * pow(odds, k);
        commonest = shares[k] > shares[commonest] ? k : commonest;
    }
    add(forms, with(bare, &HEXOSE, commonest, 1), NAMES[commonest]);
    for (int k = 0; k < (int)PK_COUNT(NAMES); k++)
        if (k != commonest)
            add(forms, with(bare, &HEXOSE, k, pk_max(shares[k] / shares[commonest], LEAST_SHARE)), NAMES[k]);
    add(forms, with(bare, &FUCOSE, -1, pk_random_uniform(random, 0.05, 0.15)), "G0/G0F");
}

/* Two scaffold proteins make up a third of the mass, and hold a normally distributed number of lipids. */
static void draw_nanodisc(double mass, pk_random *random, pk_protein_forms *forms)
{
    pk_protein_form scaffold = draw_pair(mass / 3, random);
    int usual = (int)lround(2 * mass / 3 / pk_formula_mass(&POPC));
    double scatter = pk_random_uniform(random, 0.3, 0.5) * sqrt(usual);
    for (int i = 0; i < PK_MOST_FORMS; i++) {
        int step = i % 2 ? (i + 1) / 2 : -i / 2;
        char name[sizeof scaffold.name];
        snprintf(name, sizeof name, "M+%dPOPC", usual + step);
        if (usual + step > 0)
            add(forms, with(scaffold, &POPC, usual + step, exp(-pow(step / scatter, 2) / 2)), name);
    }
}

void pk_draw_protein(pk_analyte analyte, double mass, pk_random *random, pk_protein_forms *forms)
{
    forms->count = 0;
    if (analyte == PK_ANTIBODY)
        draw_antibody(mass, random, forms);
    else if (analyte == PK_NANODISC)
        draw_nanodisc(mass, random, forms);
    else
        add(forms, (pk_protein_form){pk_random_composition(random, mass), .share = 1}, "M");
}

/* Each form so far takes up to `most` of the part, and each of those makes it `ratio` times as common. */
static void add_ladder(pk_protein_forms *forms, const pk_formula *part, const char *name, double ratio,
                       int most)
{
    for (int i = 0, count = forms->count; i < count; i++) {
        for (int times = 1; times <= most; times++) {
            pk_protein_form form = with(forms->items[i], part, times, pow(ratio, times));
            char suffix[sizeof form.name];
            if (times > 1)
                snprintf(suffix, sizeof suffix, "+%d%s", times, name);
            else
                snprintf(suffix, sizeof suffix, "+%s", name);
            form.cations += part == &SODIUM || part == &POTASSIUM ? times : 0;
            add(forms, form, suffix);
        }
    }
}

/* 0 if the form is absent. */
static double draw_ratio(pk_random *random, double chance, double low, double high)
{
    double ratio = pk_random_log_uniform(random, low, high);
    return pk_random_uniform(random, 0, 1) < chance ? ratio : 0;
}

void pk_add_minor_forms(pk_ionisation ionisation, pk_random *random, pk_protein_forms *forms)
{
    /* In Da: the pattern of a heavier dimer would have too many peaks. */
    static const double HEAVIEST_MONOMER = 5e5;
    add_ladder(forms, &OXYGEN, "Oxidation", draw_ratio(random, 0.4, 0.05, 0.4), 2);
    add_ladder(forms, &SODIUM, "Na", draw_ratio(random, 0.7, 0.05, 0.6), 5);
    add_ladder(forms, &POTASSIUM, "K", draw_ratio(random, 0.3, 0.05, 0.25), 1);
    if (ionisation == PK_DESORBED)
        add_ladder(forms, &MATRIX, "Matrix", draw_ratio(random, 0.7, 0.05, 0.2), 1);
    const pk_formula *monomer = &forms->items[0].formula;
    double dimer = draw_ratio(random, ionisation == PK_DENATURED ? 0.1 : 0.4, 0.03, 0.2);
    if (pk_formula_mass(monomer) < HEAVIEST_MONOMER)
        add(forms, with((pk_protein_form){.share = 1}, monomer, 2, dimer), "2M");
}

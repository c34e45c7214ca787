#include "chem/labels/mass_labels.h"

#include "chem/peptides/modification.h"
#include "core/memory.h"
#include "core/model/range.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* A name comes before those that it starts with. */
static const struct part {
    const char *name;
    pk_label_site site; /* PK_LABEL_SITES for none */
    const char *modification;
} PARTS[] = {
    {"Lys0", PK_LYSINE_SITE, NULL},
    {"Lys4", PK_LYSINE_SITE, "Label:2H(4)"},
    {"Lys6", PK_LYSINE_SITE, "Label:13C(6)"},
    {"Lys8", PK_LYSINE_SITE, "Label:13C(6)15N(2)"},
    {"Arg0", PK_ARGININE_SITE, NULL},
    {"Arg6", PK_ARGININE_SITE, "Label:13C(6)"},
    {"Arg10", PK_ARGININE_SITE, "Label:13C(6)15N(4)"},
    {"Leu0", PK_LEUCINE_SITE, NULL},
    {"Leu3", PK_LEUCINE_SITE, "Label:2H(3)"},
    {"dimethyl0", PK_AMINE_SITE, "Dimethyl"},
    {"dimethyl4", PK_AMINE_SITE, "Dimethyl:2H(4)"},
    {"dimethyl6", PK_AMINE_SITE, "Dimethyl:2H(4)13C(2)"},
    {"dimethyl8", PK_AMINE_SITE, "Dimethyl:2H(6)13C(2)"},
    {"icat0", PK_CYSTEINE_SITE, "ICAT-C"},
    {"icat9", PK_CYSTEINE_SITE, "ICAT-C:13C(9)"},
    {"icat-d0", PK_CYSTEINE_SITE, "ICAT-D"},
    {"icat-d8", PK_CYSTEINE_SITE, "ICAT-D:2H(8)"},
    {"16O", PK_CARBOXYL_SITE, NULL},
    {"O16", PK_CARBOXYL_SITE, NULL},
    {"18O", PK_CARBOXYL_SITE, "Label:18O(2)"},
    {"O18", PK_CARBOXYL_SITE, "Label:18O(2)"},
    {"light", PK_LABEL_SITES, NULL},
    {"none", PK_LABEL_SITES, NULL},
};

/* In Da. Closer forms have their isotope peaks in the same places, and cannot be unmixed. */
static const double LEAST_DISTANCE = 1.5;

static pk_status add_part(pk_mass_label *label, const struct part *part, pk_error *error)
{
    if (!part->modification)
        return PK_OK;
    if (label->modification[part->site])
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "'%s' puts two labels on one site; part the samples by commas", label->name);
    pk_modification modification;
    PK_TRY(pk_modification_parse(part->modification, strlen(part->modification), &modification, error));
    label->modification[part->site] = part->modification;
    label->mass[part->site] = modification.mass;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        if (PK_ELEMENTS[i].symbol && strcmp(PK_ELEMENTS[i].symbol, "2H") == 0)
            label->deuterium[part->site] = modification.formula.atoms[i];
    return PK_OK;
}

static pk_status parse_label(const char *text, size_t length, pk_mass_label *label, pk_error *error)
{
    for (; length && *text == ' '; length--)
        text++;
    while (length && text[length - 1] == ' ')
        length--;
    if (length == 0 || length >= sizeof label->name)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a label is %s", length ? "too long" : "empty");
    memcpy(label->name, text, length);
    for (const char *at = label->name; *at; at += strspn(at, "+/_ ")) {
        const struct part *part = PARTS;
        while (part < PARTS + PK_COUNT(PARTS) && strncasecmp(at, part->name, strlen(part->name)) != 0)
            part++;
        if (part == PARTS + PK_COUNT(PARTS))
            return PK_FAIL(
                error, PK_ERROR_ARGUMENT,
                "'%s' is not a label; there are Lys0, Lys4, Lys6, Lys8, Arg0, Arg6, Arg10, Leu0, "
                "Leu3, dimethyl0, dimethyl4, dimethyl6, dimethyl8, icat0, icat9, icat-d0, icat-d8, "
                "16O, 18O and none, and sums such as Lys8+Arg10",
                label->name);
        PK_TRY(add_part(label, part, error));
        at += strlen(part->name);
    }
    return PK_OK;
}

static bool are_alike(const pk_mass_label *a, const pk_mass_label *b)
{
    for (int site = 0; site < PK_LABEL_SITES; site++)
        if (a->mass[site] != b->mass[site])
            return false;
    return true;
}

pk_status pk_mass_labels_parse(const char *text, pk_mass_labels *labels, pk_error *error)
{
    *labels = (pk_mass_labels){0};
    for (bool has_more = true; has_more;) {
        size_t length = strcspn(text, ",;");
        if (labels->count == PK_MOST_LABELS)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "there are more than %d labels", PK_MOST_LABELS);
        pk_mass_label *label = &labels->labels[labels->count++];
        PK_TRY(parse_label(text, length, label, error));
        for (const pk_mass_label *other = labels->labels; other < label; other++) {
            if (are_alike(label, other))
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' and '%s' are the same label", other->name,
                               label->name);
            if (label->modification[PK_CARBOXYL_SITE] && other->modification[PK_CARBOXYL_SITE])
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "only one label can have 18O");
        }
        has_more = text[length] != '\0';
        text += length + has_more;
    }
    return labels->count > 1
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_ARGUMENT, "name the label of each sample, as in Lys0,Lys8");
}

bool pk_is_labelled_site(const pk_mass_labels *labels, pk_label_site site)
{
    for (int i = 1; i < labels->count; i++)
        if (labels->labels[i].mass[site] != labels->labels[0].mass[site])
            return true;
    return false;
}

static void insert(pk_labelled_forms *all, pk_labelled_form form)
{
    int place = all->count++;
    for (; place > 0 && all->forms[place - 1].shift > form.shift; place--)
        all->forms[place] = all->forms[place - 1];
    all->forms[place] = form;
}

bool pk_forms_of_sites(const pk_mass_labels *labels, const int sites[PK_LABEL_SITES],
                       pk_labelled_forms *forms)
{
    forms->count = 0;
    for (int i = 0; i < labels->count; i++) {
        const pk_mass_label *label = &labels->labels[i];
        pk_labelled_form form = {.label = i};
        for (int site = 0; site < PK_LABEL_SITES; site++) {
            form.shift += sites[site] * label->mass[site];
            form.deuterium += sites[site] * label->deuterium[site];
        }
        insert(forms, form);
        if (sites[PK_CARBOXYL_SITE] && label->modification[PK_CARBOXYL_SITE])
            insert(forms, (pk_labelled_form){form.shift - label->mass[PK_CARBOXYL_SITE] / 2, i,
                                             form.deuterium, true});
    }
    bool are_apart = true;
    for (int i = forms->count - 1; i >= 0; i--) {
        are_apart &= i == 0 || forms->forms[i].shift - forms->forms[i - 1].shift > LEAST_DISTANCE;
        forms->forms[i].shift -= forms->forms[0].shift;
    }
    return are_apart;
}

void pk_amounts_of_labels(const pk_labelled_forms *forms, const double *of_forms, double *of_labels)
{
    for (int i = 0; i < forms->count; i++)
        if (!forms->forms[i].is_partial)
            of_labels[forms->forms[i].label] = of_forms[i];
    /* Both oxygens exchange alike, so the heavy sample's three forms are binomial, and its two heavy ones
     * tell how much of it has stayed light. The limit is what an exchange of one half leaves. */
    for (int i = 1; i + 1 < forms->count; i++) {
        const pk_labelled_form *form = &forms->forms[i];
        if (!form->is_partial)
            continue;
        double one = of_forms[i], two = of_forms[i + 1];
        bool meets_light = fabs(2 * form->shift - form[-1].shift - form[1].shift) < LEAST_DISTANCE;
        double light = meets_light && two > 0 ? pk_min(one * one / (4 * two), one / 2) : 0;
        light = pk_min(light, of_forms[i - 1]);
        of_labels[form->label] += one + light;
        of_labels[form[-1].label] -= light;
    }
}

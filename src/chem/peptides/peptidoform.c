#include "chem/peptides/peptidoform.h"

#include "chem/peptides/amino_acids.h"

/* The sites of a peptide that one rule applies to, in order. */
typedef struct site_list {
    int count;
    uint8_t sites[PK_MAX_PEPTIDE];
} site_list;

typedef struct enumeration {
    const pk_mod_rules *rules;
    const site_list *lists; /* one for each rule */
    int max_variable;
    bool isomers;
    pk_peptidoform_visitor visit;
    void *context;
    pk_peptidoform form;
} enumeration;

static char residue_at(const pk_peptide *peptide, int site)
{
    return peptide->residues[site == 0 ? 0 : site > peptide->length ? peptide->length - 1 : site - 1];
}

/* Returns how many there are. */
static int list_sites(const pk_peptide *peptide, const pk_mod_rule *rule, uint8_t *sites)
{
    int count = 0;
    if (rule->position == PK_ON_RESIDUE) {
        const char *residues = peptide->residues;
        uint32_t wanted = rule->residues;
        for (int i = 0, length = peptide->length; i < length; i++) {
            sites[count] = (uint8_t)(i + 1);
            count += (int)(wanted >> (residues[i] - 'A') & 1);
        }
        return count;
    }
    if ((rule->position == PK_ON_PROTEIN_N_TERM && !peptide->protein_n_term) ||
        (rule->position == PK_ON_PROTEIN_C_TERM && !peptide->protein_c_term))
        return 0;
    sites[0] = (uint8_t)(pk_is_n_terminal(rule->position) ? 0 : peptide->length + 1);
    return (rule->residues & PK_RESIDUE_BIT(residue_at(peptide, sites[0]))) != 0;
}

/* The residues on which a rule has the same effect as on this one: it displaces the same fixed modification,
 * and leaves the same sites to the rules after it. */
static uint32_t residues_alike(const pk_mod_rules *rules, int index, char residue)
{
    uint32_t alike = PK_ANY_RESIDUE;
    for (int other = 0; other < rules->count; other++) {
        const pk_mod_rule *rule = &rules->rules[other];
        if (rule->position == PK_ON_RESIDUE && (rule->fixed || other > index))
            alike &= rule->residues & PK_RESIDUE_BIT(residue) ? rule->residues : ~rule->residues;
    }
    return alike;
}

/* Visits the form as it is, then adds one more modification in every way that comes later in the order of
 * rules and their sites. The depth is at most the number of sites. */
static pk_status extend(enumeration *job, int first_rule, int first_place) /* NOLINT(misc-no-recursion) */
{
    pk_peptidoform *form = &job->form;
    PK_TRY(job->visit(job->context, form));
    if (form->variable_mods >= job->max_variable)
        return PK_OK;
    double mass = form->mass;
    for (int index = first_rule; index < job->rules->count; index++) {
        const pk_mod_rule *rule = &job->rules->rules[index];
        const site_list *list = &job->lists[index];
        uint32_t tried = 0; /* residues on which the rule would only give an isomer */
        for (int place = index == first_rule ? first_place : 0; !rule->fixed && place < list->count;
             place++) {
            int site = list->sites[place];
            uint8_t before = form->rule_at[site];
            char residue = residue_at(&form->peptide, site);
            if ((before && !job->rules->rules[before - 1].fixed) || (tried & PK_RESIDUE_BIT(residue)))
                continue;
            tried |= job->isomers ? 0 : residues_alike(job->rules, index, residue);
            form->mass = mass - pk_site_mass(form, job->rules, site) + rule->modification.mass;
            form->rule_at[site] = (uint8_t)(index + 1);
            form->variable_mods++;
            PK_TRY(extend(job, index, place + 1));
            form->variable_mods--;
            form->rule_at[site] = before;
        }
    }
    return PK_OK;
}

pk_status pk_each_peptidoform(const pk_peptide *peptide, const pk_mod_rules *rules, int max_variable,
                              bool isomers, pk_peptidoform_visitor visit, void *context)
{
    site_list lists[PK_MAX_MOD_RULES];
    enumeration job = {rules, lists, max_variable, isomers, visit, context, {.peptide = *peptide}};
    double mass = PK_WATER;
    uint32_t present = 0;
    for (int i = 0; i < peptide->length; i++) {
        mass += PK_RESIDUE_MASSES[peptide->residues[i] - 'A'];
        present |= PK_RESIDUE_BIT(peptide->residues[i]);
    }
    for (int index = 0; index < rules->count; index++) {
        const pk_mod_rule *rule = &rules->rules[index];
        site_list *list = &lists[index];
        list->count = rule->residues & present ? list_sites(peptide, rule, list->sites) : 0;
        for (int place = 0; rule->fixed && place < list->count; place++) {
            job.form.rule_at[list->sites[place]] = (uint8_t)(index + 1);
            mass += rule->modification.mass;
        }
    }
    job.form.mass = mass;
    return extend(&job, 0, 0);
}

void pk_peptidoform_formula(const pk_peptidoform *form, const pk_mod_rules *rules, pk_formula *formula)
{
    pk_chain_formula(form->peptide.residues, (size_t)form->peptide.length, formula);
    for (int site = 0; site <= form->peptide.length + 1; site++)
        if (form->rule_at[site])
            pk_formula_add(formula, &rules->rules[form->rule_at[site] - 1].modification.formula, 1);
}

void pk_peptidoform_format(const pk_peptidoform *form, const pk_mod_rules *rules, pk_buffer *text)
{
    int length = form->peptide.length;
    for (int site = 0; site <= length + 1; site++) {
        if (site >= 1 && site <= length)
            pk_buffer_char(text, form->peptide.residues[site - 1]);
        if (form->rule_at[site])
            pk_buffer_printf(text, "%s[%s]%s", site > length ? "-" : "",
                             rules->rules[form->rule_at[site] - 1].modification.name, site == 0 ? "-" : "");
    }
}

#include "chem/peptidoform.h"

#include "chem/amino_acids.h"

typedef struct enumeration {
    const pk_mod_rules *rules;
    int max_variable;
    bool isomers;
    pk_peptidoform_visitor visit;
    void *context;
    pk_peptidoform form;
} enumeration;

/* The first site from `from` on that the rule applies to; -1 if there is none. */
static int next_site(const pk_peptide *peptide, const pk_mod_rule *rule, int from)
{
    if (rule->position == PK_ON_RESIDUE) {
        for (int site = from > 1 ? from : 1; site <= peptide->length; site++)
            if (rule->residues & PK_RESIDUE_BIT(peptide->residues[site - 1]))
                return site;
        return -1;
    }
    if ((rule->position == PK_ON_PROTEIN_N_TERM && !peptide->protein_n_term) ||
        (rule->position == PK_ON_PROTEIN_C_TERM && !peptide->protein_c_term))
        return -1;
    bool front = rule->position == PK_ON_N_TERM || rule->position == PK_ON_PROTEIN_N_TERM;
    int site = front ? 0 : peptide->length + 1;
    char residue = peptide->residues[front ? 0 : peptide->length - 1];
    return site >= from && (rule->residues & PK_RESIDUE_BIT(residue)) ? site : -1;
}

/* Visits the form as it is, then adds one more modification in every way that comes later in the order of
 * rules and sites. The depth is at most the number of sites. */
static pk_status extend(enumeration *job, int first_rule, int first_site) /* NOLINT(misc-no-recursion) */
{
    pk_peptidoform *form = &job->form;
    PK_TRY(job->visit(job->context, form));
    if (form->variable_mods >= job->max_variable)
        return PK_OK;
    double mass = form->mass;
    for (int index = first_rule; index < job->rules->count; index++) {
        const pk_mod_rule *rule = &job->rules->rules[index];
        uint32_t displaced = 0; /* the values of rule_at that this rule has taken the place of */
        int site = index == first_rule ? first_site - 1 : -1;
        while (!rule->fixed && (site = next_site(&form->peptide, rule, site + 1)) >= 0) {
            uint8_t before = form->rule_at[site];
            if ((before && !job->rules->rules[before - 1].fixed) ||
                (!job->isomers && (displaced >> before & 1)))
                continue;
            displaced |= 1U << before;
            form->mass = mass - pk_site_mass(form, job->rules, site) + rule->modification.mass;
            form->rule_at[site] = (uint8_t)(index + 1);
            form->variable_mods++;
            PK_TRY(extend(job, index, site + 1));
            form->variable_mods--;
            form->rule_at[site] = before;
        }
    }
    return PK_OK;
}

pk_status pk_each_peptidoform(const pk_peptide *peptide, const pk_mod_rules *rules, int max_variable,
                              bool isomers, pk_peptidoform_visitor visit, void *context)
{
    enumeration job = {rules, max_variable, isomers, visit, context, {.peptide = *peptide, .mass = PK_WATER}};
    for (int i = 0; i < peptide->length; i++)
        job.form.mass += pk_residue_mass(peptide->residues[i]);
    for (int index = 0; index < rules->count; index++) {
        const pk_mod_rule *rule = &rules->rules[index];
        for (int site = -1; rule->fixed && (site = next_site(peptide, rule, site + 1)) >= 0;) {
            job.form.rule_at[site] = (uint8_t)(index + 1);
            job.form.mass += rule->modification.mass;
        }
    }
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

#include "chem/peptides/modification.h"

#include "chem/peptides/amino_acids.h"
#include "core/memory.h"
#include "core/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Above the largest glycans and ubiquitin itself. */
static const double MAX_MODIFICATION_MASS = 1e5;

/* The common entries of Unimod (Creasy and Cottrell, unimod.org). */
static const struct built_in {
    int unimod;
    const char *name, *formula;
    const char *sites[2]; /* for a name that is given alone */
} BUILT_IN[] = {
    {1, "Acetyl", "C2H2O", {"Protein N-term"}},
    {2, "Amidated", "HNO-1", {"C-term"}},
    {3, "Biotin", "C10H14N2O2S", {"K"}},
    {4, "Carbamidomethyl", "C2H3NO", {"C"}},
    {5, "Carbamyl", "CHNO", {"K"}},
    {6, "Carboxymethyl", "C2H2O2", {"C"}},
    {7, "Deamidated", "H-1N-1O", {"NQ"}},
    {10, "Met->Hse", "C-1H-2OS-1", {"C-term M"}},
    {11, "Met->Hsl", "C-1H-4S-1", {"C-term M"}},
    {12, "ICAT-D:2H(8)", "C20H26N4O5S[2H8]", {"C"}},
    {13, "ICAT-D", "C20H34N4O5S", {"C"}},
    {21, "Phospho", "HO3P", {"STY"}},
    {23, "Dehydrated", "H-2O-1", {"ST"}},
    {24, "Propionamide", "C3H5NO", {"C"}},
    {27, "Glu->pyro-Glu", "H-2O-1", {"N-term E"}},
    {28, "Gln->pyro-Glu", "H-3N-1", {"N-term Q"}},
    {30, "Cation:Na", "H-1Na", {"DE"}},
    {34, "Methyl", "CH2", {"KR"}},
    {35, "Oxidation", "O", {"M"}},
    {36, "Dimethyl", "C2H4", {"K"}},
    {37, "Trimethyl", "C3H6", {"K"}},
    {39, "Methylthio", "CH2S", {"C"}},
    {40, "Sulfo", "O3S", {"Y"}},
    {41, "Hex", "C6H10O5", {"K"}},
    {43, "HexNAc", "C8H13NO5", {"NST"}},
    {45, "Myristoyl", "C14H26O", {"N-term G"}},
    {47, "Palmitoyl", "C16H30O", {"C"}},
    {55, "Glutathione", "C10H15N3O6S", {"C"}},
    {58, "Propionyl", "C3H4O", {"K"}},
    {64, "Succinyl", "C4H4O3", {"K"}},
    {105, "ICAT-C", "C10H17N3O3", {"C"}},
    {106, "ICAT-C:13C(9)", "CH17N3O3[13C9]", {"C"}},
    {108, "Nethylmaleimide", "C6H7NO2", {"C"}},
    {121, "GG", "C4H6N2O2", {"K"}},
    {122, "Formyl", "CO", {"N-term"}},
    {188, "Label:13C(6)", "C-6[13C6]", {"KR"}},
    {193, "Label:18O(2)", "O-2[18O2]", {"C-term"}},
    {199, "Dimethyl:2H(4)", "C2[2H4]", {"K"}},
    {214, "iTRAQ4plex", "C4H12NO[13C3][15N]", {"K", "N-term"}},
    {259, "Label:13C(6)15N(2)", "C-6N-2[13C6][15N2]", {"K"}},
    {262, "Label:2H(3)", "H-3[2H3]", {"L"}},
    {267, "Label:13C(6)15N(4)", "C-6N-4[13C6][15N4]", {"R"}},
    {299, "Carboxy", "CO2", {"E"}},
    {312, "Cysteinyl", "C3H5NO2S", {"C"}},
    {330, "Dimethyl:2H(6)13C(2)", "H-2[2H6][13C2]", {"K"}},
    {345, "Trioxidation", "O3", {"C"}},
    {354, "Nitro", "H-1NO2", {"Y"}},
    {385, "Ammonia-loss", "H-3N-1", {"N-term C"}},
    {425, "Dioxidation", "O2", {"M"}},
    {481, "Label:2H(4)", "H-4[2H4]", {"K"}},
    {510, "Dimethyl:2H(4)13C(2)", "[2H4][13C2]", {"K"}},
    {530, "Cation:K", "H-1K", {"DE"}},
    {730, "iTRAQ8plex", "C7H24N3O3[13C7][15N]", {"K", "N-term"}},
    {737, "TMT6plex", "C8H20NO2[13C4][15N]", {"K", "N-term"}},
    {738, "TMT2plex", "C11H20N2O2[13C]", {"K", "N-term"}},
    {739, "TMT", "C12H20N2O2", {"K", "N-term"}},
    {747, "Malonyl", "C3H2O3", {"K"}},
    {888, "mTRAQ", "C7H12N2O", {"K", "N-term"}},
    {1289, "Butyryl", "C4H6O", {"K"}},
    {1302, "mTRAQ:13C(6)15N(2)", "CH12O[13C6][15N2]", {"K", "N-term"}},
    {1342, "iodoTMT6plex", "C12H28N3O3[13C4][15N]", {"C"}},
    {1363, "Crotonyl", "C4H4O", {"K"}},
    {2016, "TMTpro", "C8H25NO3[13C7][15N2]", {"K", "N-term"}},
    {2017, "TMTpro_zero", "C15H25N3O3", {"K", "N-term"}},
};

/* What kits, papers and other programs call the labels and Oxidation, in lower case and without spaces and
 * dashes. */
static const struct label_name {
    const char *names; /* each between bars */
    int unimod;
    const char *sites[2];
} LABEL_NAMES[] = {
    {"|hydroxylation|", 35, {"PK"}},
    {"|tmt6|tmt10|tmt11|tmt6plex|tmt10plex|tmt11plex|tmtsixplex|", 737, {"K", "N-term"}},
    {"|tmt16|tmt18|tmt16plex|tmt18plex|tmtpro16|tmtpro18|tmtpro16plex|tmtpro18plex|", 2016, {"K", "N-term"}},
    {"|tmt2|tmt2plex|tmtduplex|", 738, {"K", "N-term"}},
    {"|tmt0|tmtzero|", 739, {"K", "N-term"}},
    {"|tmtpro0|tmtprozero|", 2017, {"K", "N-term"}},
    {"|itraq4|itraq4plex|", 214, {"K", "N-term"}},
    {"|itraq8|itraq8plex|", 730, {"K", "N-term"}},
    {"|icat0|icatlight|icatclight|", 105, {"C"}},
    {"|icat9|icatheavy|icatcheavy|", 106, {"C"}},
    {"|lys4|", 481, {"K"}},
    {"|lys6|", 188, {"K"}},
    {"|lys8|", 259, {"K"}},
    {"|arg6|", 188, {"R"}},
    {"|arg10|", 267, {"R"}},
    {"|leu3|", 262, {"L"}},
    {"|dimethyl0|dimethyllight|", 36, {"K", "N-term"}},
    {"|dimethyl4|dimethylmedium|", 199, {"K", "N-term"}},
    {"|dimethyl6|", 510, {"K", "N-term"}},
    {"|dimethyl8|dimethylheavy|", 330, {"K", "N-term"}},
};

/* These stand for several labels. Unimod's TMT is the reagent without isotopes, which few mean by it. */
static const char *const VAGUE_NAMES[][2] = {{"TMT", "TMT10plex, TMTpro or TMTzero"},
                                             {"iTRAQ", "iTRAQ4plex or iTRAQ8plex"},
                                             {"ICAT", "ICAT-C or ICAT-C:13C(9)"},
                                             {"SILAC", "Lys8 or Arg10"}};

/* The sites of these entries that share a spec_group in Unimod. Every other site is a group of its own. */
static const struct {
    int unimod;
    const char *residues;
} SITE_GROUPS[] = {{7, "NQ"},   {21, "ST"}, {30, "DE"}, {34, "DE"}, {35, "HW"},
                   {40, "STY"}, {41, "KR"}, {41, "ST"}, {43, "ST"}, {530, "DE"}};

uint32_t pk_unimod_site_groups(const pk_modification *modification, uint32_t residues)
{
    for (size_t i = 0; i < PK_COUNT(SITE_GROUPS); i++) {
        uint32_t group = pk_residue_set(SITE_GROUPS[i].residues);
        if (SITE_GROUPS[i].unimod == modification->unimod && (group & residues))
            residues |= group;
    }
    return residues;
}

/* A stretch of text that need not end in a NUL. */
typedef struct slice {
    const char *text;
    size_t length;
} slice;

static slice trimmed(const char *text, size_t length)
{
    for (; length > 0 && *text == ' '; length--)
        text++;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    return (slice){text, length};
}

static bool take_prefix(slice *rest, const char *prefix)
{
    size_t length = strlen(prefix);
    if (rest->length < length || strncasecmp(rest->text, prefix, length) != 0)
        return false;
    *rest = trimmed(rest->text + length, rest->length - length);
    return true;
}

static bool is_word(slice text, const char *word)
{
    return take_prefix(&text, word) && text.length == 0;
}

static bool is_number(slice text, double *value)
{
    return text.length > 0 &&
           pk_scan_real(text.text, text.text + text.length, '.', value) == text.text + text.length;
}

static const struct label_name *find_label_name(slice name)
{
    char key[32] = "|";
    size_t length = 1;
    if (name.length == 0 || name.length + 3 > sizeof key || !isalpha((unsigned char)name.text[0]) ||
        memchr(name.text, '|', name.length))
        return NULL;
    for (size_t i = 0; i < name.length; i++)
        if (!strchr(" -_", name.text[i]))
            key[length++] = (char)tolower((unsigned char)name.text[i]);
    key[length] = '|';
    for (size_t i = 0; i < PK_COUNT(LABEL_NAMES); i++)
        if (strstr(LABEL_NAMES[i].names, key))
            return &LABEL_NAMES[i];
    return NULL;
}

static const struct built_in *find_built_in(slice name)
{
    double number = 0;
    bool numbered = take_prefix(&name, "UNIMOD:") && is_number(name, &number);
    take_prefix(&name, "U:");
    int initial = name.length ? name.text[0] | ('a' - 'A') : 0; /* spares most names the comparison */
    for (size_t i = 0; i < PK_COUNT(BUILT_IN); i++)
        if (numbered ? number == BUILT_IN[i].unimod
                     : (BUILT_IN[i].name[0] | ('a' - 'A')) == initial && is_word(name, BUILT_IN[i].name))
            return &BUILT_IN[i];
    const struct label_name *label = find_label_name(name);
    for (size_t i = 0; label && i < PK_COUNT(BUILT_IN); i++)
        if (BUILT_IN[i].unimod == label->unimod)
            return &BUILT_IN[i];
    return NULL;
}

bool pk_modification_at(size_t index, pk_modification *modification)
{
    if (index >= PK_COUNT(BUILT_IN))
        return false;
    const struct built_in *entry = &BUILT_IN[index];
    *modification = (pk_modification){.unimod = entry->unimod};
    snprintf(modification->name, sizeof modification->name, "%s", entry->name);
    pk_formula_parse(entry->formula, strlen(entry->formula), &modification->formula, NULL);
    modification->mass = pk_formula_mass(&modification->formula);
    return true;
}

pk_status pk_modification_parse(const char *text, size_t length, pk_modification *modification,
                                pk_error *error)
{
    slice name = trimmed(text, length), formula = name;
    const struct built_in *entry = find_built_in(name);
    if (entry) {
        pk_modification_at((size_t)(entry - BUILT_IN), modification);
        return PK_OK;
    }
    *modification = (pk_modification){0};
    const char *sign = "";
    if (take_prefix(&formula, "Formula:")) {
        PK_TRY(pk_formula_parse(formula.text, formula.length, &modification->formula, error));
        modification->mass = pk_formula_mass(&modification->formula);
    } else if (is_number(name, &modification->mass)) {
        sign = name.text[0] == '+' || name.text[0] == '-' ? "" : "+";
    } else {
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "unknown modification '%.*s'; give its mass, such as +15.9949", (int)name.length,
                       name.text);
    }
    int written =
        snprintf(modification->name, sizeof modification->name, "%s%.*s", sign, (int)name.length, name.text);
    if (written >= (int)sizeof modification->name || fabs(modification->mass) > MAX_MODIFICATION_MASS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the modification '%.*s' has more than %d Da or %zu characters", (int)name.length,
                       name.text, (int)MAX_MODIFICATION_MASS, sizeof modification->name - 1);
    return PK_OK;
}

const char *pk_terminus_name(pk_mod_position position)
{
    static const char *const NAMES[] = {"", "N-term", "C-term", "Protein N-term", "Protein C-term"};
    return NAMES[position];
}

static bool parse_site(slice site, pk_mod_rule *rule)
{
    bool protein = take_prefix(&site, "Protein");
    take_prefix(&site, "Any ");
    if (take_prefix(&site, "N-term"))
        rule->position = protein ? PK_ON_PROTEIN_N_TERM : PK_ON_N_TERM;
    else if (take_prefix(&site, "C-term"))
        rule->position = protein ? PK_ON_PROTEIN_C_TERM : PK_ON_C_TERM;
    else if (protein || site.length == 0)
        return false;
    else
        rule->position = PK_ON_RESIDUE;
    rule->residues = site.length == 0 ? PK_ANY_RESIDUE : 0;
    for (size_t i = 0; i < site.length; i++) {
        if (pk_residue_mass(site.text[i]) == 0)
            return false;
        rule->residues |= PK_RESIDUE_BIT(site.text[i]);
    }
    return true;
}

/* 0 for the side chains, 1 and 2 for the termini. */
static int kind_of_site(pk_mod_position position)
{
    return position > PK_ON_C_TERM ? (int)position - PK_ON_C_TERM : (int)position;
}

static pk_status add_rule(pk_mod_rules *rules, pk_mod_rule rule, slice site, pk_error *error)
{
    const char *name = rule.modification.name;
    if (!parse_site(site, &rule))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "'%.*s' is no site for %s; give residues such as STY, or N-term, C-term, Protein "
                       "N-term or N-term Q",
                       (int)site.length, site.text, name);
    for (int i = 0; i < rules->count; i++) {
        const pk_mod_rule *other = &rules->rules[i];
        if (!(other->residues & rule.residues) ||
            kind_of_site(other->position) != kind_of_site(rule.position))
            continue;
        if (other->modification.mass == rule.modification.mass && other->fixed != rule.fixed)
            return PK_FAIL(
                error, PK_ERROR_ARGUMENT,
                "'%s' is both fixed and variable on one site; give the other list without it, or as none",
                name);
        /* Lists add up, so they may share an entry. */
        if (other->position == rule.position && other->residues == rule.residues &&
            strcmp(other->modification.name, name) == 0)
            return PK_OK;
        if (other->modification.mass == rule.modification.mass)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is given twice for one site", name);
        if (other->fixed && rule.fixed)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "'%s' and '%s' are both fixed on one site; make one of them variable",
                           other->modification.name, name);
    }
    if (rules->count == PK_MAX_MOD_RULES)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "there are more than %d modifications, fixed and variable together", PK_MAX_MOD_RULES);
    rules->rules[rules->count++] = rule;
    return PK_OK;
}

static pk_status add_item(pk_mod_rules *rules, slice item, bool fixed, pk_error *error)
{
    pk_mod_rule rule = {.fixed = fixed};
    for (size_t i = 0; i < PK_COUNT(VAGUE_NAMES); i++)
        if (is_word(item, VAGUE_NAMES[i][0]))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' stands for several labels; name one, such as %s",
                           VAGUE_NAMES[i][0], VAGUE_NAMES[i][1]);
    /* Looked up whole first, because some names end in a parenthesis. */
    const struct built_in *entry = find_built_in(item);
    if (entry) {
        pk_modification_at((size_t)(entry - BUILT_IN), &rule.modification);
        const struct label_name *label = find_label_name(item);
        const char *const *sites = label ? label->sites : entry->sites;
        for (size_t i = 0; i < PK_COUNT(entry->sites) && sites[i]; i++)
            PK_TRY(add_rule(rules, rule, (slice){sites[i], strlen(sites[i])}, error));
        return PK_OK;
    }
    const char *end = item.text + item.length, *mark = memchr(item.text, '@', item.length);
    if (!mark && end[-1] == ')' && (mark = memrchr(item.text, '(', item.length)))
        end--;
    PK_TRY(pk_modification_parse(item.text, (size_t)((mark ? mark : end) - item.text), &rule.modification,
                                 error));
    if (!mark)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' needs a site; write it as in %s@M",
                       rule.modification.name, rule.modification.name);
    return add_rule(rules, rule, trimmed(mark + 1, (size_t)(end - mark - 1)), error);
}

pk_status pk_mod_rules_add(pk_mod_rules *rules, const char *list, bool fixed, pk_error *error)
{
    while (list && *list) {
        size_t length = strcspn(list, ",");
        slice item = trimmed(list, length);
        if (item.length > 0 && !is_word(item, "none"))
            PK_TRY(add_item(rules, item, fixed, error));
        list += length + (list[length] == ',');
    }
    return PK_OK;
}

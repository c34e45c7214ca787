#include "chem/peptides/mod_lookup.h"

#include "chem/peptides/amino_acids.h"
#include "core/memory.h"
#include "core/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Accessions and names, each between bars, and what pk_modification_parse calls the same composition. */
static const char *const SYNONYMS[][2] = {
    {"Acetyl",
     "|MOD:00064|MOD:00394|MOD:00408|MOD:01458|RESID:AA0055|N6-acetyl-L-lysine|acetylated residue|"},
    {"Amidated", "|MOD:00674|MOD:00883|amidated residue|"},
    {"Biotin", "|MOD:00126|N6-biotinyl-L-lysine|"},
    {"Carbamidomethyl", "|MOD:00397|MOD:01060|MOD:01090|S-carboxamidomethyl-L-cysteine|"
                        "iodoacetamide derivatized residue|"},
    {"Carbamyl", "|MOD:00398|carbamoylated residue|"},
    {"Carboxymethyl", "|MOD:00399|MOD:01061|S-carboxymethyl-L-cysteine|"},
    {"Deamidated", "|MOD:00219|MOD:00400|MOD:00684|MOD:00685|RESID:AA0214|L-citrulline|deamidated residue|"
                   "deamidated L-asparagine|deamidated L-glutamine|"},
    {"Dehydrated", "|MOD:00704|dehydrated residue|"},
    {"Dimethyl", "|MOD:00076|MOD:00077|MOD:00084|MOD:00429|N6,N6-dimethyl-L-lysine|dimethylated residue|"},
    {"Dioxidation", "|MOD:00256|MOD:00267|MOD:00428|RESID:AA0251|L-methionine sulfone|Methionine sulfone|"},
    {"Formyl", "|MOD:00216|MOD:00493|formylated residue|"},
    {"GG", "|MOD:00492|"},
    {"Gln->pyro-Glu", "|MOD:00040|"},
    {"Glu->pyro-Glu", "|MOD:00420|"},
    {"Methyl", "|MOD:00085|MOD:00599|RESID:AA0076|N6-methyl-L-lysine|monomethylated residue|"},
    {"Methylthio", "|MOD:00110|MOD:01153|"},
    {"Oxidation", "|MOD:00039|MOD:00412|MOD:00425|MOD:00719|MOD:00720|MOD:00721|RESID:AA0581|"
                  "L-methionine sulfoxide|4-hydroxy-L-proline|monohydroxylated residue|"},
    {"Phospho", "|MOD:00046|MOD:00047|MOD:00048|MOD:00696|RESID:AA0037|RESID:AA0038|RESID:AA0039|"
                "O-phospho-L-serine|O-phospho-L-threonine|O4'-phospho-L-tyrosine|phosphorylated residue|"},
    {"Propionamide", "|MOD:00417|"},
    {"Sulfo", "|MOD:00181|MOD:00695|O4'-sulfo-L-tyrosine|"},
    {"Trimethyl", "|MOD:00430|trimethylated residue|"},
    {"Trioxidation", "|MOD:00460|"},
    {"Label:13C(6)", "|MOD:00544|"},
    {"Label:13C(6)15N(2)", "|MOD:00582|"},
    {"Label:13C(6)15N(4)", "|MOD:00587|"},
    {"Formula:H-1", "|MOD:00798|half cystine|"},
    {"Formula:H-2", "|MOD:00034|XLMOD:02009|L-cystine (cross-link)|Disulfide|"},
    {"Formula:C8H10O2", "|XLMOD:02000|XLMOD:02001|BS3|DSS|"},
    {"Formula:C8H12O3", "|XLMOD:01000|XLMOD:01002|hydrolyzed BS3|hydrolyzed DSS|"},
    {"Formula:C8H13NO2", "|XLMOD:01001|XLMOD:01003|amidated BS3|amidated DSS|"},
    {"Formula:C5H4O2", "|XLMOD:02005|XLMOD:02006|BS2G|DSG|"},
    {"Formula:C5H6O3", "|XLMOD:01010|XLMOD:01012|hydrolyzed BS2G|hydrolyzed DSG|"},
    {"Formula:C5H7NO2", "|XLMOD:01011|XLMOD:01013|amidated BS2G|amidated DSG|"},
};

/* As residues of a chain. A name comes before those that it starts with. */
static const char *const MONOSACCHARIDES[][2] = {
    {"HexNAcS", "C8H13NO8S"}, {"HexNAc", "C8H13NO5"}, {"HexNS", "C6H11NO7S"}, {"HexN", "C6H11NO4"},
    {"HexS", "C6H10O8S"},     {"HexP", "C6H11O8P"},   {"HexA", "C6H8O6"},     {"Hex", "C6H10O5"},
    {"dHex", "C6H10O4"},      {"Fuc", "C6H10O4"},     {"NeuAc", "C11H17NO8"}, {"NeuGc", "C11H17NO9"},
    {"Pen", "C5H8O4"},        {"Sulfate", "O3S"},     {"Phosphate", "HO3P"}};

static bool skip_prefix(const char **at, const char *end, const char *prefix)
{
    size_t length = strlen(prefix);
    if ((size_t)(end - *at) < length || strncasecmp(*at, prefix, length) != 0)
        return false;
    for (*at += length; *at < end && **at == ' ';)
        ++*at;
    return true;
}

static void give_name(pk_modification *modification, const char *text, const char *end)
{
    snprintf(modification->name, sizeof modification->name, "%.*s", (int)(end - text), text);
}

static pk_status read_glycan(const char *at, const char *end, pk_modification *modification, pk_error *error)
{
    enum { MOST_UNITS = 1000 };
    *modification = (pk_modification){0};
    do {
        size_t i = 0;
        while (i < PK_COUNT(MONOSACCHARIDES) && !skip_prefix(&at, end, MONOSACCHARIDES[i][0]))
            i++;
        if (i == PK_COUNT(MONOSACCHARIDES))
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "the glycan has '%.*s', where a monosaccharide such as Hex or HexNAc is expected",
                           (int)(end - at), at);
        const char *digits = at;
        int count = 0;
        for (; at < end && *at >= '0' && *at <= '9' && count < MOST_UNITS; at++)
            count = 10 * count + (*at - '0');
        pk_formula unit;
        pk_formula_parse(MONOSACCHARIDES[i][1], strlen(MONOSACCHARIDES[i][1]), &unit, NULL);
        PK_TRY(pk_formula_add_checked(&modification->formula, &unit, at > digits ? count : 1, error));
        skip_prefix(&at, end, "");
    } while (at < end);
    modification->mass = pk_formula_mass(&modification->formula);
    return PK_OK;
}

/* Atoms of an element's main isotope, as in [12C-2], are taken from the element's. Added ones, as in [16O2],
 * have a mass but do not widen the pattern. This reads one such term, or gives NULL. */
static const char *read_main_isotope(const char *at, const char *end, pk_modification *sum)
{
    const char *close = memchr(at, ']', (size_t)(end - at)), *symbol = at + 1;
    long nucleons = 0;
    for (; close && *symbol >= '0' && *symbol <= '9' && nucleons < INT16_MAX; symbol++)
        nucleons = 10 * nucleons + (*symbol - '0');
    pk_formula atoms;
    if (!close || pk_formula_parse(symbol, (size_t)(close - symbol), &atoms, NULL) != PK_OK)
        return NULL;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        if (atoms.atoms[i] && lround(PK_ELEMENTS[i].isotopes[0].mass) != nucleons)
            return NULL;
    pk_formula pure;
    if (pk_formula_mass(&atoms) > 0 && pk_formula_parse(at, (size_t)(close + 1 - at), &pure, NULL) == PK_OK)
        return NULL;
    sum->mass += pk_formula_mass(&atoms);
    if (pk_formula_mass(&atoms) < 0 && pk_formula_add_checked(&sum->formula, &atoms, 1, NULL) != PK_OK)
        return NULL;
    return close + 1;
}

/* ProForma's formulas have no parentheses, so they can be read term by term. */
static pk_status read_isotopic_formula(const char *at, const char *end, pk_modification *sum, pk_error *error)
{
    *sum = (pk_modification){0};
    for (const char *next; at < end; at = next) {
        if (*at == '[' && (next = read_main_isotope(at, end, sum)))
            continue;
        next = memchr(at + 1, '[', (size_t)(end - at - 1));
        next = next ? next : end;
        pk_formula atoms;
        PK_TRY(pk_formula_parse(at, (size_t)(next - at), &atoms, error));
        PK_TRY(pk_formula_add_checked(&sum->formula, &atoms, 1, error));
        sum->mass += pk_formula_mass(&atoms);
    }
    return PK_OK;
}

static const char *find_synonym(const char *at, const char *end)
{
    char key[sizeof(pk_modification){0}.name + 2];
    if (at == end || snprintf(key, sizeof key, "|%.*s|", (int)(end - at), at) >= (int)sizeof key)
        return NULL;
    for (size_t i = 0; i < PK_COUNT(SYNONYMS); i++)
        if (strcasestr(SYNONYMS[i][1], key))
            return SYNONYMS[i][0];
    return NULL;
}

pk_status pk_modification_named(const char *text, size_t length, pk_modification *modification,
                                pk_error *error)
{
    static const char *const VOCABULARIES[] = {"U:", "M:", "R:", "X:", "G:", "Obs:"};
    const char *at = text, *end = text + length;
    bool is_glycan = skip_prefix(&at, end, "Glycan:");
    if (is_glycan ||
        (memchr(text, '[', length) && !memchr(text, '(', length) && skip_prefix(&at, end, "Formula:"))) {
        PK_TRY((is_glycan ? read_glycan : read_isotopic_formula)(at, end, modification, error));
        if (length >= sizeof modification->name)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "the modification '%.*s' has more than %zu characters",
                           (int)length, text, sizeof modification->name - 1);
        give_name(modification, text, end);
        return PK_OK;
    }
    pk_status status = pk_modification_parse(text, length, modification, error);
    if (status == PK_OK)
        return PK_OK;
    for (size_t i = 0; i < PK_COUNT(VOCABULARIES) && at == text; i++)
        skip_prefix(&at, end, VOCABULARIES[i]);
    if (at > text && at < end && (*at == '+' || *at == '-'))
        return pk_modification_parse(at, (size_t)(end - at), modification, error);
    const char *same = find_synonym(at, end);
    if (!same)
        return status;
    PK_TRY(pk_modification_parse(same, strlen(same), modification, error));
    if (!modification->unimod)
        give_name(modification, text, end);
    return PK_OK;
}

double pk_unmodified_mass(char site)
{
    double hydrogen = PK_ELEMENTS[PK_HYDROGEN].isotopes[0].mass;
    return site == 'n' ? hydrogen : site == 'c' ? PK_WATER - hydrogen : pk_residue_mass(site);
}

/* What searches commonly put on which sites. No two of one site have the same nominal mass. */
static const char *const USUAL[][2] = {
    {"Oxidation", "MWPH"},      {"Carbamidomethyl", "C"}, {"Phospho", "STY"},
    {"Acetyl", "nK"},           {"Deamidated", "NQ"},     {"Gln->pyro-Glu", "Q"},
    {"Glu->pyro-Glu", "E"},     {"Amidated", "c"},        {"Carbamyl", "nK"},
    {"Methylthio", "C"},        {"Propionamide", "C"},    {"Nethylmaleimide", "C"},
    {"Methyl", "KR"},           {"Dimethyl", "nKR"},      {"GG", "K"},
    {"HexNAc", "NST"},          {"TMT6plex", "nKST"},     {"TMTpro", "nKST"},
    {"iTRAQ4plex", "nKY"},      {"Label:13C(6)", "KR"},   {"Label:13C(6)15N(2)", "K"},
    {"Label:13C(6)15N(4)", "R"}};

pk_unsigned_mass pk_explain_unsigned_mass(const char *number, size_t length, char site,
                                          pk_modification *modification)
{
    /* Programs differ in the last decimals of a mass. */
    static const double LEAST_SLACK = 0.002;
    /* No modification takes more than this from a residue. */
    static const double GREATEST_LOSS = 50;
    const char *point = memchr(number, '.', length);
    double value = 0, own = pk_unmodified_mass(site),
           slack = fmax(LEAST_SLACK, 0.5 * pow(10, point ? (double)(point + 1 - (number + length)) : 0));
    pk_scan_real(number, number + length, '.', &value);
    for (size_t i = 0; site && i < PK_COUNT(USUAL); i++) {
        if (!strchr(USUAL[i][1], site))
            continue;
        pk_modification_parse(USUAL[i][0], strlen(USUAL[i][0]), modification, NULL);
        /* At a terminus the two readings are one dalton apart, and whole numbers are the pipeline's. */
        if (fabs(own + modification->mass - value) <= slack)
            return PK_MASS_WHOLE;
        if (fabs(modification->mass - value) <= slack && (point || site != 'n'))
            return PK_MASS_ADDED;
    }
    *modification = (pk_modification){.mass = value};
    return value < own - GREATEST_LOSS ? PK_MASS_ADDED : PK_MASS_UNEXPLAINED;
}

/* From the peptides of other programs' tables to ProForma. */
#include "chem/mass.h"
#include "chem/peptides/mod_lookup.h"
#include "chem/peptides/proforma.h"
#include "core/number.h"
#include "io/matches/table/dialects.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define RESIDUES "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

enum { MAX_NAME = 128, MAX_PEPTIDE_TEXT = 4096 };

/* Such programs round to as few as two decimals, so the site helps to tell the name. */
static void add_mass(pk_match_reader *reader, long site, const char *number, bool is_added)
{
    pk_modification usual;
    const char *digits = number + (*number == '+');
    double mass = pk_reader_real(reader, "a modification's mass", number);
    char letter = pk_peptide_text_site(reader, site);
    pk_unsigned_mass meaning = pk_explain_unsigned_mass(digits, strlen(digits), letter, &usual);
    is_added |= *number == '+' || *number == '-';
    if (*usual.name && (meaning == PK_MASS_ADDED || !is_added)) {
        pk_peptide_text_modify_loosely(reader, site, usual.name, NAN);
        return;
    }
    if (meaning == PK_MASS_UNEXPLAINED && !is_added && !strchr(number, '.'))
        pk_reader_fail(
            reader,
            "%c[%s] is the nominal mass of the whole site, as the Trans-Proteomic Pipeline writes it, "
            "and fits no usual modification; write the name or the added mass, as in M[+15.9949]",
            letter, number);
    else if (meaning == PK_MASS_UNEXPLAINED && !is_added)
        pk_reader_doubt(
            reader, "%c[%s] has no sign, and is taken as a mass that is added, not that of the whole site",
            letter, number);
    pk_peptide_text_modify_loosely(reader, site, "", mass);
}

/* A name may be MaxQuant's two letters, or have its sites after it, as "Oxidation (M)" has. */
static void add_named(pk_match_reader *reader, long site, char *name)
{
    static const char *const SHORT[][2] = {
        {"ox", "Oxidation"},           {"ac", "Acetyl"}, {"ph", "Phospho"},         {"de", "Deamidated"},
        {"Deamidation", "Deamidated"}, {"GlyGly", "GG"}, {"cam", "Carbamidomethyl"}};
    char *sites = strstr(name, " ("), letter = pk_peptide_text_site(reader, site),
         first = reader->residues.data[0];
    const char *full = name;
    if (sites)
        *sites = '\0';
    for (size_t i = 0; i < PK_COUNT(SHORT); i++)
        full = strcasecmp(name, SHORT[i][0]) == 0 ? SHORT[i][1] : full;
    if (strcmp(name, "gl") == 0)
        full = letter == 'K' ? "GG" : first == 'Q' ? "Gln->pyro-Glu" : first == 'E' ? "Glu->pyro-Glu" : name;
    if (strlen(full) == 2 && strspn(full, "abcdefghijklmnopqrstuvwxyz") == 2)
        pk_reader_fail(reader, "(%s) is one of MaxQuant's abbreviations, and does not tell the modification",
                       full);
    pk_peptide_text_modify_loosely(reader, site, full, NAN);
}

static void add_tag(pk_match_reader *reader, long site, const char *text, size_t length, bool is_added)
{
    char tag[MAX_NAME];
    double mass;
    if (snprintf(tag, sizeof tag, "%.*s", (int)length, text) >= (int)sizeof tag)
        pk_reader_fail(reader, "the modification '%.60s' has more than %d characters", tag, MAX_NAME - 1);
    if (reader->status != PK_OK)
        return;
    if (pk_parse_real(tag, &mass))
        add_mass(reader, site, tag, is_added);
    else
        add_named(reader, site, tag);
}

/* Where the modification at `at` ends: one in brackets, or a signed mass as MS-GF+ writes it. NULL if none
 * starts there. */
static const char *tag_end(const char *at)
{
    if (*at == '[' || *at == '(') {
        const char *close = pk_closing_bracket(at);
        return close ? close + 1 : NULL;
    }
    return (*at == '+' || *at == '-') && strspn(at + 1, DIGITS) ? at + 1 + strspn(at + 1, DIGITS ".") : NULL;
}

static void refuse_character(pk_match_reader *reader, const char *text, const char *at)
{
    pk_reader_fail(reader, "the peptide is '%.60s', where %s", text,
                   strchr("*#@^~$%!", *at)
                       ? "a symbol as in SEQUEST's notation does not tell its modification; write it as in "
                         "M[Oxidation]"
                   : *at == '[' || *at == '('
                       ? "a bracket is not closed"
                       : "upper-case letters are expected; a lower-case one, as Proteome "
                         "Discoverer writes it, needs a column of modifications");
}

/* The first pass gathers the residues, and the second places the modifications. */
static void scan_sequence(pk_match_reader *reader, const char *text, bool placing)
{
    long site = 0;
    bool phospho = false;
    for (const char *at = text, *end; *at && reader->status == PK_OK; at = end) {
        bool is_bracketed = *at == '[' || *at == '(';
        if ((end = tag_end(at))) {
            if (placing)
                add_tag(reader, site, at + is_bracketed, (size_t)(end - at) - (is_bracketed ? 2 : 0), false);
            continue;
        }
        end = at + 1;
        if (*at >= 'A' && *at <= 'Z') {
            site++;
            if (!placing)
                pk_buffer_char(&reader->text, *at);
            else if (phospho)
                pk_peptide_text_modify(reader, site, "Phospho", NAN);
            phospho = false;
        } else if (strchr("nc-.", *at) && (tag_end(end) || (*at == '-' && site == 0))) {
            site += site > 0;
        } else if (!(phospho = *at == 'p' && *end && strchr("STY", *end))) {
            refuse_character(reader, text, at);
        }
    }
}

/* Leaves off MaxQuant's underscores, and flanking residues as in K.PEPTIDE.R or [K].PEPTIDE.[R]. */
static char *core_of(char *text)
{
    size_t length = strlen(text);
    if (length > 2 && text[0] == '_' && text[length - 1] == '_') {
        text[length - 1] = '\0';
        return text + 1;
    }
    size_t before = strspn(text, RESIDUES "-_*[]");
    char *last = strrchr(text, '.');
    if (before == 0 || text[before] != '.' || last == text + before || !last[1] ||
        last[1 + strspn(last + 1, RESIDUES "-_*[]")] || (before > 1 && *text != '['))
        return text;
    *last = '\0';
    return text + before + 1;
}

/* Whether it can be kept as it is. Its modifications need not be known here. */
static bool is_proforma(const char *text)
{
    for (const char *at = text, *close; *at; at++) {
        if (*at == '[' || *at == '{') {
            if (!(close = pk_closing_bracket(at)) ||
                (close > at + 1 && at + 1 + strspn(at + 1, DIGITS ".") == close))
                return false;
            const char *sites = memchr(at, ' ', (size_t)(close - at));
            if (sites && sites[1] == '(' && sites[2] >= 'A' && sites[2] <= 'Z' && close[-1] == ')')
                return false;
            if (at == text && *at == '[' && close[1] >= 'A' && close[1] <= 'Z')
                return false;
            at = close;
        } else if (*at == '<') {
            at += at[1] == '[' ? 0 : strcspn(at, ">") - 1;
        } else if (*at == '(') {
            close = pk_closing_bracket(at);
            if (!close || (at[1] != '?' && close[1] != '['))
                return false;
        } else if (*at == '@' && at > text && at[-1] == ']' && *text == '<') {
            at += strcspn(at, ">") - 1;
        } else if (*at == '^' || *at == '/') {
            if (at == text || (*at == '^' && at[-1] != ']'))
                return false;
            at += strspn(at + 1, DIGITS);
        } else if (tag_end(at) || !strchr(RESIDUES "-?)>+", *at)) {
            return false;
        }
    }
    return true;
}

/* DeepLC and MS2PIP: 0|Acetyl|3|Oxidation|-1|Amidated */
static void add_paired_list(pk_match_reader *reader, const char *list)
{
    while (reader->status == PK_OK && pk_next_item(&list, "|", &reader->text)) {
        long site = pk_reader_integer(reader, "the position of a modification", reader->text.data);
        pk_next_item(&list, "|", &reader->text);
        pk_peptide_text_modify(reader, site == -1 ? (long)reader->residues.size + 1 : site,
                               pk_buffer_string(&reader->text), NAN);
    }
}

/* One of 5M(15.9949) and N-term(42.0106), as MSFragger writes; of M5(Oxidation) and N-Term(Prot)(Acetyl), as
 * Proteome Discoverer does; of 5_V_15.9949 and 1_S_229.1629_n, as Comet and Crux do; or 5-UNIMOD:35. */
static bool add_listed(pk_match_reader *reader, const char *item, size_t length)
{
    const char *end = item + length, *at = item;
    long last = (long)reader->residues.size + 1;
    bool terminal = length > strlen("N-term") && strncasecmp(item + 1, "-term", strlen("-term")) == 0;
    char residue = (char)(!terminal && *at >= 'A' && *at <= 'Z' ? *at++ : 0), *rest = NULL;
    long site = terminal ? ((*item | ' ') == 'n' ? 0 : last) : strtol(at, &rest, 10);
    if (rest == at)
        return false;
    at = terminal ? item + strlen("N-term") : rest;
    if (!terminal && !residue && *at >= 'A' && *at <= 'Z')
        residue = *at++;
    if (strncasecmp(at, "(Prot)", strlen("(Prot)")) == 0)
        at += strlen("(Prot)");
    if (residue && pk_peptide_text_site(reader, site) != residue)
        pk_reader_fail(reader, "'%.*s' does not fit the residues of '%.60s'", (int)length, item,
                       reader->residues.data);
    if (*at == '(' && end[-1] == ')' && end - at > 2) {
        add_tag(reader, site, at + 1, (size_t)(end - at - 2), true);
    } else if (*at == '_' && end - at > 3 && at[2] == '_') {
        bool on_terminus = end[-2] == '_' && end - at > 5;
        site = !on_terminus ? site : (end[-1] | ' ') == 'n' ? 0 : last;
        add_tag(reader, site, at + 3, (size_t)(end - at - 3) - (on_terminus ? 2 : 0), true);
    } else if (*at == '-' && end - at > 1) {
        add_tag(reader, site, at + 1, (size_t)(end - at - 1), true);
    } else {
        return false;
    }
    return true;
}

static void add_list(pk_match_reader *reader, const char *list)
{
    size_t position = strspn(list, "-" DIGITS);
    if (position > 0 && list[position] == '|') {
        add_paired_list(reader, list);
        return;
    }
    for (size_t length; *(list += strspn(list, ",; ")) && reader->status == PK_OK; list += length) {
        length = strcspn(list, ",;");
        if (!add_listed(reader, list, length))
            pk_reader_fail(
                reader,
                "the modifications are listed as '%.60s', a notation that does not place them or is "
                "not known here; write them into the peptide, as in PEM[Oxidation]K",
                list);
    }
}

static bool lists_nothing(const char *list)
{
    return pk_is_missing(list) || strcmp(list, "-") == 0 || pk_is_one_of(list, "unmodified|none|0");
}

const char *pk_read_peptide_cell(pk_match_reader *reader, const pk_table_dialect *dialect, const char *cell,
                                 const char *list, int *charge)
{
    char copy[MAX_PEPTIDE_TEXT];
    if (snprintf(copy, sizeof copy, "%s", cell) >= (int)sizeof copy) {
        if (!is_proforma(cell))
            pk_reader_fail(reader, "a peptide of more than %d characters must be in ProForma",
                           MAX_PEPTIDE_TEXT);
        return pk_match_set_keep(reader->set, cell);
    }
    char *core = core_of(copy), *slash = strrchr(core, '/');
    int64_t stated = 0;
    if (slash && pk_parse_integer(slash + 1, &stated) && stated > -INT16_MAX && stated < INT16_MAX) {
        *charge = (int)stated;
        *slash = '\0';
    }
    /* MSFragger ends a peptide for Percolator with its charge, as in K.PEPTIDEK2.A. */
    size_t length = strlen(core);
    if (dialect->is_percolator && core != copy && length > 1 && strchr(DIGITS, core[length - 1]) &&
        strchr(RESIDUES "]", core[length - 2])) {
        *charge = core[length - 1] - '0';
        core[length - 1] = '\0';
    }
    bool is_listed = !lists_nothing(list) && !core[strspn(core, RESIDUES "abcdefghijklmnopqrstuvwxyz")];
    pk_buffer_restart(&reader->text);
    pk_buffer_residues(&reader->text, core);
    if (!is_listed && reader->text.size && !dialect->gives_masses && is_proforma(core))
        return pk_match_set_keep(reader->set, core);
    for (char *at = core; is_listed && *at; at++)
        *at &= ~' ';
    pk_buffer_restart(&reader->text);
    scan_sequence(reader, core, false);
    pk_peptide_text_begin(reader, pk_buffer_string(&reader->text));
    scan_sequence(reader, core, true);
    if (is_listed && reader->status == PK_OK)
        add_list(reader, list);
    return pk_peptide_text_finish(reader);
}

/* Takes the peptide apart into the reader's tags; false if its modifications are not all known and placed. */
static bool take_apart(pk_match_reader *reader, const char *peptide)
{
    pk_sequence sequence;
    pk_arena_reset(&reader->scratch);
    pk_status status = pk_proforma_parse(peptide, &reader->scratch, &sequence, NULL);
    reader->set->failed |= status == PK_ERROR_MEMORY;
    if (status != PK_OK)
        return false;
    pk_peptide_text_begin(reader, sequence.residues);
    for (size_t i = 0; i < sequence.mod_count; i++)
        pk_peptide_text_modify(reader, (long)sequence.mods[i].site, sequence.mods[i].modification.name, NAN);
    return reader->status == PK_OK;
}

/* How much a fixed modification adds on the free ones of these sites; with `placing` it is put there. */
static double fix(pk_match_reader *reader, const char *name, const char *sites, bool placing)
{
    pk_modification fixed = {0};
    double mass = 0;
    if (!*name || pk_modification_parse(name, strlen(name), &fixed, NULL) != PK_OK)
        return 0;
    for (long site = 0; (size_t)site <= reader->residues.size; site++) {
        if (reader->tags[site].size || !strchr(sites, pk_peptide_text_site(reader, site)))
            continue;
        mass += fixed.mass;
        if (placing)
            pk_peptide_text_modify(reader, site, name, NAN);
    }
    return mass;
}

const char *pk_restore_fixed_mods(pk_match_reader *reader, const char *peptide, double mass)
{
    static const char *const ON_CYSTEINE[] = {"", "Carbamidomethyl", "Methylthio", "Propionamide",
                                              "Nethylmaleimide"};
    static const char *const ON_AMINES[] = {"", "TMT6plex", "TMTpro", "iTRAQ4plex", "iTRAQ8plex", "Dimethyl"};
    /* Tables round masses. This does not tell iTRAQ8plex from TMTpro, which is the likelier. */
    static const double SAME_MASS = 0.02;
    double missing = mass - pk_peptide_text_mass(reader, peptide);
    if (isnan(mass) && strchr(peptide, 'C') && !strstr(peptide, "C["))
        pk_reader_doubt(reader,
                        "its program may not show fixed modifications, such as those of cysteine, and it has "
                        "no calculated masses to tell them by");
    if (isnan(missing) || fabs(missing) < SAME_MASS || !take_apart(reader, peptide))
        return peptide;
    for (size_t i = 0; i < PK_COUNT(ON_CYSTEINE); i++)
        for (size_t k = 0; k < PK_COUNT(ON_AMINES); k++) {
            double off =
                missing - fix(reader, ON_CYSTEINE[i], "C", false) - fix(reader, ON_AMINES[k], "nK", false);
            /* Percolator's input may count a proton in. */
            if (fabs(off) > SAME_MASS && fabs(off - PK_PROTON) > SAME_MASS)
                continue;
            fix(reader, ON_CYSTEINE[i], "C", true);
            fix(reader, ON_AMINES[k], "nK", true);
            return pk_peptide_text_finish(reader);
        }
    pk_reader_doubt(
        reader, "some peptides differ from their calculated masses by modifications that it does not show");
    return peptide;
}

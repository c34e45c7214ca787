#include "io/matches/mztab/mztab_cells.h"

#include "chem/peptides/proforma.h"
#include "core/number.h"
#include "io/table/table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_MOD_TEXT = 2048, MAX_LABEL = 48 };

static char *trimmed(char *text)
{
    text += strspn(text, " ");
    size_t length = strlen(text);
    while (length > 0 && text[length - 1] == ' ')
        text[--length] = '\0';
    if (length < 2 || *text != '"' || text[length - 1] != '"')
        return text;
    char *end = text;
    for (const char *at = text + 1; at < text + length - 1; at += 1 + (at[0] == '"' && at[1] == '"'))
        *end++ = *at;
    *end = '\0';
    return text;
}

char *pk_mztab_cell(char *text)
{
    text = trimmed(text);
    return text + (strcasecmp(text, "null") == 0 ? strlen(text) : (size_t)(pk_unguarded_text(text) - text));
}

pk_mztab_param pk_mztab_cut_param(char *text)
{
    const char *fields[] = {"", "", "", ""}, *close = *text == '[' ? pk_closing_bracket(text) : NULL;
    char *rest = close ? text + 1 : NULL;
    if (close)
        text[close - text] = '\0';
    for (size_t i = 0; rest && i < PK_COUNT(fields); i++) {
        char *field = rest + strspn(rest, " "), *quote = *field == '"' ? strchr(field + 1, '"') : NULL;
        rest = i + 1 < PK_COUNT(fields) ? strchr(quote ? quote : field, ',') : NULL;
        if (rest)
            *rest++ = '\0';
        fields[i] = trimmed(field);
    }
    return (pk_mztab_param){fields[1], fields[2], fields[3]};
}

const char *pk_mztab_mod_name(const char *accession, double *mass)
{
    *mass = NAN;
    if (strncasecmp(accession, "CHEMMOD:", strlen("CHEMMOD:")) != 0)
        return accession;
    const char *change = accession + strlen("CHEMMOD:"), *atoms = change + (*change == '+' || *change == '-');
    pk_formula formula;
    if (pk_parse_real(change, mass))
        return "";
    *mass = pk_formula_parse(atoms, strlen(atoms), &formula, NULL) != PK_OK
                ? NAN
                : (*change == '-' ? -1 : 1) * pk_formula_mass(&formula);
    return isnan(*mass) ? accession : "";
}

/* The first of the characters that is outside square brackets, or the end. */
static size_t span_outside_brackets(const char *text, const char *stops)
{
    const char *at = text;
    for (int depth = 0; *at && (depth > 0 || !strchr(stops, *at)); at++)
        depth += (*at == '[') - (*at == ']');
    return (size_t)(at - text);
}

/* `sites` reads "3", or "3|4" where it is one of several, each perhaps with a probability in brackets. */
static void place(pk_match_reader *reader, char *sites, const char *name, double mass, int *groups)
{
    bool is_ambiguous = sites[span_outside_brackets(sites, "|")];
    *groups += is_ambiguous;
    for (bool first = true, more = true; more && reader->status == PK_OK; first = false) {
        size_t length = span_outside_brackets(sites, "|");
        char *rest = NULL, label[MAX_LABEL];
        long site = strtol(sites, &rest, 10);
        more = sites[length];
        sites[length] = '\0';
        if (rest == sites || (*rest && *rest != '['))
            pk_reader_fail(reader, "a modification is at '%.40s', where a position is expected", sites);
        pk_mztab_param score = pk_mztab_cut_param(rest);
        double probability;
        bool is_scored = is_ambiguous && pk_parse_real(score.value, &probability);
        if (!is_scored)
            pk_reader_leave_out(reader, score.name);
        snprintf(label, sizeof label, is_scored ? "#g%d(%.24s)" : "#g%d", *groups, score.value);
        if (first)
            pk_peptide_text_modify(reader, site, name, mass);
        if (is_ambiguous)
            pk_peptide_text_label(reader, site, label, !first);
        sites += length + more;
    }
}

/* Such as "3-UNIMOD:35", "null-UNIMOD:35" or "UNIMOD:35". A term in brackets is a neutral loss. */
static void read_modification(pk_match_reader *reader, char *item, int *groups)
{
    bool has_sites = (*item >= '0' && *item <= '9') || strncasecmp(item, "null-", strlen("null-")) == 0;
    char *accession = item + (has_sites ? span_outside_brackets(item, "-") : 0);
    if (has_sites && !*accession) {
        pk_reader_fail(reader, "the modification is '%.60s', where one such as 3-UNIMOD:35 is expected",
                       item);
        return;
    }
    if (has_sites)
        *accession++ = '\0';
    accession[span_outside_brackets(accession, "|")] = '\0';
    double mass;
    const char *name = pk_mztab_mod_name(accession, &mass);
    if (*accession == '[')
        pk_reader_leave_out(reader, pk_mztab_cut_param(accession).name);
    else if (strncmp(accession, "SUBST:", strlen("SUBST:")) == 0) /* the sequence has the new residue */
        pk_reader_leave_out(reader, "SUBST");
    else if (has_sites && (*item | ' ') != 'n')
        place(reader, item, name, mass, groups);
    else
        pk_peptide_text_modify_somewhere(reader, name, mass);
}

const char *pk_mztab_peptide(pk_match_reader *reader, const char *sequence, const char *modifications)
{
    int groups = 0;
    pk_peptide_text_begin(reader, sequence);
    const char *at = strcmp(modifications, "0") == 0 ? "" : modifications;
    for (size_t length; *(at += strspn(at, ", ")) && reader->status == PK_OK; at += length) {
        char item[MAX_MOD_TEXT];
        length = span_outside_brackets(at, ",");
        if (snprintf(item, sizeof item, "%.*s", (int)length, at) >= (int)sizeof item)
            pk_reader_fail(reader, "a modification has more than %d characters", MAX_MOD_TEXT - 1);
        else
            read_modification(reader, trimmed(item), &groups);
    }
    return pk_peptide_text_finish(reader);
}

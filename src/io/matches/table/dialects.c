#include "io/matches/table/dialects.h"

#include <string.h>

static const pk_table_dialect DIALECTS[] = {
    {"Percolator", "psmid|specid", .between_proteins = ";", .hides_fixed = true, .is_percolator = true},
    {"MS-GF+", "msgfscore", .between_proteins = ";"},
    {"Sage", "sagediscriminantscore", .between_proteins = ";", .in_minutes = true, .gives_masses = true},
    {"MaxQuant", "modpeptideid|proteingroupids|msmsscannumber|scaneventnumber|rawfile",
     .between_proteins = ";", .in_minutes = true, .hides_fixed = true},
    {"MSFragger", "assignedmodifications", .between_proteins = ";,"},
    {"MSFragger", "modificationinfo", .between_proteins = ";", .in_minutes = true},
    {"Comet", "plainpeptide", .between_proteins = ",", .hides_fixed = true},
    {"Crux", "xcorrscore|spectrumprecursormz|flankingaa", .between_proteins = ",", .hides_fixed = true},
    {"DIA-NN", "precursorid", .between_proteins = ";", .in_minutes = true},
    {"PEAKS", "10lgp", .between_proteins = ":;", .in_minutes = true},
    {"", "", .between_proteins = ";"},
};

/* Sage and MS-GF+ also have a column that is named as Percolator's, so a later mark goes before that. */
const pk_table_dialect *pk_table_dialect_of(const pk_table *table)
{
    for (size_t i = 1; i < PK_COUNT(DIALECTS); i++)
        if (pk_table_find(table, DIALECTS[i].marks) != SIZE_MAX)
            return &DIALECTS[i];
    return &DIALECTS[pk_table_find(table, DIALECTS[0].marks) != SIZE_MAX ? 0 : PK_COUNT(DIALECTS) - 1];
}

/* Tables of features and of digests name peptides too, but beside intensities or without any measurement. */
static bool is_header(char *line, bool is_first)
{
    bool has_peptide = false, is_marked = false, is_measured = false, has_intensity = false;
    bool has_score = false, has_time = false, says_peptide = false;
    if (!line[strspn(line, "0123456789.,;+-eE \t")])
        return false;
    if (is_first && strcasestr(line, "peptide") && strcasestr(line, "score") &&
        strcasestr(line, "spectrum") && strpbrk(line, "\t,;|"))
        return true;
    const char *delimiters = strpbrk(line, "\t,;|") ? "\t,;|" : " ";
    size_t words = 0, known = 0;
    bool has_key = strchr(line, '=');
    for (char *heading; (heading = strsep(&line, delimiters));) {
        const char *name_end = NULL;
        pk_heading_unit(PK_TIME, heading, &name_end);
        bool names_peptide = pk_is_one_of(heading, PK_BARE_PEPTIDE_NAMES "|" PK_MODIFIED_PEPTIDE_NAMES);
        bool measures = pk_score_meaning_of("", heading).strength ||
                        pk_is_named(heading, name_end, PK_TIME_NAMES) ||
                        pk_is_one_of(heading, "spectrum|scan|nativeid|reverse|label|" PK_CHARGE_NAMES);
        has_peptide |= names_peptide;
        has_score |= pk_score_meaning_of("", heading).strength > 0;
        has_time |= pk_is_named(heading, name_end, PK_TIME_NAMES);
        says_peptide |= pk_is_one_of(heading, "peptide");
        is_measured |= measures;
        has_intensity |= pk_is_one_of(heading, PK_INTENSITY_NAMES "|maps");
        words += *heading != '\0';
        known += names_peptide || measures || pk_is_one_of(heading, "mz|proteins|protein|decoy|rank");
        for (size_t i = 0; i < PK_COUNT(DIALECTS); i++)
            is_marked |= pk_is_one_of(heading, DIALECTS[i].marks);
        is_marked |= pk_is_one_of(heading, "nativeid");
    }
    /* Without times they are no features, and a peak list's annotation is a `sequence`. */
    has_intensity &= has_time || !has_score || !says_peptide;
    /* The title of a spectrum may have such words too, but among others. */
    bool is_prose = has_key || (*delimiters == ' ' && 3 * known <= 2 * words);
    return has_peptide && (is_marked || (is_measured && !has_intensity && !is_prose));
}

bool pk_starts_match_table(char *text)
{
    enum { MOST_TITLE_LINES = 20 };
    char *line;
    for (int count = 0; count <= MOST_TITLE_LINES && (line = strsep(&text, "\r\n")); count += *line != '\0')
        if (is_header(line, count == 0))
            return true;
    return false;
}

/* From the many ways in which files write modified peptides to ProForma. */
#include "chem/peptides/mod_lookup.h"
#include "chem/peptides/proforma.h"
#include "core/number.h"
#include "io/matches/reading.h"

#include <math.h>
#include <string.h>

/* Files round masses to three decimals or more; the nearest distinct modifications lie further apart. */
static const double SAME_MASS = 0.001;
/* Programs take their atomic weights from tables of different years. */
static const double SAME_AVERAGE_MASS = 0.01;

/* Ammonia loss and dehydration have the masses of the two ways to pyroglutamate, and differ by site. */
static bool suits_site(const pk_modification *modification, char n_terminal_residue)
{
    enum { FROM_GLU = 27, FROM_GLN = 28, DEHYDRATED = 23 };
    switch (modification->unimod) {
    case FROM_GLU:
        return n_terminal_residue == 'E';
    case FROM_GLN:
        return n_terminal_residue == 'Q';
    case DEHYDRATED:
        return n_terminal_residue != 'E';
    default:
        return true;
    }
}

/* The built-in modification that is nearest to the mass, if that is near enough. */
static bool find_by_mass(const pk_match_reader *reader, double mass, char n_terminal_residue,
                         pk_modification *found)
{
    double least = reader->average_masses ? SAME_AVERAGE_MASS : SAME_MASS;
    pk_modification known;
    found->unimod = 0;
    for (size_t i = 0; pk_modification_at(i, &known); i++) {
        double off =
            fabs((reader->average_masses ? pk_formula_average_mass(&known.formula) : known.mass) - mass);
        if (off >= least || !suits_site(&known, n_terminal_residue))
            continue;
        *found = known;
        least = off;
        if (!reader->average_masses)
            break;
    }
    return found->unimod;
}

static void append_name(pk_match_reader *reader, pk_buffer *out, const char *name, double mass,
                        char n_terminal_residue)
{
    pk_modification known;
    if (pk_modification_named(name, strlen(name), &known, NULL) == PK_OK ||
        (!isnan(mass) && find_by_mass(reader, mass, n_terminal_residue, &known))) {
        pk_buffer_text(out, known.name);
        return;
    }
    if (isnan(mass)) {
        pk_buffer_text(out, name);
        return;
    }
    pk_reader_leave_out(reader, name);
    if (reader->average_masses)
        pk_reader_doubt(reader,
                        "its modifications have average masses, and those without a name here keep them");
    pk_buffer_text(out, mass < 0 ? "" : "+");
    pk_buffer_significant(out, round(mass * 1e4) / 1e4, 10);
}

/* Whether the last item of a list, which starts at `last`, stands in it before. */
static bool is_repeated(const char *list, const char *last)
{
    size_t length = strlen(last);
    for (const char *at = list; length && (at = strstr(at, last)) < last; at++)
        if ((at == list || (at > list + 1 && at[-2] == ',')) && at[length] == ',')
            return true;
    return false;
}

void pk_reader_rule(pk_match_reader *reader, const char *name, double mass, const char *site, bool fixed)
{
    const char **list = fixed ? &reader->set->search.fixed_mods : &reader->set->search.variable_mods;
    pk_buffer *text = &reader->text;
    pk_buffer_restart(text);
    pk_buffer_printf(text, "%s%s", *list, **list ? ", " : "");
    size_t last = text->size;
    append_name(reader, text, name, mass, (char)(strstr(site, "N-term") ? site[strlen(site) - 1] : 0));
    if (*site)
        pk_buffer_printf(text, " (%s)", site);
    /* No search has this many, and copying a list that grows without end would take quadratic time. */
    enum { MAX_LIST = 4096 };
    if (text->size < MAX_LIST && text->size > last && !is_repeated(text->data, text->data + last))
        *list = pk_match_set_keep(reader->set, pk_buffer_string(text));
}

void pk_known_rules(const pk_search_record *search, pk_mod_rules *rules, pk_buffer *scratch)
{
    const char *lists[] = {search->fixed_mods, search->variable_mods};
    rules->count = 0;
    for (size_t i = 0; i < PK_COUNT(lists); i++)
        while (pk_next_item(&lists[i], ",", scratch))
            pk_mod_rules_add(rules, scratch->data, i == 0, NULL);
}

void pk_peptide_text_begin(pk_match_reader *reader, const char *residues)
{
    size_t length = strlen(residues);
    if (length == 0 || strspn(residues, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != length)
        pk_reader_fail(reader, "the peptide is '%.60s', where upper-case letters are expected", residues);
    pk_buffer_clear(&reader->residues);
    pk_buffer_text(&reader->residues, residues);
    pk_buffer_clear(&reader->unplaced);
    if (reader->residues.failed || !PK_RESERVE(reader->tags, reader->tag_capacity, length + 2)) {
        reader->status = PK_FAIL_MEMORY(reader->error);
        return;
    }
    for (; reader->tag_count < length + 2; reader->tag_count++)
        reader->tags[reader->tag_count] = (pk_buffer){0};
    for (size_t site = 0; site < length + 2; site++)
        pk_buffer_clear(&reader->tags[site]);
}

static void add_tag(pk_match_reader *reader, pk_buffer *tags, const char *name, double mass,
                    char n_terminal_residue)
{
    if (!*name && isnan(mass)) {
        pk_reader_fail(reader, "a modification has neither name nor mass");
        return;
    }
    pk_buffer_char(tags, '[');
    append_name(reader, tags, name, mass, n_terminal_residue);
    pk_buffer_char(tags, ']');
}

char pk_peptide_text_site(const pk_match_reader *reader, long site)
{
    return (char)(site < 1                               ? 'n'
                  : (size_t)site > reader->residues.size ? 'c'
                                                         : reader->residues.data[site - 1]);
}

static void check_site(pk_match_reader *reader, long site)
{
    if (site < 0 || (size_t)site > reader->residues.size + 1)
        pk_reader_fail(reader, "a modification is at position %ld, which '%.60s' does not have", site,
                       pk_buffer_string(&reader->residues));
}

void pk_peptide_text_modify(pk_match_reader *reader, long site, const char *name, double mass)
{
    check_site(reader, site);
    if (reader->status == PK_OK)
        add_tag(reader, &reader->tags[site], name, mass, (char)(site <= 1 ? reader->residues.data[0] : 0));
}

/* The side chains that a modification of the N terminus also goes on; NULL for other modifications. */
static const char *side_chains_of(const pk_modification *modification)
{
    static const char *const OF_AMINES[] = {"Acetyl", "Carbamyl", "Formyl", "Propionyl", "TMT", "iTRAQ"};
    for (size_t i = 0; i < PK_COUNT(OF_AMINES); i++)
        if (strncmp(modification->name, OF_AMINES[i], strlen(OF_AMINES[i])) == 0)
            return "K";
    return strncmp(modification->name, "Dimethyl", strlen("Dimethyl")) == 0                            ? "KR"
           : strstr(modification->name, "pyro-Glu") || strcmp(modification->name, "Ammonia-loss") == 0 ? "N"
                                                                                                       : NULL;
}

void pk_peptide_text_modify_loosely(pk_match_reader *reader, long site, const char *name, double mass)
{
    pk_modification known = {0};
    size_t length = reader->residues.size;
    if (reader->status != PK_OK)
        return;
    char first = reader->residues.data[0];
    if ((site == 1 || (size_t)site == length) &&
        pk_modification_named(name, strlen(name), &known, NULL) != PK_OK &&
        (isnan(mass) || !find_by_mass(reader, mass, (char)(site == 1 ? first : 0), &known)))
        known = (pk_modification){0};
    const char *side_chains = side_chains_of(&known);
    if (site == 1 && !reader->tags[0].size &&
        (side_chains ? !strchr(side_chains, first) || reader->tags[1].size
                     : !known.unimod && first == 'K' && reader->tags[1].size))
        site = 0;
    else if ((size_t)site == length && strcmp(known.name, "Amidated") == 0)
        site++;
    pk_peptide_text_modify(reader, site, name, mass);
}

void pk_peptide_text_label(pk_match_reader *reader, long site, const char *label, bool alone)
{
    check_site(reader, site);
    pk_buffer *tags = reader->status == PK_OK ? &reader->tags[site] : NULL;
    if (!tags || (!alone && !tags->size))
        return;
    tags->size -= !alone;
    pk_buffer_printf(tags, "%s%s]", alone ? "[" : "", label);
}

void pk_peptide_text_modify_somewhere(pk_match_reader *reader, const char *name, double mass)
{
    add_tag(reader, &reader->unplaced, name, mass, 0);
}

void pk_peptide_text_place(pk_match_reader *reader, const char *rule, double mass, pk_evidence place,
                           size_t count)
{
    const char *open = strrchr(rule, '(');
    if (!open)
        pk_reader_fail(reader, "the modification '%.60s' names no site, as 'Oxidation (M)' does", rule);
    if (!open || reader->status != PK_OK)
        return;
    pk_buffer_restart(&reader->text);
    pk_buffer_append(&reader->text, rule, (size_t)(open - rule) - (open > rule && open[-1] == ' '));
    const char *terminus = strstr(open, "-term"), *residues = reader->residues.data;
    const char *letters = terminus ? terminus + strlen("-term") : open;
    bool any = !strpbrk(letters, "ACDEFGHIKLMNOPQRSTUVWY"), n_terminal = terminus && terminus[-1] == 'N';
    size_t length = reader->residues.size;
    if (strstr(open, "Protein") && (n_terminal ? place.before : place.after) != '-')
        return;
    for (size_t site = 0; site <= length + 1 && count > 0; site++) {
        bool inner = site >= 1 && site <= length;
        char residue = residues[inner ? site - 1 : site ? length - 1 : 0];
        if ((terminus ? site == (n_terminal ? 0 : length + 1) : inner) && (any || strchr(letters, residue)) &&
            reader->tags[site].size == 0) {
            pk_peptide_text_modify(reader, (long)site, pk_buffer_string(&reader->text), mass);
            count--;
        }
    }
}

const char *pk_peptide_text_finish(pk_match_reader *reader)
{
    if (reader->status != PK_OK)
        return "";
    pk_buffer *text = &reader->text;
    size_t length = reader->residues.size;
    pk_buffer_restart(text);
    reader->set->failed |= reader->unplaced.failed;
    if (reader->unplaced.size)
        pk_buffer_printf(text, "%s?", reader->unplaced.data);
    for (size_t site = 0; site <= length + 1; site++) {
        const pk_buffer *tags = &reader->tags[site];
        reader->set->failed |= tags->failed;
        if (site >= 1 && site <= length)
            pk_buffer_char(text, reader->residues.data[site - 1]);
        if (tags->size)
            pk_buffer_printf(text, "%s%s%s", site > length ? "-" : "", tags->data, site == 0 ? "-" : "");
    }
    return pk_match_set_keep(reader->set, pk_buffer_string(text));
}

double pk_peptide_text_mass(pk_match_reader *reader, const char *peptide)
{
    pk_sequence sequence;
    pk_arena_reset(&reader->scratch);
    pk_status status = pk_proforma_read(peptide, PK_PROFORMA_COMPOSITION, &reader->scratch, &sequence, NULL);
    reader->set->failed |= status == PK_ERROR_MEMORY;
    return status == PK_OK ? sequence.mass : NAN;
}

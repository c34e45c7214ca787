/* From the many ways in which files write modified peptides to ProForma. */
#include "chem/peptides/modification.h"
#include "core/number.h"
#include "io/matches/reading.h"

#include <math.h>
#include <string.h>

/* Files round masses to three decimals or more; the nearest distinct modifications lie further apart. */
static const double SAME_MASS = 0.001;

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

static void append_name(pk_buffer *out, const char *name, double mass, char n_terminal_residue)
{
    pk_modification known;
    if (pk_modification_parse(name, strlen(name), &known, NULL) == PK_OK) {
        pk_buffer_text(out, known.name);
        return;
    }
    if (isnan(mass)) {
        pk_buffer_text(out, name);
        return;
    }
    for (size_t i = 0; pk_modification_at(i, &known); i++)
        if (fabs(known.mass - mass) < SAME_MASS && suits_site(&known, n_terminal_residue)) {
            pk_buffer_text(out, known.name);
            return;
        }
    pk_buffer_text(out, mass < 0 ? "" : "+");
    pk_buffer_significant(out, round(mass * 1e4) / 1e4, 10);
}

void pk_reader_rule(pk_match_reader *reader, const char *name, double mass, const char *site, bool fixed)
{
    const char **list = fixed ? &reader->set->search.fixed_mods : &reader->set->search.variable_mods;
    pk_buffer *text = &reader->text;
    pk_buffer_restart(text);
    pk_buffer_printf(text, "%s%s", *list, **list ? ", " : "");
    append_name(text, name, mass, (char)(strstr(site, "N-term") ? site[strlen(site) - 1] : 0));
    if (*site)
        pk_buffer_printf(text, " (%s)", site);
    /* No search has this many, and copying a list that grows without end would take quadratic time. */
    enum { MAX_LIST = 4096 };
    if (text->size < MAX_LIST)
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
    append_name(tags, name, mass, n_terminal_residue);
    pk_buffer_char(tags, ']');
}

void pk_peptide_text_modify(pk_match_reader *reader, long site, const char *name, double mass)
{
    if (site < 0 || (size_t)site > reader->residues.size + 1)
        pk_reader_fail(reader, "a modification is at position %ld, which '%.60s' does not have", site,
                       pk_buffer_string(&reader->residues));
    if (reader->status == PK_OK)
        add_tag(reader, &reader->tags[site], name, mass, (char)(site <= 1 ? reader->residues.data[0] : 0));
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

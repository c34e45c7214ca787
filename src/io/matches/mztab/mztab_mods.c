#include "io/matches/mztab/mztab_mods.h"

#include "chem/peptides/amino_acids.h"
#include "core/model/site_probabilities.h"
#include "core/number.h"
#include "io/matches/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MASS_DIGITS = 10 };
/* Files give the mass of one modification to different numbers of decimals. */
static const double SAME_MASS = 0.001;

typedef struct listed_mod {
    pk_modification modification;
    pk_mod_position position;
    char residue; /* 0 at a terminus, whatever its residue */
    bool fixed;
} listed_mod;

typedef struct listing {
    listed_mod *mods;
    size_t count, capacity;
    size_t named;        /* the first so many are from the searches' settings */
    pk_dictionary shown; /* the site and rounded mass of the others, of which an open search has thousands */
    bool failed;
} listing;

static void append_accession(pk_buffer *text, const pk_modification *modification)
{
    if (modification->unimod) {
        pk_buffer_printf(text, "UNIMOD:%d", modification->unimod);
        return;
    }
    pk_buffer_text(text, modification->mass < 0 ? "CHEMMOD:" : "CHEMMOD:+");
    pk_buffer_significant(text, modification->mass, MASS_DIGITS);
}

static void append_site(pk_buffer *text, const pk_placed_mod *mod, size_t length, const char *probabilities)
{
    pk_buffer_printf(text, "%zu", mod->site);
    for (pk_site_probability entry; pk_next_site_probability(&probabilities, length, &entry);)
        if (entry.site == mod->site && entry.probability < 1 &&
            entry.name_length == strlen(mod->modification.name) &&
            memcmp(entry.name, mod->modification.name, entry.name_length) == 0) {
            pk_buffer_text(text, "[MS,MS:1001876,modification probability,");
            pk_buffer_significant(text, entry.probability, MASS_DIGITS);
            pk_buffer_char(text, ']');
            return;
        }
}

void pk_mztab_placed_mods(pk_buffer *text, const pk_sequence *sequence)
{
    pk_mztab_scored_mods(text, sequence, "");
}

void pk_mztab_scored_mods(pk_buffer *text, const pk_sequence *sequence, const char *site_probabilities)
{
    pk_buffer_text(text, sequence->mod_count ? "" : "\tnull");
    for (size_t i = 0; i < sequence->mod_count; i++) {
        pk_buffer_char(text, i ? ',' : '\t');
        if (sequence->mods[i].site == PK_NO_SITE)
            pk_buffer_text(text, "null");
        else
            append_site(text, &sequence->mods[i], sequence->length, site_probabilities);
        pk_buffer_char(text, '-');
        append_accession(text, &sequence->mods[i].modification);
    }
}

/* A peptide does not show by which rule it got a modification, so any that may have put it there will do. */
static bool accounts_for(const listed_mod *known, const listed_mod *mod, bool from_peptide)
{
    if (fabs(known->modification.mass - mod->modification.mass) > SAME_MASS)
        return false;
    if (!from_peptide)
        return known->position == mod->position && known->residue == mod->residue &&
               known->fixed == mod->fixed;
    return mod->residue ? known->residue == mod->residue
                        : known->position != PK_ON_RESIDUE &&
                              pk_is_n_terminal(known->position) == pk_is_n_terminal(mod->position);
}

static bool is_shown_first(listing *list, const listed_mod *mod)
{
    char key[64];
    size_t fresh = list->shown.count;
    snprintf(key, sizeof key, "%d %d %lld", mod->position, mod->residue,
             llround(mod->modification.mass / SAME_MASS));
    size_t number = pk_dictionary_add(&list->shown, key);
    list->failed |= number == PK_NO_ENTRY;
    return number == fresh;
}

static void add_mod(listing *list, listed_mod mod, bool from_peptide)
{
    for (size_t i = 0; i < list->named; i++)
        if (accounts_for(&list->mods[i], &mod, from_peptide))
            return;
    if (from_peptide && !is_shown_first(list, &mod))
        return;
    if (!PK_RESERVE(list->mods, list->capacity, list->count + 1)) {
        list->failed = true;
        return;
    }
    list->mods[list->count++] = mod;
    list->named += !from_peptide;
}

static void add_rules(listing *list, const pk_search_record *search)
{
    pk_mod_rules rules;
    pk_buffer scratch = {0};
    pk_known_rules(search, &rules, &scratch);
    list->failed |= scratch.failed;
    pk_buffer_free(&scratch);
    for (const pk_mod_rule *rule = rules.rules; rule < rules.rules + rules.count; rule++) {
        listed_mod mod = {rule->modification, rule->position, 0, rule->fixed};
        if (rule->residues == PK_ANY_RESIDUE)
            add_mod(list, mod, false);
        for (mod.residue = 'A'; mod.residue <= 'Z' && rule->residues != PK_ANY_RESIDUE; mod.residue++)
            if (rule->residues & PK_RESIDUE_BIT(mod.residue))
                add_mod(list, mod, false);
    }
}

static void add_peptides(listing *list, const pk_match_set *set)
{
    pk_arena arena = {0};
    for (size_t i = 0; i < set->count; i++) {
        pk_sequence sequence;
        pk_arena_reset(&arena);
        pk_status status =
            pk_proforma_read(set->matches[i].peptide, PK_PROFORMA_UNPLACED, &arena, &sequence, NULL);
        list->failed |= status == PK_ERROR_MEMORY;
        for (size_t k = 0; status == PK_OK && k < sequence.mod_count && sequence.mods[k].site != PK_NO_SITE;
             k++) {
            size_t site = sequence.mods[k].site;
            listed_mod mod = {sequence.mods[k].modification, PK_ON_RESIDUE, 0, false};
            if (site == 0 || site > sequence.length)
                mod.position = site ? PK_ON_C_TERM : PK_ON_N_TERM;
            else
                mod.residue = sequence.residues[site - 1];
            add_mod(list, mod, true);
        }
    }
    pk_arena_free(&arena);
}

static void append_kind(pk_buffer *text, const listing *list, bool fixed)
{
    static const char *const POSITIONS[] = {"Anywhere", "Any N-term", "Any C-term", "Protein N-term",
                                            "Protein C-term"};
    const char *kind = fixed ? "fixed" : "variable";
    int number = 0;
    for (size_t i = 0; i < list->count; i++) {
        const listed_mod *mod = &list->mods[i];
        if (mod->fixed != fixed)
            continue;
        char letter[] = {mod->residue, '\0'};
        const char *terminus = pk_is_n_terminal(mod->position) ? "N-term" : "C-term";
        pk_buffer_printf(text, "MTD\t%s_mod[%d]\t[%s, ", kind, ++number,
                         mod->modification.unimod ? "UNIMOD" : "CHEMMOD");
        append_accession(text, &mod->modification);
        pk_buffer_printf(text, ", %s, ]\nMTD\t%s_mod[%d]-site\t%s\nMTD\t%s_mod[%d]-position\t%s\n",
                         mod->modification.name, kind, number, mod->residue ? letter : terminus, kind, number,
                         POSITIONS[mod->position]);
    }
    if (number == 0)
        pk_buffer_printf(text, "MTD\t%s_mod[1]\t[MS, %s, No %s modifications searched, ]\n", kind,
                         fixed ? "MS:1002453" : "MS:1002454", kind);
}

void pk_mztab_searched_mods(pk_buffer *text, const pk_match_set *sets, size_t count)
{
    listing list = {0};
    for (size_t i = 0; i < count; i++)
        add_rules(&list, &sets[i].search);
    for (size_t i = 0; i < count; i++)
        add_peptides(&list, &sets[i]);
    append_kind(text, &list, true);
    append_kind(text, &list, false);
    if (list.count > list.named)
        pk_buffer_text(text, "COM\tModifications that no search settings name are listed as variable; "
                             "they may have been fixed\n");
    text->failed |= list.failed;
    free(list.mods);
    pk_dictionary_free(&list.shown);
}

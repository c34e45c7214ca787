/* Mascot's XML export (Matrix Science), schemas 1 and 2, of tandem and fingerprint searches. */
#include "core/number.h"
#include "io/matches/reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The positions of variable modifications are written with the digits 1 to 9 and A to W. */
enum { MAX_MODS = 32 };

typedef struct mod_list {
    int count;
    const char *rules[MAX_MODS];
    double masses[MAX_MODS];
} mod_list;

typedef struct query_details {
    size_t query;
    const char *title;
    double rt;
} query_details;

typedef struct mascot_reader {
    pk_match_reader base;
    mod_list fixed, variable;
    pk_dictionary seen; /* query and peptide of each match; one is listed under each of its proteins */
    query_details *queries;
    size_t query_count, query_capacity, groups;
    bool fingerprint;
    pk_buffer item;
} mascot_reader;

static const char *text_of(const pk_xml_node *node, const char *name)
{
    const pk_xml_node *child = pk_xml_child(node, name);
    return child ? child->text : "";
}

static double real_of(pk_match_reader *reader, const pk_xml_node *node, const char *name)
{
    return pk_reader_real(reader, name, text_of(node, name));
}

static void take_header(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_match_set *set = reader->set;
    ((mascot_reader *)reader)->fingerprint = strcmp(text_of(node, "SEARCH"), "PMF") == 0;
    set->search.version = pk_match_set_keep(set, text_of(node, "MascotVer"));
    set->search.database = pk_match_set_keep(set, text_of(node, "DB"));
    pk_match_set_single_run(set, text_of(node, "FILENAME"));
}

static void add_mod(mascot_reader *reader, mod_list *list, const char *rule, double mass)
{
    if (list->count == MAX_MODS) {
        pk_reader_fail(&reader->base, "more than %d modifications of one kind, which Mascot does not allow",
                       MAX_MODS);
        return;
    }
    list->rules[list->count] = pk_match_set_keep(reader->base.set, rule);
    list->masses[list->count++] = mass;
    pk_reader_rule(&reader->base, rule, NAN, "", list == &reader->fixed);
}

static void take_mods(pk_match_reader *base, const pk_xml_node *node)
{
    mascot_reader *reader = (mascot_reader *)base;
    PK_XML_CHILDREN (mod, node)
        add_mod(reader, pk_xml_is(node, "fixed_mods") ? &reader->fixed : &reader->variable,
                text_of(mod, "name"), real_of(base, mod, "delta"));
}

static pk_tolerance tolerance_of(pk_match_reader *reader, const pk_xml_node *node, const char *name,
                                 const char *unit_name)
{
    const char *unit = text_of(node, unit_name);
    double value = real_of(reader, node, name);
    if (isnan(value))
        return (pk_tolerance){0};
    if (strcmp(unit, "ppm") == 0 || strcmp(unit, "%") == 0)
        return (pk_tolerance){*unit == '%' ? value * 1e4 : value, PK_PPM};
    return (pk_tolerance){strcmp(unit, "mmu") == 0 ? value * 1e-3 : value, PK_DALTON};
}

static void take_parameters(pk_match_reader *base, const pk_xml_node *node)
{
    mascot_reader *reader = (mascot_reader *)base;
    pk_search_record *search = &base->set->search;
    base->average_masses = strcasecmp(text_of(node, "MASS"), "average") == 0;
    pk_reader_enzyme(base, text_of(node, "CLE"));
    search->missed_cleavages = pk_reader_integer(base, "PFA", text_of(node, "PFA"));
    search->precursor_tolerance = tolerance_of(base, node, "TOL", "TOLU");
    search->fragment_tolerance = tolerance_of(base, node, "ITOL", "ITOLU");
    /* Older exports list the modifications only here, without masses. */
    const char *fixed = reader->fixed.count ? "" : text_of(node, "MODS");
    const char *variable = reader->variable.count ? "" : text_of(node, "IT_MODS");
    while (pk_next_item(&fixed, ",", &reader->item))
        add_mod(reader, &reader->fixed, reader->item.data, NAN);
    while (pk_next_item(&variable, ",", &reader->item))
        add_mod(reader, &reader->variable, reader->item.data, NAN);
}

static void place_variable(mascot_reader *reader, long site, int number)
{
    if (number < 1 || number > reader->variable.count) {
        pk_reader_fail(&reader->base, "pep_var_mod_pos refers to a modification that the file does not list");
        return;
    }
    const char *rule = reader->variable.rules[number - 1], *sites = strstr(rule, " (");
    pk_buffer_restart(&reader->item);
    pk_buffer_append(&reader->item, rule, sites ? (size_t)(sites - rule) : strlen(rule));
    pk_peptide_text_modify(&reader->base, site, pk_buffer_string(&reader->item),
                           reader->variable.masses[number - 1]);
}

/* pep_var_mod_pos reads such as "2.0010000.0": the N terminus, the residues, the C terminus. */
static const char *read_peptide(mascot_reader *reader, const pk_xml_node *node, pk_evidence place)
{
    pk_match_reader *base = &reader->base;
    const char *positions = text_of(node, "pep_var_mod_pos"), *unplaced = text_of(node, "pep_var_mod");
    pk_peptide_text_begin(base, text_of(node, "pep_seq"));
    if (!*positions && *unplaced && !reader->fingerprint)
        pk_reader_fail(base,
                       "the export lacks pep_var_mod_pos, the places of '%.60s'; export again with the "
                       "positions of variable modifications",
                       unplaced);
    for (long site = 0; *positions; site += *positions++ != '.')
        if (*positions != '.' && *positions != '0')
            place_variable(reader, site, *positions <= '9' ? *positions - '0' : *positions - 'A' + 10);
    for (int i = 0; i < reader->fixed.count; i++)
        pk_peptide_text_place(base, reader->fixed.rules[i], reader->fixed.masses[i], place, SIZE_MAX);
    /* A fingerprint does not place its variable modifications, so each goes on its first free site. */
    while (reader->fingerprint && !*text_of(node, "pep_var_mod_pos") &&
           pk_next_item(&unplaced, ";", &reader->item)) {
        char *rule = NULL;
        long count = strtol(reader->item.data, &rule, 10);
        rule += *rule == ' ';
        for (int i = 0; i < reader->variable.count; i++)
            if (strcmp(rule, reader->variable.rules[i]) == 0)
                pk_peptide_text_place(base, rule, reader->variable.masses[i], place,
                                      count > 0 ? (size_t)count : 1);
    }
    return pk_peptide_text_finish(base);
}

/* The match of that query and peptide, which is new if need be; NULL if memory runs out. */
static pk_match *match_for(mascot_reader *reader, int query, const char *peptide)
{
    pk_match_set *set = reader->base.set;
    pk_buffer_restart(&reader->item);
    pk_buffer_printf(&reader->item, "%d %s", query, peptide);
    size_t index = pk_dictionary_add(&reader->seen, pk_buffer_string(&reader->item));
    set->failed |= index == PK_NO_ENTRY;
    return set->failed ? NULL : index < set->count ? &set->matches[index] : pk_match_set_add(set);
}

static void read_match(mascot_reader *reader, const pk_xml_node *node, const pk_xml_node *protein)
{
    pk_match_reader *base = &reader->base;
    int query = pk_integer_attribute(base, node, "query"), rank = pk_integer_attribute(base, node, "rank");
    if (query < 1)
        pk_reader_fail(base, "a peptide has no query number");
    if (!*text_of(node, "pep_seq"))
        return;
    pk_evidence place = {.start = pk_reader_integer(base, "pep_start", text_of(node, "pep_start")),
                         .before = pk_flank(text_of(node, "pep_res_before")),
                         .after = pk_flank(text_of(node, "pep_res_after"))};
    const char *peptide = read_peptide(reader, node, place);
    pk_match *match = base->status == PK_OK ? match_for(reader, query, peptide) : NULL;
    if (!match)
        return;
    if (protein)
        pk_reader_note_place(base, match, pk_xml_get(protein, "accession"), place);
    if (*match->peptide)
        return;
    match->spectrum = (size_t)query - 1;
    match->native_id = pk_match_set_keep(base->set, text_of(node, "pep_scan_title"));
    match->peptide = peptide;
    match->rank = rank;
    match->mz = real_of(base, node, "pep_exp_mz");
    /* Written as "2" or "2+". */
    const char *charge = text_of(node, "pep_exp_z");
    match->charge =
        (int)(strtol(charge, NULL, 10) % INT16_MAX) * (*charge && strchr(charge + 1, '-') ? -1 : 1);
    bool own = !reader->fingerprint;
    match->score = match->engine_score =
        real_of(base, own ? node : protein, own ? "pep_score" : "prot_score");
    match->expect = real_of(base, own ? node : protein, own ? "pep_expect" : "prot_expect");
    match->threshold = real_of(base, own ? node : protein, own ? "pep_ident" : "prot_thresh");
}

static void take_unassigned(pk_match_reader *reader, const pk_xml_node *node)
{
    read_match((mascot_reader *)reader, node, NULL);
}

/* The proteins of a hit that score as its first does have the same peptides, and form a group. */
static void take_hit(pk_match_reader *base, const pk_xml_node *hit)
{
    mascot_reader *reader = (mascot_reader *)base;
    reader->groups++;
    double first_score = real_of(base, hit->first, "prot_score");
    PK_XML_CHILDREN (node, hit) {
        pk_protein_hit *protein = pk_xml_is(node, "protein")
                                      ? pk_match_set_protein(base->set, pk_xml_get(node, "accession"))
                                      : NULL;
        if (!protein)
            continue;
        protein->description = pk_match_set_keep(base->set, text_of(node, "prot_desc"));
        protein->score = real_of(base, node, "prot_score");
        if (!protein->group && !(protein->score < first_score))
            protein->group = reader->groups;
        PK_XML_CHILDREN (peptide, node)
            if (pk_xml_is(peptide, "peptide"))
                read_match(reader, peptide, node);
    }
}

static void take_query(pk_match_reader *base, const pk_xml_node *node)
{
    mascot_reader *reader = (mascot_reader *)base;
    int number = pk_integer_attribute(base, node, "number");
    if (number < 1 ||
        (reader->query_count && (size_t)number <= reader->queries[reader->query_count - 1].query))
        pk_reader_fail(base, "query %d is out of order, where rising numbers from 1 on are expected", number);
    if (!PK_RESERVE(reader->queries, reader->query_capacity, reader->query_count + 1)) {
        base->set->failed = true;
        return;
    }
    query_details *details = &reader->queries[reader->query_count++];
    *details =
        (query_details){(size_t)number, pk_match_set_keep(base->set, text_of(node, "StringTitle")), NAN};
    const char *time = text_of(node, "RTINSECONDS");
    pk_scan_real(time, time + strlen(time), '.', &details->rt);
    PK_XML_CHILDREN (peptide, node)
        if (pk_xml_is(peptide, "q_peptide"))
            read_match(reader, peptide, NULL);
}

/* Gives all matches of a query one title, and their ranks where the file has none. */
static void order_matches(mascot_reader *reader)
{
    pk_match_set *set = reader->base.set;
    pk_reader_give_places(&reader->base);
    pk_match_set_sort(set);
    const query_details *details = reader->queries, *end = details + reader->query_count;
    for (pk_match *match = set->matches; match < set->matches + set->count; match++) {
        while (details < end && details->query <= match->spectrum)
            details++;
        if (details < end && details->query == match->spectrum + 1) {
            match->native_id = *details->title ? details->title : match->native_id;
            match->rt = details->rt;
        }
        match->scan = pk_scan_number_in(match->native_id);
        if (match->rank < 1)
            match->rank =
                match > set->matches && match[-1].spectrum == match->spectrum ? match[-1].rank + 1 : 1;
    }
}

pk_status pk_read_mascot(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"header", true, take_header},
                                            {"fixed_mods", true, take_mods},
                                            {"variable_mods", true, take_mods},
                                            {"search_parameters", true, take_parameters},
                                            {"hit", true, take_hit},
                                            {"u_peptide", true, take_unassigned},
                                            {"query", true, take_query},
                                            {0}};
    mascot_reader reader = {.base = {.set = set, .error = error}};
    set->search.engine = "Mascot";
    pk_status status = pk_read_records(source, RECORDS, &reader.base);
    if (status == PK_OK)
        order_matches(&reader);
    set->failed |= reader.item.failed;
    pk_dictionary_free(&reader.seen);
    pk_buffer_free(&reader.item);
    free(reader.queries);
    return pk_reader_finish(&reader.base, status);
}

/* idXML (OpenMS). */
#include "chem/peptides/mod_lookup.h"
#include "io/matches/reading.h"
#include "io/matches/scores.h"
#include "io/table/names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct idxml_reader {
    pk_match_reader base;
    pk_dictionary ids;
    size_t *proteins, capacity, groups;    /* `proteins` holds the set's position for each id */
    size_t *runs, run_count, run_capacity; /* those that the present IdentificationRun lists */
    const char *score_type;                /* of the first match */
    bool has_main_score;
    pk_buffer item;
} idxml_reader;

static pk_tolerance tolerance_of(pk_match_reader *reader, const pk_xml_node *node, const char *name,
                                 const char *unit)
{
    double value = pk_real_attribute(reader, node, name);
    return (pk_tolerance){isnan(value) ? 0 : value, pk_is_true(pk_xml_get(node, unit)) ? PK_PPM : PK_DALTON};
}

static void take_parameters(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    pk_reader_setting(reader, &search->database, pk_xml_get(node, "db"));
    pk_reader_enzyme(reader, pk_xml_get(node, "enzyme"));
    search->missed_cleavages = pk_integer_attribute(reader, node, "missed_cleavages");
    search->precursor_tolerance =
        tolerance_of(reader, node, "precursor_peak_tolerance", "precursor_peak_tolerance_ppm");
    search->fragment_tolerance = tolerance_of(reader, node, "peak_mass_tolerance", "peak_mass_tolerance_ppm");
    PK_XML_CHILDREN (child, node)
        if (!pk_xml_is(child, "UserParam"))
            pk_reader_rule(reader, pk_xml_get(child, "name"), NAN, "", pk_xml_is(child, "FixedModification"));
}

static void take_run(pk_match_reader *reader, const pk_xml_node *node)
{
    ((idxml_reader *)reader)->run_count = 0;
    pk_reader_setting(reader, &reader->set->search.engine, pk_xml_get(node, "search_engine"));
    pk_reader_setting(reader, &reader->set->search.version, pk_xml_get(node, "search_engine_version"));
}

static void add_run(idxml_reader *reader, const char *path)
{
    if (PK_RESERVE(reader->runs, reader->run_capacity, reader->run_count + 1))
        reader->runs[reader->run_count++] = pk_match_set_run(reader->base.set, path);
    else
        reader->base.set->failed = true;
}

/* The list reads "[PATH, PATH]", with "\|" for a comma in a path. */
static void add_runs(idxml_reader *reader, const char *list)
{
    list += *list == '[';
    while (pk_next_item(&list, ",", &reader->item)) {
        char *path = reader->item.data, *end = path;
        if (!*list && path[reader->item.size - 1] == ']')
            path[reader->item.size - 1] = '\0';
        for (const char *at = path; *at; at++) {
            bool is_comma = strncmp(at, "\\|", 2) == 0;
            *end++ = (char)(is_comma ? ',' : *at);
            at += is_comma;
        }
        *end = '\0';
        if (*path)
            add_run(reader, path);
    }
}

static void take_protein(pk_match_reader *base, const pk_xml_node *node)
{
    idxml_reader *reader = (idxml_reader *)base;
    pk_protein_hit *protein = pk_match_set_protein(base->set, pk_xml_get(node, "accession"));
    size_t id = PK_RESERVE(reader->proteins, reader->capacity, reader->ids.count + 1)
                    ? pk_dictionary_add(&reader->ids, pk_xml_get(node, "id"))
                    : PK_NO_ENTRY;
    if (!protein || id == PK_NO_ENTRY) {
        base->set->failed = true;
        return;
    }
    reader->proteins[id] = (size_t)(protein - base->set->proteins);
    protein->score = pk_real_attribute(base, node, "score");
    PK_XML_CHILDREN (param, node) {
        const char *name = pk_xml_get(param, "name"), *value = pk_xml_get(param, "value");
        if (strcmp(name, "Description") == 0)
            protein->description = pk_match_set_keep(base->set, value);
        else if (strcmp(name, "target_decoy") == 0)
            protein->decoy = strcmp(value, "decoy") == 0;
        else if (strcmp(name, "q_value") == 0)
            protein->q_value = pk_reader_real(base, name, value);
    }
}

/* The protein of the id in `item`, or NULL. */
static pk_protein_hit *referred_protein(idxml_reader *reader)
{
    size_t id = pk_dictionary_find(&reader->ids, reader->item.data);
    if (id != PK_NO_ENTRY)
        return &reader->base.set->proteins[reader->proteins[id]];
    pk_reader_fail(&reader->base, "no protein has the id '%.60s'", reader->item.data);
    return NULL;
}

/* A group is a parameter whose value reads "SCORE,ID,ID". */
static void take_run_parameter(pk_match_reader *base, const pk_xml_node *node)
{
    idxml_reader *reader = (idxml_reader *)base;
    const char *name = pk_xml_get(node, "name"), *value = pk_xml_get(node, "value");
    if (strcmp(name, "spectra_data") == 0)
        add_runs(reader, value);
    if (strncmp(name, "indistinguishable_proteins_", strlen("indistinguishable_proteins_")) != 0)
        return;
    reader->groups++;
    for (value += strcspn(value, ","); pk_next_item(&value, ",", &reader->item);) {
        pk_protein_hit *protein = referred_protein(reader);
        if (protein)
            protein->group = reader->groups;
    }
}

/* The bracket that closes the one at `text`, or the end of the text. */
static const char *closing(const char *text)
{
    for (int depth = 0; *text; text++)
        if ((depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']')) == 0)
            break;
    return text;
}

/* A tag is "(Oxidation)", "[+15.99]", or "[147.04]" for the mass of the whole residue. From other formats,
 * OpenMS writes added masses without their sign too. */
static void read_tag(idxml_reader *reader, const char *tag, const char *end, long site)
{
    pk_match_reader *base = &reader->base;
    pk_buffer_restart(&reader->item);
    pk_buffer_append(&reader->item, tag + 1, (size_t)(end - tag - 1));
    const char *text = pk_buffer_string(&reader->item);
    if (*tag == '(') {
        pk_peptide_text_modify(base, site, text, NAN);
        return;
    }
    double mass = pk_reader_real(base, "a modification's mass", text);
    char letter = pk_peptide_text_site(base, site);
    pk_modification usual;
    if (*text != '+' && *text != '-' &&
        pk_explain_unsigned_mass(text, strlen(text), letter, &usual) != PK_MASS_ADDED)
        mass -= pk_unmodified_mass(letter);
    pk_peptide_text_modify(base, site, "", mass);
}

/* Such as ".(Acetyl)PEM(Oxidation)TIDE.(Amidated)". */
static const char *read_sequence(idxml_reader *reader, const char *sequence)
{
    pk_buffer_restart(&reader->item);
    for (const char *at = sequence; *at; at++) {
        if (*at == '(' || *at == '[')
            at = closing(at);
        else if (*at != '.' && *at != 'n' && *at != 'c')
            pk_buffer_char(&reader->item, *at);
        if (!*at) {
            pk_reader_fail(&reader->base, "a bracket of '%.60s' is not closed", sequence);
            return "";
        }
    }
    pk_peptide_text_begin(&reader->base, pk_buffer_string(&reader->item));
    long site = 0;
    for (const char *at = sequence; *at && reader->base.status == PK_OK; at++) {
        if (*at == '(' || *at == '[') {
            read_tag(reader, at, closing(at), site);
            at = closing(at);
        } else if (site > 0 ? *at != '.' || at[-1] != '.' : *at != '.' && *at != 'n') {
            site++;
        }
    }
    return pk_peptide_text_finish(&reader->base);
}

/* The next item of a list that runs beside the proteins' ids; "" if there is none. */
static const char *next_or_empty(const char **list, pk_buffer *item)
{
    pk_next_item(list, " ", item);
    return pk_buffer_string(item);
}

static void read_evidence(idxml_reader *reader, const pk_xml_node *hit, pk_match *match)
{
    const char *ids = pk_xml_get(hit, "protein_refs"), *starts = pk_xml_get(hit, "start");
    const char *before = pk_xml_get(hit, "aa_before"), *after = pk_xml_get(hit, "aa_after");
    while (pk_next_item(&ids, " ", &reader->item)) {
        const pk_protein_hit *protein = referred_protein(reader);
        const char *start = next_or_empty(&starts, &reader->item);
        int position = *start ? pk_reader_integer(&reader->base, "start", start) + 1 : 0;
        pk_evidence place = {.start = position > 0 ? position : 0};
        place.before = pk_flank(next_or_empty(&before, &reader->item));
        place.after = pk_flank(next_or_empty(&after, &reader->item));
        if (protein)
            pk_match_add_evidence(reader->base.set, match, protein->accession, place);
    }
}

/* A main score that is a q-value or the like goes to its own field, and another then ranks the matches. */
static void read_main_score(idxml_reader *reader, const pk_xml_node *hit, pk_match *match)
{
    pk_match_reader *base = &reader->base;
    const char *type = pk_xml_get(hit->parent, "score_type");
    pk_score_meaning meaning = pk_score_meaning_of("", type);
    double score = pk_real_attribute(base, hit, "score");
    double threshold = pk_real_attribute(base, hit->parent, "significance_threshold");
    *pk_score_field(match, meaning.type) = score;
    if (meaning.type == PK_SCORE_ENGINE && threshold > 0)
        match->threshold = threshold;
    if (reader->score_type && strcmp(type, reader->score_type) != 0)
        pk_reader_doubt(base, "its scores '%.60s' and '%.60s' cannot be compared", reader->score_type, type);
    reader->score_type = reader->score_type ? reader->score_type : pk_match_set_keep(base->set, type);
    /* A probability is the last word of a rescoring, and ranks the matches as well. */
    if (meaning.type != PK_SCORE_MAIN && meaning.type < PK_SCORE_PROBABILITY)
        return;
    bool lower_is_better = !pk_is_true(pk_xml_get(hit->parent, "higher_score_better"));
    if (reader->has_main_score && lower_is_better != base->lower_is_better)
        pk_reader_fail(
            base,
            "higher is better for one of the scores '%.60s' and '%.60s', and lower for the other; give "
            "all matches one score",
            base->set->search.score_name, type);
    if (!reader->has_main_score)
        base->set->search.score_name = pk_match_set_keep(base->set, type);
    match->score = score;
    base->lower_is_better = lower_is_better;
    reader->has_main_score = true;
}

static void read_hit(idxml_reader *reader, const pk_xml_node *hit, pk_match *match)
{
    pk_match_reader *base = &reader->base;
    const pk_xml_node *spectrum = hit->parent, *holders[] = {spectrum, hit};
    match->rt = pk_real_attribute(base, spectrum, "RT");
    match->mz = pk_real_attribute(base, spectrum, "MZ");
    match->charge = pk_integer_attribute(base, hit, "charge");
    match->peptide = read_sequence(reader, pk_xml_get(hit, "sequence"));
    read_evidence(reader, hit, match);
    bool marked = false;
    for (size_t i = 0; i < PK_COUNT(holders); i++)
        PK_XML_CHILDREN (param, holders[i]) {
            const char *name = pk_xml_get(param, "name"), *value = pk_xml_get(param, "value");
            marked |= strcmp(name, "target_decoy") == 0;
            if (strcmp(name, "target_decoy") == 0)
                match->decoy = strcmp(value, "decoy") == 0;
            else if (strcmp(name, "match_rank") == 0)
                match->rank = pk_reader_integer(base, name, value);
            else if (*name && !pk_is_one_of(name, "spectrum_reference|id_merge_index|file_origin"))
                pk_reader_score(base, "", name, value);
        }
    base->states_decoys &= marked; /* some tools of OpenMS write a spectrum_index too */
    match->rank = match->rank > 1 ? match->rank : 1;
    read_main_score(reader, hit, match);
}

static const char *parameter(const pk_xml_node *node, const char *name)
{
    PK_XML_CHILDREN (param, node)
        if (strcmp(pk_xml_get(param, "name"), name) == 0)
            return pk_xml_get(param, "value");
    return "";
}

/* Merged runs share an IdentificationRun, and each spectrum gives its place in the list of their files. */
static size_t run_of(idxml_reader *reader, const pk_xml_node *spectrum)
{
    pk_match_reader *base = &reader->base;
    const char *origin = parameter(spectrum, "file_origin"), *place = parameter(spectrum, "id_merge_index");
    place = *place ? place : parameter(spectrum, "map_index");
    if (*origin && (reader->run_count == 0 || (reader->run_count > 1 && !*place)))
        return pk_match_set_run(base->set, origin);
    if (reader->run_count == 0)
        add_run(reader, "");
    if (reader->run_count > 1 && !*place)
        pk_reader_doubt(
            base, "it lists several runs, but not which of them each match is from; they count as the first");
    int index = reader->run_count > 1 ? pk_reader_integer(base, "id_merge_index", place) : 0;
    if (index >= 0 && (size_t)index < reader->run_count)
        return reader->runs[index];
    pk_reader_fail(base, "id_merge_index is %d, where spectra_data lists %zu files", index,
                   reader->run_count);
    return 0;
}

static void take_spectrum(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *id = parameter(node, "spectrum_reference");
    reader->run = run_of((idxml_reader *)reader, node);
    pk_reader_spectrum(reader, *id ? id : pk_xml_get(node, "spectrum_reference"), "");
    int rank = 0;
    PK_XML_CHILDREN (hit, node) {
        pk_match *match = pk_xml_is(hit, "PeptideHit") ? pk_reader_add_match(reader) : NULL;
        if (!match)
            continue;
        match->rank = ++rank;
        read_hit((idxml_reader *)reader, hit, match);
    }
}

pk_status pk_read_idxml(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"SearchParameters", true, take_parameters},
                                            {"IdentificationRun", false, take_run},
                                            {"ProteinHit", true, take_protein},
                                            {"UserParam", false, take_run_parameter},
                                            {"PeptideIdentification", true, take_spectrum},
                                            {0}};
    idxml_reader reader = {.base = {.set = set, .error = error}};
    pk_status status = pk_read_records(source, RECORDS, &reader.base);
    set->failed |= reader.item.failed;
    pk_dictionary_free(&reader.ids);
    pk_buffer_free(&reader.item);
    free(reader.proteins);
    free(reader.runs);
    return pk_reader_finish(&reader.base, status);
}

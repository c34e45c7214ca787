/* The output of X!Tandem (BIOML). */
#include "chem/mass.h"
#include "chem/peptides/decoy.h"
#include "core/number.h"
#include "io/matches/reading.h"

#include <math.h>
#include <string.h>

static const char *find_note(const pk_xml_node *root, const char *label)
{
    for (const pk_xml_node *node = root; node; node = pk_xml_following(node, root))
        if (pk_xml_is(node, "note") && strcmp(pk_xml_get(node, "label"), label) == 0)
            return node->text;
    return "";
}

/* A modification of a terminus is written as one of the residue there. */
static const char *read_peptide(pk_match_reader *reader, const pk_xml_node *domain)
{
    long start = pk_integer_attribute(reader, domain, "start");
    pk_peptide_text_begin(reader, pk_xml_get(domain, "seq"));
    PK_XML_CHILDREN (mod, domain)
        if (pk_xml_is(mod, "aa"))
            pk_peptide_text_modify_loosely(reader, pk_integer_attribute(reader, mod, "at") - start + 1, "",
                                           pk_real_attribute(reader, mod, "modified"));
    return pk_peptide_text_finish(reader);
}

/* Seconds, written as the spectra's file had them: "27.5" or "PT27.5S". */
static double read_time(const char *text)
{
    bool duration = strncmp(text, "PT", strlen("PT")) == 0;
    double time = NAN;
    const char *rest = pk_scan_real(text + (duration ? strlen("PT") : 0), text + strlen(text), '.', &time);
    return rest && strcmp(rest, duration ? "S" : "") == 0 ? time : NAN;
}

/* A decoy that X!Tandem made has its target's name, and a tag at the end of the description. The label is
 * that description, but may be cut short. */
static void read_place(pk_match_reader *reader, const pk_xml_node *domain, const pk_match *match)
{
    static const char TAG[] = ":reversed";
    const pk_xml_node *protein = domain->parent->parent;
    const char *header = find_note(protein, "description"), *before = pk_xml_get(domain, "pre");
    header = *header ? header : pk_xml_get(protein, "label");
    if (!pk_next_item(&header, " \t", &reader->text))
        return;
    if (pk_is_decoy_name(header, TAG))
        pk_buffer_text(&reader->text, TAG);
    pk_reader_note_place(reader, match, pk_buffer_string(&reader->text),
                         (pk_evidence){.start = pk_integer_attribute(reader, domain, "start"),
                                       .before = pk_flank(*before ? before + strlen(before) - 1 : ""),
                                       .after = pk_flank(pk_xml_get(domain, "post"))});
}

static void read_domain(pk_match_reader *reader, const pk_xml_node *group, const pk_xml_node *domain,
                        size_t first)
{
    pk_match_set *set = reader->set;
    const char *peptide = read_peptide(reader, domain);
    size_t index = first;
    while (index < set->count && strcmp(set->matches[index].peptide, peptide) != 0)
        index++;
    pk_match *match = index < set->count ? &set->matches[index] : pk_reader_add_match(reader);
    if (!match)
        return;
    match->peptide = peptide;
    match->rank = (int)(index - first) + 1;
    match->charge = pk_integer_attribute(reader, group, "z");
    if (match->charge > 0)
        match->mz = pk_ion_mz(pk_real_attribute(reader, group, "mh") - PK_PROTON, match->charge, PK_POSITIVE);
    match->expect = pk_real_attribute(reader, domain, "expect");
    match->engine_score = pk_real_attribute(reader, domain, "hyperscore");
    match->rt = read_time(pk_xml_get(group, "rt"));
    read_place(reader, domain, match);
}

static void take_group(pk_match_reader *reader, const pk_xml_node *group)
{
    const char *version = find_note(group, "process, version");
    if (*version)
        reader->set->search.version = pk_match_set_keep(reader->set, version);
    pk_reader_spectrum(reader, find_note(group, "Description"), "");
    size_t first = reader->set->count;
    for (const pk_xml_node *node = group; node; node = pk_xml_following(node, group))
        if (pk_xml_is(node, "domain") && pk_xml_is(node->parent->parent, "protein"))
            read_domain(reader, group, node, first);
    pk_reader_give_places(reader);
}

/* The label reads "models from 'PATH'". */
static void take_root(pk_match_reader *reader, const pk_xml_node *node)
{
    const char *label = pk_xml_get(node, "label"), *open = strchr(label, '\''), *close = strrchr(label, '\'');
    pk_buffer_restart(&reader->text);
    if (close > open)
        pk_buffer_append(&reader->text, open + 1, (size_t)(close - open - 1));
    reader->run = pk_match_set_run(reader->set, pk_buffer_string(&reader->text));
}

pk_status pk_read_xtandem(pk_source *source, pk_match_set *set, pk_error *error)
{
    static const pk_xml_record RECORDS[] = {{"bioml", false, take_root}, {"group", true, take_group}, {0}};
    pk_match_reader reader = {.set = set, .error = error};
    set->search.engine = "X! Tandem";
    return pk_reader_finish(&reader, pk_read_records(source, RECORDS, &reader));
}

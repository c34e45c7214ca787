/* Reading the settings of a search from mzIdentML. */
#include "chem/peptides/mod_lookup.h"
#include "core/number.h"
#include "io/matches/xml/mzidentml.h"

const char *pk_mzid_modification_name(const pk_xml_node *node)
{
    const char *unknown = "";
    PK_XML_CHILDREN (child, node) {
        const char *accession = pk_xml_get(child, "accession"), *name = pk_xml_get(child, "name");
        pk_modification known;
        if (!*accession || strncmp(accession, "MS:", strlen("MS:")) == 0)
            continue;
        if (pk_modification_named(accession, strlen(accession), &known, NULL) == PK_OK)
            return accession;
        if (!*unknown || strncmp(accession, "UNIMOD:", strlen("UNIMOD:")) == 0)
            unknown = *name ? name : accession;
    }
    return *unknown ? unknown : term_value(node, "MS:1001460");
}

void pk_mzid_take_rule(pk_match_reader *reader, const pk_xml_node *node)
{
    static const char *const TERMINI[][2] = {{"MS:1001189", "N-term"},
                                             {"MS:1001190", "C-term"},
                                             {"MS:1002057", "Protein N-term"},
                                             {"MS:1002058", "Protein C-term"}};
    const pk_xml_node *details = pk_xml_child(node, "ModParam");
    details = details ? details : node;
    pk_buffer site = {0};
    for (size_t i = 0; i < PK_COUNT(TERMINI); i++)
        if (find_term(pk_xml_child(node, "SpecificityRules"), TERMINI[i][0]))
            pk_buffer_text(&site, TERMINI[i][1]);
    size_t terminus = site.size;
    for (const char *letter = get(details, "residues"); *letter; letter++)
        if (*letter >= 'A' && *letter <= 'Z')
            pk_buffer_printf(&site, terminus && site.size == terminus ? " %c" : "%c", *letter);
    pk_reader_rule(reader, pk_mzid_modification_name(details),
                   pk_real_attribute(reader, details, "massDelta"), pk_buffer_string(&site),
                   pk_is_true(get(node, "fixedMod")));
    reader->set->failed |= site.failed;
    pk_buffer_free(&site);
}

void pk_mzid_take_enzyme(pk_match_reader *reader, const pk_xml_node *node)
{
    const pk_xml_node *name = pk_xml_child(node, "EnzymeName");
    pk_reader_enzyme(reader, pk_xml_get(name ? name->first : NULL, "name"));
    reader->set->search.missed_cleavages = pk_integer_attribute(reader, node, "missedCleavages");
    reader->set->search.semi_specific = pk_is_true(get(node, "semiSpecific"));
}

void pk_mzid_take_tolerance(pk_match_reader *reader, const pk_xml_node *node)
{
    pk_search_record *search = &reader->set->search;
    const pk_xml_node *plus = find_term(node, "MS:1001412");
    const char *text = pk_xml_get(plus, "value");
    double value = 0;
    /* Some writers put the unit after the number. */
    if (pk_scan_real(text, text + strlen(text), '.', &value))
        *(pk_xml_is(node, "ParentTolerance") ? &search->precursor_tolerance : &search->fragment_tolerance) =
            (pk_tolerance){value, strcmp(get(plus, "unitAccession"), "UO:0000169") == 0 ? PK_PPM : PK_DALTON};
}

#include "io/labels/selected_ions.h"

#include "core/number.h"

#include <math.h>
#include <string.h>

/* In m/z: a filter line may have the isotope peak that was isolated to two decimals. */
static const double SAME_ION = 0.1;

static void add(pk_selected_ions *list, pk_precursor ion)
{
    for (size_t i = 0; i < list->count; i++)
        if (fabs(list->ions[i].mz - ion.mz) < SAME_ION)
            return;
    if (ion.mz > 0 && list->count < PK_MOST_SELECTED_IONS)
        list->ions[list->count++] = ion;
}

static double number_in(const char *text)
{
    double value = 0;
    text += text ? strspn(text, " \t\r\n") : 0;
    return text && pk_scan_real(text, text + strlen(text), '.', &value) ? value : 0;
}

static double term_in(const pk_xml_node *holder, const char *accession)
{
    PK_XML_CHILDREN (param, holder)
        if (strcmp(pk_xml_get(param, "accession"), accession) == 0)
            return number_in(pk_xml_get(param, "value"));
    return 0;
}

static pk_precursor mzml_ion(const pk_xml_node *precursor)
{
    const pk_xml_node *window = pk_xml_child(precursor, "isolationWindow");
    double mz = term_in(pk_xml_find(precursor, "selectedIon"), "MS:1000744");
    return (pk_precursor){.mz = mz ? mz : term_in(window, "MS:1000827"),
                          .scan = pk_scan_in_id(pk_xml_get(precursor, "spectrumRef")),
                          .isolation_below = term_in(window, "MS:1000828"),
                          .isolation_above = term_in(window, "MS:1000829")};
}

static pk_precursor mzxml_ion(const pk_xml_node *precursor)
{
    double half = number_in(pk_xml_get(precursor, "windowWideness")) / 2;
    double scan = number_in(pk_xml_get(precursor, "precursorScanNum"));
    return (pk_precursor){.mz = number_in(precursor->text),
                          .scan = scan > 0 && scan < INT32_MAX ? (int64_t)scan : 0,
                          .isolation_below = half,
                          .isolation_above = half};
}

void pk_list_selected_ions(const pk_record *record, pk_selected_ions *list)
{
    list->count = 0;
    add(list, record->spectrum.precursor);
    const pk_xml_node *root = record->tree.root;
    PK_XML_CHILDREN (child, pk_xml_find(root, "precursorList"))
        add(list, mzml_ion(child));
    PK_XML_CHILDREN (child, root)
        if (pk_xml_is(child, "precursorMz"))
            add(list, mzxml_ion(child));
    /* As in "ms3 544.3124@cid35.00 428.1761@hcd65.00". */
    for (const char *word = record->filter; word && *word; word += strspn(word, " ")) {
        if (word[strcspn(word, "@ ")] == '@')
            add(list, (pk_precursor){.mz = number_in(word)});
        word += strcspn(word, " ");
    }
}

/* Terms as older programs write them, which a validator of today rejects. */
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/mzml/units.h"

#include <stdio.h>
#include <string.h>

enum { PEAK_INTENSITY = 1000042, COLLISION_ENERGY = 1000045, BASE_PEAK_INTENSITY = 1000505 };

/* Number and name must both agree: where they contradict each other, either may be what was meant. */
static const struct {
    pk_term former;
    const char *name, *accession; /* the latter if it has changed too */
} RENAMED[] = {
    {{1000016, "scan time"}, "scan start time", NULL},
    {{PEAK_INTENSITY, "intensity"}, "peak intensity", NULL},
    {{1000422, "high-energy collision-induced dissociation"},
     "beam-type collision-induced dissociation",
     NULL},
    {{1000500, "scan m/z upper limit"}, "scan window upper limit", NULL},
    {{1000501, "scan m/z lower limit"}, "scan window lower limit", NULL},
    {{1000527, "highest m/z value"}, "highest observed m/z", NULL},
    {{1000528, "lowest m/z value"}, "lowest observed m/z", NULL},
    {{1000590, "contact organization"}, "contact affiliation", NULL},
    {{1000615, "ProteoWizard"}, "ProteoWizard software", NULL},
    {{1001868, "ChromaTOF HRT software"}, "ChromaTOF HRT software", "MS:1001877"},
};

/* Every "Thermo RAW file" and the like has become a "format". These two are no formats. */
static void rename_format(pk_xml_tree *tree, pk_xml_node *param, int number)
{
    enum { RAW_DATA_FILE = 1000577, PARAMETER_FILE = 1000740 };
    const char *name = pk_xml_get(param, "name"), *last = strrchr(name, ' ');
    char renamed[128];
    if (last && strcmp(last, " file") == 0 && number != RAW_DATA_FILE && number != PARAMETER_FILE &&
        snprintf(renamed, sizeof renamed, "%.*s format", (int)(last - name), name) < (int)sizeof renamed)
        pk_xml_set(tree, param, "name", renamed);
}

void pk_mzml_update_term(pk_xml_tree *tree, pk_xml_node *param)
{
    int number = pk_term_number(param);
    for (size_t i = 0; i < PK_COUNT(RENAMED); i++) {
        if (number != RENAMED[i].former.number ||
            strcmp(pk_xml_get(param, "name"), RENAMED[i].former.name) != 0)
            continue;
        pk_xml_set(tree, param, "name", RENAMED[i].name);
        if (RENAMED[i].accession)
            pk_xml_set(tree, param, "accession", RENAMED[i].accession);
    }
    if (number && param->parent && pk_xml_is(param->parent, "sourceFile"))
        rename_format(tree, param, number);
    /* An energy can have no other unit, and counts are what an intensity without one is read as. */
    if ((number == PEAK_INTENSITY || number == BASE_PEAK_INTENSITY || number == COLLISION_ENERGY) &&
        !*pk_xml_get(param, "unitAccession") && !*pk_xml_get(param, "unitName"))
        pk_set_unit(tree, param, number == COLLISION_ENERGY ? PK_ELECTRONVOLT : PK_COUNTS);
}

/* The mzML element of a record, apart from its arrays. */
#include "core/number.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/mzml/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct builder {
    pk_xml_tree *tree;
    pk_buffer *text;
} builder;

static const char *as_text(builder build, double value)
{
    pk_buffer_clear(build.text);
    pk_buffer_exact(build.text, value);
    build.tree->failed |= build.text->failed;
    return pk_buffer_string(build.text);
}

static void add_real(builder build, pk_xml_node *parent, int number, const char *name, double value,
                     pk_unit_term of)
{
    pk_set_unit(build.tree, pk_add_term(build.tree, parent, (pk_term){number, name}, as_text(build, value)),
                of);
}

static pk_xml_node *add_list_of_one(pk_xml_tree *tree, pk_xml_node *parent, const char *list_name,
                                    const char *name)
{
    pk_xml_node *list = pk_xml_add(tree, parent, list_name, NULL);
    pk_xml_set(tree, list, "count", "1");
    return pk_xml_add(tree, list, name, NULL);
}

static void add_precursor(builder build, pk_xml_node *root, const pk_record *record)
{
    const pk_precursor *known = &record->spectrum.precursor;
    pk_xml_node *precursor = add_list_of_one(build.tree, root, "precursorList", "precursor");
    if (known->scan && strncmp(pk_buffer_string(&record->spectrum.id), "scan=", 5) == 0) {
        char id[32];
        snprintf(id, sizeof id, "scan=%lld", (long long)known->scan);
        pk_xml_set(build.tree, precursor, "spectrumRef", id);
    }
    if (known->isolation_target || known->isolation_below || known->isolation_above) {
        pk_xml_node *window = pk_xml_add(build.tree, precursor, "isolationWindow", NULL);
        add_real(build, window, MS_ISOLATION_TARGET, "isolation window target m/z",
                 known->isolation_target ? known->isolation_target : known->mz, PK_THOMSON);
        if (known->isolation_below || known->isolation_above) {
            add_real(build, window, MS_ISOLATION_BELOW, "isolation window lower offset",
                     known->isolation_below, PK_THOMSON);
            add_real(build, window, MS_ISOLATION_ABOVE, "isolation window upper offset",
                     known->isolation_above, PK_THOMSON);
        }
    }
    pk_xml_node *ion = add_list_of_one(build.tree, precursor, "selectedIonList", "selectedIon");
    add_real(build, ion, MS_SELECTED_MZ, "selected ion m/z", known->mz, PK_THOMSON);
    if (known->charge)
        add_real(build, ion, MS_CHARGE_STATE, "charge state", known->charge, PK_NO_UNIT);
    for (uint64_t left = known->possible_charges; left; left &= left - 1)
        add_real(build, ion, MS_POSSIBLE_CHARGE, "possible charge state", __builtin_ctzll(left), PK_NO_UNIT);
    if (known->intensity)
        add_real(build, ion, MS_PEAK_INTENSITY, "peak intensity", known->intensity, PK_COUNTS);
    if (known->mobility.kind)
        pk_add_mobility(build.tree, ion, known->mobility.kind, as_text(build, known->mobility.value));
    pk_xml_node *activation = pk_xml_add(build.tree, precursor, "activation", NULL);
    /* Programs with a vocabulary from before 2021 know none of these three, and miss a method. */
    if (!(known->activation & ~(pk_activation)(PK_EAD | PK_NETD | PK_UVPD)))
        pk_add_known_term(build.tree, activation, MS_DISSOCIATION_METHOD);
    for (pk_activation left = known->activation; left; left &= left - 1)
        pk_add_known_term(build.tree, activation, pk_term_of_activation(left & -left, known->activation));
    if (record->collision_energy)
        add_real(build, activation, MS_COLLISION_ENERGY, "collision energy", record->collision_energy,
                 PK_ELECTRONVOLT);
}

static void add_representation(pk_xml_tree *tree, pk_xml_node *root, pk_representation representation)
{
    if (representation)
        pk_add_term(tree, root,
                    representation == PK_PROFILE ? (pk_term){MS_PROFILE, "profile spectrum"}
                                                 : (pk_term){MS_CENTROID, "centroid spectrum"},
                    "");
}

static void add_pixel(builder build, pk_xml_node *scan, pk_pixel pixel)
{
    static const char *const NAMES[] = {"position x", "position y", "position z"};
    for (int axis = 0; axis < (int)PK_COUNT(NAMES) && axis < pixel.dimensions; axis++)
        pk_add_imaging_term(build.tree, scan, (pk_term){IMS_POSITION_X + axis, NAMES[axis]},
                            as_text(build, pk_coordinate(pixel, axis)));
}

static void add_scan(builder build, pk_xml_node *root, const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    pk_xml_node *scan = add_list_of_one(build.tree, root, "scanList", "scan");
    pk_add_term(build.tree, scan ? scan->parent : NULL, (pk_term){MS_NO_COMBINATION, "no combination"}, "");
    if (!isnan(spectrum->rt))
        add_real(build, scan, MS_SCAN_START_TIME, "scan start time", spectrum->rt, PK_SECOND);
    if (record->filter)
        pk_add_term(build.tree, scan, (pk_term){MS_FILTER_STRING, "filter string"}, record->filter);
    if (spectrum->faims_voltage)
        add_real(build, scan, MS_FAIMS_VOLTAGE, "FAIMS compensation voltage", spectrum->faims_voltage,
                 PK_VOLT);
    if (spectrum->mobility.kind)
        pk_add_mobility(build.tree, scan, spectrum->mobility.kind, as_text(build, spectrum->mobility.value));
    add_pixel(build, scan, spectrum->pixel);
    if (spectrum->scan_high) {
        pk_xml_node *window = add_list_of_one(build.tree, scan, "scanWindowList", "scanWindow");
        add_real(build, window, MS_SCAN_WINDOW_LOWER, "scan window lower limit", spectrum->scan_low,
                 PK_THOMSON);
        add_real(build, window, MS_SCAN_WINDOW_UPPER, "scan window upper limit", spectrum->scan_high,
                 PK_THOMSON);
    }
}

/* Only mzML 1.0 has chromatograms that need a new element. */
static void add_chromatogram_type(pk_xml_tree *tree, pk_xml_node *root, const pk_xml_node *old)
{
    enum { ION_CURRENT_CHROMATOGRAM = 1000810 };
    int type = pk_term_number(pk_find_kind_of(NULL, old, MS_CHROMATOGRAM_TYPE));
    pk_add_known_term(tree, root, type && type != MS_CHROMATOGRAM_TYPE ? type : ION_CURRENT_CHROMATOGRAM);
}

static pk_xml_node *build_element(builder build, const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    pk_xml_tree *tree = build.tree;
    pk_xml_node *root = pk_xml_add(tree, NULL, record->is_chromatogram ? "chromatogram" : "spectrum", NULL);
    pk_xml_set(tree, root, "id", pk_buffer_string(&spectrum->id));
    pk_xml_set(tree, root, "spotID", record->spot);
    if (record->is_chromatogram) {
        add_chromatogram_type(tree, root, tree->root);
        return root;
    }
    if (!spectrum->ms_level) {
        pk_add_term(tree, root, (pk_term){MS_RADIATION_SPECTRUM, "electromagnetic radiation spectrum"}, "");
    } else {
        pk_add_term(tree, root,
                    spectrum->ms_level == 1 ? (pk_term){MS_MS1_SPECTRUM, "MS1 spectrum"}
                                            : (pk_term){MS_MSN_SPECTRUM, "MSn spectrum"},
                    "");
        add_real(build, root, MS_LEVEL, "ms level", spectrum->ms_level, PK_NO_UNIT);
    }
    if (spectrum->polarity)
        pk_add_term(tree, root,
                    spectrum->polarity == PK_POSITIVE ? (pk_term){MS_POSITIVE_SCAN, "positive scan"}
                                                      : (pk_term){MS_NEGATIVE_SCAN, "negative scan"},
                    "");
    add_representation(tree, root, spectrum->representation);
    if (!spectrum->representation)
        pk_add_term(tree, root, (pk_term){MS_SPECTRUM_REPRESENTATION, "spectrum representation"}, "");
    if (record->title)
        pk_add_term(tree, root, (pk_term){MS_SPECTRUM_TITLE, "spectrum title"}, record->title);
    if (record->scan_number)
        add_real(build, root, MS_PEAK_LIST_SCANS, "peak list scans", (double)record->scan_number, PK_NO_UNIT);
    add_scan(build, root, record);
    if (spectrum->precursor.mz)
        add_precursor(build, root, record);
    return root;
}

void pk_mzml_inline_groups(pk_xml_tree *tree, pk_xml_node *node, const pk_xml_node *input_header)
{
    pk_xml_node *after_terms = pk_after_terms(node);
    PK_XML_CHILDREN (child, node) {
        const pk_xml_node *group = pk_param_group(input_header, child);
        PK_XML_CHILDREN (param, group) {
            /* A group may hold nothing but parameters; one that referred to itself would never end. */
            if (pk_xml_is(param, "referenceableParamGroupRef"))
                continue;
            pk_xml_node *copy = pk_xml_add_copy(tree, node, param);
            pk_xml_move(copy, after_terms);
            after_terms = pk_xml_is(param, "cvParam") ? after_terms : copy;
        }
        if (group && child == after_terms)
            after_terms = child->next;
        if (group)
            pk_xml_remove(child);
    }
}

/* Brings the parameters that sum up the points in line with them. */
static void update_summary(builder build, pk_xml_node *root, const pk_spectrum *spectrum)
{
    pk_spectrum_summary summary = pk_summarise_points(spectrum);
    PK_XML_CHILDREN (param, root) {
        int number = pk_term_number(param);
        const double *value = number == MS_TOTAL_ION_CURRENT     ? &summary.total
                              : number == MS_BASE_PEAK_MZ        ? &summary.base_mz
                              : number == MS_BASE_PEAK_INTENSITY ? &summary.base_intensity
                              : number == MS_LOWEST_MZ           ? &summary.lowest_mz
                              : number == MS_HIGHEST_MZ          ? &summary.highest_mz
                                                                 : NULL;
        if (value && !spectrum->count && number != MS_TOTAL_ION_CURRENT)
            pk_xml_remove(param);
        else if (value)
            pk_xml_set(build.tree, param, "value", as_text(build, *value));
    }
}

/* The schema wants an id of the form key=value. */
static void mend_id(builder build, pk_xml_node *root, pk_buffer *id)
{
    bool valid = id->size;
    for (const char *word = pk_buffer_string(id); valid; word++) {
        size_t length = strcspn(word, " \t\r\n");
        valid = length > 2 && memchr(word + 1, '=', length - 2) && (word[length] == ' ' || !word[length]);
        word += length;
        if (!*word)
            break;
    }
    if (valid)
        return;
    pk_buffer_clear(build.text);
    pk_buffer_text(build.text, "id=");
    for (const char *at = pk_buffer_string(id); *at; at++)
        pk_buffer_printf(build.text, (unsigned char)*at <= ' ' ? "%%%02X" : "%c", *at);
    pk_buffer_clear(id);
    pk_buffer_text(id, pk_buffer_string(build.text));
    pk_xml_set(build.tree, root, "id", pk_buffer_string(id));
}

pk_xml_node *pk_mzml_describe(pk_record *record, const pk_xml_node *input_header, pk_buffer *scratch)
{
    builder build = {&record->tree, scratch};
    pk_xml_node *root = record->mzml ? record->mzml : build_element(build, record);
    pk_xml_set(build.tree, root, "id", pk_buffer_string(&record->spectrum.id));
    if (!record->is_chromatogram)
        mend_id(build, root, &record->spectrum.id);
    if (record->mzml && record->relabelled) {
        pk_mzml_inline_groups(build.tree, root, input_header);
        PK_XML_CHILDREN (param, root)
            if (pk_term_number(param) == MS_PROFILE || pk_term_number(param) == MS_CENTROID)
                pk_xml_remove(param);
        add_representation(build.tree, root, record->spectrum.representation);
    }
    if (record->mzml && record->changed) {
        update_summary(build, root, &record->spectrum);
        pk_xml_set(build.tree, root, "dataProcessingRef", NULL);
    }
    return root;
}

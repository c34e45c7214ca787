/* The descriptions of an mzML record's arrays. */
#include "core/number.h"
#include "io/spectra/imzml/ibd.h"
#include "io/spectra/mzml/reading.h"
#include "io/spectra/mzml/units.h"

#include <string.h>

typedef struct description {
    pk_mzml_reading_state *of;
    pk_array *array;
    bool has_type, has_packing, is_external;
    const char *unknown_term; /* one that has no known meaning */
    pk_ibd_place place;
} description;

static pk_status read_place(const pk_xml_node *param, int64_t *value, pk_error *error)
{
    enum { EXACT_BITS = 53 };
    const char *text = pk_xml_get(param, "value"), *name = pk_xml_get(param, "name");
    double real = -1;
    PK_TRY(pk_read_real(text, name, &real, error));
    if (real < 0 || real > (double)((int64_t)1 << EXACT_BITS) || real != (double)(int64_t)real)
        return PK_FAIL(error, PK_ERROR_DATA, "%.40s: '%.40s' is not a whole number from 0 up", name, text);
    *value = (int64_t)real;
    return PK_OK;
}

static pk_status read_storage(description *self, const pk_xml_node *param, pk_error *error)
{
    int number = pk_imaging_number(param);
    const char *value = pk_xml_get(param, "value");
    if (number == IMS_EXTERNAL_DATA) {
        self->is_external |= strcasecmp(value, "false") != 0 && strcmp(value, "0") != 0;
        return PK_OK;
    }
    self->is_external |= number == IMS_EXTERNAL_OFFSET;
    return read_place(param,
                      number == IMS_EXTERNAL_OFFSET   ? &self->place.offset
                      : number == IMS_EXTERNAL_LENGTH ? &self->place.count
                                                      : &self->place.size,
                      error);
}

static pk_status read_role(description *self, const pk_xml_node *param, pk_error *error)
{
    pk_array *array = self->array;
    int number = pk_term_number(param);
    const char *name = pk_xml_get(param, "name");
    array->name = number == MS_NON_STANDARD_ARRAY ? pk_xml_get(param, "value") : *name ? name : array->name;
    self->of->other_signal |= number == MS_WAVELENGTH_ARRAY;
    if (number >= MS_MZ_ARRAY && number <= MS_CHARGE_ARRAY) {
        array->role = (pk_array_role)(PK_ARRAY_MZ + number - MS_MZ_ARRAY);
    } else if (self->of->record->is_chromatogram && number == MS_TIME_ARRAY) {
        array->role = PK_ARRAY_TIME;
        array->name = "time array";
        return pk_read_time_unit(param, self->of->record, &array->unit, error);
    } else if (!self->of->record->is_chromatogram &&
               (array->mobility = pk_read_mobility_unit(param, &array->unit))) {
        array->role = PK_ARRAY_MOBILITY;
    } else if (number && !pk_term_name(number)) {
        pk_mzml_warn_of_term(self->of->record, param, "the array is not used");
    }
    return PK_OK;
}

static pk_status read_param(void *context, const pk_xml_node *param, pk_error *error)
{
    description *self = context;
    pk_array *array = self->array;
    int number = pk_term_number(param), type = pk_stated_type(param);
    const pk_packing_term *packing = pk_stated_packing(param);
    const char *name = pk_xml_get(param, "name");
    if (type >= 0) {
        array->type = (pk_value_type)type;
        self->has_type = true;
    } else if (packing) {
        array->coding = packing->coding ? packing->coding : array->coding;
        if (packing->compression != PK_COMPRESS_NONE)
            array->compression = packing->compression;
        self->has_packing = true;
    } else if (pk_states_external_storage(param)) {
        return read_storage(self, param, error);
    } else if (number >= MS_EXTERNAL_HDF5_DATASET && number <= MS_EXTERNAL_ARRAY_LENGTH) {
        return PK_FAIL(error, PK_ERROR_DATA,
                       "its arrays are in an external HDF5 dataset, as in mzMLb, which cannot be read; "
                       "convert it to mzML with ProteoWizard's msconvert");
    } else if (pk_term_is_a(number, MS_DATA_ARRAY) || (number && strstr(name, "array"))) {
        return read_role(self, param, error);
    } else if (pk_xml_is(param, "cvParam")) {
        self->unknown_term = *name ? name : pk_xml_get(param, "accession");
        if (strstr(name, "compression") || strstr(name, "encoding"))
            array->unknown_encoding = name;
    } else if (!array->role && strstr(name, "array")) {
        array->name = name;
    }
    return PK_OK;
}

static pk_status check_groups(const pk_xml_node *mzml, const pk_xml_node *element, pk_error *error)
{
    PK_XML_CHILDREN (child, element)
        if (pk_xml_is(child, "referenceableParamGroupRef") && !pk_param_group(mzml, child))
            return PK_FAIL(error, PK_ERROR_DATA, "the parameter group '%.60s' is not defined",
                           pk_xml_get(child, "ref"));
    return PK_OK;
}

static pk_status read_array(pk_mzml_reading_state *state, pk_array *array, size_t length, pk_error *error)
{
    description self = {state, array, .place = {-1, -1, -1}};
    array->element = array->element->parent;
    array->declared_count = length;
    PK_TRY(pk_read_count(pk_xml_get(array->element, "arrayLength"), "arrayLength", &array->declared_count,
                         error));
    PK_TRY(check_groups(state->mzml, array->element, error));
    PK_TRY(pk_visit_params(state->mzml, array->element, read_param, &self, error));
    /* A converter may have left the terms of imzML beside data that it has put into the XML. */
    self.is_external &= !array->text_size;
    if (!self.has_packing && !array->unknown_encoding)
        array->unknown_encoding = self.unknown_term;
    if (!self.has_type && array->coding < PK_CODING_LINEAR && (array->text_size || self.is_external) &&
        !array->unknown_encoding)
        array->unknown_encoding = self.unknown_term ? self.unknown_term : "no stated number type";
    if (array->role == PK_ARRAY_MOBILITY && array->unknown_encoding)
        array->role = PK_ARRAY_OTHER;
    return self.is_external ? pk_ibd_locate(state->ibd, self.place, array, error) : PK_OK;
}

pk_status pk_mzml_read_arrays(pk_mzml_reading_state *state, size_t length, pk_error *error)
{
    pk_record *record = state->record;
    if (length && !record->array_count && !state->other_signal)
        return PK_FAIL(error, PK_ERROR_DATA, "it declares %zu points, but has no arrays", length);
    unsigned roles_taken = 0;
    for (size_t i = 0; i < record->array_count; i++) {
        pk_array *array = &record->arrays[i];
        PK_TRY(read_array(state, array, length, error));
        if (roles_taken >> array->role & 1)
            array->role = PK_ARRAY_OTHER;
        roles_taken |= 1U << array->role;
        if (!record->mzml)
            array->element = NULL;
    }
    return PK_OK;
}

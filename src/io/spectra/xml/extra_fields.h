/* What mzXML and mzData have no place for goes into their pairs of name and value, and is read from there. */
#ifndef PK_IO_SPECTRA_XML_EXTRA_FIELDS_H
#define PK_IO_SPECTRA_XML_EXTRA_FIELDS_H

#include "io/spectra/record.h"

#define PK_HAS_EXTRA_FIELDS (PK_HAS_TITLE | PK_HAS_PIXEL | PK_HAS_MOBILITY)

/* Appends `<element name="..." value="..."/>`, unless the value is NULL. */
void pk_write_extra_text(pk_buffer *out, const char *element, const char *name, const char *value);
/* Likewise, unless the value is 0. */
void pk_write_extra_real(pk_buffer *out, const char *element, const char *name, double value);
/* The title, spot, pixel, mobilities and isolation window. */
void pk_write_extra_fields(pk_buffer *out, const char *element, const pk_record *record);
/* Reads those, and the names below. It passes over any other. */
pk_status pk_read_extra_field(pk_record *record, const pk_xml_node *pair, pk_error *error);

#define PK_EXTRA_FILTER "Filter"
#define PK_EXTRA_FAIMS "FAIMS compensation voltage"
#define PK_EXTRA_ACTIVATION "activation methods"

/* For mzXML's attribute and mzData's term: adds the methods, or warns that they are not known. */
void pk_add_activation(pk_record *record, const char *text);

#endif

/* The parts of the mzML reader and writer, which the database uses too. A record keeps its element as a tree,
 * so what is not understood here still reaches an mzML output. One from another format gets an element in
 * describe.c, and header.c builds the header around them. */
#ifndef PK_IO_SPECTRA_MZML_MZML_H
#define PK_IO_SPECTRA_MZML_MZML_H

#include "io/spectra/read_format.h"
#include "io/spectra/writer.h"

#define PK_MZML_NAMESPACE "http://psi.hupo.org/ms/mzml"

/* Fills the run from the header in the reader's tree. */
pk_status pk_mzml_read_header(pk_reader *reader, pk_error *error);
pk_status pk_mzml_parse(const pk_reader *reader, const char *encoding, pk_record *record, pk_codec *codec,
                        pk_error *error);

/* Builds the header of an output: the input's, or one from what is known of the run, made valid and with the
 * step added. The `run` element ends with an empty list of spectra. */
pk_status pk_mzml_make_header(const pk_writer_options *options, pk_xml_tree *tree, pk_error *error);
/* Mends the references of a record's element, and removes those that lead nowhere in the header. */
void pk_mzml_mend_references(pk_xml_tree *tree, pk_xml_node *root, const pk_xml_node *header);

/* Builds the element of a record that came from another format, or brings its own up to date. */
pk_xml_node *pk_mzml_describe(pk_record *record, const pk_xml_node *input_header, pk_buffer *scratch);
/* Puts the parameters of the groups that the node refers to into the node itself. */
void pk_mzml_inline_groups(pk_xml_tree *tree, pk_xml_node *node, const pk_xml_node *input_header);

/* Leaves the record's element in `encoded`, from after its `index` attribute on. */
pk_status pk_mzml_encode(const pk_writer_options *options, const pk_xml_node *header, pk_record *record,
                         pk_codec *codec, pk_error *error);

/* A reference to another spectrum is followed by room to turn it into the longer, external kind. */
#define PK_MZML_REFERENCE " spectrumRef=\""
#define PK_MZML_EXTERNAL " externalSpectrumID=\""

#endif

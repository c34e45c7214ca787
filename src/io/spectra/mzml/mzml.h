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
/* The child of the mzML element with this name; it is added in its place if it is missing. */
pk_xml_node *pk_mzml_section(pk_xml_tree *tree, const char *name);
/* Adds an element to such a list. Its id is `stem` and a number that makes it unique. */
pk_xml_node *pk_mzml_add_numbered(pk_xml_tree *tree, const char *list_name, const char *name,
                                  const char *stem);
/* Sets the count of each list, and removes the empty ones. */
void pk_mzml_count_lists(pk_xml_tree *tree);
/* Adds the vocabulary of imzML, unless it is there. */
void pk_mzml_declare_imaging(pk_xml_tree *tree);
/* Names the files of a run that is no mzML 1.1, with their checksums, for which it reads them. */
pk_status pk_mzml_add_source_files(pk_xml_tree *tree, const pk_run *run, pk_error *error);
/* Adds the terms that the mapping to the vocabulary demands, where the header lacks them. */
void pk_mzml_complete_terms(pk_xml_tree *tree);
/* Gives a cvParam today's name for a former one, and the unit that it must have. */
void pk_mzml_update_term(pk_xml_tree *tree, pk_xml_node *param);
/* Mends the terms and references of a record's element, and removes those that lead nowhere in the header. */
void pk_mzml_mend_references(pk_xml_tree *tree, pk_xml_node *root, const pk_xml_node *header);

/* Builds the element of a record that came from another format, or brings its own up to date. */
pk_xml_node *pk_mzml_describe(pk_record *record, const pk_xml_node *input_header, pk_buffer *scratch);
/* Puts the parameters of the groups that the node refers to into the node itself. */
void pk_mzml_inline_groups(pk_xml_tree *tree, pk_xml_node *node, const pk_xml_node *input_header);

/* Leaves the record's element in `encoded`, from after its `index` attribute on. */
pk_status pk_mzml_encode(const pk_writer_options *options, const pk_xml_node *header, pk_record *record,
                         pk_codec *codec, pk_error *error);
/* The same, as far as the arrays, which have `length` points. */
pk_status pk_mzml_encode_fields(const pk_run *input, const pk_xml_node *header, pk_record *record,
                                size_t length, pk_buffer *scratch, pk_error *error);
/* Adds the term that says what the array holds. */
void pk_mzml_name_array(pk_xml_tree *tree, pk_xml_node *element, const pk_array *array);

/* A reference to another spectrum is followed by room to turn it into the longer, external kind. */
#define PK_MZML_REFERENCE " spectrumRef=\""
#define PK_MZML_EXTERNAL " externalSpectrumID=\""

#endif

/* A short cut past expat. It knows only what nearly every spectrum is written in: ASCII, elements without
 * prefixes, and the five named entities. Reading a centroided mzML run of 1,684 spectra takes 25 ms of CPU
 * time with it, and 65 ms with expat alone. */
#ifndef PK_IO_XML_XML_PLAIN_H
#define PK_IO_XML_XML_PLAIN_H

#include "io/xml/xml_tree.h"

/* Makes the one element in `text` the root of the tree, exactly as expat would. False if the text is anything
 * else, sound or not; expat then reads it, or says what is wrong. */
bool pk_xml_build_plain(pk_xml_tree *tree, const char *text, size_t size);

#endif

/* What the parts of the mzIdentML reader share. */
#ifndef PK_IO_MATCHES_XML_MZIDENTML_H
#define PK_IO_MATCHES_XML_MZIDENTML_H

#include "io/matches/reading.h"

#include <string.h>
#include <strings.h>

/* Version 1.0 capitalises names differently. */
static inline const char *get(const pk_xml_node *node, const char *name)
{
    for (const char **pair = node->attributes; *pair; pair += 2)
        if (strcasecmp(pair[0], name) == 0)
            return pair[1];
    return "";
}

static inline const pk_xml_node *find_term(const pk_xml_node *node, const char *accession)
{
    PK_XML_CHILDREN (child, node)
        if (strcmp(pk_xml_get(child, "accession"), accession) == 0)
            return child;
    return NULL;
}

static inline const char *term_value(const pk_xml_node *node, const char *accession)
{
    return pk_xml_get(find_term(node, accession), "value");
}

/* A name that is known here if there is one, of whichever vocabulary. */
const char *pk_mzid_modification_name(const pk_xml_node *node);
/* These fill in the search record. */
void pk_mzid_take_rule(pk_match_reader *reader, const pk_xml_node *node);
void pk_mzid_take_enzyme(pk_match_reader *reader, const pk_xml_node *node);
void pk_mzid_take_tolerance(pk_match_reader *reader, const pk_xml_node *node);

#endif

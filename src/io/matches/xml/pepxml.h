/* How pepXML writes the ends of a peptide. */
#ifndef PK_IO_MATCHES_XML_PEPXML_H
#define PK_IO_MATCHES_XML_PEPXML_H

#include "chem/peptides/modification.h"

/* The hydrogen and the hydroxyl group there are counted into the masses of the termini. */
#define PK_PEPXML_N_TERM 1.00782503223
#define PK_PEPXML_C_TERM 17.0027396518

/* A modification of a terminus that needs a certain residue, such as pyroglutamate, is written on that
 * residue. */
bool pk_pepxml_puts_on_residue(const pk_mod_rules *rules, bool n_terminal, char residue, double mass);

#endif

/* pepXML counts the hydrogen and the hydroxyl group at a peptide's ends into the masses of its termini. */
#ifndef PK_IO_MATCHES_PEPXML_H
#define PK_IO_MATCHES_PEPXML_H

#define PK_PEPXML_N_TERM 1.00782503223
#define PK_PEPXML_C_TERM 17.0027396518

#endif

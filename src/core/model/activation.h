/* How a precursor was fragmented. */
#ifndef PK_CORE_MODEL_ACTIVATION_H
#define PK_CORE_MODEL_ACTIVATION_H

#include "core/buffer.h"

/* A set of the methods below; 0 if unknown. EThcD is PK_ETD | PK_HCD, and ETciD is PK_ETD | PK_CID. */
typedef unsigned pk_activation;

enum {
    PK_ETD = 1 << 0,
    PK_ECD = 1 << 1,
    PK_EAD = 1 << 2,
    PK_NETD = 1 << 3,
    PK_CID = 1 << 4, /* in a trap, or not known to be of the beam type */
    PK_HCD = 1 << 5,
    PK_PQD = 1 << 6,
    PK_SORI = 1 << 7,
    PK_IN_SOURCE_CID = 1 << 8,
    PK_SID = 1 << 9,
    PK_PSD = 1 << 10,
    PK_LIFT = 1 << 11,
    PK_PLASMA_DESORPTION = 1 << 12,
    PK_BIRD = 1 << 13,
    PK_IRMPD = 1 << 14,
    PK_UVPD = 1 << 15,
    PK_PHOTODISSOCIATION = 1 << 16,
};

/* Whether a peptide gives c and z ions. With supplemental collisions it gives b and y ions too. */
static inline bool pk_gives_cz_ions(pk_activation methods)
{
    return methods & (PK_ETD | PK_ECD | PK_EAD);
}

/* Reads what people and programs write, in any case: "HCD", "CAD", "EThcD", "ETD+SA", "ETD/CID". 0 unless
 * every word is known. */
pk_activation pk_activation_named(const char *text);
/* Appends a text that reads back as the same set, such as "ETD+HCD". */
void pk_buffer_activation(pk_buffer *out, pk_activation methods);

#endif

#include "io/spectra/mzml/vocabulary.h"

#include "core/memory.h"

#include <strings.h>

static const pk_vocabulary_entry *find(int term)
{
    for (size_t i = 0; term && i < pk_vocabulary_size; i++)
        if (pk_vocabulary[i].number == term)
            return &pk_vocabulary[i];
    return NULL;
}

static int parent_of(int term)
{
    const pk_vocabulary_entry *entry = find(term);
    return entry ? entry->parent : 0;
}

bool pk_term_is_a(int term, int ancestor)
{
    while (term && term != ancestor)
        term = parent_of(term);
    return term;
}

const char *pk_term_name(int term)
{
    const pk_vocabulary_entry *entry = find(term);
    return entry ? entry->name : NULL;
}

int pk_term_named(const char *name, int ancestor)
{
    /* As mzXML and mzData files spell them. Thermo's FTMS is an Orbitrap or an FT-ICR, and so is not here. */
    static const struct {
        const char *name;
        int term;
    } SHORT[] = {{"ESI", 1000073},         {"NSI", 1000398},    {"nanoESI", 1000398},
                 {"MALDI", 1000075},       {"APCI", 1000070},   {"APPI", 1000382},
                 {"EI", 1000389},          {"CI", 1000071},     {"TOF", 1000084},
                 {"TOFMS", 1000084},       {"FT-ICR", 1000079}, {"FT_ICR", 1000079},
                 {"FTICR", 1000079},       {"ITMS", 1000264},   {"IonTrap", 1000264},
                 {"PaulIonTrap", 1000082}, {"EMT", 1000253},    {"ElectronMultiplier", 1000253},
                 {"MCP", 1000114},         {"PMT", 1000116}};
    for (size_t i = 0; i < pk_vocabulary_size; i++)
        if (strcasecmp(name, pk_vocabulary[i].name) == 0 && pk_term_is_a(pk_vocabulary[i].number, ancestor))
            return pk_vocabulary[i].number;
    for (size_t i = 0; i < PK_COUNT(SHORT); i++)
        if (strcasecmp(name, SHORT[i].name) == 0 && pk_term_is_a(SHORT[i].term, ancestor))
            return SHORT[i].term;
    return 0;
}

/* The first term for a method is the one that is written. */
static const struct {
    int term;
    pk_activation methods;
} ACTIVATIONS[] = {{1000133, PK_CID},
                   {1000422, PK_HCD},
                   {1000598, PK_ETD},
                   {1000250, PK_ECD},
                   {1003294, PK_EAD},
                   {1003247, PK_NETD},
                   {1000599, PK_PQD},
                   {1000282, PK_SORI},
                   {1001880, PK_IN_SOURCE_CID},
                   {1000136, PK_SID},
                   {1000135, PK_PSD},
                   {1002000, PK_LIFT},
                   {1000134, PK_PLASMA_DESORPTION},
                   {1000242, PK_BIRD},
                   {1000262, PK_IRMPD},
                   {1003246, PK_UVPD},
                   {1000435, PK_PHOTODISSOCIATION},
                   {1000433, PK_CID},
                   {1002631, PK_ETD | PK_HCD},
                   {1003182, PK_ETD | PK_CID}};

pk_activation pk_activation_of_term(int term)
{
    for (; term; term = parent_of(term))
        for (size_t i = 0; i < PK_COUNT(ACTIVATIONS); i++)
            if (ACTIVATIONS[i].term == term)
                return ACTIVATIONS[i].methods;
    return 0;
}

pk_activation pk_read_activation(const char *text)
{
    pk_activation methods = pk_activation_named(text);
    for (size_t i = 0; *text && !methods && i < pk_vocabulary_size; i++)
        if (strcasecmp(text, pk_vocabulary[i].name) == 0)
            methods = pk_activation_of_term(pk_vocabulary[i].number);
    return methods;
}

int pk_term_of_activation(pk_activation method, pk_activation methods)
{
    enum { SUPPLEMENTAL_HCD = 1002678, SUPPLEMENTAL_CID = 1002679 };
    if (pk_gives_cz_ions(methods) && (method == PK_HCD || method == PK_CID))
        return method == PK_HCD ? SUPPLEMENTAL_HCD : SUPPLEMENTAL_CID;
    for (size_t i = 0; i < PK_COUNT(ACTIVATIONS); i++)
        if (ACTIVATIONS[i].methods == method)
            return ACTIVATIONS[i].term;
    return 0;
}

#include "core/model/activation.h"

#include "core/memory.h"

#include <string.h>
#include <strings.h>

/* The first word for a method is the one that is written. SA is supplemental activation. */
static const struct {
    const char *word;
    pk_activation methods;
} WORDS[] = {{"ETD", PK_ETD},
             {"ECD", PK_ECD},
             {"EAD", PK_EAD},
             {"NETD", PK_NETD},
             {"CID", PK_CID},
             {"HCD", PK_HCD},
             {"PQD", PK_PQD},
             {"SORI", PK_SORI},
             {"ISCID", PK_IN_SOURCE_CID},
             {"SID", PK_SID},
             {"PSD", PK_PSD},
             {"LIFT", PK_LIFT},
             {"PD", PK_PLASMA_DESORPTION},
             {"BIRD", PK_BIRD},
             {"IRMPD", PK_IRMPD},
             {"UVPD", PK_UVPD},
             {"MPD", PK_PHOTODISSOCIATION},
             {"CAD", PK_CID},
             {"LCID", PK_CID},
             {"HCID", PK_HCD},
             {"SA", PK_CID},
             {"IMD", PK_IRMPD},
             {"PHD", PK_PHOTODISSOCIATION},
             {"EThcD", PK_ETD | PK_HCD},
             {"ETHCID", PK_ETD | PK_HCD},
             {"ETciD", PK_ETD | PK_CID},
             {"ETcaD", PK_ETD | PK_CID},
             {"ETDSA", PK_ETD | PK_CID},
             {"EChcD", PK_ECD | PK_HCD},
             {"ECciD", PK_ECD | PK_CID}};

pk_activation pk_activation_named(const char *text)
{
    static const char SEPARATORS[] = " +/,;-_";
    pk_activation methods = 0;
    for (size_t length; text += strspn(text, SEPARATORS), (length = strcspn(text, SEPARATORS));
         text += length) {
        size_t i = 0;
        while (i < PK_COUNT(WORDS) &&
               (strlen(WORDS[i].word) != length || strncasecmp(text, WORDS[i].word, length) != 0))
            i++;
        if (i == PK_COUNT(WORDS))
            return 0;
        methods |= WORDS[i].methods;
    }
    return methods;
}

void pk_buffer_activation(pk_buffer *out, pk_activation methods)
{
    for (size_t i = 0; i < PK_COUNT(WORDS); i++) {
        if (!(methods & WORDS[i].methods))
            continue;
        methods &= ~WORDS[i].methods;
        pk_buffer_printf(out, "%s%s", WORDS[i].word, methods ? "+" : "");
    }
}

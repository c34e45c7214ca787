/* Other engines name modifications by mass, stack them, and move them between a terminus and its residue. */
#ifndef PK_RUN_SEARCH_ENGINES_RESPELL_H
#define PK_RUN_SEARCH_ENGINES_RESPELL_H

#include "core/memory.h"
#include "identify/tandem/settings.h"

/* Replaces `text` by the peptide as the built-in engine would write it. False if the settings do not allow
 * the peptide; `text` is marked as failed if memory ran out. */
bool pk_respell(const pk_search_settings *settings, const char *peptide, pk_buffer *text, pk_arena *arena);

#endif

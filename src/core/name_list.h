/* Lists of users' names in one text, parted by semicolons. A name's own semicolon is written as %3B, so that
 * any program that splits the list finds the right number of names. */
#ifndef PK_CORE_NAME_LIST_H
#define PK_CORE_NAME_LIST_H

#include "core/buffer.h"

/* Appends the name, without a separator. */
void pk_buffer_listed_name(pk_buffer *list, const char *name);
/* Turns one item of a list back into the name, in place, and returns it. */
char *pk_restore_listed_name(char *item);

#endif

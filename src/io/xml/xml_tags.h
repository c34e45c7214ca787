/* Telling tags apart in XML text that has not been parsed. The text is followed by a NUL. */
#ifndef PK_IO_XML_XML_TAGS_H
#define PK_IO_XML_XML_TAGS_H

#include "peakline/base.h"

#include <string.h>

static inline size_t pk_tag_name_length(const char *name)
{
    size_t length = 0;
    while ((unsigned char)name[length] > ' ' && name[length] != '>' && name[length] != '/')
        length++;
    return length;
}

/* Whether the name at `text`, less any prefix, is `name`. */
static inline bool pk_tag_is(const char *text, const char *name)
{
    if (!name)
        return false;
    size_t length = pk_tag_name_length(text), wanted = strlen(name);
    return length >= wanted && (length == wanted || text[length - wanted - 1] == ':') &&
           memcmp(text + length - wanted, name, wanted) == 0;
}

/* What ends the comment or the like at `tag`; NULL if it is an element's tag. */
static inline const char *pk_markup_closer(const char *tag)
{
    return tag[1] == '?' ? "?>" : tag[1] != '!' ? NULL : tag[2] == '-' ? "-->" : tag[2] == '[' ? "]]>" : ">";
}

/* Just past the '>' of a tag; NULL if that is not before `end`. */
static inline const char *pk_tag_end(const char *at, const char *end)
{
    for (; at && at < end && *at != '>'; at += at != NULL)
        if (*at == '"' || *at == '\'')
            at = memchr(at + 1, *at, (size_t)(end - at - 1));
    return at && at < end ? at + 1 : NULL;
}

#endif

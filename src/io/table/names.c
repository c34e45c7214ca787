#include "io/table/names.h"

#include <string.h>

size_t pk_simplify_name(const char *name, const char *end, char simple[PK_MAX_NAME])
{
    size_t length = 0;
    for (; name < end && length + 1 < PK_MAX_NAME && !(length && strchr("([", *name)); name++) {
        char lower = (char)(*name | ' ');
        if ((*name >= '0' && *name <= '9') || (lower >= 'a' && lower <= 'z'))
            simple[length++] = lower;
    }
    simple[length] = '\0';
    return length;
}

bool pk_is_named(const char *text, const char *end, const char *names)
{
    char wanted[PK_MAX_NAME], found[PK_MAX_NAME];
    if (!pk_simplify_name(text, end, found))
        return false;
    for (; *names; names = end + (*end != '\0')) {
        end = names + strcspn(names, "|");
        pk_simplify_name(names, end, wanted);
        if (strcmp(wanted, found) == 0)
            return true;
    }
    return false;
}

bool pk_is_one_of(const char *text, const char *names)
{
    return pk_is_named(text, text + strlen(text), names);
}

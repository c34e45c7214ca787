#include "io/loader.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

enum { NAME_BYTES = 64 };

static bool next_name(const char **list, char name[NAME_BYTES])
{
    int length = (int)strcspn(*list, " ");
    snprintf(name, NAME_BYTES, "%.*s", length, *list);
    *list += length + ((*list)[length] != '\0');
    return length;
}

pk_status pk_load_functions(const char *files, const char *package, const char *names, void *functions,
                            pk_error *error)
{
    char name[NAME_BYTES];
    void *library = NULL;
    while (!library && next_name(&files, name))
        library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return PK_FAIL(error, PK_ERROR_IO, "cannot load a library (%s); install the package %s", dlerror(),
                       package);
    for (char *field = functions; next_name(&names, name); field += sizeof(void *)) {
        void *function = dlsym(library, name);
        if (!function)
            return PK_FAIL(error, PK_ERROR_IO, "the library of the package %s has no function %s", package,
                           name);
        memcpy(field, &function, sizeof function);
    }
    return PK_OK;
}

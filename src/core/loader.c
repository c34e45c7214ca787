#include "core/loader.h"

#include <dlfcn.h>
#include <errno.h>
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

static pk_status open_library(const char *files, const char *package, void **library, pk_error *error)
{
    const char *rest = files;
    for (char name[NAME_BYTES]; next_name(&rest, name);) {
        if ((*library = dlopen(name, RTLD_LAZY | RTLD_LOCAL)))
            return PK_OK;
        /* The loader tells its cause only in words, and gives none for a failed mapping. */
        const char *cause = dlerror();
        if (!cause || strstr(cause, strerror(ENOMEM)) || strstr(cause, "out of memory") ||
            strstr(cause, " map "))
            return PK_FAIL(error, PK_ERROR_MEMORY, "out of memory while loading %s", name);
        if (!strstr(cause, strerror(ENOENT)))
            return PK_FAIL(error, PK_ERROR_IO, "cannot load %s: %s", name, cause);
    }
    return PK_FAIL(error, PK_ERROR_IO, "the library %.*s is missing; install the package %s",
                   (int)strcspn(files, "."), files, package);
}

pk_status pk_load_functions(const char *files, const char *package, const char *names, void *functions,
                            pk_error *error)
{
    char name[NAME_BYTES];
    void *library;
    PK_TRY(open_library(files, package, &library, error));
    for (char *field = functions; next_name(&names, name); field += sizeof(void *)) {
        void *function = dlsym(library, name);
        if (!function)
            return PK_FAIL(error, PK_ERROR_IO, "the library of the package %s has no function %s", package,
                           name);
        memcpy(field, &function, sizeof function);
    }
    return PK_OK;
}

#include "core/loader.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { NAME_BYTES = 64 };

typedef struct description {
    const char *name, *oldest, *debian, *conda;
    const char *files; /* in the order to try, with a space after each */
} description;

/* The numbers in the files' names of libnetcdf and libsvm differ between distributions, though the parts that
 * we use do not. The name without a number comes first, or a conda environment's library would lose against
 * the system's whenever that has the number which is tried earlier. */
static const description LIBRARIES[] = {
    [PK_CAIRO] = {"libcairo", "1.16", "libcairo2", "cairo", "libcairo.so.2 "},
    [PK_CURL] = {"libcurl", "7.62", "libcurl4", "libcurl", "libcurl.so.4 libcurl-gnutls.so.4 "},
    [PK_NETCDF] = {"libnetcdf", "4.6.1", "libnetcdf-dev", "libnetcdf",
                   "libnetcdf.so libnetcdf.so.22 libnetcdf.so.19 libnetcdf.so.18 libnetcdf.so.15 "
                   "libnetcdf.so.13 "},
    [PK_POSTGRESQL] = {"libpq", "9.2", "libpq5", "libpq", "libpq.so.5 "},
    [PK_SQLITE] = {"libsqlite3", "3.35", "libsqlite3-0", "libsqlite", "libsqlite3.so.0 "},
    [PK_SVM] = {"libsvm", "3.21", "libsvm3", "libsvm", "libsvm.so libsvm.so.4 libsvm.so.3 libsvm.so.2 "},
};

static pk_status ask_for(const description *library, const char *fault, const char *detail, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_IO,
                   "the library %s %s%s; install version %s or later: the package %s on Debian, or %s from "
                   "conda-forge",
                   library->name, fault, detail, library->oldest, library->debian, library->conda);
}

static bool next_name(const char **list, char name[NAME_BYTES])
{
    int length = (int)strcspn(*list, " ");
    snprintf(name, NAME_BYTES, "%.*s", length, *list);
    *list += length + ((*list)[length] != '\0');
    return length;
}

static pk_status open_library(const description *library, void **handle, pk_error *error)
{
    const char *rest = library->files;
    for (char name[NAME_BYTES]; next_name(&rest, name);) {
        if ((*handle = dlopen(name, RTLD_LAZY | RTLD_LOCAL)))
            return PK_OK;
        /* The loader tells its cause only in words, and gives none for a failed mapping. */
        const char *cause = dlerror();
        if (!cause || strstr(cause, strerror(ENOMEM)) || strstr(cause, "out of memory") ||
            strstr(cause, " map "))
            return PK_FAIL(error, PK_ERROR_MEMORY, "out of memory while loading %s", name);
        if (!strstr(cause, strerror(ENOENT)))
            return PK_FAIL(error, PK_ERROR_IO, "cannot load %s: %s", name, cause);
    }
    return ask_for(library, "is missing", "", error);
}

pk_status pk_load_functions(pk_library library, const char *names, void *functions, pk_error *error)
{
    char name[NAME_BYTES];
    void *handle;
    PK_TRY(open_library(&LIBRARIES[library], &handle, error));
    for (char *field = functions; next_name(&names, name); field += sizeof(void *)) {
        void *function = dlsym(handle, name);
        if (!function)
            return ask_for(&LIBRARIES[library], "has no function ", name, error);
        memcpy(field, &function, sizeof function);
    }
    return PK_OK;
}

pk_status pk_check_library_version(pk_library library, const char *version, pk_error *error)
{
    char number[NAME_BYTES];
    next_name(&version, number);
    if (strverscmp(number, LIBRARIES[library].oldest) < 0)
        return ask_for(&LIBRARIES[library], "has the version ", number, error);
    return PK_OK;
}

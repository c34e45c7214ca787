/* Libraries that are loaded only when a command needs them, to keep start-up short. */
#ifndef PK_CORE_LOADER_H
#define PK_CORE_LOADER_H

#include "core/error.h"

typedef enum pk_library { PK_CAIRO, PK_CURL, PK_NETCDF, PK_POSTGRESQL, PK_SQLITE, PK_SVM } pk_library;

/* With a list such as `#define FUNCTIONS(X) X(first) X(second)`, `struct { FUNCTIONS(PK_FUNCTION_FIELD) }`
 * holds the functions, and `FUNCTIONS(PK_FUNCTION_NAME)` is the string of their names. */
#define PK_FUNCTION_FIELD(name) __typeof__(name) *(name);
#define PK_FUNCTION_NAME(name) #name " "

/* Fills the struct; `names` has a space after each. The library stays loaded. */
pk_status pk_load_functions(pk_library library, const char *names, void *functions, pk_error *error);

/* For a library that can have all the functions and still be too old. `version` starts like "3.35.2". */
pk_status pk_check_library_version(pk_library library, const char *version, pk_error *error);

#endif

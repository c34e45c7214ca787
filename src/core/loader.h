/* Libraries that are loaded only when a command needs them, to keep start-up short. */
#ifndef PK_CORE_LOADER_H
#define PK_CORE_LOADER_H

#include "core/error.h"

/* With a list such as `#define FUNCTIONS(X) X(first) X(second)`, `struct { FUNCTIONS(PK_FUNCTION_FIELD) }`
 * holds the functions, and `FUNCTIONS(PK_FUNCTION_NAME)` is the string of their names. */
#define PK_FUNCTION_FIELD(name) __typeof__(name) *(name);
#define PK_FUNCTION_NAME(name) #name " "

/* Fills the struct from the first of the `files` that loads; both lists have a space after each name. The
 * library stays loaded. `package` is Debian's name for it. */
pk_status pk_load_functions(const char *files, const char *package, const char *names, void *functions,
                            pk_error *error);

#endif

/* A fuzz target gives arbitrary bytes to one parser, and aborts if the parser breaks a promise. */
#ifndef FUZZ_TARGET_H
#define FUZZ_TARGET_H

#include "core/error.h"

typedef struct fuzz_input {
    const char *bytes; /* followed by a NUL */
    size_t size;
    const char *path;   /* a file that holds the bytes, for targets that name one */
    const char *output; /* a file that may be written */
    const char *folder; /* holds both */
} fuzz_input;

typedef pk_status fuzz_parser(const fuzz_input *input, pk_error *error);

typedef struct fuzz_target {
    const char *name;
    fuzz_parser *parse;
    const char *file_name; /* NULL if it needs no file */
} fuzz_target;

/* Exits if there is none of that name. */
const fuzz_target *fuzz_target_named(const char *name);
/* Whether the parser accepted the bytes. */
bool fuzz_run(const fuzz_target *target, const void *bytes, size_t size);

void fuzz_write_file(const char *folder, const char *name, const void *bytes, size_t size);
_Noreturn void fuzz_fail(const char *file, int line, const char *promise);
#define REQUIRE(promise) ((promise) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #promise))

fuzz_parser fuzz_spectra, fuzz_bruker, fuzz_andi, fuzz_array, fuzz_base64;
fuzz_parser fuzz_table, fuzz_peak_lists, fuzz_fasta, fuzz_features, fuzz_pairs, fuzz_warp, fuzz_matches,
    fuzz_plate_models, fuzz_rt_model;
fuzz_parser fuzz_number, fuzz_formula, fuzz_proforma, fuzz_mod_rules, fuzz_ini;

#endif

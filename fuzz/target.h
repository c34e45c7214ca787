/* A fuzz target gives arbitrary bytes to one parser, and aborts if the parser breaks a promise. */
#ifndef FUZZ_TARGET_H
#define FUZZ_TARGET_H

#include "io/spectra/reader.h"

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

/* Writes the spectra out as `convert` does, and closes the reader. PK_END if all went well. */
pk_status fuzz_copy_spectra(pk_reader *reader, const fuzz_input *input, pk_error *error);
/* Runs a command of the program. In `line`, a '/' starts the name of a file in the folder, and '$' stands for
 * the value. */
pk_status fuzz_run_command(const char *line, const char *folder, const char *value, pk_error *error);

fuzz_parser fuzz_spectra, fuzz_imzml, fuzz_bruker, fuzz_andi, fuzz_plain_xml, fuzz_array, fuzz_base64;
fuzz_parser fuzz_table, fuzz_peak_lists, fuzz_fasta, fuzz_features, fuzz_pairs, fuzz_warp, fuzz_matches,
    fuzz_plate_models, fuzz_rt_model, fuzz_sample_sheet, fuzz_prepared_run, fuzz_study;
fuzz_parser fuzz_number, fuzz_formula, fuzz_proforma, fuzz_mod_rules, fuzz_ini;
fuzz_parser fuzz_impurities, fuzz_labels;
fuzz_parser fuzz_arguments, fuzz_side_files, fuzz_database, fuzz_requests, fuzz_mascot_pages;

#endif

/* The part of `simulate` that makes spectra of whole proteins. */
#ifndef PK_RUN_THEORY_SIMULATE_INTACT_H
#define PK_RUN_THEORY_SIMULATE_INTACT_H

#include "io/spectra/writer.h"
#include "io/table/table_writer.h"
#include "run/messages.h"
#include "simulate/intact/intact.h"

typedef struct pk_intact_options {
    int proteins, analyte;
    pk_range mass;
    double solvent;
    bool native, pure;
} pk_intact_options;

// clang-format off
#define PK_INTACT_AT(base, name) ((base) + offsetof(pk_intact_options, name))
#define PK_INTACT_PARAMS(base)                                                                               \
    {"molecules", PK_PARAM_INTEGER, .offset = PK_INTACT_AT(base, proteins), .max = 200,                      \
     .help = "Show this many whole proteins, each in several forms and many charge states; `truth` then "    \
             "has a row for each form."},                                                                    \
    {"analyte", PK_PARAM_CHOICE, .offset = PK_INTACT_AT(base, analyte), "protein",                           \
     .choices = PK_ANALYTE_CHOICES,                                                                          \
     .help = "What the `molecules` are. An antibody has glycoforms, and a nanodisc a ladder of lipids."},    \
    {"mass", PK_PARAM_RANGE, .offset = PK_INTACT_AT(base, mass), .min = 2000, .max = 1e6, .unit = "Da",      \
     .is_local = true, .help = "The masses of the `molecules`. Without it, proteins have 10 to 150 kDa."},   \
    {"native", PK_PARAM_FLAG, .offset = PK_INTACT_AT(base, native),                                          \
     .help = "Spray the `molecules` folded, with few charges and some solvent. Nanodiscs always are."},      \
    {"solvent", PK_PARAM_REAL, .offset = PK_INTACT_AT(base, solvent), .max = 5000, .unit = "ppm",            \
     .help = "The solvent that stays on the `molecules`, as a share of their mass. Without it, native "      \
             "ones keep 300, or 50 in orbitrap and fticr."},                                                 \
    {"pure", PK_PARAM_FLAG, .offset = PK_INTACT_AT(base, pure),                                              \
     .help = "Give the `molecules` no adducts, oxidised forms or dimers."}
// clang-format on

extern const pk_heading PK_INTACT_TRUTH_COLUMNS[];

/* Its common part is what is typical of the instrument with these molecules. */
pk_intact_simulation pk_intact_simulation_of(pk_instrument_kind kind, const pk_intact_options *wanted);

/* Puts the spectra to the writer, and their rows to the table if that is open. Counts the molecules. */
pk_status pk_write_intact_spectra(const pk_intact_simulation *simulation, size_t spectra, pk_writer *writer,
                                  pk_table_writer *table, pk_progress *bar, size_t *molecules,
                                  pk_error *error);

#endif

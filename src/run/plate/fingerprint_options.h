/* The options of a search by fingerprint, which a report repeats. */
#ifndef PK_RUN_PLATE_FINGERPRINT_OPTIONS_H
#define PK_RUN_PLATE_FINGERPRINT_OPTIONS_H

#include "identify/fingerprint/search.h"
#include "run/digest_options.h"

typedef struct pk_fingerprint_options {
    pk_fingerprint_settings search; /* but for its `top` */
    pk_digest_options digest;
    bool keep_ubiquitous;
    double ubiquitous_share;
} pk_fingerprint_options;

/* Entries for a parameter table whose struct has a fingerprint_options at `base`. */
/* clang-format off */
#define PK_FINGERPRINT_AT(base, name) ((base) + offsetof(pk_fingerprint_options, name))
#define PK_FINGERPRINT_PARAMS(base)                                                                             \
    {"tol", PK_PARAM_TOLERANCE, .offset = PK_FINGERPRINT_AT(base, search.tolerance), .fallback = "50ppm",       \
     .help = "How far a peak's mass may be from a peptide's."},                                              \
    PK_DIGEST_PARAMS(PK_FINGERPRINT_AT(base, digest), "1"),                                                        \
    {"expect", PK_PARAM_REAL, .offset = PK_FINGERPRINT_AT(base, search.expect), .fallback = "0.05",             \
     .max = 1000,                                                                                            \
     .help = "A protein counts as identified below this expectation."},                                      \
    {"components", PK_PARAM_INTEGER, .offset = PK_FINGERPRINT_AT(base, search.components), .fallback = "3",     \
     .min = 1, .max = 50,                                                                                    \
     .help = "The most proteins to identify in one spot, each among the peaks that the earlier ones "        \
             "leave."},                                                                                      \
    {"keep-ubiquitous", PK_PARAM_FLAG, .offset = PK_FINGERPRINT_AT(base, keep_ubiquitous),                      \
     .help = "Search the masses that many spots share too. Otherwise they are left out, unless they "        \
             "identify a protein."},                                                                         \
    {"ubiquitous-share", PK_PARAM_REAL, .offset = PK_FINGERPRINT_AT(base, ubiquitous_share),                    \
     .fallback = "0.077", .max = 1,                                                                          \
     .help = "A mass is ubiquitous if it is in more than this share of the spots, and in at least 8."}
/* clang-format on */

#endif

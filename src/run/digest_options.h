/* The options that say which peptides a protein gives, for the stages that digest. */
#ifndef PK_RUN_DIGEST_OPTIONS_H
#define PK_RUN_DIGEST_OPTIONS_H

#include "chem/peptides/peptidoform.h"
#include "core/params.h"

typedef struct pk_digest_options {
    int enzyme, missed_cleavages, max_variable;
    const char *fixed, *variable;
    bool keep_methionine;
} pk_digest_options;

/* Entries for a parameter table whose struct has a digest_options at `base`. `missed` is the default of
 * missed-cleavages, as text. */
/* clang-format off */
#define PK_DIGEST_PARAMS(base, missed)                                                                          \
    {"enzyme", PK_PARAM_CHOICE, .offset = (base) + offsetof(pk_digest_options, enzyme), .fallback = "trypsin",  \
     .choices = PK_ENZYME_CHOICES, .help = "The enzyme that cut the proteins."},                             \
    {"missed-cleavages", PK_PARAM_INTEGER, .offset = (base) + offsetof(pk_digest_options, missed_cleavages),    \
     .fallback = (missed), .max = 20, .help = "The most uncut sites inside a peptide."},                     \
    {"fixed-mods", PK_PARAM_TEXT, .offset = (base) + offsetof(pk_digest_options, fixed),                        \
     .fallback = "Carbamidomethyl (C)", .is_list = true,                                                     \
     .help = "Modifications that every site has, with commas between: a Unimod name or a mass, and "         \
             "the site, as in 'Methylthio (C), +229.1629@N-term'; or none."},                                \
    {"variable-mods", PK_PARAM_TEXT, .offset = (base) + offsetof(pk_digest_options, variable),                  \
     .fallback = "Oxidation (M)", .is_list = true,                                                           \
     .help = "Modifications that a site may have, in the same form."},                                       \
    {"max-variable-mods", PK_PARAM_INTEGER, .offset = (base) + offsetof(pk_digest_options, max_variable),       \
     .fallback = "2", .max = 5, .help = "The most variable modifications on one peptide."},                  \
    {"keep-methionine", PK_PARAM_FLAG, .offset = (base) + offsetof(pk_digest_options, keep_methionine),         \
     .help = "Do not allow for the removal of a protein's first methionine."}
/* clang-format on */

/* The digestion has no limits on length. */
pk_status pk_resolve_digest_options(const pk_digest_options *options, pk_digestion *digestion,
                                    pk_mod_rules *rules, pk_error *error);

#endif

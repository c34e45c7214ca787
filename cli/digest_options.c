#include "digest_options.h"

pk_status resolve_digest_options(const digest_options *options, pk_digestion *digestion, pk_mod_rules *rules,
                                 pk_error *error)
{
    *digestion = (pk_digestion){&PK_ENZYMES[options->enzyme], options->missed_cleavages, .min_length = 1,
                                .max_length = PK_MAX_PEPTIDE, .clip_methionine = !options->keep_methionine};
    rules->count = 0;
    PK_TRY(pk_mod_rules_add(rules, options->fixed, true, error));
    return pk_mod_rules_add(rules, options->variable, false, error);
}

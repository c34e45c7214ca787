#include "run/digest_options.h"

static pk_status add_rules(pk_mod_rules *rules, const char *list, bool fixed, pk_error *error)
{
    pk_status status = pk_mod_rules_add(rules, list, fixed, error);
    if (status != PK_OK)
        pk_error_prefix(error, "`%s-mods`", fixed ? "fixed" : "variable");
    return status;
}

pk_status pk_resolve_digest_options(const pk_digest_options *options, pk_digestion *digestion,
                                    pk_mod_rules *rules, pk_error *error)
{
    *digestion = (pk_digestion){&PK_ENZYMES[options->enzyme], options->missed_cleavages, .min_length = 1,
                                .max_length = PK_MAX_PEPTIDE, .clip_methionine = !options->keep_methionine};
    rules->count = 0;
    PK_TRY(add_rules(rules, options->fixed, true, error));
    return add_rules(rules, options->variable, false, error);
}

/* The targets for what users type: numbers, formulas, peptides, modifications and settings. */
#include "target.h"

#include "chem/isotopes/isotope_model.h"
#include "chem/peptides/proforma.h"
#include "core/number.h"
#include "ini_file.h"
#include "names.h"
#include "options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* It must agree with the C library, and come back from its own text. */
pk_status fuzz_number(const fuzz_input *input, pk_error *error)
{
    double value, again;
    int64_t integer;
    REQUIRE(!pk_parse_integer(input->bytes, &integer) || integer == strtoll(input->bytes, NULL, 10));
    if (!pk_parse_real(input->bytes, &value))
        return PK_FAIL(error, PK_ERROR_DATA, "no number");
    char *end;
    again = strtod(input->bytes, &end);
    REQUIRE(*end || value == again);
    pk_buffer text = {0};
    pk_buffer_exact(&text, value);
    REQUIRE(pk_parse_real(pk_buffer_string(&text), &again) && again == value);
    pk_buffer_free(&text);
    return PK_OK;
}

static bool check_model(const char *text, size_t size)
{
    pk_chemistry chemistry;
    if (pk_chemistry_parse((pk_chemistry_choice){text, PK_ADDUCT_K}, &chemistry, NULL) != PK_OK)
        return false;
    pk_isotope_model *model = pk_isotope_model_new(&chemistry);
    for (int potassium = 0; model && potassium < 2; potassium++) {
        const pk_model_envelope *envelope =
            pk_envelope_of_form(model, (double)(size * size * size), (pk_ion_form){0, potassium});
        REQUIRE(envelope->tallest + 1 < envelope->count && envelope->count <= PK_MAX_ENVELOPE);
        for (int k = 0; k < envelope->count; k++)
            REQUIRE(envelope->peak[k].height > 0 && isfinite(envelope->peak[k].offset));
    }
    pk_isotope_model_free(model);
    return true;
}

/* As a repeat unit too. */
pk_status fuzz_formula(const fuzz_input *input, pk_error *error)
{
    bool is_model = check_model(input->bytes, input->size);
    pk_formula formula;
    pk_status status = pk_formula_parse(input->bytes, input->size, &formula, error);
    if (status != PK_OK)
        return is_model ? PK_OK : status;
    REQUIRE(isfinite(pk_formula_mass(&formula)));
    return PK_OK;
}

pk_status fuzz_proforma(const fuzz_input *input, pk_error *error)
{
    /* Kept, since taking its memory anew would cost more than the parsing. */
    static pk_arena arena;
    pk_sequence sequence;
    pk_arena_reset(&arena);
    PK_TRY(pk_proforma_read(input->bytes, PK_PROFORMA_COMPOSITION, &arena, &sequence, error));
    REQUIRE(isfinite(sequence.mass) && strlen(sequence.residues) == sequence.length);
    for (size_t i = 0; i < sequence.mod_count; i++)
        REQUIRE(sequence.mods[i].site <= sequence.length + 1 || sequence.mods[i].site == PK_NO_SITE);
    return PK_OK;
}

pk_status fuzz_mod_rules(const fuzz_input *input, pk_error *error)
{
    pk_mod_rules rules = {0};
    PK_TRY(pk_mod_rules_add(&rules, input->bytes, input->size % 2, error));
    for (int i = 0; i < rules.count; i++)
        REQUIRE(isfinite(rules.rules[i].modification.mass));
    return PK_OK;
}

/* The sections of other commands are checked too, so this reaches every type of parameter. */
pk_status fuzz_ini(const fuzz_input *input, pk_error *error)
{
    invocation call = {.command = command_named("deisotope")};
    pk_status status = declare_settings(&call, error);
    call.program.ini = input->path;
    if (status == PK_OK)
        status = read_ini_file(&call, error);
    free_invocation(&call);
    return status;
}

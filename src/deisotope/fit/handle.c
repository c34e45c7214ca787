/* A fit that owns its memory. */
#include "deisotope/fit/fit.h"

#include <stdlib.h>

typedef struct owned_fit {
    pk_fit fit; /* first, so that its address is that of the whole */
    pk_arena arena;
} owned_fit;

static pk_status hand_over(owned_fit *made, pk_status status, pk_fit **fit)
{
    *fit = status == PK_OK ? &made->fit : NULL;
    if (status != PK_OK)
        pk_fit_free((pk_fit *)made);
    return status;
}

pk_status pk_deisotoper_fit(const pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_fit **fit,
                            pk_error *error)
{
    owned_fit *made = calloc(1, sizeof *made);
    pk_status status =
        made ? pk_fit_of_ions(deisotoper, input, &made->arena, &made->fit, error) : PK_FAIL_MEMORY(error);
    return hand_over(made, status, fit);
}

pk_status pk_picker_fit(const pk_picker *picker, pk_fit **fit, pk_error *error)
{
    owned_fit *made = calloc(1, sizeof *made);
    pk_status status =
        made ? pk_fit_of_peaks(picker, &made->arena, &made->fit, error) : PK_FAIL_MEMORY(error);
    return hand_over(made, status, fit);
}

void pk_fit_free(pk_fit *fit)
{
    if (fit)
        pk_arena_free(&((owned_fit *)fit)->arena);
    free(fit);
}

#include "run/chemistry_options.h"

#include "core/random.h"
#include "deisotope/misfit/better_model.h"
#include "run/messages.h"

void pk_put_atoms(pk_table_writer *rows, const pk_ion *ion)
{
    pk_put_integer(rows, ion->chlorine);
    pk_put_integer(rows, ion->bromine);
    pk_put_integer(rows, ion->sulphur);
}

void pk_warn_of_idle_adduct(const pk_job *job, pk_chemistry_choice choice)
{
    if (choice.adduct != PK_ADDUCT_H && choice.adduct != PK_ADDUCT_NONE)
        pk_job_warn(job, "`adduct` has no effect on negative ions, which are taken to have lost protons");
}

bool pk_is_sampled_for_misfit(const pk_spectrum *spectrum)
{
    enum { FIRST = 4, ONE_IN = 8 };
    /* By chance, since a fixed step could keep in step with the tandem spectra. */
    pk_random chance = {spectrum->index};
    return spectrum->ms_level <= 1 && (spectrum->index < FIRST || pk_random_below(&chance, ONE_IN) == 0);
}

bool pk_checks_misfit(const pk_job *job)
{
    enum { FIRST = 8, ONE_IN = 32 };
    size_t earlier = job->memory.earlier_jobs;
    return earlier < FIRST || (earlier % ONE_IN == 0 && !job->memory.has_warned_of_misfit);
}

void pk_warn_of_misfit(pk_job *job, const pk_chemistry *chosen, const pk_strong_patterns *patterns)
{
    const char *input = job->current_input ? job->current_input : "", *colon = *input ? ": " : "";
    pk_better_model better;
    pk_error error;
    if (pk_find_better_model(&job->memory.models, chosen, patterns, &better, &error) != PK_OK) {
        pk_job_warn(job, "%s%sthe fit of the `model` was not checked: %s", input, colon, error.message);
        return;
    }
    /* A formula has brackets, which a shell would expand. */
    const char *quote = better.meaning ? "'" : "";
    job->memory.has_warned_of_misfit |= better.mended > 0;
    if (better.mended)
        pk_job_warn(
            job,
            "%s%s%zu of the %zu strongest isotope patterns fit the chosen model badly, so ions may be "
            "split or an isotope off; %s %s%s%s%s%s%s fits them better",
            input, colon, better.mended, patterns->count, better.model ? "`model`" : "`adduct`", quote,
            better.model ? better.model : "K", quote, better.meaning ? " (" : "",
            better.meaning ? better.meaning : "", better.meaning ? ")" : "");
}

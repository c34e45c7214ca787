#include "simulate_run.h"

#include "chem/peptides/proforma.h"
#include "core/number.h"
#include "messages.h"
#include "simulate/lcms.h"
#include "table_file.h"

#include <math.h>
#include <string.h>

/* In Da: more than the rounding of a sum of masses. */
static const double SAME_MASS = 1e-4;

static pk_status parse_spike(char *text, double duration, pk_arena *arena, pk_spike *spike, pk_error *error)
{
    char *at = strrchr(text, '@');
    const char *star = at ? pk_scan_real(at + 1, at + strlen(at), '.', &spike->rt) : NULL;
    if (!star || *star != '*' || !pk_parse_real(star + 1, &spike->height) || spike->height < 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--spike: '%s' is not PEPTIDE/CHARGE@TIME*HEIGHT", text);
    if (spike->rt < 0 || spike->rt > duration)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "--spike: '%s' elutes outside the run; give a time from 0 to --duration", text);
    *at = '\0';
    pk_sequence sequence;
    pk_status status = pk_proforma_parse(text, arena, &sequence, error);
    if (status == PK_ERROR_ARGUMENT)
        pk_error_prefix(error, "--spike: '%s'", text);
    PK_TRY(status);
    if (sequence.charge <= 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--spike: '%s' has no charge; add one, such as /2", text);
    if (fabs(sequence.mass - pk_formula_mass(&sequence.formula)) > SAME_MASS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "--spike: '%s' has a modification without a formula, which its isotope pattern needs; "
                       "give it by name, or as [Formula:HPO3]",
                       text);
    *strrchr(text, '/') = '\0';
    spike->formula = sequence.formula;
    spike->peptide = text;
    spike->charge = sequence.charge;
    return PK_OK;
}

static pk_status parse_spikes(const char *list, pk_arena *arena, pk_gradient *gradient, pk_error *error)
{
    size_t size = strlen(list) + 1;
    char *rest = PK_TAKE(arena, char, size);
    pk_spike *spikes = PK_TAKE(arena, pk_spike, size);
    if (!rest || !spikes)
        return PK_FAIL_MEMORY(error);
    memcpy(rest, list, size);
    gradient->spikes = spikes;
    for (char *entry; (entry = strsep(&rest, ","));)
        PK_TRY(parse_spike(entry + strspn(entry, " "), gradient->duration, arena,
                           &spikes[gradient->spike_count++], error));
    return PK_OK;
}

static pk_status list_features(const pk_simulated_run *run, const char *path, table_file *table,
                               pk_error *error)
{
    PK_TRY(table_open(table, path, NULL, "id mz charge rt intensity fwhm peptide", error));
    for (size_t i = 0; i < run->truth.ion_count; i++) {
        const pk_true_ion *ion = &run->truth.ions[i];
        table_integer(table, (int64_t)i + 1);
        table_fixed(table, ion->mz, 6);
        table_integer(table, run->polarity == PK_NEGATIVE ? -ion->charge : ion->charge);
        table_fixed(table, run->features[i].rt, 3);
        table_significant(table, run->features[i].intensity, 7);
        table_fixed(table, run->features[i].width, 3);
        table_text(table, run->truth.sequences.data + ion->sequence);
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

pk_status simulate_run(invocation *call, const run_options *wanted, const pk_simulation *simulation,
                       pk_writer *writer, const char *truth, size_t *scans, size_t *ions, pk_error *error)
{
    pk_gradient gradient = {wanted->duration, wanted->cycle, wanted->peak_width, wanted->number,
                            .drift = wanted->drift};
    if (wanted->spikes)
        PK_TRY(parse_spikes(wanted->spikes, &call->arena, &gradient, error));
    pk_simulated_run run;
    pk_spectrum spectrum = {0};
    table_file table = {0};
    progress bar = progress_start(call, "simulating");
    pk_status status = pk_simulated_run_init(&run, simulation, &gradient, error);
    if (status == PK_OK && truth)
        status = list_features(&run, truth, &table, error);
    for (size_t index = 0; status == PK_OK && index < run.scan_count; index++) {
        status = pk_simulated_run_scan(&run, index, &spectrum, error);
        if (status == PK_OK)
            status = pk_writer_put(writer, &spectrum, error);
        progress_update(&bar, (index + 1.0) / run.scan_count, index + 1);
    }
    progress_finish(&bar);
    if (status == PK_OK)
        status = table_commit(&table, error);
    *scans = run.scan_count;
    *ions = run.truth.ion_count;
    table_free(&table);
    pk_spectrum_free(&spectrum);
    pk_simulated_run_free(&run);
    return status == PK_OK ? pk_writer_finish(writer, error) : status;
}

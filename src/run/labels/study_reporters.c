/* From the reporters of identified spectra to the ions of an experiment. */
#include "chem/mass.h"
#include "chem/peptides/fragments.h"
#include "run/labels/labelled_study.h"
#include "run/messages.h"

#include <math.h>
#include <stdlib.h>

/* In m/z: SPS ions are picked in the ion trap, and may be the second isotope of a doubly charged fragment. */
static const double SPS_TOLERANCE = 0.6;
/* A file that lists fewer has kept only the first of about ten, which says little of the rest. */
enum { LEAST_SPS_IONS = 3 };

typedef struct gathering {
    pk_quantitation *study;
    const pk_quantified_run *run;
    double min_purity;
    pk_reporter_table table;
    size_t first_ion, used, impure;
    pk_dictionary precursors;
    pk_buffer key;
    pk_arena scratch;
} gathering;

static bool is_fragment(const pk_ladder *ladder, int most_charge, double mz)
{
    for (int bond = 1; bond < ladder->length; bond++)
        for (int charge = 1; charge <= most_charge; charge++)
            for (int n_terminal = 0; n_terminal < 2; n_terminal++) {
                double mass = pk_fragment_mass(ladder, bond, n_terminal, PK_BY_IONS);
                bool is_labile = pk_fragment_is_labile(ladder, bond, n_terminal);
                if (fabs(pk_ion_mz(mass, charge, PK_POSITIVE) - mz) < SPS_TOLERANCE ||
                    (is_labile &&
                     fabs(pk_ion_mz(mass - PK_PHOSPHORIC_ACID, charge, PK_POSITIVE) - mz) < SPS_TOLERANCE))
                    return true;
            }
    return false;
}

/* What is not known counts as pure. */
static pk_status check_purity(gathering *self, const pk_match *match, const pk_tagged_spectrum *spectrum,
                              bool *is_pure, pk_error *error)
{
    *is_pure = !(spectrum->purity < self->min_purity);
    if (!*is_pure || self->table.ms_level != 3 || spectrum->sps_count < LEAST_SPS_IONS)
        return PK_OK;
    pk_sequence sequence;
    pk_arena_reset(&self->scratch);
    pk_status status = pk_proforma_parse(match->peptide, &self->scratch, &sequence, NULL);
    if (status != PK_OK || sequence.length > PK_MAX_PEPTIDE)
        return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
    pk_ladder ladder;
    pk_ladder_of_sequence(&sequence, &ladder);
    double own = 0;
    for (size_t i = 0; i < spectrum->sps_count; i++)
        own += is_fragment(&ladder, match->charge > 2 ? match->charge - 1 : 1, spectrum->sps_ions[i]);
    *is_pure = own >= self->min_purity * (double)spectrum->sps_count;
    return PK_OK;
}

static pk_status find_ion(gathering *self, const pk_match *match, size_t *number, pk_error *error)
{
    pk_quantitation *study = self->study;
    pk_buffer_restart(&self->key);
    pk_buffer_printf(&self->key, "%s/%d", match->peptide, match->charge);
    size_t entry = pk_dictionary_add(&self->precursors, pk_buffer_string(&self->key));
    if (entry == PK_NO_ENTRY || self->key.failed)
        return PK_FAIL_MEMORY(error);
    *number = self->first_ion + entry;
    if (*number == study->ion_count) {
        pk_quantified_ion ion = {.faims = NAN, .charge = match->charge, .alignment = self->run->alignment};
        PK_TRY(pk_mz_of_match(match, &self->scratch, &ion.mz, error));
        PK_TRY(pk_add_quantified_ion(study, ion, error));
    }
    pk_quantified_ion *ion = &study->ions[*number];
    ion->spectra++;
    if (!ion->match || match->score > ion->match->score) {
        ion->match = match;
        ion->rt = match->rt;
    }
    return PK_OK;
}

static int by_index(const void *key, const void *item)
{
    size_t a = *(const size_t *)key, b = ((const pk_tagged_spectrum *)item)->index;
    return (a > b) - (a < b);
}

static pk_status add_match(gathering *self, size_t number, pk_error *error)
{
    pk_quantitation *study = self->study;
    const pk_match *match = &study->search.set.matches[number];
    const pk_tandem_scans *scans = &self->table.run;
    const pk_tagged_spectrum *spectrum =
        bsearch(&match->spectrum, scans->spectra, scans->count, sizeof *spectrum, by_index);
    if (!spectrum || !pk_has_reporter_row(&self->table, (size_t)(spectrum - scans->spectra)))
        return PK_OK;
    bool is_pure;
    PK_TRY(check_purity(self, match, spectrum, &is_pure, error));
    *(is_pure ? &self->used : &self->impure) += 1;
    if (!is_pure)
        return PK_OK;
    PK_TRY(find_ion(self, match, &study->ion_of_match[number], error));
    const double *heights =
        self->table.intensities + (size_t)(spectrum - scans->spectra) * study->channel_count;
    for (size_t k = 0; k < study->channel_count; k++)
        if (self->run->samples[k] != PK_NONE && heights[k] > 0) {
            pk_ion_value *value =
                &pk_values_of_ion(study, study->ion_of_match[number])[self->run->samples[k]];
            value->rt = isnan(value->rt) ? (float)match->rt : value->rt;
            value->intensity = (float)(fmax(value->intensity, 0) + heights[k]);
            value->origin = PK_VALUE_IDENTIFIED;
        }
    return PK_OK;
}

static pk_status gather(pk_job *job, const pk_label_options *options, gathering *self, pk_error *error)
{
    const pk_match_set *set = &self->study->search.set;
    PK_TRY(pk_measure_reporters(job, self->run->path, &options->request, &self->table, error));
    /* The reporters of a chimeric spectrum are mostly those of the ion that was selected. */
    for (size_t i = 0; i < set->count; i++)
        if (set->matches[i].run == self->run->searched && !set->matches[i].co_isolated &&
            pk_match_is_accepted(&set->matches[i], self->study->most_q_value))
            PK_TRY(add_match(self, i, error));
    pk_job_note(job, "%s: the reporters of %zu matches are used, and %zu are below `min-purity`",
                self->run->path, self->used, self->impure);
    return PK_OK;
}

static pk_status add_run(pk_job *job, const pk_label_options *options, size_t number, pk_quantitation *study,
                         pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    run->alignment = study->alignment_count++;
    study->alignments[run->alignment] = (pk_run_alignment){run->fraction, number, .run_count = 1};
    gathering self = {study, run, options->min_purity, .first_ion = study->ion_count};
    pk_status status = run->searched == PK_NONE ? PK_OK : gather(job, options, &self, error);
    pk_reporter_table_free(&self.table);
    pk_dictionary_free(&self.precursors);
    pk_buffer_free(&self.key);
    pk_arena_free(&self.scratch);
    if (status != PK_OK || self.used)
        return pk_fail_run(job, run, status, error);
    run->state = PK_RUN_BLANK;
    return pk_flag_run(job, run, "no identified spectrum has reporters that can be used", error);
}

pk_status pk_quantify_reporters(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                                pk_error *error)
{
    study->alignments = PK_TAKE(&job->arena, pk_run_alignment, study->run_count);
    study->ion_of_match = PK_TAKE(&job->arena, size_t, study->search.set.count);
    if (!study->alignments || !study->ion_of_match)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->search.set.count; i++)
        study->ion_of_match[i] = PK_NONE;
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].state != PK_RUN_FAILED)
            PK_TRY(add_run(job, options, i, study, error));
    return PK_OK;
}

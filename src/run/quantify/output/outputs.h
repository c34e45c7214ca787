/* The files that `quantify` writes. The tables are pk_table_filler functions of a pk_quantitation. */
#ifndef PK_RUN_QUANTIFY_OUTPUT_OUTPUTS_H
#define PK_RUN_QUANTIFY_OUTPUT_OUTPUTS_H

#include "run/quantify/steps.h"

pk_table_filler pk_tabulate_ions, pk_tabulate_origins, pk_tabulate_peptides, pk_tabulate_proteins;
pk_table_filler pk_tabulate_transfers, pk_tabulate_places, pk_tabulate_warps, pk_tabulate_runs,
    pk_tabulate_msstats;

typedef pk_status pk_quantitation_writer(const pk_job *job, const pk_quantitation *study, const char *path,
                                         pk_error *error);
pk_quantitation_writer pk_write_quantities_mztab, pk_write_quantify_report;

extern const char *const PK_RUN_STATES[];

/* What could not be measured is NAN. */
typedef struct pk_run_quality {
    size_t spectra, matches;         /* the spectra that have a candidate, and the matches that have passed */
    double mass_error, mass_scatter; /* in ppm: before recalibration, and after it */
    double fwhm, rt_scatter;
} pk_run_quality;

pk_status pk_judge_run(const pk_quantitation *study, size_t number, pk_run_quality *quality, pk_error *error);

/* FOLDER/NAME and the ending, from the arena of the job. */
pk_status pk_path_in_folder(pk_job *job, const char *folder, const char *name, const char *ending,
                            const char **path, pk_error *error);

/* Fills the next cell with the text, and empties it. */
void pk_put_and_restart(pk_table_writer *table, pk_buffer *text);

/* Appends the accessions of a group, as a list of names. */
void pk_buffer_group(pk_buffer *out, const pk_quantitation *study, size_t group);

static inline const pk_protein_hit *pk_leader_of_group(const pk_quantitation *study, size_t group)
{
    return &study->search.set.proteins[study->groups[group].proteins[0]];
}

#endif

/* What the stages on peak lists share: reading them, and finding the masses that are in too many. */
#ifndef PK_RUN_PLATE_PLATE_INPUT_H
#define PK_RUN_PLATE_PLATE_INPUT_H

#include "calibrate/calibrate.h"
#include "calibrate/clusters.h"
#include "identify/fingerprint/search.h"
#include "io/fasta.h"
#include "io/table/peak_lists.h"
#include "run/digest_options.h"
#include "run/job.h"

/* Reads the stage's inputs. An output may not be one of the files in an input folder. */
pk_status pk_read_plate(const pk_job *job, pk_peak_lists *lists, pk_error *error);
/* The same for some of the inputs and their output. A bad file among several is named and left out. */
pk_status pk_read_sound_lists(pk_job *job, const char *const *inputs, size_t count, const char *output,
                              pk_peak_lists *lists, pk_error *error);

/* The singly charged peaks, without isotope peaks, and the place of each list, from the arena. */
pk_status pk_make_spots(pk_arena *arena, const pk_peak_lists *lists, const pk_spot **made, pk_error *error);
pk_status pk_read_spots(pk_arena *arena, const char *path, const pk_spot **spots, size_t *count,
                        pk_error *error);
/* A table of m/z, if `path` is not NULL. */
pk_status pk_read_masses(pk_arena *arena, const char *path, pk_masses *masses, pk_error *error);

/* The table's own, or else from m/z and charge; a peak without a charge has one. */
double pk_neutral_mass_of(const pk_spot_peak *peak, pk_polarity polarity);
/* The one that is wanted, or else that of most peaks, or else positive. Warns of peaks that have the other.
 */
pk_polarity pk_choose_polarity(const pk_job *job, const pk_peak_lists *lists, pk_polarity wanted);

/* A zeroed struct may be freed. */
typedef struct pk_indexed_proteins {
    pk_fasta fasta;
    pk_fingerprint_index index;
} pk_indexed_proteins;

/* Those of the job's `fasta`. */
pk_status pk_open_proteins(const pk_job *job, const pk_digest_options *options, pk_indexed_proteins *database,
                           pk_error *error);
void pk_close_proteins(pk_indexed_proteins *database);

typedef struct pk_ubiquitous_masses {
    pk_clusters found;       /* of neutral masses */
    const char **spared_for; /* for each, the protein that it belongs to; NULL if it is to be removed */
    size_t spared;
} pk_ubiquitous_masses;

/* The arrays are taken from the stage's arena. Without an index, no mass is spared. */
pk_status pk_find_ubiquitous(pk_job *job, const pk_peak_lists *lists, pk_polarity polarity, double share,
                             const pk_fingerprint_index *index, pk_tolerance tolerance,
                             pk_ubiquitous_masses *ubiquitous, pk_error *error);
bool pk_is_removed(const pk_ubiquitous_masses *ubiquitous, double mass);

#endif

/* What the commands on peak lists share: reading them, and finding the masses that are in too many. */
#ifndef CLI_PLATE_INPUT_H
#define CLI_PLATE_INPUT_H

#include "calibrate/calibrate.h"
#include "calibrate/clusters.h"
#include "command.h"
#include "digest_options.h"
#include "identify/fingerprint/search.h"
#include "io/fasta.h"
#include "io/table/peak_lists.h"

/* Reads the command's inputs. An output may not be one of the files in an input folder. */
pk_status read_plate(const invocation *call, pk_peak_lists *lists, pk_error *error);
/* The same for some of the inputs and their output. A bad file among several is named and left out. */
pk_status read_sound_lists(invocation *call, const char *const *inputs, size_t count, const char *output,
                           pk_peak_lists *lists, pk_error *error);

/* The singly charged peaks and the place of each list, from the arena. */
pk_status make_spots(pk_arena *arena, const pk_peak_lists *lists, const pk_spot **made, pk_error *error);
pk_status read_spots(pk_arena *arena, const char *path, const pk_spot **spots, size_t *count,
                     pk_error *error);
/* A table of m/z, if `path` is not NULL. */
pk_status read_masses(pk_arena *arena, const char *path, pk_masses *masses, pk_error *error);

/* The table's own, or else from m/z and charge; a peak without a charge has one. */
double neutral_mass_of(const pk_listed_peak *peak, pk_polarity polarity);
/* The one that is wanted, or else that of most peaks, or else positive. Warns of peaks that have the other.
 */
pk_polarity choose_polarity(const invocation *call, const pk_peak_lists *lists, pk_polarity wanted);

/* A zeroed struct may be freed. */
typedef struct protein_database {
    pk_fasta fasta;
    pk_fingerprint_index index;
} protein_database;

pk_status open_database(const char *path, const digest_options *options, protein_database *database,
                        pk_error *error);
void close_database(protein_database *database);

typedef struct ubiquitous_masses {
    pk_clusters found;       /* of neutral masses */
    const char **spared_for; /* for each, the protein that it belongs to; NULL if it is to be removed */
    size_t spared;
} ubiquitous_masses;

/* The arrays are taken from the command's arena. Without an index, no mass is spared. */
pk_status find_ubiquitous(invocation *call, const pk_peak_lists *lists, pk_polarity polarity, double share,
                          const pk_fingerprint_index *index, pk_tolerance tolerance,
                          ubiquitous_masses *ubiquitous, pk_error *error);
bool is_removed(const ubiquitous_masses *ubiquitous, double mass);

#endif

/* The tandem spectra of a run, as a search needs them. */
#ifndef PK_IDENTIFY_TANDEM_QUERY_H
#define PK_IDENTIFY_TANDEM_QUERY_H

#include "chem/peptides/fragments.h"
#include "core/model/match.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"

/* The built-in engine scores this many of a spectrum's strongest peaks. */
enum { PK_MAX_SCORED_PEAKS = 150 };
/* Fewer cannot tell one peptide from another. */
enum { PK_LEAST_QUERY_PEAKS = 4 };
enum { PK_MAX_FRAGMENT_CHARGE = 3 };
enum { PK_MOST_QUERY_IONS = 6, PK_MOST_ANALYSERS = 8 };

typedef struct pk_query_peak {
    float mz, intensity;
} pk_query_peak;

/* An ion of the survey scans with isotope peaks in the isolation window. */
typedef struct pk_query_ion {
    double mz;   /* monoisotopic */
    float share; /* of the window's intensity */
    uint8_t charge;
    bool is_selected; /* the file's precursor is one of its peaks; else it was isolated along with that */
} pk_query_ion;

typedef struct pk_query {
    size_t spectrum; /* its position in the input */
    const char *native_id;
    const char *title; /* may be NULL */
    int scan;          /* 0 if unknown */
    double rt, mz;
    uint32_t charges; /* bit z is set for each charge at which the file's m/z is tried */
    pk_polarity polarity;
    pk_activation activation;
    pk_ion_series series;
    pk_query_peak *peaks;
    size_t peak_count;
    pk_pixel pixel;
    pk_mobility mobility;

    size_t analyser;        /* its place in the queries' analysers */
    pk_tolerance tolerance; /* of the fragments, once the peaks are reduced */
    double mz_correction;   /* what calibration adds to the precursor's m/z, and to the ions' */

    pk_range isolation; /* both ends are the target where the file gives no width */
    double faims_voltage;
    float purity; /* the share of the window's intensity at the file's precursor and its isotopes, or NAN */
    uint8_t ion_count;
    pk_query_ion ions[PK_MOST_QUERY_IONS]; /* the selected ones first, and then by falling share */
} pk_query;

typedef enum pk_analyser_kind {
    PK_UNKNOWN_ANALYSER,
    PK_TRAP_ANALYSER,
    PK_TOF_ANALYSER,
    PK_FOURIER_ANALYSER
} pk_analyser_kind;

/* Tandem spectra that agree in these have their fragments measured alike. A file may name no analyser, so the
 * activation counts too. */
typedef struct pk_analyser {
    pk_analyser_kind kind;
    int configuration;
    pk_activation activation;
} pk_analyser;

/* Those of one run. A zeroed struct is empty. */
typedef struct pk_analysers {
    pk_analyser
        items[PK_MOST_ANALYSERS]; /* of the tandem spectra; the last stands for any further ones too */
    size_t count;
    pk_analyser_kind of_survey_scans; /* the most accurate, if they have several */
} pk_analysers;

/* Its place, or the count if it is new. */
size_t pk_find_analyser(const pk_analysers *known, pk_analyser analyser);
/* Its place, which is new if need be. */
size_t pk_add_analyser(pk_analysers *known, pk_analyser analyser);

/* Whether fragments are measured to well within a nominal mass. */
static inline bool pk_is_accurate(pk_tolerance tolerance)
{
    const double typical_mz = 1000, most_daltons = 0.1;
    return pk_tolerance_at(tolerance, typical_mz) <= most_daltons;
}

/* A zeroed struct is empty. */
typedef struct pk_queries {
    pk_query *items;
    size_t count, capacity;
    size_t bytes; /* of memory in use */
    pk_arena arena;
    pk_analysers analysers;
} pk_queries;

/* Copies the query, with its peaks, id and title. */
/* Its place among the queries' analysers, to which it is added if it is new. The last takes any further. */
size_t pk_queries_analyser(pk_queries *queries, pk_analyser analyser);

/* Copies the query, with its peaks and id. */
pk_status pk_queries_add(pk_queries *queries, const pk_query *query, pk_error *error);
void pk_queries_free(pk_queries *queries);

/* The charges to try: those that the file gives; else 1 if next to nothing lies above the precursor, and
 * those of the range otherwise. */
uint32_t pk_query_charges(const pk_spectrum *spectrum, pk_range range);

/* Reduces the query's peaks, in ascending m/z, to those that the built-in engine scores, strongest first: no
 * precursor, no isotope peaks, and at most PK_MAX_SCORED_PEAKS. They are in the arena. False when out of
 * memory. */
bool pk_reduce_peaks(pk_query *query, pk_tolerance tolerance, pk_arena *arena);

/* Keeps the strongest peaks, in their order: enough for pk_reduce_peaks at any tolerance. False when out of
 * memory. */
bool pk_thin_peaks(pk_query *query, pk_arena *arena);

/* The ion that is stronger in the window than the selected one, and than any other; NULL if there is none. */
const pk_query_ion *pk_dominant_ion(const pk_query *query);

/* Whether the ion is what the file gives, only measured anew. */
bool pk_is_file_precursor(const pk_query *query, const pk_query_ion *ion);

/* Gives the match the spectrum's position, id, title, time and m/z, and the charge its sign. */
void pk_match_from_query(pk_match_set *set, pk_match *match, const pk_query *query, int charge);
/* Gives it one of the query's ions as its precursor instead. */
void pk_match_from_ion(pk_match *match, const pk_query_ion *ion);

#endif

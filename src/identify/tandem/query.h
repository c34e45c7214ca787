/* The tandem spectra of a run, as a search needs them. */
#ifndef PK_IDENTIFY_TANDEM_QUERY_H
#define PK_IDENTIFY_TANDEM_QUERY_H

#include "chem/peptides/fragments.h"
#include "core/model/match.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"

/* The built-in engine scores this many of a spectrum's strongest peaks. */
enum { PK_MAX_SCORED_PEAKS = 150 };
enum { PK_MAX_FRAGMENT_CHARGE = 3 };

typedef struct pk_query_peak {
    float mz, intensity;
} pk_query_peak;

typedef struct pk_query {
    size_t spectrum; /* its position in the input */
    const char *native_id;
    const char *title; /* may be NULL */
    int scan;          /* 0 if unknown */
    double rt, mz;
    uint32_t charges; /* bit z is set for each charge to try */
    pk_polarity polarity;
    pk_ion_series series;
    const pk_query_peak *peaks;
    size_t peak_count;
    pk_pixel pixel;
    pk_mobility mobility;
} pk_query;

/* A zeroed struct is empty. */
typedef struct pk_queries {
    pk_query *items;
    size_t count, capacity;
    size_t bytes; /* of memory in use */
    pk_arena arena;
} pk_queries;

/* Copies the query, with its peaks, id and title. */
pk_status pk_queries_add(pk_queries *queries, const pk_query *query, pk_error *error);
void pk_queries_free(pk_queries *queries);

/* The charges to try: those that the file gives; else 1 if next to nothing lies above the precursor, and
 * those of the range otherwise. */
uint32_t pk_query_charges(const pk_spectrum *spectrum, pk_range range);

/* Reduces the query's peaks, in ascending m/z, to those that the built-in engine scores, strongest first: no
 * precursor, no isotope peaks, and at most PK_MAX_SCORED_PEAKS. They are in the arena. False when out of
 * memory. */
bool pk_reduce_peaks(pk_query *query, pk_tolerance tolerance, pk_arena *arena);

/* Gives the match the spectrum's position, id, title, time and m/z, and the charge its sign. */
void pk_match_from_query(pk_match_set *set, pk_match *match, const pk_query *query, int charge);

#endif

/* Which isotope pattern a mass trace belongs to. Patterns are fitted and scored by the deisotoper. */
#ifndef PK_QUANTIFY_FEATURES_ISOTOPES_H
#define PK_QUANTIFY_FEATURES_ISOTOPES_H

#include "chem/isotopes/isotope_model.h"
#include "quantify/features/peak_map.h"

/* The seed's mass trace, as the template that its other isotopes must follow in time. */
typedef struct pk_seed_trace {
    double mz;
    pk_scan_range range;
    const double *height; /* per scan */
    int apex;
} pk_seed_trace;

typedef struct pk_feature_isotope {
    double mz, slack;
    double ratio;    /* to the seed; 0 if it was not seen to elute with it */
    double expected; /* the ratio that the isotope model gives */
    bool is_shared;  /* with another ion that elutes at the same time */
} pk_feature_isotope;

typedef struct pk_isotope_match {
    double score; /* the log odds against chance */
    int charge;
    double mz; /* monoisotopic */
    int count, seed;
    pk_feature_isotope isotopes[PK_MAX_ENVELOPE]; /* the whole envelope */
} pk_isotope_match;

/* One per thread. */
typedef struct pk_isotope_search {
    const pk_peak_map *peak_map;
    pk_isotope_model *model;
    pk_polarity polarity;
    int min_charge, max_charge;
    double reach;       /* in m/z; no point further from the seed is looked at */
    pk_map_point **row; /* these two have room for each scan of the peak map */
    double *work;
    pk_ion_search ions; /* these two are what the deisotoper scores by */
    pk_peak_model peaks;
} pk_isotope_search;

/* Sets the last two from the rest. A copy of the search needs it again. */
void pk_prepare_isotope_search(pk_isotope_search *search);

/* Tries every charge and every place of the seed in the pattern. False if none is convincing. */
bool pk_match_isotopes(const pk_isotope_search *search, const pk_seed_trace *seed, pk_isotope_match *match);

/* The same with the isotopes put just out of place, where only chance can supply them. Returns the score of a
 * pattern that beats `to_beat`, or else 0. */
double pk_match_decoy(const pk_isotope_search *search, const pk_seed_trace *seed, double to_beat);

#endif

/* Which isotope pattern a trace belongs to. */
#ifndef PK_QUANTIFY_FEATURES_ISOTOPES_H
#define PK_QUANTIFY_FEATURES_ISOTOPES_H

#include "chem/isotopes/averagine.h"
#include "quantify/features/field.h"

/* The trace in question, as the template that its other isotopes must follow in time. */
typedef struct pk_lead {
    double mz;
    pk_scan_range range;
    const double *height; /* per scan */
    int apex;
} pk_lead;

typedef struct pk_feature_isotope {
    double mz, slack;
    double ratio;    /* to the lead; 0 if it was not seen to elute with it */
    double expected; /* the ratio that averagine gives */
    bool is_shared;  /* with another ion that elutes at the same time */
} pk_feature_isotope;

typedef struct pk_isotope_match {
    double score; /* roughly the log odds against chance */
    int charge;
    double mz; /* monoisotopic */
    int count, lead;
    pk_feature_isotope isotopes[PK_MAX_ENVELOPE]; /* the whole envelope */
} pk_isotope_match;

/* One per thread. */
typedef struct pk_isotope_search {
    const pk_field *field;
    pk_averagine *averagine;
    int min_charge, max_charge;
    pk_cell **row; /* these two have room for each scan of the field */
    double *work;
} pk_isotope_search;

/* Tries every charge and every place of the lead in the pattern. False if none is convincing. */
bool pk_match_isotopes(const pk_isotope_search *search, const pk_lead *lead, pk_isotope_match *match);

#endif

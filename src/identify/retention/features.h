/* From a peptide to the numbers that the retention model works on. A change here is a new version of the
 * model file. */
#ifndef PK_IDENTIFY_RETENTION_FEATURES_H
#define PK_IDENTIFY_RETENTION_FEATURES_H

#include "identify/retention/model.h"

typedef struct pk_rt_peptide {
    int length;
    bool unseen_mod;
    uint8_t residues[PK_RT_MAX_LENGTH]; /* 0 for A */
    uint8_t mod_counts[PK_RT_MAX_MODS];
} pk_rt_peptide;

/* Modifications go by their names, so their masses need not be known. If `learned` is not NULL it is `mods`
 * itself, and new ones are added while there is room. */
pk_status pk_rt_parse(const char *text, const pk_dictionary *mods, pk_dictionary *learned,
                      pk_rt_peptide *peptide, pk_error *error);

void pk_rt_terms(const pk_rt_peptide *peptide, double terms[PK_RT_TERMS]);
/* Returns the linear model's prediction. The features are not yet scaled. */
double pk_rt_features(const pk_rt_model *model, const pk_rt_peptide *peptide,
                      double features[PK_RT_FEATURES]);
/* The standardised time. */
double pk_rt_evaluate(const pk_rt_model *model, const pk_rt_peptide *peptide);

#endif

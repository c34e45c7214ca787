/* The patterns that explain a spectrum at present. The spectrum's residual is always the data less all of
 * them. */
#ifndef PK_DEISOTOPE_TEMPLATES_MODEL_H
#define PK_DEISOTOPE_TEMPLATES_MODEL_H

#include "deisotope/templates/template.h"

typedef struct pk_model {
    pk_weighted_spectrum *spectrum;
    pk_template **patterns; /* in the order of their arrival, removed ones too */
    size_t count, room;
    struct pk_window_link **near_block; /* for each block of the grid, the windows that start in or near it */
    uint32_t searches;
    bool out_of_memory; /* stays set; the model is then still consistent, but incomplete */
} pk_model;

pk_status pk_model_start(pk_model *model, pk_weighted_spectrum *spectrum, pk_error *error);

/* Draws the candidate and takes it off the residual. NULL when out of memory. */
pk_template *pk_model_add(pk_model *model, const pk_candidate *candidate, pk_quad coefficient);
void pk_model_remove(pk_model *model, pk_template *pattern);
void pk_model_update(pk_model *model, pk_template *pattern, pk_quad coefficient);

enum { PK_MOST_NEIGHBOURS = 8 };

/* The other patterns that one overlaps most, the closest first. */
typedef struct pk_neighbours {
    size_t count;
    pk_template *pattern[PK_MOST_NEIGHBOURS + 1];
    float cosine[PK_MOST_NEIGHBOURS + 1]; /* between the first terms */
} pk_neighbours;

/* The pattern need not be in the model itself. */
void pk_model_neighbours(pk_model *model, const pk_template *pattern, pk_neighbours *found);

#endif

/* The patterns that explain a scene at present. The scene's residual is always the data less all of them. */
#ifndef PK_DEISOTOPE_MODEL_H
#define PK_DEISOTOPE_MODEL_H

#include "deisotope/template.h"

typedef struct pk_template_link {
    pk_template *pattern;
    const pk_lanes *value; /* its first term in the block */
    struct pk_template_link *next;
} pk_template_link;

typedef struct pk_model {
    pk_scene *scene;
    double price;                   /* what an ordinary pattern must take off the weighted sum of squares */
    pk_template_link *first, *last; /* all patterns in the order of their arrival, removed ones too */
    pk_template_link **on_block;    /* the same for each block of the grid */

    size_t searches;
    bool out_of_memory; /* stays set; the model is then still consistent, but incomplete */
} pk_model;

pk_status pk_model_start(pk_model *model, pk_scene *scene, double price, pk_error *error);

/* Draws the guess and takes it off the residual. NULL when out of memory. */
pk_template *pk_model_add(pk_model *model, pk_guess guess, const double coefficient[PK_TERMS]);
void pk_model_remove(pk_model *model, pk_template *pattern);
void pk_model_update(pk_model *model, pk_template *pattern, const double coefficient[PK_TERMS]);

/* The other patterns that `pattern` overlaps most, at most `room`, the closest first. It need not be in the
 * model itself. */
size_t pk_model_neighbours(pk_model *model, const pk_template *pattern, pk_template **neighbours,
                           size_t room);

#endif

/* Predicting retention times from sequences. A linear model gives each residue its share, and support vector
 * regression learns what that leaves over, as in Moruz, Tomazela and Kall 2010 (J. Proteome Res. 9, 5209).
 *
 * features.h turns a peptide into numbers, fit.h fits one model, and train.c chooses its parameters by
 * cross-validation. */
#ifndef PK_IDENTIFY_RETENTION_MODEL_H
#define PK_IDENTIFY_RETENTION_MODEL_H

#include "core/dictionary.h"
#include "core/memory.h"

enum { PK_RT_LETTERS = 26, PK_RT_MAX_MODS = 24, PK_RT_END_PLACES = 4 };
/* The linear model's terms: counts of residues and of modifications, the residues at the two places of each
 * end, two of the length, and a constant. */
enum { PK_RT_TERMS = PK_RT_LETTERS + PK_RT_MAX_MODS + PK_RT_END_PLACES * PK_RT_LETTERS + 3 };
enum { PK_RT_LOG_LENGTH = PK_RT_TERMS - 3 };
enum { PK_RT_FEATURES = PK_RT_LETTERS + 14, PK_RT_MAX_LENGTH = 255 };

/* A zeroed struct is empty. Times inside it are standardised: (seconds - centre) / spread. */
typedef struct pk_rt_model {
    double centre, spread;
    double error; /* the mean absolute error of held-out peptides, in seconds */
    double cost, gamma, offset;
    double weights[PK_RT_TERMS];
    double scales[PK_RT_FEATURES];
    pk_dictionary mods; /* such as "M[Oxidation]"; "^" and "$" stand for the termini */
    size_t vector_count, vector_capacity;
    struct pk_rt_vector {
        double coefficient;
        float features[PK_RT_FEATURES];
    } * vectors;
} pk_rt_model;

void pk_rt_model_free(pk_rt_model *model);

typedef struct pk_rt_example {
    const char *peptide; /* in ProForma */
    double rt;
} pk_rt_example;

enum { PK_RT_LEAST_EXAMPLES = 20 };

/* Fits an empty model to distinct peptides, and gives the R^2 of cross-validation. The result does not
 * depend on the threads. */
pk_status pk_rt_train(const pk_rt_example *examples, size_t count, int threads, pk_rt_model *model,
                      double *r_squared, pk_error *error);

/* In seconds. Modifications that the model has not seen count for nothing, and set *unseen. */
pk_status pk_rt_predict(const pk_rt_model *model, const char *peptide, double *rt, bool *unseen,
                        pk_error *error);
/* The chance that a true match lies this far from its prediction, or further. */
double pk_rt_p_value(const pk_rt_model *model, double deviation);

void pk_rt_model_format(const pk_rt_model *model, pk_buffer *text);
pk_status pk_rt_model_read(const char *path, pk_rt_model *model, pk_error *error);

#endif

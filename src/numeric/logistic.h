/* Logistic regression on a few features. */
#ifndef PK_NUMERIC_LOGISTIC_H
#define PK_NUMERIC_LOGISTIC_H

#include "peakline/base.h"

enum { PK_MAX_LOGISTIC_FEATURES = 31 };

/* Fits log-odds = weights . row + weights[width] to `count` rows of `width` values, which it standardises in
 * place. A light ridge keeps separable classes and constant columns harmless. False if the fit fails. */
bool pk_fit_logistic(double *rows, const bool *labels, size_t count, size_t width, double *weights);

#endif

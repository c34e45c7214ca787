/* calibrate --apply: stored models on the spectra that the peak lists came from. */
#ifndef CLI_APPLY_MODELS_H
#define CLI_APPLY_MODELS_H

#include "command.h"

/* Returns the exit status. */
int apply_models(invocation *call, const char *path);

#endif

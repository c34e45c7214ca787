/* The deisotoper's options and input, from what a user chose and a reader gave. */
#ifndef PK_DEISOTOPE_REQUEST_H
#define PK_DEISOTOPE_REQUEST_H

#include "chem/chemistry.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "peakline/deisotope.h"

/* What a `max_q_value` of 0 stands for. */
#define PK_USUAL_Q_VALUE 0.05

/* An infinite end of `charge` and an `snr` or a `q_value` of NAN keep their defaults, as does a `width` of 0.
 */
pk_deisotope_options pk_deisotope_options_of(int method, pk_range charge, double snr, double q_value,
                                             pk_tolerance width);

/* The options borrow the model's text. */
void pk_choose_chemistry(pk_deisotope_options *options, pk_chemistry_choice choice);

/* It borrows the spectrum's points. */
pk_deisotope_input pk_deisotope_input_of(const pk_spectrum *spectrum);

#endif

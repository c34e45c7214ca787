#include "deisotope/request.h"

#include <math.h>

pk_deisotope_options pk_deisotope_options_of(int method, pk_range charge, double snr, double q_value,
                                             pk_tolerance width)
{
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.method = (pk_deisotope_method)method;
    options.min_charge = isfinite(charge.low) ? (int)charge.low : options.min_charge;
    options.max_charge = isfinite(charge.high) ? (int)charge.high : options.max_charge;
    options.min_snr = isnan(snr) ? options.min_snr : snr;
    options.max_q_value = isnan(q_value) ? options.max_q_value : q_value;
    options.fwhm = width;
    return options;
}

void pk_choose_chemistry(pk_deisotope_options *options, pk_chemistry_choice choice)
{
    options->model = choice.model;
    options->adduct = (pk_adduct)choice.adduct;
}

pk_deisotope_input pk_deisotope_input_of(const pk_spectrum *spectrum)
{
    return (pk_deisotope_input){.mz = spectrum->mz,
                                .intensity = spectrum->intensity,
                                .count = spectrum->count,
                                .representation = spectrum->representation,
                                .polarity = spectrum->polarity,
                                .ms_level = spectrum->ms_level,
                                .precursor_charge = spectrum->ms_level > 1 ? spectrum->precursor.charge : 0};
}

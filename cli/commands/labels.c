/* Quantitation with labels: what the help says of each command. */
#include "peakline/labels.h"
#include "command.h"

const command REPORTERS_COMMAND = {
    .name = "reporters",
    .stage = pk_reporters_stage,
    .operands = "RUN...",
    .description = "Measures the reporter ions of isobaric tags in MS2 or SPS-MS3 spectra, profile or "
                   "centroided. A row names the MS2 spectrum that a search identifies, and has the purity of "
                   "its precursor in the survey scans and the intensity of each channel. The reporters' "
                   "offset in m/z is estimated from the run.",
    .example = "peakline reporters run.mzML --reporters tmt10 -o reporters.tsv\n"
               "peakline reporters run.mzML --reporters tmt16 --impurities lot.csv -o reporters.tsv",
};

const command MULTIPLEX_COMMAND = {
    .name = "multiplex",
    .stage = pk_multiplex_stage,
    .operands = "RUN...",
    .description = "Finds the peptides that come in one form for each label (SILAC, dimethyl, ICAT or 18O), "
                   "with no need to identify them. Every form is measured in the raw signal, so a partner "
                   "needs no feature of its own, and overlapping isotope patterns are unmixed. A row has the "
                   "m/z, charge and time of the lightest form, and an intensity for each label.",
    .example = "peakline multiplex run.mzML --labels dimethyl0,dimethyl6 -o pairs.tsv\n"
               "peakline multiplex run.mzML --labels none,Lys4+Arg6,Lys8+Arg10 -o triplets.tsv",
};

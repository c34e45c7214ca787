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

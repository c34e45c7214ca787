/* From raw signal to masses: what the help says of each command. */
#include "peakline/signal.h"
#include "command.h"
#include "peakline/cohort.h"
#include "peakline/deconvolve.h"
#include "peakline/deisotope.h"
#include "peakline/pick.h"
#include "peakline/replicates.h"

const command DEISOTOPE_COMMAND = {
    .name = "deisotope",
    .stage = pk_deisotope_stage,
    .operands = "INPUT...",
    .description = "Finds the ions in profile or centroided spectra, overlapping ones too. Peak shape, "
                   "resolution, baseline, noise and the errors of m/z and height are estimated from each "
                   "spectrum, so no other step is needed first.\n\n"
                   "The table has a row for each ion: mz and mass are monoisotopic, and intensity is the sum "
                   "over its isotope peaks. q_value is the share of false ions to expect among it and all "
                   "surer ones of its spectrum, and isotope_error the probability that it starts at another "
                   "isotope. Where resolved is 0, the isotopes form one envelope, and average_mass is what "
                   "was measured. mzML output has a charge array; MGF output is singly charged.",
    .example = "peakline deisotope spectrum.txt\npeakline deisotope run.mzML --ms-level 1 --q-value 0.01 -o "
               "ions.tsv",
};

const command DECONVOLVE_COMMAND = {
    .name = "deconvolve",
    .stage = pk_deconvolve_stage,
    .operands = "INPUT...",
    .description =
        "Lists each molecule once, with all its charge states: from native or denatured electrospray, MALDI "
        "or "
        "SELDI, at any resolution. No other step is needed first.\n\n"
        "Where resolved is 1, mass is the monoisotopic mass that all charge states decide together, and "
        "isotope_error the probability that it is an isotope off. Where it is 0, average_mass is what was "
        "measured. q_value is the share of false molecules to expect among this one and all surer ones of "
        "its "
        "spectrum. form names an adduct, a regular step or a multimer of the molecule at base_mass, such as "
        "M+2Na. An output in a format of spectra, such as mzML, gets the zero-charge spectra instead.",
    .example = "peakline deconvolve antibody.txt\npeakline deconvolve run.mzML --rt 610:640 -o molecules.tsv "
               "--mass-spectrum masses.tsv",
};

const command MATRIX_COMMAND = {
    .name = "matrix",
    .stage = pk_matrix_stage,
    .operands = "INPUT...",
    .description =
        "Measures the same ions in each spectrum of the files or folders, which is one sample, or in each "
        "pixel "
        "of an image. The spectra are aligned to each other first. Ions are found in their sum, in the sums "
        "of "
        "like spectra and in single ones, and then measured in all, so that no value is missing for want of "
        "detection. The table is written as tsv, csv or arff.\n\n"
        "A sample is named after its file. Where a file has several, it is named after its spot, or its path "
        "in "
        "a Bruker folder, or else FILE:N for spectrum N. A column is named by its ion's monoisotopic m/z, "
        "with "
        "/Z for a charge above 1; an image also gets x and y. A value is the sum of the isotope peaks' "
        "heights "
        "above the baseline.",
    .example = "peakline matrix cohort/ -o table.tsv --write-spectra spectra.tsv\n"
               "peakline matrix plate/ --normalise total --average spot --labels classes.csv -o table.arff",
};

const command SMOOTH_COMMAND = {
    .name = "smooth",
    .stage = pk_smooth_stage,
    .operands = "INPUT...",
    .description =
        "Smooths each profile spectrum on its own m/z values, however they are spaced, and never across a "
        "gap. Centroided spectra pass through. pick and deisotope need no smoothing first.",
    .example = "peakline smooth run.mzML -o smooth.mzML\n"
               "peakline smooth spectrum.txt --method savitzky-golay --width 0.3Da",
};

const command BASELINE_COMMAND = {
    .name = "baseline",
    .stage = pk_baseline_stage,
    .operands = "INPUT...",
    .description =
        "Estimates each profile spectrum's baseline and subtracts it. Centroided spectra pass through. "
        "pick and deisotope find the baseline themselves.",
    .example =
        "peakline baseline run.mzML -o flat.mzML\npeakline baseline spectrum.txt --method snip --width 20Da",
};

const command AVERAGE_COMMAND = {
    .name = "average",
    .stage = pk_average_stage,
    .operands = "INPUT...",
    .description =
        "Takes all spectra of a file, of several files or of a folder as replicates. Brings them "
        "onto a common axis, drops and names those that do not resemble the others, shifts the rest onto "
        "each other, and writes their mean. With --out-dir, each input is a set of its own.",
    .example =
        "peakline average shots.mzML -o mean.mzML\npeakline average spot1/ spot2/ --out-dir means --to mzML",
};

const command PICK_COMMAND = {
    .name = "pick",
    .stage = pk_pick_stage,
    .operands = "INPUT...",
    .description =
        "Finds single peaks with a wavelet, overlapping ones too. Width, baseline and noise are estimated "
        "from each spectrum, so no other step is needed first. Centroided spectra pass through.\n\n"
        "In the table, mz is the apex and intensity the height above the baseline. The widths are at half "
        "height, and quality is the share of the signal that the fitted shape explains.",
    .example = "peakline pick run.mzML -o centroids.mzML\npeakline pick spectrum.txt --optimize --snr 10",
};

/* Theory and simulation: what the help says of each command. */
#include "command.h"
#include "peakline/fingerprint.h"
#include "peakline/isotopes.h"
#include "peakline/simulate.h"

const command ISOTOPES_COMMAND = {
    .name = "isotopes",
    .stage = pk_isotopes_stage,
    .operands = "[MOLECULE]",
    .description =
        "Lists one peak for each nominal mass, at its exact mean m/z. The abundance is its share "
        "of all molecules, and the intensity is 100 at the tallest peak.\n\n"
        "MOLECULE is a mass if it is a number, a formula if it has a digit or letters of both cases outside "
        "square brackets, and otherwise a sequence. Write --formula for one such as HCN.",
    .example =
        "peakline isotopes DRVYIHPFHL --charge 2\npeakline isotopes C6H12O6\npeakline isotopes --mass 16941",
};

const command DIGEST_COMMAND = {
    .name = "digest",
    .stage = pk_digest_stage,
    .operands = "FASTA...",
    .description =
        "Cuts the proteins with an enzyme and lists each peptide in every modified form, in ProForma, with "
        "its place in the protein, its neutral monoisotopic mass and the m/z of [M+H]+.",
    .example = "peakline digest proteins.fasta --missed-cleavages 2 --mass 700:4000",
};

const command SIMULATE_COMMAND = {
    .name = "simulate",
    .stage = pk_simulate_stage,
    .operands = "",
    .description =
        "Draws peptides, each with its own composition, and records them as the instrument would: "
        "with its sampling, peak shape, baseline and noise. The tables of --truth and --peaks say "
        "what is in the spectra. With --molecules, they show whole proteins in many charge states. "
        "With --experiment, it makes the LC-MS/MS runs of two conditions.",
    .example = "peakline simulate --instrument orbitrap --spectra 5 -o run.mzML --truth truth.tsv\npeakline "
               "simulate --protein bsa -o bsa.mzML\npeakline simulate --instrument tof --molecules 3 "
               "--native -o native.mzML",
};

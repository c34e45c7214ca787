/* Calibration and identification: what the help says of each command. */
#include "command.h"
#include "peakline/calibrate.h"
#include "peakline/fingerprint.h"
#include "peakline/idfilter.h"
#include "peakline/retention.h"
#include "peakline/search.h"

const command CALIBRATE_COMMAND = {
    .name = "calibrate",
    .stage = pk_calibrate_stage,
    .operands = "LISTS...",
    .description =
        "Corrects the m/z of each spot. LISTS are the peak lists of one plate: a table with a column named "
        "spot, a folder with a table for each spot, or what deisotope wrote. Names such as A1, a01 or 0_A1 "
        "give the places on the plate.\n\n"
        "A spot that cannot be calibrated is passed on unchanged, with none in the column method. One that "
        "holds no known mass, and whose correction cannot be told from none, is passed on with kept.\n\n"
        "With --ids the inputs are LC-MS runs. Their survey scans, precursors and fragments are corrected "
        "for the offset, and the drift over time and m/z, that the matches show.",
    .example = "peakline calibrate plate.tsv -o calibrated.tsv --models models.tsv\npeakline calibrate "
               "--apply models.tsv plate.mzML -o calibrated.mzML\npeakline calibrate run.mzML --ids run.mzid "
               "-o calibrated.mzML",
};

const command FINGERPRINT_COMMAND = {
    .name = "fingerprint",
    .stage = pk_fingerprint_stage,
    .operands = "LISTS...",
    .description = "Searches peak lists of monoisotopic masses, such as deisotope and calibrate write, "
                   "against the digest of a FASTA file. LISTS are tables, or folders of them; a column named "
                   "spot tells the lists of one table apart. They are one plate; with --out-dir, each is a "
                   "plate of its own.\n\n"
                   "The expectation is the number of proteins that would match as well by chance. Proteins "
                   "that are identified come first, numbered in the column component.",
    .example = "peakline fingerprint ions.tsv --fasta proteins.fasta --tol 50ppm\npeakline calibrate "
               "plate.tsv | peakline fingerprint - --fasta proteins.fasta --top 1",
};

const command SEARCH_COMMAND = {
    .name = "search",
    .stage = pk_search_stage,
    .operands = "INPUT...",
    .description =
        "Matches each tandem spectrum to the peptides of a protein database, rescores the matches, and "
        "gives matches, peptides and protein groups q-values from decoys. Profile spectra are picked "
        "first. Every spectrum's best match is written, decoys too; idfilter keeps the confident ones. "
        "It writes tsv, mzid, pepXML, idXML, mzTab, or Percolator's pin.\n\n"
        "Several inputs are one experiment, with one output and q-values over all. With --out-dir each "
        "is searched alone, into a file of its own.",
    .example = "peakline search run.mzML --fasta proteins.fasta -o run.mzid\n"
               "peakline search *.mzML --fasta proteins.fasta -o all.tsv --protein-table groups.tsv\n"
               "peakline search run.mzML --fasta proteins.fasta --fragment-tol 20ppm --engine comet",
};

const command IDFILTER_COMMAND = {
    .name = "idfilter",
    .stage = pk_idfilter_stage,
    .operands = "INPUT...",
    .description =
        "Keeps the target matches that pass every filter given, and their proteins. Scores, ranks and "
        "q-values stay as they are. It reads tables, mzIdentML, pepXML, idXML, mzTab, and the XML of Mascot "
        "and "
        "X!Tandem, and writes tsv, mzid, pepXML, idXML, mzTab or pin.",
    .example = "peakline idfilter run.mzid --q-value 0.01 -o confident.tsv\n"
               "peakline idfilter mascot.xml --significance 1 --rank 1 --length 7:",
};

const command RT_TRAIN_COMMAND = {
    .name = "rt-train",
    .stage = pk_rt_train_stage,
    .operands = "INPUT...",
    .description = "Fits a support vector regression to the confident target matches of searches, or to "
                   "tables with the columns peptide and rt, in seconds. Its parameters are chosen by "
                   "cross-validation. All inputs must come from the same column and gradient.",
    .example = "peakline rt-train run1.mzid run2.mzid -o gradient.model",
};

const command RT_PREDICT_COMMAND = {
    .name = "rt-predict",
    .stage = pk_rt_predict_stage,
    .operands = "INPUT...",
    .description =
        "Reads matches, or a table with a column peptide, and adds rt_predicted. Where there is "
        "a measured time, rt_p_value is the chance that a true match lies that far from its prediction.",
    .example = "peakline rt-predict peptides.tsv --model gradient.model\n"
               "peakline rt-predict run.mzid --model gradient.model -o predicted.mzid",
};

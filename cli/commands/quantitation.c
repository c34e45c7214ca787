/* Quantitation: what the help says of each command. */
#include "command.h"
#include "peakline/additive.h"
#include "peakline/align.h"
#include "peakline/features.h"
#include "peakline/link.h"
#include "peakline/quantify.h"

const command QUANTIFY_COMMAND = {
    .name = "quantify",
    .stage = pk_quantify_stage,
    .operands = "RUN...",
    .description =
        "Searches the runs as one experiment, recalibrates them, finds, aligns and links their "
        "features, and gives "
        "each protein group a MaxLFQ intensity in each sample. Into --out-dir go tables of "
        "matches, ions, peptides "
        "and proteins, the input of MSstats, mzTab, and a report. A blank or failed run is "
        "flagged, and the rest go on. With --labels or --reporters, a run holds a sample in each channel.",
    .example = "peakline quantify runs/*.mzML --fasta human.fasta --out-dir results\n"
               "peakline quantify runs/*.mzML --fasta human.fasta --design samples.tsv --out-dir results\n"
               "peakline quantify runs/*.mzML --fasta human.fasta --reporters tmt16 --out-dir results",
};

const command FEATURES_COMMAND = {
    .name = "features",
    .stage = pk_features_stage,
    .operands = "RUN...",
    .description = "Follows ions through the MS1 spectra of a run, and fits each with an isotope pattern "
                   "along m/z and an elution profile along time. The run may be profile or centroided, and "
                   "of any resolution. A feature has its monoisotopic m/z, its charge (below zero in "
                   "negative mode), its apex and extent in seconds, and its intensity, summed over all "
                   "isotopes and integrated over time. The map is written as tsv, csv or featureXML.",
    .example =
        "peakline features run.mzML -o run.tsv\npeakline features *.mzML --out-dir maps --to featureXML",
};

const command MATCH_COMMAND = {
    .name = "match",
    .stage = pk_match_stage,
    .operands = "[REFERENCE] MAP...",
    .description = "Writes a table of the features that are each other's nearest, and leaves out ambiguous "
                   "ones. This is the first step of an alignment, and fit-warp is the next.",
    .example = "peakline match reference.tsv run.tsv -o pairs.tsv",
};

const command FIT_WARP_COMMAND = {
    .name = "fit-warp",
    .stage = pk_fit_warp_stage,
    .operands = "PAIRS...",
    .description =
        "Takes the table that match wrote, or any with the columns mz, rt, reference_mz and reference_rt, "
        "and writes trafoXML for dewarp. False pairs do no harm. This is the second step of an alignment.",
    .example = "peakline fit-warp pairs.tsv --model piecewise -o run.trafoXML",
};

const command DEWARP_COMMAND = {
    .name = "dewarp",
    .stage = pk_dewarp_stage,
    .operands = "INPUT...",
    .description = "Moves the inputs by a warp, as the third step of an alignment. Features keep their "
                   "measured position in rt_original and mz_original. In spectra the times move, and the m/z "
                   "of MS1 spectra and precursors.",
    .example = "peakline dewarp run.tsv --warp run.trafoXML -o aligned.tsv\n"
               "peakline dewarp run.mzML run.mzid --warp run.trafoXML --out-dir aligned",
};

const command ALIGN_COMMAND = {
    .name = "align",
    .stage = pk_align_stage,
    .operands = "MAP...",
    .description =
        "Runs match, fit-warp and dewarp for each map against one reference, in a star. Each map keeps "
        "its format, and its measured positions in rt_original and mz_original.",
    .example = "peakline align maps/*.tsv --out-dir aligned",
};

const command LINK_COMMAND = {
    .name = "link",
    .stage = pk_link_stage,
    .operands = "MAP...",
    .description = "Groups the features of the same ion, at most one from each map. The table is written as "
                   "tsv, csv, consensusXML or mzTab. Where a map lacks an ion, its cell stays empty.",
    .example = "peakline link aligned/*.tsv --normalise median -o table.tsv\n"
               "peakline link a.tsv b.tsv --ids a.mzid,b.mzid --protein-table proteins.tsv -o table.mzTab",
};

const command ADDITIVE_COMMAND = {
    .name = "additive",
    .stage = pk_additive_stage,
    .operands = "MAP...",
    .description =
        "Regresses the analyte's intensity, over that of an internal standard, on the amount that was "
        "added to each sample. The concentration is where the line meets zero, with Fieller's confidence "
        "interval. Maps that lack a feature are listed and left out.",
    .example = "peakline additive maps/*.tsv --analyte 675.9@1246 --standard 689.9@1246 --added 0,0.5,1,2",
};

const command STATS_COMMAND = {
    .name = "stats",
    .stage = pk_stats_stage,
    .operands = "MAP...",
    .description =
        "Gives the minimum, quartiles and maximum of each map's intensities and qualities. Among three or "
        "more maps, one is unusual if its size, median intensity or median quality is far from the others'.",
    .example = "peakline stats maps/*.tsv",
};

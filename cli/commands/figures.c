/* Figures and reports: what the help says of each command. */
#include "peakline/figures.h"
#include "command.h"

const command PLOT_COMMAND = {
    .name = "plot",
    .stage = pk_plot_stage,
    .operands = "INPUT...",
    .description =
        "Draws the figure that suits the inputs. A spectrum is shown with its fitted patterns and the "
        "residual, and an LC-MS run or a feature map as a map with its features. Several runs or maps give "
        "their alignment. The raw peak lists of a plate give the slopes, the tree and the errors of its "
        "calibration. What 'additive --json' wrote gives the line and its interval. With --fit molecules, a "
        "spectrum or the sum of a time range is deconvolved, and shown above its masses. With --ion, imzML "
        "gives ion images.",
    .example = "peakline plot spectrum.mzML --mz 1358:1367 -o overlap.pdf\n"
               "peakline plot protein.mzML --fit molecules -o masses.pdf\n"
               "peakline plot run.mzML --features run.tsv -o map.png\n"
               "peakline plot image.imzML --ion 760.585,782.567 -o lipids.png\n"
               "peakline plot plate.tsv --models models.tsv -o plate.svg",
};

const command REPORT_COMMAND = {
    .name = "report",
    .stage = pk_report_stage,
    .operands = "INPUT...",
    .description = "Writes a page that says what was found, and holds the figures of plot, the sequence "
                   "coverage and the settings. It needs no other file and no network.\n\n"
                   "A spectrum is deisotoped, or with --fit molecules deconvolved. The raw peak lists of a "
                   "plate are calibrated. LC-MS runs, or "
                   "their feature maps, are aligned. Identifications are summed by protein. Several raw "
                   "spectra, or any with --labels, are a cohort, and are measured as by matrix.",
    .example = "peakline report spectrum.mzML --fasta proteins.fasta -o report.html\n"
               "peakline report spectra/ --labels labels.tsv -o cohort.html\n"
               "peakline report a.mzML b.mzML --ids a.mzid,b.mzid --fasta proteins.fasta -o runs.html",
};

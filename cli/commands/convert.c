#include "copy.h"

static int run(invocation *call)
{
    return copy_inputs(call, NULL);
}

const command CONVERT_COMMAND = {
    .name = "convert",
    .summary = "write spectra, features or identifications in another format",
    .operands = "INPUT...",
    .description =
        "Reads mzML, mzXML, mzData, ANDI/MS, Bruker flex folders, MGF, MS2, DTA, DTA2D and text, whatever "
        "the file is called. Writes mzML, mzXML, mzData, cdf, mgf, ms2, dta, dta2d, tsv or csv, gzipped if "
        "the name ends in .gz. One warning names what the new format cannot hold; mzML to mzML loses "
        "nothing.\n\n"
        "Feature maps are written as tsv, csv or featureXML, and identifications as tsv, mzid, pepXML, idXML "
        "or "
        "mzTab.",
    .example = "peakline convert run.mzXML -o run.mzML\n"
               "peakline convert *.mzML --to mgf --out-dir peaklists",
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

/* Files: what the help says of each command. */
#include "command.h"
#include "peakline/convert.h"
#include "peakline/database.h"

const command INFO_COMMAND = {
    .name = "info",
    .stage = pk_info_stage,
    .operands = "INPUT...",
    .description =
        "Gives the counts, ranges, charges, instrument and history of a file of spectra, features or "
        "identifications. Profile and centroid are decided from the data; 'mislabelled' counts the spectra "
        "whose own flag says otherwise.",
    .example = "peakline info run.mzML\npeakline info --check --json *.mzML",
};

const command CONVERT_COMMAND = {
    .name = "convert",
    .stage = pk_convert_stage,
    .operands = "INPUT...",
    .description =
        "Reads mzML, imzML, mzXML, mzData, ANDI/MS, Bruker flex folders, MGF, MS2, DTA, DTA2D, PKL, MSP, "
        "APL, MassBank, JCAMP-DX and text, "
        "whatever the file is called. Writes mzML, imzML, mzXML, mzData, cdf, mgf, ms2, dta, dta2d, pkl, "
        "msp, apl, tsv "
        "or csv, gzipped if the name ends in .gz. One warning names what the new format cannot "
        "hold; mzML to mzML loses nothing.\n\n"
        "Feature maps are written as tsv, csv or featureXML, and identifications as tsv, mzid, "
        "pepXML, idXML, mzTab or pin.",
    .example = "peakline convert run.mzXML -o run.mzML\n"
               "peakline convert *.mzML --to mgf --out-dir peaklists",
};

const command FILTER_COMMAND = {
    .name = "filter",
    .stage = pk_filter_stage,
    .operands = "INPUT...",
    .description =
        "Keeps what meets every condition. Ranges include both ends. A spectrum whose time, polarity or "
        "precursor is unknown fails a condition on it; one that loses all its points stays, empty.",
    .example = "peakline filter run.mzML --ms-level 2 --rt 600:1200 -o tandem.mgf\n"
               "peakline filter map.featureXML --charge 2:4 --intensity 1e5: -o strong.tsv",
};

const command DB_COMMAND = {
    .name = "db",
    .stage = pk_db_stage,
    .operands = "import INPUT... | export [ID|NAME] | list",
    .description =
        "Keeps runs and feature maps in a database. import stores each file whole or not at all, and makes "
        "the database if it is new. export writes an entry in any format, and takes the conditions of "
        "filter. list writes a table of the entries.\n\n"
        "PostgreSQL also takes its password from PGPASSWORD or ~/.pgpass, where other users cannot see it.",
    .example = "peakline db import run1.mzML run1.featureXML --db lab.sqlite\n"
               "peakline db list --db postgresql://reader@localhost/lab\n"
               "peakline db export 1 --db lab.sqlite --ms-level 2 -o tandem.mgf",
};

#include "stream.h"

/* Decoding shows damage, NaN and disorder. Arrays that prove sound, and are packed as wanted, are copied as
 * text. */
static pk_status check_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)context;
    return pk_record_decode(record, codec, error);
}

static int run(invocation *call)
{
    return run_stream(call, &(stream_task){.inspect = check_record});
}

const command CONVERT_COMMAND = {
    .name = "convert",
    .summary = "write spectra in another format",
    .operands = "INPUT...",
    .description = "Reads mzML, mzXML, mzData, ANDI/MS, Bruker flex folders, MGF, MS2, DTA, DTA2D and text, "
                   "whatever the file is "
                   "called. Writes mzML, mzXML, mzData, cdf, mgf, ms2, dta, dta2d, tsv or csv, gzipped if "
                   "the name ends in .gz. "
                   "One warning names what the new format cannot hold; mzML to mzML loses nothing.",
    .example = "peakline convert run.mzXML -o run.mzML\n"
               "peakline convert *.mzML --to mgf --out-dir peaklists",
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

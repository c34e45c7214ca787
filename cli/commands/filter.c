#include "copy.h"

static const pk_param PARAMS[] = {SELECTION_PARAMS, {0}};

static int run(invocation *call)
{
    return copy_inputs(call, call->options);
}

const command FILTER_COMMAND = {
    .name = "filter",
    .summary = "keep part of a run or a feature map",
    .operands = "INPUT...",
    .description =
        "Keeps what meets every condition. Ranges include both ends. A spectrum whose time, polarity or "
        "precursor is unknown fails a condition on it; one that loses all its points stays, empty.",
    .example = "peakline filter run.mzML --ms-level 2 --rt 600:1200 -o tandem.mgf\n"
               "peakline filter map.featureXML --charge 2:4 --intensity 1e5: -o strong.tsv",
    .params = PARAMS,
    .options_size = sizeof(selection),
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

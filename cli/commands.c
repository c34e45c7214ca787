/* The table of commands, in the order of the help. */
#include "command.h"

extern const command AVERAGE_COMMAND;
extern const command BASELINE_COMMAND;
extern const command CALIBRATE_COMMAND;
extern const command CONVERT_COMMAND;
extern const command DB_COMMAND;
extern const command DECONVOLVE_COMMAND;
extern const command DEISOTOPE_COMMAND;
extern const command DESCRIBE_COMMAND;
extern const command DIGEST_COMMAND;
extern const command FILTER_COMMAND;
extern const command FINGERPRINT_COMMAND;
extern const command IDFILTER_COMMAND;
extern const command INFO_COMMAND;
extern const command ISOTOPES_COMMAND;
extern const command MATRIX_COMMAND;
extern const command PICK_COMMAND;
extern const command PLOT_COMMAND;
extern const command REPORT_COMMAND;
extern const command RT_PREDICT_COMMAND;
extern const command RT_TRAIN_COMMAND;
extern const command SEARCH_COMMAND;
extern const command SIMULATE_COMMAND;
extern const command SMOOTH_COMMAND;

extern const command ADDITIVE_COMMAND;
extern const command ALIGN_COMMAND;
extern const command DEWARP_COMMAND;
extern const command FEATURES_COMMAND;
extern const command FIT_WARP_COMMAND;
extern const command LINK_COMMAND;
extern const command MATCH_COMMAND;
extern const command QUANTIFY_COMMAND;
extern const command MULTIPLEX_COMMAND;
extern const command REPORTERS_COMMAND;
extern const command STATS_COMMAND;
extern const command VIEW_COMMAND;

const command_group COMMAND_GROUPS[] = {
    {"From raw signal to masses",
     {&DEISOTOPE_COMMAND, &DECONVOLVE_COMMAND, &MATRIX_COMMAND, &SMOOTH_COMMAND, &BASELINE_COMMAND,
      &AVERAGE_COMMAND, &PICK_COMMAND}},

    {"Files", {&INFO_COMMAND, &CONVERT_COMMAND, &FILTER_COMMAND, &DB_COMMAND}},

    {"Calibration and identification",
     {&CALIBRATE_COMMAND, &FINGERPRINT_COMMAND, &SEARCH_COMMAND, &IDFILTER_COMMAND, &RT_TRAIN_COMMAND,
      &RT_PREDICT_COMMAND}},

    {"Quantitation",
     {&QUANTIFY_COMMAND, &FEATURES_COMMAND, &MATCH_COMMAND, &FIT_WARP_COMMAND, &DEWARP_COMMAND,
      &ALIGN_COMMAND, &LINK_COMMAND, &MULTIPLEX_COMMAND, &REPORTERS_COMMAND, &ADDITIVE_COMMAND,
      &STATS_COMMAND}},

    {"Seeing the data", {&VIEW_COMMAND, &PLOT_COMMAND, &REPORT_COMMAND}},

    {"Theory and simulation", {&ISOTOPES_COMMAND, &DIGEST_COMMAND, &SIMULATE_COMMAND}},

    {"Pipelines", {&DESCRIBE_COMMAND}},

    {0},
};

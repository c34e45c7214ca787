/* The table of commands, in the order of the help. */
#include "command.h"

const command_group COMMAND_GROUPS[] = {
    {"From raw signal to masses", {NULL}},

    {"Files", {NULL}},

    {"Calibration and identification", {NULL}},

    {"Quantitation", {NULL}},

    {"Theory and simulation", {NULL}},

    {0},
};

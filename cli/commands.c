/* The table of commands, in the order of the help. */
#include "command.h"

extern const command CONVERT_COMMAND;
extern const command DIGEST_COMMAND;
extern const command ISOTOPES_COMMAND;

const command_group COMMAND_GROUPS[] = {
    {"From raw signal to masses", {NULL}},

    {"Files", {&CONVERT_COMMAND}},

    {"Calibration and identification", {NULL}},

    {"Quantitation", {NULL}},

    {"Theory and simulation", {&ISOTOPES_COMMAND, &DIGEST_COMMAND}},

    {0},
};

#include "step_log.h"

#include "options.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <string.h>
#include <unistd.h>

enum { LOG_VERSION = 1 };

static json_t *describe_step(const invocation *call, int exit_status, double seconds)
{
    json_t *settings = json_object(), *inputs = json_array(), *counts = json_object();
    for (size_t i = 0; i < call->setting_count; i++)
        if (setting_text(&call->settings[i]))
            json_object_set_new(settings, call->settings[i].param->name,
                                json_string(setting_text(&call->settings[i])));
    for (size_t i = 0; i < call->input_count; i++)
        json_array_append_new(inputs, json_pack("{ss}", "path", call->inputs[i]));
    for (size_t i = 0; i < PK_COUNT(call->tallies) && call->tallies[i].name; i++)
        json_object_set_new(counts, call->tallies[i].name, json_integer((json_int_t)call->tallies[i].count));
    return json_pack("{si ss ss so so so si sf}", "format", LOG_VERSION, "version", pk_version(), "command",
                     call->command->name, "settings", settings, "inputs", inputs, "counts", counts, "exit",
                     exit_status, "seconds", seconds);
}

static int append_json(const char *text, size_t size, void *line)
{
    pk_buffer_append(line, text, size);
    return 0;
}

pk_status append_step_log(const invocation *call, int exit_status, double seconds, pk_error *error)
{
    pk_buffer line = {0};
    json_t *step = describe_step(call, exit_status, seconds);
    line.failed |= json_dump_callback(step, append_json, &line, JSON_REAL_PRECISION(4)) != 0;
    json_decref(step);
    pk_buffer_char(&line, '\n');
    pk_status status = pk_buffer_status(&line, error);
    if (status == PK_OK) {
        /* One write in append mode, so that steps that run side by side do not mix their lines. */
        int file = open(call->shared.log, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0 || write(file, line.data, line.size) != (ssize_t)line.size)
            status = PK_FAIL(error, PK_ERROR_IO, "%s: %s", call->shared.log, strerror(errno));
        if (file >= 0)
            close(file);
    }
    pk_buffer_free(&line);
    return status;
}

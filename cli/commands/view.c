#include "messages.h"
#include "options.h"
#include "server/http.h"

#include <signal.h>
#include <stdio.h>

typedef struct settings {
    int port;
    pk_view_options view;
} settings;

static const pk_param PARAMS[] = {
    {"port", PK_PARAM_INTEGER, .offset = offsetof(settings, port), .min = 1, .max = 65535,
     .help = "The port to listen on. Without it, any free one is taken."},
    {"db", PK_PARAM_INPUT_FILE, .offset = offsetof(settings, view.database),
     .help = "The database: an SQLite file, or postgresql://USER@HOST/NAME. An input that is no file is then "
             "the id or the name of an entry there."},
    {"fragment-tol", PK_PARAM_TOLERANCE, .offset = offsetof(settings, view.fragment_tolerance),
     .help = "How far a peak may be from a fragment's m/z, and still be named after it. Without it, it is "
             "what the file of identifications says, or else 0.5Da."},
    {0},
};

/* 0 without a value. */
static int threads_of(const invocation *call)
{
    const setting *entry = find_setting(call, "threads");
    pk_param alone = *entry->param;
    alone.offset = 0;
    int threads = 0;
    pk_param_assign(&alone, entry->value, &threads, NULL);
    return threads;
}

static pk_status serve(const invocation *call, pk_view *view, pk_error *error)
{
    const settings *chosen = call->options;
    view_site site = {.view = view};
    view_server *server = NULL;
    sigset_t endings, before;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    /* The threads inherit the mask, which leaves these signals to sigwait. */
    pthread_sigmask(SIG_BLOCK, &endings, &before);
    pk_status status = pk_view_start(view, error);
    for (size_t i = 0; status == PK_OK && pk_view_warning(view, i); i++)
        report_warning(call, "%s", pk_view_warning(view, i));
    if (status == PK_OK)
        status = view_server_start(&site, chosen->port, &server, error);
    if (status == PK_OK && (puts(view_server_address(server)) < 0 || fflush(stdout) != 0))
        status = FAIL(error, PK_ERROR_IO, "cannot write the address to standard output");
    if (status == PK_OK) {
        report_note(call, "open that address in a browser; Ctrl-C ends the viewer");
        sigwait(&endings, &(int){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    view_server_stop(server);
    return status;
}

static int show_inputs(const invocation *call, pk_view *view)
{
    size_t count = call->input_count ? call->input_count : 1, opened = 0, sound = 0;
    int status = EXIT_DONE;
    pk_error error;
    for (size_t i = 0; i < count; i++) {
        if (pk_view_add(view, call->input_count ? call->inputs[i] : NULL, &error) == PK_OK)
            opened++;
        else
            status = report_error(call, &error);
    }
    if (!opened)
        return status;
    if (serve(call, view, &error) != PK_OK)
        return report_error(call, &error);
    for (size_t i = 0; i < opened; i++) {
        if (pk_view_stop(view, i, &error) == PK_OK)
            sound++;
        else
            report_error(call, &error);
    }
    return sound == count ? EXIT_DONE : sound ? EXIT_SOME_FAILED : EXIT_BAD_DATA;
}

static int run(invocation *call)
{
    pk_view_options *options = &((settings *)call->options)->view;
    if (!options->database && !call->input_count)
        return report_usage(call, "too few arguments; expected %s", call->command->operands);
    options->threads = threads_of(call);
    pk_view *view;
    pk_error error;
    if (pk_view_new(options, &view, &error) != PK_OK)
        return report_error(call, &error);
    int status = show_inputs(call, view);
    pk_view_free(view);
    return status;
}

const command VIEW_COMMAND = {
    .name = "view",
    .summary = "explore spectra, runs, features and identifications in a browser",
    .operands = "INPUT...",
    .description =
        "Prints the address of a page that shows the inputs, and serves it until you press Ctrl-C. Only this "
        "computer can reach the page, and only with the whole address. No network is needed.\n\n"
        "A feature map or a file of identifications is laid over the run that it records as its source, or "
        "else over that of its name or folder, or else over the run named before it. A folder that quantify "
        "wrote opens with its proteins, and brings its runs.",
    .example = "peakline view spectrum.txt\npeakline view run.mzML run.featureXML run.mzid\n"
               "peakline view results/\npeakline view --db lab.sqlite run1",
    .params = PARAMS,
    .options_size = sizeof(settings),
    .max_inputs = SIZE_MAX,
    .run = run,
};

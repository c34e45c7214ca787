#include "core/cpu.h"
#include "messages.h"
#include "options.h"
#include "run/content.h"
#include "run/files.h"
#include "server/http.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct settings {
    int port;
    const char *database;
    pk_tolerance fragment_tolerance;
} settings;

static const pk_param PARAMS[] = {
    {"port", PK_PARAM_INTEGER, .offset = offsetof(settings, port), .min = 1, .max = 65535,
     .help = "The port to listen on. Without it, any free one is taken."},
    {"db", PK_PARAM_INPUT_FILE, .offset = offsetof(settings, database),
     .help = "The database: an SQLite file, or postgresql://USER@HOST/NAME. An input that is no file is then "
             "the id or the "
             "name of an entry there."},
    {"fragment-tol", PK_PARAM_TOLERANCE, .offset = offsetof(settings, fragment_tolerance),
     .help = "How far a peak may be from a fragment's m/z, and still be named after it. Without it, it is "
             "what the file of "
             "identifications says, or else 0.5Da."},
    {0},
};

static int threads_of(const invocation *call)
{
    const setting *entry = find_setting(call, "threads");
    pk_param alone = *entry->param;
    alone.offset = 0;
    int threads = 0;
    pk_param_assign(&alone, entry->value, &threads, NULL);
    return threads ? threads : pk_cpu_count();
}

static pk_status open_file(const invocation *call, const char *path, view_input *input, pk_error *error)
{
    pk_content opened;
    pk_status status = pk_open_content(path, false, &opened, error);
    if (status != PK_OK) {
        pk_free_content(&opened);
        return status;
    }
    input->name = opened.name;
    input->holds_features = opened.kind == PK_CONTENT_FEATURES;
    input->holds_matches = opened.kind == PK_CONTENT_MATCHES;
    input->map = opened.map;
    input->matches = opened.matches;
    return opened.reader ? view_run_new(path, opened.reader, NULL, threads_of(call), &input->run, error)
                         : PK_OK;
}

/* `wanted` is NULL for the only entry. A run keeps its connection while it is being read. */
static pk_status open_entry(const invocation *call, const char *wanted, view_input *input, pk_error *error)
{
    static const pk_range ALL = {-INFINITY, INFINITY};
    pk_database *database;
    pk_database_entry entry;
    pk_reader *reader = NULL;
    PK_TRY(pk_database_open(((const settings *)call->options)->database, false, &database, error));
    pk_status status = pk_database_find(database, wanted, &entry, error);
    if (status == PK_OK)
        status = entry.is_map ? pk_database_read_map(database, entry.id, &input->map, error)
                              : pk_database_read_run(database, entry.id, ALL, ALL, &reader, error);
    if (status == PK_OK && reader)
        return view_run_new(input->name, reader, database, threads_of(call), &input->run, error);
    pk_database_close(database);
    input->holds_features = true;
    if (status != PK_OK)
        pk_feature_map_free(&input->map);
    return status;
}

static pk_status shelve(invocation *call, const char *name, view_shelf *shelf, pk_error *error)
{
    view_input input = {.name = name ? name : find_setting(call, "db")->text};
    PK_TRY(pk_short_name(&call->arena, input.name, &input.stem, error));
    bool is_entry = !name || (((const settings *)call->options)->database && strcmp(name, "-") != 0 &&
                              access(name, F_OK) != 0);
    PK_TRY((is_entry ? open_entry : open_file)(call, name, &input, error));
    return view_shelf_add(shelf, &input, error);
}

/* Files are read when they are first shown. A database is not kept waiting. */
static pk_status start_reading(const view_shelf *shelf, pk_error *error)
{
    for (size_t i = 0; i < shelf->file_count && shelf->files[i].spectra; i++) {
        view_run *spectra = shelf->files[i].spectra->run;
        if (!i || spectra->database)
            PK_TRY(view_run_start(spectra, error));
    }
    return PK_OK;
}

static pk_status serve(const invocation *call, view_shelf *shelf, pk_error *error)
{
    const settings *chosen = call->options;
    view_site site = {.shelf = shelf, .fragment_tolerance = chosen->fragment_tolerance};
    view_server *server = NULL;
    sigset_t endings, before;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    /* The threads inherit the mask, which leaves these signals to sigwait. */
    pthread_sigmask(SIG_BLOCK, &endings, &before);
    pk_status status = view_shelf_arrange(shelf, error);
    if (status == PK_OK)
        status = start_reading(shelf, error);
    if (status == PK_OK)
        status = view_server_start(&site, chosen->port, &server, error);
    if (status == PK_OK && (puts(view_server_address(server)) < 0 || fflush(stdout) != 0))
        status = PK_FAIL(error, PK_ERROR_IO, "cannot write the address to standard output");
    if (status == PK_OK) {
        report_note(call, "open that address in a browser; Ctrl-C ends the viewer");
        sigwait(&endings, &(int){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    view_server_stop(server);
    view_site_free(&site);
    return status;
}

/* Returns how many runs proved damaged. */
static size_t stop_reading(const invocation *call, const view_shelf *shelf)
{
    size_t damaged = 0;
    for (size_t i = 0; i < shelf->input_count; i++) {
        view_run *spectra = shelf->inputs[i].run;
        if (spectra)
            view_run_stop(spectra);
        if (spectra && spectra->problem.status != PK_OK)
            damaged += report_error(call, &spectra->problem) != EXIT_DONE;
    }
    return damaged;
}

static int run(invocation *call)
{
    const char *database = ((const settings *)call->options)->database;
    pk_error error;
    if (!database && !call->input_count)
        return report_usage(call, "too few arguments; expected %s", call->command->operands);
    view_shelf shelf = {0};
    size_t count = call->input_count ? call->input_count : 1;
    int status = EXIT_DONE;
    for (size_t i = 0; i < count; i++)
        if (shelve(call, call->input_count ? call->inputs[i] : NULL, &shelf, &error) != PK_OK)
            status = report_error(call, &error);
    if (shelf.input_count && serve(call, &shelf, &error) != PK_OK) {
        status = report_error(call, &error);
    } else if (shelf.input_count) {
        size_t sound = shelf.input_count - stop_reading(call, &shelf);
        status = sound == count ? EXIT_DONE : sound ? EXIT_SOME_FAILED : EXIT_BAD_DATA;
    }
    view_shelf_free(&shelf);
    return status;
}

const command VIEW_COMMAND = {
    .name = "view",
    .summary = "explore spectra, runs, features and identifications in a browser",
    .operands = "INPUT...",
    .description =
        "Prints the address of a page that shows the inputs, and serves it until you press Ctrl-C. Only this "
        "computer can reach the page, and only with the whole address. No network is needed.\n\n"
        "A feature map or a file of identifications is laid over the run of the same name, or else over the "
        "run named before it.",
    .example = "peakline view spectrum.txt\npeakline view run.mzML run.featureXML run.mzid\n"
               "peakline view --db lab.sqlite run1",
    .params = PARAMS,
    .options_size = sizeof(settings),
    .max_inputs = SIZE_MAX,
    .run = run,
};

#include "copy.h"
#include "files.h"
#include "io/db/database.h"
#include "messages.h"
#include "options.h"
#include "table_file.h"

#include <string.h>

typedef enum action { IMPORT, EXPORT, LIST } action;

typedef struct settings {
    selection wanted;
    const char *address, *name;
} settings;

static const pk_param PARAMS[] = {
    {"db", PK_PARAM_INPUT_FILE, .offset = offsetof(settings, address),
     .help = "The database: an SQLite file, or postgresql://USER@HOST/NAME. It is required."},
    {"name", PK_PARAM_TEXT, .offset = offsetof(settings, name),
     .help = "The name to import under, or of the entry to export. Without it, import takes the file's name "
             "less its extension."},
    SELECTION_PARAMS,
    {0},
};

static pk_status store(invocation *call, pk_database *database, const content *input, const char *name,
                       pk_error *error)
{
    if (input->kind == CONTENT_FEATURES) {
        PK_TRY(pk_database_write_map(database, name, input->name, &input->map, error));
        report_feature_loss(call, input);
        add_tally(call, "features", input->map.count);
        report_note(call, "%s: %zu feature%s read", input->name, input->map.count, plural(input->map.count));
        return PK_OK;
    }
    pk_writer *writer;
    pk_writer_options options = {.compression = (pk_compression)call->shared.compression,
                                 .run = pk_reader_run(input->reader)};
    PK_TRY(pk_database_write_run(database, name, &options, &writer, error));
    pk_status status = stream_into(call, &CHECKED_COPY, input->reader, writer, error);
    pk_writer_free(writer);
    return status;
}

/* Each file has a connection of its own: closing that undoes a failed import. */
static pk_status import_file(invocation *call, const char *path, bool *unreachable, pk_error *error)
{
    const settings *chosen = call->options;
    content input;
    pk_database *database = NULL;
    pk_buffer name = {0};
    append_stem(&name, path);
    pk_status status = open_content(path, false, &input, error);
    if (status == PK_OK)
        status = pk_buffer_status(&name, error);
    if (status == PK_OK && input.kind == CONTENT_MATCHES)
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: holds identifications; the database takes runs and feature maps", input.name);
    if (status == PK_OK) {
        status = pk_database_open(chosen->address, true, &database, error);
        *unreachable = status != PK_OK;
    }
    if (status == PK_OK)
        status = store(call, database, &input, chosen->name ? chosen->name : pk_buffer_string(&name), error);
    pk_database_close(database);
    free_content(&input);
    pk_buffer_free(&name);
    return status;
}

static int import_files(invocation *call)
{
    size_t failures = 0;
    for (size_t i = 1; i < call->input_count; i++) {
        pk_error error;
        bool unreachable = false;
        call->current_input = call->inputs[i];
        if (import_file(call, call->inputs[i], &unreachable, &error) == PK_OK)
            continue;
        int status = report_error(call, &error);
        if (status == EXIT_BAD_USAGE || unreachable || call->input_count == 2)
            return status;
        failures++;
    }
    if (!failures)
        return EXIT_DONE;
    add_tally(call, "failed_inputs", failures);
    report_note(call, "%zu of %zu inputs failed", failures, call->input_count - 1);
    return EXIT_SOME_FAILED;
}

static pk_status export_entry(invocation *call, pk_database *database, pk_error *error)
{
    const settings *chosen = call->options;
    const selection *wanted = &chosen->wanted;
    pk_database_entry entry;
    PK_TRY(pk_database_find(database, call->input_count > 1 ? call->inputs[1] : chosen->name, &entry, error));
    content stored = {entry.is_map ? CONTENT_FEATURES : CONTENT_SPECTRA, find_setting(call, "db")->text,
                      .format = "database"};
    pk_status status = entry.is_map ? pk_database_read_map(database, entry.id, &stored.map, error)
                                    : pk_database_read_run(database, entry.id, wanted->ms_level, wanted->rt,
                                                           &stored.reader, error);
    if (status == PK_OK)
        status = copy_content(call, &stored, wanted, call->shared.output, error);
    free_content(&stored);
    return status;
}

static pk_status list_entry(void *table, const pk_database_entry *entry, pk_error *error)
{
    table_integer(table, entry->id);
    table_text(table, entry->name);
    table_text(table, entry->is_map ? "features" : "run");
    table_integer(table, (int64_t)entry->count);
    table_text(table, entry->source);
    table_text(table, entry->imported);
    return table_end_row(table, error);
}

static pk_status list_entries(invocation *call, pk_database *database, pk_error *error)
{
    table_file table;
    pk_status status =
        table_open(&table, call->shared.output, call->shared.to, "id name kind count source imported", error);
    if (status == PK_OK)
        status = pk_database_list(database, list_entry, &table, error);
    if (status == PK_OK)
        status = table_commit(&table, error);
    table_free(&table);
    return status;
}

static bool applies(const invocation *call, const setting *entry, action chosen)
{
    const char *name = entry->param->name;
    if (entry->own && entry->param->offset < sizeof(selection))
        return chosen == EXPORT;
    if (strcmp(name, "name") == 0)
        return chosen == IMPORT || (chosen == EXPORT && call->input_count == 1);
    if (strcmp(name, "output") == 0 || strcmp(name, "to") == 0)
        return chosen != IMPORT;
    return chosen != LIST || strcmp(name, "compression") != 0;
}

static pk_status check_usage(const invocation *call, action *chosen, pk_error *error)
{
    const settings *given = call->options;
    const char *word = call->inputs[0];
    *chosen = strcmp(word, "import") == 0 ? IMPORT : strcmp(word, "export") == 0 ? EXPORT : LIST;
    size_t most = *chosen == IMPORT ? SIZE_MAX : *chosen == EXPORT ? 2 : 1;
    if (*chosen == LIST && strcmp(word, "list") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the first argument is '%s', but must be import, export or list", word);
    if (*chosen == IMPORT && call->input_count < 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "too few arguments; expected import INPUT...");
    if (call->input_count > most)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "unexpected argument '%s'", call->inputs[most]);
    if (!given->address)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--db is required");
    if (given->name && !*given->name)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--name: the name is empty");
    /* One INI file may serve all three actions. */
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->text && !entry->from_ini && !applies(call, entry, *chosen))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s has no meaning for %s%s", entry->param->name, word,
                           *chosen == EXPORT ? " beside an id or a name" : "");
    return PK_OK;
}

static int run(invocation *call)
{
    const char *address = ((const settings *)call->options)->address;
    action chosen;
    pk_error error;
    if (check_usage(call, &chosen, &error) != PK_OK)
        return report_error(call, &error);
    if (chosen == IMPORT)
        return import_files(call);
    call->current_input = find_setting(call, "db")->text;
    pk_database *database;
    pk_status status = pk_database_open(address, false, &database, &error);
    if (status == PK_OK)
        status = (chosen == EXPORT ? export_entry : list_entries)(call, database, &error);
    pk_database_close(database);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command DB_COMMAND = {
    .name = "db",
    .summary = "keep runs and feature maps in SQLite or PostgreSQL",
    .operands = "import INPUT... | export [ID|NAME] | list",
    .description =
        "Keeps runs and feature maps in a database. import stores each file whole or not at all, and makes "
        "the database if it is new. export writes an "
        "entry in any format, and takes the conditions of filter. list writes a table of the entries.\n\n"
        "PostgreSQL also takes its password from PGPASSWORD or ~/.pgpass, where other users cannot see it.",
    .example = "peakline db import run1.mzML run1.featureXML --db lab.sqlite\n"
               "peakline db list --db postgresql://reader@localhost/lab\n"
               "peakline db export 1 --db lab.sqlite --ms-level 2 -o tandem.mgf",
    .params = PARAMS,
    .options_size = sizeof(settings),
    .takes = TAKES_OUTPUT | TAKES_COMPRESSION,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

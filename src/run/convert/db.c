#include "io/db/database.h"
#include "io/table/table_writer.h"
#include "peakline/database.h"
#include "run/batch.h"
#include "run/convert/copy.h"
#include "run/files.h"
#include "run/job.h"
#include "run/messages.h"

#include <string.h>

typedef enum action { IMPORT, EXPORT, LIST } action;

typedef struct settings {
    pk_selection wanted;
    const char *address, *name;
} settings;

static const pk_param PARAMS[] = {
    {"db", PK_PARAM_INPUT_FILE, .offset = offsetof(settings, address),
     .help = "The database: an SQLite file, or postgresql://USER@HOST/NAME. It is required."},
    {"name", PK_PARAM_TEXT, .offset = offsetof(settings, name),
     .help = "The name to import under, or of the entry to export. Without it, import takes the file's name "
             "less its extension."},
    PK_SELECTION_PARAMS,
    {0},
};

static pk_status store(pk_job *job, pk_database *database, const pk_content *input, const char *name,
                       pk_error *error)
{
    if (input->kind == PK_CONTENT_FEATURES) {
        PK_TRY(pk_database_write_map(database, name, input->name, &input->map, error));
        pk_warn_of_feature_loss(job, input);
        pk_add_tally(job, "features", input->map.count);
        pk_job_note(job, "%s: %zu feature%s read", input->name, input->map.count,
                    pk_plural(input->map.count));
        return PK_OK;
    }
    pk_writer *writer;
    pk_writer_options options = {.compression = (pk_compression)job->shared.compression,
                                 .run = pk_reader_run(input->reader)};
    PK_TRY(pk_database_write_run(database, name, &options, &writer, error));
    pk_status status = pk_stream_into(job, &PK_CHECKED_COPY, input->reader, writer, error);
    pk_writer_free(writer);
    return status;
}

/* Each file has a connection of its own: closing that undoes a failed import. */
static pk_status import_file(pk_job *job, const char *path, bool *unreachable, pk_error *error)
{
    const settings *chosen = job->options;
    pk_content input;
    pk_database *database = NULL;
    pk_buffer name = {0};
    pk_append_stem(&name, path);
    pk_status status = pk_open_content(path, false, &input, error);
    if (status == PK_OK)
        status = pk_buffer_status(&name, error);
    if (status == PK_OK && input.kind == PK_CONTENT_MATCHES)
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: holds identifications; the database takes runs and feature maps", input.name);
    if (status == PK_OK) {
        status = pk_database_open(chosen->address, true, &database, error);
        *unreachable = status != PK_OK;
    }
    if (status == PK_OK)
        status = store(job, database, &input, chosen->name ? chosen->name : pk_buffer_string(&name), error);
    pk_database_close(database);
    pk_free_content(&input);
    pk_buffer_free(&name);
    return status;
}

static pk_status import_files(pk_job *job, pk_error *error)
{
    size_t failures = 0;
    for (size_t i = 1; i < job->input_count; i++) {
        bool unreachable = false;
        job->current_input = job->inputs[i];
        pk_status status = import_file(job, job->inputs[i], &unreachable, error);
        if (status != PK_OK && unreachable)
            return status;
        PK_TRY(pk_skip_failed_input(job, status, job->input_count - 1, &failures, error));
    }
    return pk_finish_batch(job, failures, job->input_count - 1, error);
}

static pk_status export_entry(pk_job *job, pk_database *database, pk_error *error)
{
    const settings *chosen = job->options;
    const pk_selection *wanted = &chosen->wanted;
    pk_database_entry entry;
    PK_TRY(pk_database_find(database, job->input_count > 1 ? job->inputs[1] : chosen->name, &entry, error));
    pk_content stored = {entry.is_map ? PK_CONTENT_FEATURES : PK_CONTENT_SPECTRA,
                         pk_find_setting(job, "db")->text, .format = "database"};
    pk_status status = entry.is_map ? pk_database_read_map(database, entry.id, &stored.map, error)
                                    : pk_database_read_run(database, entry.id, wanted->ms_level, wanted->rt,
                                                           &stored.reader, error);
    if (status == PK_OK)
        status = pk_copy_content(job, &stored, wanted, job->shared.output, error);
    pk_free_content(&stored);
    return status;
}

static const pk_heading COLUMNS[] = {PK_INTEGER_COLUMN("id"),
                                     PK_TEXT_COLUMN("name"),
                                     PK_TEXT_COLUMN("kind"),
                                     PK_INTEGER_COLUMN("count"),
                                     PK_TEXT_COLUMN("source"),
                                     PK_TEXT_COLUMN("imported"),
                                     {0}};

static pk_status list_entry(void *table, const pk_database_entry *entry, pk_error *error)
{
    pk_put_integer(table, entry->id);
    pk_put_text(table, entry->name);
    pk_put_text(table, entry->is_map ? "features" : "run");
    pk_put_integer(table, (int64_t)entry->count);
    pk_put_text(table, entry->source);
    pk_put_text(table, entry->imported);
    return pk_end_row(table, error);
}

static pk_status list_entries(pk_job *job, pk_database *database, pk_error *error)
{
    pk_table_writer table;
    pk_status status =
        pk_open_table(&table, pk_destination_of(job, job->shared.output), job->shared.to, COLUMNS, error);
    if (status == PK_OK)
        status = pk_database_list(database, list_entry, &table, error);
    if (status == PK_OK)
        status = pk_commit_table(&table, error);
    pk_free_table(&table);
    return status;
}

static bool applies(const pk_job *job, const pk_setting *entry, action chosen)
{
    const char *name = entry->param->name;
    if (entry->own && entry->param->offset < sizeof(pk_selection))
        return chosen == EXPORT;
    if (strcmp(name, "name") == 0)
        return chosen == IMPORT || (chosen == EXPORT && job->input_count == 1);
    if (strcmp(name, "output") == 0 || strcmp(name, "to") == 0)
        return chosen != IMPORT;
    return chosen != LIST || strcmp(name, "compression") != 0;
}

static pk_status check_usage(const pk_job *job, action *chosen, pk_error *error)
{
    const settings *given = job->options;
    const char *word = job->inputs[0];
    *chosen = strcmp(word, "import") == 0 ? IMPORT : strcmp(word, "export") == 0 ? EXPORT : LIST;
    size_t most = *chosen == IMPORT ? SIZE_MAX : *chosen == EXPORT ? 2 : 1;
    if (*chosen == LIST && strcmp(word, "list") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the first argument is '%s', but must be import, export or list", word);
    if (*chosen == IMPORT && job->input_count < 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "too few arguments; expected import INPUT...");
    if (job->input_count > most)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "unexpected argument '%s'", job->inputs[most]);
    if (!given->address)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`db` is required");
    if (given->name && !*given->name)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`name`: the name is empty");
    /* One INI file may serve all three actions. */
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->text && !entry->is_preset && !applies(job, entry, *chosen))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s` has no meaning for %s%s", entry->param->name, word,
                           *chosen == EXPORT ? " beside an id or a name" : "");
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const char *address = ((const settings *)job->options)->address;
    action chosen;
    PK_TRY(check_usage(job, &chosen, error));
    if (chosen == IMPORT) {
        PK_TRY(pk_check_writable(address, error));
        return import_files(job, error);
    }
    job->current_input = pk_find_setting(job, "db")->text;
    pk_database *database;
    pk_status status = pk_database_open(address, false, &database, error);
    if (status == PK_OK)
        status = (chosen == EXPORT ? export_entry : list_entries)(job, database, error);
    pk_database_close(database);
    return status;
}

const pk_stage *pk_db_stage(void)
{
    static const pk_stage STAGE = {
        .name = "db",
        .summary = "keep runs and feature maps in SQLite or PostgreSQL",
        .params = PARAMS,
        .options_size = sizeof(settings),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_COMPRESSION | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "mzML",
        .run = run,
    };
    return &STAGE;
}

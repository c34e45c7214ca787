/* Runs in the database. Each record is kept as its mzML element, so that nothing is lost, beside columns to
 * search by. */
#include "io/db/database.h"
#include "io/db/sql.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/write_format.h"

#include <math.h>

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    const pk_database *database = writer->state;
    PK_TRY(pk_record_decode(record, codec, error));
    pk_buffer_text(&record->encoded, record->is_chromatogram ? "<chromatogram" : "<spectrum");
    return pk_mzml_encode(&writer->options, database->header->root, record, codec, error);
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    pk_database *database = writer->state;
    const pk_spectrum *spectrum = &record->spectrum;
    size_t *count = record->is_chromatogram ? &database->chromatograms : &database->spectra;
    pk_sql_value values[] = {
        PK_INTEGER(database->entry),
        PK_INTEGER(record->is_chromatogram),
        PK_INTEGER((*count)++),
        PK_TEXT(pk_buffer_string(&spectrum->id)),
        PK_INTEGER(spectrum->ms_level),
        PK_REAL(spectrum->rt),
        PK_INTEGER(spectrum->polarity == PK_NEGATIVE ? -1 : spectrum->polarity == PK_POSITIVE),
        PK_REAL(spectrum->precursor.mz ? spectrum->precursor.mz : NAN),
        PK_INTEGER(spectrum->precursor.charge),
        PK_INTEGER(spectrum->count),
        PK_REAL(pk_summarise_points(spectrum).total),
        PK_TEXT(record->encoded.data)};
    return pk_sql_run(
        database, "INSERT INTO peakline_records VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
        values, PK_COUNT(values), error);
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    pk_database *database = writer->state;
    pk_xml_tree *header = database->header;
    pk_xml_node *run = pk_xml_child(header->root, "run"),
                *chromatograms = pk_xml_add(header, run, "chromatogramList", NULL);
    pk_xml_set_integer(header, pk_xml_child(run, "spectrumList"), "count", (int64_t)database->spectra);
    pk_xml_set_integer(header, chromatograms, "count", (int64_t)database->chromatograms);
    pk_xml_set(header, chromatograms, "defaultDataProcessingRef",
               writer->options.run->chromatogram_processing);
    pk_xml_write(&writer->text, header->root);
    if (header->failed || writer->text.failed)
        return PK_FAIL_MEMORY(error);
    return pk_database_commit_entry(database, database->spectra, writer->text.data, error);
}

static const pk_write_format WRITING = {"database",       .holds = ~0U, .passes_arrays = true,
                                        .encode = encode, .emit = emit, .finish = finish};

pk_status pk_database_write_run(pk_database *database, const char *name, const pk_writer_options *options,
                                pk_writer **writer, pk_error *error)
{
    pk_writer_options own = *options;
    own.format = &WRITING;
    pk_arena_reset(&database->arena);
    database->spectra = database->chromatograms = 0;
    database->header = PK_TAKE_ZEROED(&database->arena, pk_xml_tree, 1);
    if (!database->header)
        return PK_FAIL_MEMORY(error);
    database->header->arena = &database->arena;
    PK_TRY(pk_writer_create(&own, database, writer, error));
    pk_status status = pk_mzml_make_header(&(*writer)->options, database->header, error);
    if (status == PK_OK)
        status = pk_database_begin_entry(database, name, false, (*writer)->options.run->name, error);
    if (status != PK_OK) {
        pk_writer_free(*writer);
        *writer = NULL;
    }
    return status;
}

static pk_status read_header(pk_reader *reader, pk_error *error)
{
    pk_database *database = reader->state;
    PK_TRY(pk_sql_start(database, "SELECT header FROM peakline_entries WHERE id = $1 AND kind = 'run'",
                        (pk_sql_value[]){PK_INTEGER(database->entry)}, 1, error));
    pk_status status = pk_sql_next(database, error);
    if (status == PK_END)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: there is no such run", reader->run.name);
    PK_TRY(status);
    status = pk_xml_graft(&reader->tree, NULL, database->driver->text(database->state, 0), error);
    if (status != PK_OK) {
        pk_error_prefix(error, "%s: entry %lld", reader->run.name, (long long)database->entry);
        return status;
    }
    const pk_xml_node *chromatograms = pk_xml_find(reader->tree.root, "chromatogramList");
    reader->run.chromatogram_processing = pk_xml_get(chromatograms, "defaultDataProcessingRef");
    pk_read_count(pk_xml_get(chromatograms, "count"), "count", &reader->run.declared_chromatograms, NULL);
    return pk_mzml_read_header(reader, error);
}

/* An open end goes to the database as NULL. */
static double bound(double end)
{
    return isfinite(end) ? end : NAN;
}

#define AT_LEAST(column, bound) "(CAST(" bound " AS DOUBLE PRECISION) IS NULL OR " column " >= " bound ")"
#define AT_MOST(column, bound) "(CAST(" bound " AS DOUBLE PRECISION) IS NULL OR " column " <= " bound ")"

static pk_status open_run(pk_reader *reader, pk_error *error)
{
    pk_database *database = reader->state;
    PK_TRY(read_header(reader, error));
    reader->progress = -1;
    pk_sql_value values[] = {PK_INTEGER(database->entry), PK_REAL(bound(database->levels.low)),
                             PK_REAL(bound(database->levels.high)), PK_REAL(bound(database->times.low)),
                             PK_REAL(bound(database->times.high))};
    // clang-format off
    return pk_sql_start(database,
                        "SELECT is_chromatogram, position, mzml FROM peakline_records WHERE entry = $1 "
                        "AND (is_chromatogram = 1 OR " AT_LEAST("ms_level", "$2") " AND "
                        AT_MOST("ms_level", "$3") " AND " AT_LEAST("rt", "$4") " AND " AT_MOST("rt", "$5") ") "
                        "ORDER BY is_chromatogram, position",
                        values, PK_COUNT(values), error);
    // clang-format on
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_database *database = reader->state;
    PK_TRY(pk_sql_next(database, error));
    record->is_chromatogram = database->driver->integer(database->state, 0);
    int64_t position = database->driver->integer(database->state, 1);
    if (position < 0 || position > UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: entry %lld: a record's 'position' is %lld, where a count from 0 is expected",
                       database->name.data, (long long)database->entry, (long long)position);
    record->spectrum.index = (size_t)position;
    if (!record->is_chromatogram && reader->run.declared_spectra)
        reader->progress = (double)record->spectrum.index / (double)reader->run.declared_spectra;
    pk_buffer_text(&record->raw, database->driver->text(database->state, 2));
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_mzml_parse(reader, "UTF-8", record, codec, error);
}

static const pk_read_format READING = {"database", .open = open_run, cut, .parse = parse};

pk_status pk_database_read_run(pk_database *database, int64_t id, pk_range levels, pk_range times,
                               pk_reader **reader, pk_error *error)
{
    database->entry = id;
    database->levels = levels;
    database->times = times;
    return pk_reader_create(&READING, database, database->name.data, reader, error);
}

/* The targets for tables, sequences, feature maps, identifications and models. */
#include "target.h"

#include "identify/retention/model.h"
#include "io/fasta.h"
#include "io/features/map.h"
#include "io/features/sample_sheet.h"
#include "io/features/warp_file.h"
#include "io/matches/match_file.h"
#include "io/models/plate_model.h"
#include "io/table/peak_lists.h"
#include "io/table/table.h"
#include "run/quantify/prepared_run.h"

#include <math.h>
#include <string.h>

pk_status fuzz_table(const fuzz_input *input, pk_error *error)
{
    enum { MZ, CHARGE };
    static const pk_column COLUMNS[] = {{PK_MZ_NAMES, .required = true, .position = 1}, {.names = "charge"}};
    pk_table *table;
    pk_status status;
    PK_TRY(pk_table_open(input->path, COLUMNS, PK_COUNT(COLUMNS), &table, error));
    while ((status = pk_table_next(table, error)) == PK_OK) {
        double real;
        int64_t integer;
        pk_table_integer(table, CHARGE, &integer, NULL);
        REQUIRE(pk_table_real(table, MZ, &real, NULL) != PK_OK || isfinite(real));
        for (size_t place = 0; place < pk_table_width(table); place++)
            REQUIRE(!strchr(pk_table_heading(table, place), '\n') && pk_table_cell(table, place));
    }
    pk_table_close(table);
    return status;
}

pk_status fuzz_peak_lists(const fuzz_input *input, pk_error *error)
{
    pk_peak_lists lists = {0};
    pk_status status = pk_peak_lists_read(&input->path, 1, NULL, &lists, error);
    for (size_t i = 0; status == PK_OK && i < lists.count; i++)
        for (size_t k = 1; k < lists.lists[i].count; k++)
            REQUIRE(lists.lists[i].peaks[k - 1]->mz <= lists.lists[i].peaks[k]->mz);
    pk_peak_lists_free(&lists);
    return status;
}

pk_status fuzz_fasta(const fuzz_input *input, pk_error *error)
{
    pk_fasta fasta = {0};
    pk_status status = pk_fasta_read((const char *[]){input->path, NULL}, &fasta, error);
    for (size_t i = 0; status == PK_OK && i < fasta.count; i++) {
        const pk_protein *protein = &fasta.proteins[i];
        REQUIRE(strspn(protein->sequence, "ABCDEFGHIJKLMNOPQRSTUVWXYZ*") == protein->length);
        REQUIRE(!strchr(protein->name, '\t') && !strchr(protein->description, '\t'));
    }
    pk_fasta_free(&fasta);
    return status;
}

/* Dewarping reads the XML in a way of its own. */
static void dewarp(const fuzz_input *input)
{
    pk_warp warp = {0};
    pk_source *source = NULL;
    if (pk_polyline_add(&warp.rt, 0, 1, NULL) == PK_OK && pk_source_open(input->path, &source, NULL) == PK_OK)
        pk_warp_feature_xml(source, &warp, pk_to_file(input->output), NULL);
    pk_source_close(source);
    pk_warp_free(&warp);
}

pk_status fuzz_features(const fuzz_input *input, pk_error *error)
{
    pk_feature_map map = {0};
    pk_feature_format format = PK_FEATURES_UNKNOWN;
    pk_status status = pk_feature_map_read(input->path, &map, &format, error);
    for (size_t i = 0; status == PK_OK && i < map.count; i++)
        REQUIRE(isfinite(map.features[i].mz) && isfinite(map.features[i].rt) &&
                isfinite(map.features[i].intensity));
    if (status == PK_OK)
        pk_feature_map_write(&map, pk_to_file(input->output),
                             input->size % 2 ? PK_FEATURES_TSV : PK_FEATURES_XML, NULL);
    if (format == PK_FEATURES_XML || format == PK_FEATURES_CONSENSUS_XML)
        dewarp(input);
    pk_feature_map_free(&map);
    return status;
}

pk_status fuzz_pairs(const fuzz_input *input, pk_error *error)
{
    pk_pairs pairs = {0};
    pk_status status = pk_pairs_read(input->path, &pairs, error);
    REQUIRE(status != PK_OK || pairs.moving.count == pairs.reference.count);
    pk_pairs_free(&pairs);
    return status;
}

pk_status fuzz_warp(const fuzz_input *input, pk_error *error)
{
    pk_warp warp = {0};
    bool is_unfitted;
    pk_status status = pk_warp_read(input->path, &warp, &is_unfitted, error);
    for (size_t i = 1; status == PK_OK && !is_unfitted && i < warp.rt.count; i++)
        REQUIRE(warp.rt.from[i - 1] < warp.rt.from[i]);
    pk_warp_free(&warp);
    return status;
}

pk_status fuzz_matches(const fuzz_input *input, pk_error *error)
{
    pk_match_set set;
    pk_match_set_init(&set);
    pk_status status = pk_matches_read(input->path, &set, error);
    if (status == PK_OK)
        pk_matches_write(pk_to_file(input->output), PK_MATCHES_TSV + input->size % PK_MATCHES_MZTAB, &set,
                         NULL);
    pk_match_set_free(&set);
    return status;
}

pk_status fuzz_plate_models(const fuzz_input *input, pk_error *error)
{
    pk_model_file file = {0};
    pk_status status = pk_model_file_read(input->path, &file, error);
    for (size_t i = 0; status == PK_OK && i < file.count; i++)
        REQUIRE(pk_find_model(&file, file.models[i].spot) == &file.models[i]);
    pk_model_file_free(&file);
    return status;
}

pk_status fuzz_rt_model(const fuzz_input *input, pk_error *error)
{
    pk_rt_model model = {0};
    double rt;
    bool unseen;
    pk_status status = pk_rt_model_read(input->path, &model, error);
    if (status == PK_OK)
        status = pk_rt_predict(&model, "[Acetyl]-PEM[Oxidation]TIDEK", &rt, &unseen, error);
    pk_rt_model_free(&model);
    return status;
}

pk_status fuzz_sample_sheet(const fuzz_input *input, pk_error *error)
{
    pk_arena arena = {0};
    pk_sample_sheet sheet;
    pk_status status = pk_sample_sheet_read(input->path, &arena, &sheet, error);
    for (size_t i = 0; status == PK_OK && i < sheet.count; i++)
        REQUIRE(*sheet.rows[i].file && !*sheet.rows[i].fraction == !*sheet.rows[0].fraction);
    pk_arena_free(&arena);
    return status;
}

/* The last bytes are replaced by the right checksum, or no mutation would get past it. */
pk_status fuzz_prepared_run(const fuzz_input *input, pk_error *error)
{
    pk_buffer bytes = {0};
    size_t size = input->size < sizeof(uint64_t) ? 0 : input->size - sizeof(uint64_t);
    uint64_t checksum = pk_hash_bytes(input->bytes, size);
    pk_buffer_append(&bytes, input->bytes, size);
    pk_buffer_append(&bytes, &checksum, sizeof checksum);
    fuzz_write_file(input->folder, "input", bytes.data, bytes.size);
    pk_buffer_free(&bytes);
    pk_prepared_run run;
    pk_status status = pk_prepared_run_read(input->path, &run, error);
    for (size_t i = 0; status == PK_OK && i < run.matches.count; i++)
        REQUIRE(strlen(run.matches.matches[i].peptide) < input->size && run.matches.matches[i].features);
    pk_feature_map_free(&run.map);
    pk_match_set_free(&run.matches);
    return status;
}

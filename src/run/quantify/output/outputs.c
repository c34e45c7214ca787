#include "run/quantify/output/outputs.h"

#include "io/matches/match_file.h"
#include "run/files.h"
#include "run/kept.h"

static pk_status write_matches(const pk_job *job, const pk_quantitation *study, const char *path,
                               pk_error *error)
{
    return pk_matches_write(pk_destination_of(job, path), PK_MATCHES_TSV, &study->search.set, error);
}

static const struct {
    const char *name;
    pk_table_filler *tabulate; /* or else: */
    pk_quantitation_writer *write;
} OUTPUTS[] = {
    {"matches.tsv", .write = write_matches},
    {"ions.tsv", .tabulate = pk_tabulate_ions},
    {"origins.tsv", .tabulate = pk_tabulate_origins},
    {"transfers.tsv", .tabulate = pk_tabulate_transfers},
    {"places.tsv", .tabulate = pk_tabulate_places},
    {"warps.tsv", .tabulate = pk_tabulate_warps},
    {"peptides.tsv", .tabulate = pk_tabulate_peptides},
    {"proteins.tsv", .tabulate = pk_tabulate_proteins},
    {"runs.tsv", .tabulate = pk_tabulate_runs},
    {"msstats.csv", .tabulate = pk_tabulate_msstats},
    {"quantities.mzTab", .write = pk_write_quantities_mztab},
    {"report.html", .write = pk_write_quantify_report},
};

pk_status pk_path_in_folder(pk_job *job, const char *folder, const char *name, const char *ending,
                            const char **path, pk_error *error)
{
    pk_buffer text = {0};
    pk_buffer_printf(&text, "%s/%s%s", folder, name, ending);
    *path = text.failed ? NULL : pk_arena_keep(&job->arena, text.data);
    pk_buffer_free(&text);
    return *path ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_check_quantify_outputs(pk_job *job, pk_error *error)
{
    for (size_t i = 0; i < PK_COUNT(OUTPUTS); i++) {
        const char *path;
        PK_TRY(pk_path_in_folder(job, job->shared.out_dir, OUTPUTS[i].name, "", &path, error));
        PK_TRY(pk_check_not_an_input(job, path, error));
        PK_TRY(pk_check_not_guarded(job, path, error));
    }
    return pk_make_folder(job->shared.out_dir, error);
}

/* Under the names of their files. */
static pk_status keep_tables(pk_job *job, const pk_quantitation *study, pk_error *error)
{
    const char *path;
    PK_TRY(pk_keep_table(job, "matches", &path, error));
    PK_TRY(write_matches(job, study, path, error));
    for (size_t i = 0; i < PK_COUNT(OUTPUTS); i++) {
        const char *name;
        if (!OUTPUTS[i].tabulate)
            continue;
        PK_TRY(pk_short_name(&job->arena, OUTPUTS[i].name, &name, error));
        PK_TRY(pk_keep_table(job, name, &path, error));
        PK_TRY(pk_write_table(pk_destination_of(job, path), NULL, OUTPUTS[i].tabulate, study, error));
    }
    return PK_OK;
}

pk_status pk_write_quantitation(pk_job *job, const pk_quantitation *study, pk_error *error)
{
    for (size_t i = 0; i < PK_COUNT(OUTPUTS); i++) {
        const char *path;
        PK_TRY(pk_path_in_folder(job, job->shared.out_dir, OUTPUTS[i].name, "", &path, error));
        PK_TRY(OUTPUTS[i].write
                   ? OUTPUTS[i].write(job, study, path, error)
                   : pk_write_table(pk_destination_of(job, path), NULL, OUTPUTS[i].tabulate, study, error));
    }
    return job->keeps_result ? keep_tables(job, study, error) : PK_OK;
}

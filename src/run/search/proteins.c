#include "run/search/proteins.h"

#include "chem/peptides/decoy.h"
#include "io/fasta.h"
#include "run/messages.h"

#include <stdlib.h>

/* Decoys are counted one for one, so their number should be that of the targets to within this factor. */
static const double DECOY_BALANCE = 1.1;

static void warn_of_decoys(pk_job *job, const pk_search_plan *plan, const pk_sequence_db *database,
                           const bool *unpaired)
{
    size_t targets = database->count - database->decoy_count, lacking = 0, strays = 0, first_stray = 0;
    for (size_t i = 0; i < database->count; i++) {
        lacking += unpaired[i] && !database->entries[i].decoy;
        if (unpaired[i] && database->entries[i].decoy && !strays++)
            first_stray = i;
    }
    if (database->decoy_count == 0 && plan->decoy_tag)
        pk_job_warn(
            job,
            "%s: no protein's name starts or ends with '%s', so all count as targets and decoys are made",
            plan->fasta, plan->decoy_tag);
    if (database->decoy_count > 0 && lacking > 0)
        pk_job_warn(job, "%s: it has decoys, but none for %zu of its %zu targets, so those are made",
                    plan->fasta, lacking, targets);
    if ((double)(database->decoy_count + lacking) > DECOY_BALANCE * (double)targets && !strays)
        pk_job_warn(job,
                    "%s: %zu of %zu proteins are named as decoys, and q-values are right only with half; say "
                    "with `decoy-tag` how decoys are named",
                    plan->fasta, database->decoy_count, database->count);
    if (strays)
        pk_job_warn(job,
                    "%s: '%.60s' is named like a decoy and counts as one, but has no target (%zu such in "
                    "all); if it is a real protein, say with `decoy-tag` how decoys are named",
                    plan->fasta, pk_sequence_db_protein(database, first_stray).name, strays);
}

static pk_status complete_decoys(pk_job *job, const pk_search_plan *plan, pk_sequence_db *database,
                                 pk_error *error)
{
    bool *unpaired = pk_find_unpaired_proteins(database, plan->decoy_tag);
    if (!unpaired)
        return PK_FAIL_MEMORY(error);
    warn_of_decoys(job, plan, database, unpaired);
    pk_decoy_maker maker = pk_decoy_maker_for(plan->settings.digestion.enzyme, &plan->settings.rules);
    pk_status status = pk_sequence_db_add_decoys(database, unpaired, &maker, error);
    free(unpaired);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", plan->fasta);
    return status;
}

pk_status pk_read_search_proteins(pk_job *job, const pk_search_plan *plan, pk_search_proteins *proteins,
                                  pk_error *error)
{
    pk_sequence_db *database = &proteins->database;
    const char *const *paths = pk_listed_files(job, "fasta");
    while (paths[proteins->file_count])
        proteins->file_count++;
    if (!(proteins->file_ends = PK_TAKE_ZEROED(&job->arena, size_t, proteins->file_count)))
        return PK_FAIL_MEMORY(error);
    pk_fasta_reader *reader = NULL;
    pk_protein protein;
    pk_status status = pk_fasta_open_all(paths, &reader, error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &protein, error)) == PK_OK) {
        protein.decoy = plan->decoy_tag ? pk_is_decoy_name(protein.name, plan->decoy_tag) : protein.decoy;
        if ((status = pk_sequence_db_add(database, &protein, error)) != PK_OK)
            pk_error_prefix(error, "%s", plan->fasta);
        proteins->file_ends[proteins->file_count - 1 - pk_fasta_files_left(reader)] = database->count;
    }
    if (status == PK_END && pk_fasta_warning(reader))
        pk_job_warn(job, "%s", pk_fasta_warning(reader));
    pk_fasta_close(reader);
    if (status != PK_END)
        return status;
    return complete_decoys(job, plan, database, error);
}

/* The decoys that were made count for the files of their targets. */
void pk_record_protein_files(const pk_job *job, const pk_search_proteins *proteins, pk_match_set *set)
{
    if (proteins->file_count < 2)
        return;
    for (const char *const *path = pk_listed_files(job, "fasta"); *path; path++)
        set->failed |= pk_dictionary_add(&set->databases, *path) == PK_NO_ENTRY;
    for (size_t i = 0; i < proteins->database.count; i++) {
        size_t hit =
                   pk_dictionary_find(&set->accessions, pk_sequence_db_protein(&proteins->database, i).name),
               file = 0;
        while (proteins->file_ends[file] <= proteins->database.entries[i].origin)
            file++;
        if (hit != PK_NO_ENTRY)
            set->proteins[hit].database = file;
    }
}

#include "identify/tandem/sequence_db.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

static pk_status add(pk_sequence_db *database, const char *prefix, const pk_protein *protein, pk_error *error)
{
    if (database->residues.size + protein->length + 2 > UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "there are more than 4 billion residues, decoys included; split the proteins");
    if (!PK_RESERVE(database->entries, database->capacity, database->count + 1))
        return PK_FAIL_MEMORY(error);
    if (database->count == 0)
        pk_buffer_char(&database->residues, '*');
    database->entries[database->count] =
        (pk_protein_entry){database->residues.size, protein->length, database->names.size,
                           (uint32_t)database->count, protein->decoy};
    database->count++;
    database->decoy_count += protein->decoy;
    pk_buffer_append(&database->residues, protein->sequence, protein->length);
    pk_buffer_char(&database->residues, '*');
    pk_buffer_text(&database->names, prefix);
    pk_buffer_append(&database->names, protein->name, strlen(protein->name) + 1);
    pk_buffer_append(&database->names, protein->description, strlen(protein->description) + 1);
    PK_TRY(pk_buffer_status(&database->names, error));
    return pk_buffer_status(&database->residues, error);
}

pk_status pk_sequence_db_add(pk_sequence_db *database, const pk_protein *protein, pk_error *error)
{
    return add(database, "", protein, error);
}

pk_status pk_sequence_db_add_decoys(pk_sequence_db *database, const bool *unpaired,
                                    const pk_decoy_maker *maker, pk_error *error)
{
    size_t targets = database->count;
    /* With room for all, the targets stay where they are while they are copied. */
    if (!pk_buffer_room(&database->residues, database->residues.size) ||
        !pk_buffer_room(&database->names, database->names.size + targets * strlen(PK_DECOY_PREFIX)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < targets; i++) {
        pk_protein protein = pk_sequence_db_protein(database, i);
        if (protein.decoy || !unpaired[i])
            continue;
        protein.decoy = true;
        protein.description = "";
        PK_TRY(add(database, PK_DECOY_PREFIX, &protein, error));
        pk_protein_entry *made = &database->entries[database->count - 1];
        made->origin = (uint32_t)i;
        pk_make_decoy(database->residues.data + made->start, protein.length, maker);
    }
    return PK_OK;
}

pk_protein pk_sequence_db_protein(const pk_sequence_db *database, size_t index)
{
    const pk_protein_entry *entry = &database->entries[index];
    const char *name = database->names.data + entry->name;
    return (pk_protein){name, name + strlen(name) + 1, database->residues.data + entry->start, entry->length,
                        entry->decoy};
}

size_t pk_sequence_db_bytes(const pk_sequence_db *database)
{
    return database->residues.size + database->names.size + database->count * sizeof *database->entries;
}

void pk_sequence_db_free(pk_sequence_db *database)
{
    pk_buffer_free(&database->residues);
    pk_buffer_free(&database->names);
    free(database->entries);
    *database = (pk_sequence_db){0};
}

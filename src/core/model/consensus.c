#include "core/model/consensus.h"

#include <math.h>
#include <stdlib.h>

void pk_consensus_intensities(const pk_consensus *table, const pk_consensus_row *row, double *intensities)
{
    for (size_t map = 0; map < table->map_count; map++)
        intensities[map] = NAN;
    for (size_t i = row->first; i < row->first + row->count; i++)
        intensities[table->members[i].map] = pk_member_intensity(table, table->members[i]);
}

void pk_consensus_free(pk_consensus *table)
{
    free(table->rows);
    free(table->members);
    free(table->scale);
    free(table->intensities);
    free(table->totals);
    free(table->proteins);
    free(table->protein_intensities);
    *table = (pk_consensus){0};
}

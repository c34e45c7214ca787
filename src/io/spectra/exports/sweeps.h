/* Tells joined exports apart where only m/z shows the joint. A sweep is a run of rows whose m/z keeps its
 * direction. Two long sweeps over the same range are two spectra; anything else is an unsorted peak list.
 * That shows only at the end of the second, whose points then wait for the next record. */
#ifndef PK_IO_SPECTRA_EXPORTS_SWEEPS_H
#define PK_IO_SPECTRA_EXPORTS_SWEEPS_H

#include "io/spectra/exports/exports.h"

/* A shuffled list starts with two sweeps of five rows about once in ten thousand. Below a single header, a
 * peak list is more often sorted by ion series than joined, so there it takes the length of a
 * profile. */
enum { PK_MARKED_SWEEP = 2, PK_SWEEP_IN_DOUBT = 3, PK_SHORTEST_SWEEP = 5, PK_SWEEP_BELOW_HEADER = 200 };

/* A zeroed struct is ready for pk_sweeps_start. */
typedef struct pk_sweeps {
    pk_range steps;  /* from one m/z to the next: those that need not be shown to pk_sweeps_follow */
    size_t shortest; /* sweep that is a spectrum on no other evidence */
    size_t turn;     /* the first point of the second sweep; 0 before it */
    size_t turn_line;
    bool is_watching, is_unnamed, is_later, has_gap_at_turn, has_other_gaps;
    pk_buffer title, next_title;
    pk_spectrum next;
} pk_sweeps;

/* Begins a record, with the points that wait for it. Where a key or a time separates the rows, m/z does not.
 */
pk_status pk_sweeps_start(pk_sweeps *sweeps, const pk_exports *exports, bool by_mz, pk_record *record,
                          pk_error *error);
/* Before the point of the table's row is added. True if the record ends without it. */
bool pk_sweeps_follow(pk_sweeps *sweeps, const pk_table *table, double mz, pk_record *record);
/* Takes a second spectrum out of the record, if it holds one, and names the first. */
pk_status pk_sweeps_finish(pk_sweeps *sweeps, pk_exports *exports, pk_record *record, pk_error *error);
/* A whole record of the points that wait, after the last row of their export. */
pk_status pk_sweeps_take_last(pk_sweeps *sweeps, pk_exports *exports, pk_record *record, pk_error *error);
void pk_sweeps_free(pk_sweeps *sweeps);

#endif

/* What the writers of identification files share. */
#ifndef PK_IO_MATCHES_WRITING_H
#define PK_IO_MATCHES_WRITING_H

#include "chem/peptides/digest.h"
#include "chem/peptides/proforma.h"
#include "core/model/match_runs.h"
#include "io/table/table_writer.h"

/* Where a format demands a date, it gets this one, so that the same search gives the same bytes. */
#define PK_NO_DATE "1970-01-01T00:00:00"

/* A thousandth of a ppm, for masses. */
enum { PK_MATCH_DIGITS = 10 };

/* A failure sticks. Loops over matches end on it, through pk_writer_ok. */
typedef struct pk_match_writer {
    const pk_match_set *set;
    const char *name; /* of the output */
    pk_buffer text, scratch;
    pk_status status;
    pk_error *error;
    pk_output *output;
    pk_arena arena, peptide_arena;
    pk_proforma_scope scope;        /* what the format can say of a peptide */
    pk_mod_rules rules;             /* those of the search record that are known here */
    const pk_enzyme *enzyme;        /* NULL if it is not known here */
    size_t *grouped, grouped_count; /* from pk_match_set_grouped */
} pk_match_writer;

pk_status pk_run_match_writer(pk_destination to, void (*write)(pk_match_writer *writer),
                              const pk_match_set *set, pk_error *error);

/* Passes on the text that has piled up, and says whether all is well. */
bool pk_writer_ok(pk_match_writer *writer);
/* Parses the match's peptide. It lasts until the next call. */
bool pk_writer_peptide(pk_match_writer *writer, const pk_match *match, pk_sequence *sequence);

/* Appends the pattern, with %s for a string, %x for one to be escaped for XML, %t for one in a table's cell,
 * %u for a path in a URI, %d for an int, %z for a size_t, %c for a character and %r for a double, which may
 * be NAN. */
void pk_emit(pk_match_writer *writer, const char *pattern, ...);
/* The same for a pattern with one %r, which is left out if the value is NAN. */
void pk_emit_known(pk_match_writer *writer, const char *pattern, double value);
/* The accessions of a group's members, with a separator between them. It lasts until the next call. */
const char *pk_writer_group(pk_match_writer *writer, size_t group, char separator);
/* The end, in `grouped`, of the group that starts at `first`. */
size_t pk_writer_group_end(const pk_match_writer *writer, size_t first);

/* The m/z of the match's ion for a neutral mass, and the reverse; NAN without a charge. */
double pk_match_ion_mz(const pk_match *match, double mass);
double pk_match_measured_mass(const pk_match *match);
/* The native id, or "index=N" if there is none. It lasts until the next call. */
const char *pk_writer_spectrum_id(pk_match_writer *writer, const pk_match *match);

/* Whether Unimod has the modification, as far as is known here also for this site. Readers fail on others. */
bool pk_is_in_unimod(const pk_sequence *sequence, const pk_placed_mod *mod);
/* Whether the match has a scan number that its native id does not tell. */
bool pk_match_needs_scan(const pk_match *match);
bool pk_has_titles(const pk_match_set *set);
bool pk_has_site_probabilities(const pk_match_set *set);

typedef struct pk_cv_entry {
    const char *accession, *name;
} pk_cv_entry;

/* The search engine in the PSI-MS vocabulary; NULLs if it is not there. */
pk_cv_entry pk_engine_term(const pk_search_record *search);
/* A file's format by its extension. The vocabulary has no term for an unknown one, which passes as text. */
pk_cv_entry pk_spectra_format_term(const char *path);
/* The form of that file's native ids, going by one of them. */
pk_cv_entry pk_id_format_term(const char *path, const char *id);

pk_status pk_write_match_table(pk_destination to, const pk_match_set *set, pk_error *error);
void pk_write_mzidentml(pk_match_writer *writer);
void pk_write_pepxml(pk_match_writer *writer);
void pk_write_idxml(pk_match_writer *writer);
void pk_write_mztab(pk_match_writer *writer);
void pk_write_pin(pk_match_writer *writer);

#endif

/* What the readers of identification files share. */
#ifndef PK_IO_MATCHES_READING_H
#define PK_IO_MATCHES_READING_H

#include "chem/peptides/modification.h"
#include "core/model/match_runs.h"
#include "io/matches/scores.h"
#include "io/xml/xml_tree.h"

/* A failure sticks, so that a reader takes an element's values one after the other and checks once. */
typedef struct pk_match_reader {
    pk_match_set *set;
    pk_status status;
    pk_error *error;
    /* The spectrum whose matches are being read. */
    size_t run, spectrum;
    const char *native_id;
    int scan;
    size_t *spectra, run_count, run_capacity; /* how many each run has had so far */
    pk_dictionary ids;                        /* of those that may come again, after their run */
    size_t *positions, position_capacity;     /* for each of those */
    /* The parameters seen so far, and 1 + the one that gave each score of the last match. */
    pk_dictionary parameters;
    struct pk_known_parameter *known;
    size_t known_capacity, given_by[PK_SCORE_TYPE_COUNT];
    bool lower_is_better, lacks_ranks;
    bool average_masses; /* of modifications */
    bool states_decoys;  /* the file says of every match whether it is one, so names are no evidence */
    pk_buffer text;
    pk_arena scratch;
    /* The peptide that is being put together: its residues, and each site's tags, such as "[Oxidation]". */
    pk_buffer residues, unplaced;
    pk_buffer *tags;
    size_t tag_count, tag_capacity;
    struct pk_noted_place *places;
    size_t place_count, place_capacity;
} pk_match_reader;

void pk_match_reader_free(pk_match_reader *reader);
/* Records a data error, unless there is one already. */
void pk_reader_fail(pk_match_reader *reader, const char *format, ...) PK_PRINTF(2, 3);
/* Names something of the file that a pk_match_set has no place for. */
void pk_reader_leave_out(pk_match_reader *reader, const char *name);
/* Adds a sentence to the set's doubts, once. */
void pk_reader_doubt(pk_match_reader *reader, const char *format, ...) PK_PRINTF(2, 3);

/* An empty text gives NAN or 0. `what` names the value in an error. */
double pk_reader_real(pk_match_reader *reader, const char *what, const char *text);
int pk_reader_integer(pk_match_reader *reader, const char *what, const char *text);
double pk_real_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name);
int pk_integer_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name);
bool pk_is_true(const char *text);
/* A flanking residue, as pk_evidence holds it. */
char pk_flank(const char *text);

/* Goes on to a spectrum of the reader's run. Its position is what an id such as "index=7" states, or else the
 * count of the run's spectra so far. One whose `key` has come before in this run is the same; "" is no key.
 */
void pk_reader_spectrum(pk_match_reader *reader, const char *native_id, const char *key);
/* Adds a match to that spectrum, or gives NULL. */
pk_match *pk_reader_add_match(pk_match_reader *reader);
/* Stores the value in the last match added if it is one of its scores, and otherwise leaves it out by name.
 * Either of `accession` and `name` may be "". */
void pk_reader_score(pk_match_reader *reader, const char *accession, const char *name, const char *value);
/* Sets a text of the search record, and says so if an earlier run had another. */
void pk_reader_setting(pk_match_reader *reader, const char **setting, const char *text);
/* For a file that lists matches by protein. The places are noted, and given to the matches together, which
 * must not be reordered until then. */
void pk_reader_note_place(pk_match_reader *reader, const pk_match *match, const char *accession,
                          pk_evidence place);
void pk_reader_give_places(pk_match_reader *reader);
/* Puts the proteins of a list such as "P1;P2" into a group. */
void pk_reader_group(pk_match_reader *reader, const char *accessions, int group, double q_value);
/* Adds a rule such as "Oxidation" on "M" to the search record. `name` may be "", and `mass` NAN. */
void pk_reader_rule(pk_match_reader *reader, const char *name, double mass, const char *site, bool fixed);

/* The rules of the record whose masses are known here. */
void pk_known_rules(const pk_search_record *search, pk_mod_rules *rules, pk_buffer *scratch);
/* Notes the enzyme under our name for it, where it has one. */
void pk_reader_enzyme(pk_match_reader *reader, const char *name);
/* Copies the next item of a list to `item` and moves on; false after the last. */
bool pk_next_item(const char **list, const char *separators, pk_buffer *item);

/* Putting a ProForma peptide together. Site 0 is the N terminus, and length + 1 the C terminus. A
 * modification keeps its name if that is known here or its mass is NAN; else it is named by its mass. */
void pk_peptide_text_begin(pk_match_reader *reader, const char *residues);
void pk_peptide_text_modify(pk_match_reader *reader, long site, const char *name, double mass);
/* The residue at a site, or 'n' or 'c'. */
char pk_peptide_text_site(const pk_match_reader *reader, long site);
/* For programs that write a modification of a terminus on the residue there. */
void pk_peptide_text_modify_loosely(pk_match_reader *reader, long site, const char *name, double mass);
/* Adds a label such as "#g1" to the site's last modification, or with `alone` as a tag of its own. */
void pk_peptide_text_label(pk_match_reader *reader, long site, const char *label, bool alone);
void pk_peptide_text_modify_somewhere(pk_match_reader *reader, const char *name, double mass);
/* Puts a rule of the search record, such as "Carbamidomethyl (C)", on up to `count` of its unmodified sites.
 */
void pk_peptide_text_place(pk_match_reader *reader, const char *rule, double mass, pk_evidence place,
                           size_t count);
const char *pk_peptide_text_finish(pk_match_reader *reader);
/* The neutral mass of a ProForma peptide; NAN if it is not known. */
double pk_peptide_text_mass(pk_match_reader *reader, const char *peptide);

/* An element that a reader wants: `whole` with all that is inside it, else with its attributes alone. */
typedef struct pk_xml_record {
    const char *name;
    bool whole;
    void (*take)(pk_match_reader *reader, const pk_xml_node *node);
} pk_xml_record;

/* Streams the document; `records` ends with {0}. */
pk_status pk_read_records(pk_source *source, const pk_xml_record *records, pk_match_reader *reader);

/* The readers, and the last step of each, which frees the reader. */
pk_status pk_read_match_table(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_mzidentml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_pepxml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_idxml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_mztab(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_mascot(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_xtandem(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_reader_finish(pk_match_reader *reader, pk_status status);

#endif

/* What the readers of identification files share. */
#ifndef PK_IO_MATCHES_READING_H
#define PK_IO_MATCHES_READING_H

#include "chem/peptides/modification.h"
#include "core/model/match.h"
#include "io/xml/xml_tree.h"

/* A failure sticks, so that a reader takes an element's values one after the other and checks once. */
typedef struct pk_match_reader {
    pk_match_set *set;
    pk_status status;
    pk_error *error;
    size_t spectra; /* seen so far */
    int runs;
    bool lower_is_better;
    bool states_decoys; /* the file says of every match whether it is one, so names are no evidence */
    pk_buffer text;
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
/* Counts a run, and fails on the second. */
void pk_reader_count_run(pk_match_reader *reader);

/* An empty text gives NAN or 0. `what` names the value in an error. */
double pk_reader_real(pk_match_reader *reader, const char *what, const char *text);
int pk_reader_integer(pk_match_reader *reader, const char *what, const char *text);
double pk_real_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name);
int pk_integer_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name);
bool pk_is_true(const char *text);
/* A flanking residue, as pk_evidence holds it. */
char pk_flank(const char *text);

/* Gives the match its native id, which must last, and the position that an id such as "index=7" states, or
 * else the count of spectra seen. */
void pk_reader_spectrum(const pk_match_reader *reader, pk_match *match, const char *native_id);
/* Stores the value if `name` is ours, the vocabulary's or an engine's for one of a match's scores. */
void pk_reader_score(pk_match_reader *reader, pk_match *match, const char *name, const char *value);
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
void pk_peptide_text_modify_somewhere(pk_match_reader *reader, const char *name, double mass);
/* Puts a rule of the search record, such as "Carbamidomethyl (C)", on up to `count` of its unmodified sites.
 */
void pk_peptide_text_place(pk_match_reader *reader, const char *rule, double mass, pk_evidence place,
                           size_t count);
const char *pk_peptide_text_finish(pk_match_reader *reader);

/* An element that a reader wants: `whole` with all that is inside it, else with its attributes alone. */
typedef struct pk_xml_record {
    const char *name;
    bool whole;
    void (*take)(pk_match_reader *reader, const pk_xml_node *node);
} pk_xml_record;

/* Streams the document; `records` ends with {0}. */
pk_status pk_read_records(pk_source *source, const pk_xml_record *records, pk_match_reader *reader);

/* The readers, and the last step of each: it transforms scores so that higher is better, and marks decoys. */
pk_status pk_read_match_table(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_mzidentml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_pepxml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_idxml(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_mascot(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_read_xtandem(pk_source *source, pk_match_set *set, pk_error *error);
pk_status pk_reader_finish(pk_match_reader *reader, pk_status status);

#endif

/* mzTab 1.0, as a summary. A sample is an assay, and a condition a study variable. */
#include "core/name_list.h"
#include "io/features/formats.h"
#include "io/features/mztab_cells.h"
#include "io/matches/locations.h"
#include "io/matches/mztab/mztab_mods.h"
#include "run/quantify/output/outputs.h"

#include <math.h>
#include <string.h>

typedef struct mztab {
    const pk_quantitation *study;
    pk_text_output out;
    pk_dictionary conditions;
    size_t *condition_of; /* each sample */
    double *values;       /* one for each sample */
    pk_buffer names;
    pk_arena arena;
} mztab;

static void append_text(pk_buffer *text, const char *words)
{
    pk_mztab_words(text, words, strlen(words), ';');
}

/* A sample that was fractionated has several runs. */
static void append_assay(pk_buffer *text, const pk_quantitation *study, size_t sample)
{
    size_t channel = 0, count = 0;
    pk_buffer_printf(text, "MTD\tassay[%zu]-ms_run_ref\t", sample + 1);
    for (size_t i = 0; i < study->run_count; i++)
        for (size_t k = 0; k < study->channel_count; k++)
            if (study->runs[i].samples[k] == sample) {
                pk_buffer_printf(text, "%sms_run[%zu]", count++ ? ", " : "", i + 1);
                channel = k;
            }
    pk_buffer_printf(text, "\nMTD\tassay[%zu]-quantification_reagent\t", sample + 1);
    if (study->channels)
        pk_buffer_printf(text, "[, , \"%s\", ]\n", study->channels[channel]);
    else
        pk_buffer_text(text, PK_MZTAB_UNLABELED "\n");
}

static void append_condition(mztab *self, size_t number)
{
    pk_buffer *text = &self->out.text;
    pk_buffer_printf(text, "MTD\tstudy_variable[%zu]-assay_refs\t", number + 1);
    for (size_t i = 0, count = 0; i < self->study->sample_count; i++)
        if (self->condition_of[i] == number)
            pk_buffer_printf(text, "%sassay[%zu]", count++ ? ", " : "", i + 1);
    pk_buffer_printf(text, "\nMTD\tstudy_variable[%zu]-description", number + 1);
    append_text(text, pk_dictionary_word(&self->conditions, number));
    pk_buffer_char(text, '\n');
}

static void append_metadata(mztab *self)
{
    const pk_quantitation *study = self->study;
    pk_buffer *text = &self->out.text;
    pk_buffer_printf(text,
                     "MTD\tmzTab-version\t1.0.0\nMTD\tmzTab-mode\tSummary\nMTD\tmzTab-type\tQuantification\n"
                     "MTD\tdescription\tProtein groups by MaxLFQ, and their ions, normalised\n"
                     "MTD\tsoftware[1]\t[MS, MS:1000799, custom unreleased software tool, peakline %s]\n"
                     "MTD\tprotein_search_engine_score[1]\t[MS, MS:1002373, protein group-level q-value, ]\n"
                     "MTD\tpeptide_search_engine_score[1]\t[MS, MS:1002354, PSM-level q-value, ]\n",
                     pk_version());
    pk_mztab_searched_mods(text, &study->search.set, study->search.run_count > 0);
    pk_buffer_printf(text, "MTD\tquantification_method\t%s\n",
                     study->is_isobaric ? "[MS, MS:1002009, isobaric label quantitation analysis, ]"
                     : study->channels  ? "[MS, MS:1002018, MS1 label-based analysis, ]"
                                        : "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]");
    pk_buffer_text(text, "MTD\tprotein-quantification_unit\t" PK_MZTAB_RELATIVE "\n");
    pk_buffer_text(text, "MTD\tpeptide-quantification_unit\t" PK_MZTAB_RELATIVE "\n");
    for (size_t i = 0; i < study->run_count; i++) {
        pk_buffer_printf(text, "MTD\tms_run[%zu]-location\t", i + 1);
        pk_buffer_url(text, study->runs[i].path);
        pk_buffer_char(text, '\n');
    }
    for (size_t i = 0; i < study->sample_count; i++)
        append_assay(text, study, i);
    for (size_t i = 0; i < self->conditions.count; i++)
        append_condition(self, i);
}

/* Each sample's value, and each condition's mean, standard deviation and standard error. */
static void append_abundances(mztab *self, const double *values)
{
    pk_buffer *text = &self->out.text;
    for (size_t i = 0; i < self->study->sample_count; i++)
        pk_mztab_real(text, values[i], PK_INTENSITY_DIGITS);
    for (size_t condition = 0; condition < self->conditions.count; condition++) {
        double count = 0, mean = 0, squares = 0;
        for (size_t i = 0; i < self->study->sample_count; i++)
            if (self->condition_of[i] == condition && !isnan(values[i])) {
                double off = values[i] - mean;
                mean += off / ++count;
                squares += off * (values[i] - mean);
            }
        double deviation = count > 1 ? sqrt(squares / (count - 1)) : NAN;
        pk_mztab_real(text, count > 0 ? mean : NAN, PK_INTENSITY_DIGITS);
        pk_mztab_real(text, deviation, PK_INTENSITY_DIGITS);
        pk_mztab_real(text, deviation / sqrt(count), PK_INTENSITY_DIGITS);
    }
}

static void append_protein(mztab *self, size_t number)
{
    const pk_quantitation *study = self->study;
    const pk_protein_hit *leader = pk_leader_of_group(study, number);
    pk_buffer *text = &self->out.text;
    pk_buffer_restart(&self->names);
    pk_buffer_group(&self->names, study, number);
    const char *others = strchr(pk_buffer_string(&self->names), ';');
    pk_buffer_text(text, "PRT");
    append_text(text, leader->accession);
    append_text(text, leader->description);
    pk_buffer_text(text, "\tnull\tnull");
    append_text(text, study->search.set.search.database);
    pk_buffer_text(text, "\tnull\tnull");
    pk_mztab_real(text, leader->q_value, PK_QUALITY_DECIMALS);
    pk_mztab_words(text, others ? others + 1 : "", others ? strlen(others + 1) : 0, ',');
    pk_buffer_text(text, "\tnull");
    append_abundances(self, study->groups[number].intensity);
    pk_buffer_char(text, '\n');
}

static void append_ion(mztab *self, size_t number)
{
    const pk_quantitation *study = self->study;
    const pk_quantified_ion *ion = &study->ions[number];
    const pk_quantified_peptide *peptide = &study->peptides[ion->peptide];
    const pk_protein_hit *first = peptide->group != PK_NONE ? pk_leader_of_group(study, peptide->group)
                                  : ion->match->evidence_count
                                      ? pk_match_protein(&study->search.set, ion->match, 0)
                                      : NULL;
    pk_buffer_restart(&self->names);
    pk_buffer_listed_name(&self->names, first ? first->accession : "");
    pk_buffer_text(&self->names, ion->match->evidence_count > 1 ? ";" : "");
    pk_arena_mark mark = pk_arena_save(&self->arena);
    pk_mztab_ion(&self->out.text,
                 &(pk_consensus_row){ion->mz, ion->rt, .charge = ion->charge, .peptide = ion->match->peptide,
                                     .proteins = pk_buffer_string(&self->names),
                                     .q_value = ion->match->q_value},
                 &self->arena);
    pk_arena_restore(&self->arena, mark);
    for (size_t i = 0; i < study->sample_count; i++)
        self->values[i] = pk_normalised_intensity(study, number, i);
    append_abundances(self, self->values);
    append_text(&self->out.text, ion->match->peptide);
    pk_buffer_char(&self->out.text, '\n');
}

static void append_sections(mztab *self)
{
    const pk_quantitation *study = self->study;
    pk_buffer *text = &self->out.text;
    append_metadata(self);
    pk_buffer_text(text, PK_MZTAB_PROTEIN_HEADINGS);
    pk_mztab_abundance_headings(text, "protein", study->sample_count, self->conditions.count);
    pk_buffer_char(text, '\n');
    for (size_t i = 0; i < study->group_count; i++) {
        append_protein(self, i);
        pk_text_output_drain(&self->out);
    }
    pk_buffer_text(text, PK_MZTAB_PEPTIDE_HEADINGS);
    pk_mztab_abundance_headings(text, "peptide", study->sample_count, self->conditions.count);
    pk_buffer_text(text, "\topt_global_proforma\n");
    for (size_t i = 0; i < study->ion_count; i++) {
        if (study->ions[i].match)
            append_ion(self, i);
        pk_text_output_drain(&self->out);
    }
}

pk_status pk_write_quantities_mztab(const pk_job *job, const pk_quantitation *study, const char *path,
                                    pk_error *error)
{
    mztab self = {study, .out = pk_text_output_open(pk_destination_of(job, path), error)};
    self.condition_of = PK_TAKE(&self.arena, size_t, study->sample_count);
    self.values = PK_TAKE(&self.arena, double, study->sample_count);
    bool ok = self.condition_of && self.values;
    for (size_t i = 0; ok && i < study->sample_count; i++)
        ok = (self.condition_of[i] = pk_dictionary_add(&self.conditions, study->samples[i].condition)) !=
             PK_NO_ENTRY;
    if (ok)
        append_sections(&self);
    self.out.text.failed |= !ok || self.names.failed;
    pk_dictionary_free(&self.conditions);
    pk_buffer_free(&self.names);
    pk_arena_free(&self.arena);
    return pk_text_output_close(&self.out);
}

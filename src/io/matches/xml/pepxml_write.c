/* pepXML 1.22 (Trans-Proteomic Pipeline). */
#include "chem/peptides/amino_acids.h"
#include "io/matches/scores.h"
#include "io/matches/writing.h"
#include "io/matches/xml/pepxml.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void write_enzyme(pk_match_writer *writer, const pk_enzyme *enzyme)
{
    const char *sides[] = {enzyme->after, enzyme->before};
    bool everywhere = pk_cuts_everywhere(enzyme);
    pk_emit(writer, "<sample_enzyme name=\"%x\"%s>", enzyme->term,
            everywhere ? " fidelity=\"nonspecific\"" : "");
    for (size_t side = 0; side < PK_COUNT(sides) && !everywhere; side++) {
        if (!*sides[side])
            continue;
        pk_emit(writer, "<specificity sense=\"%c\" cut=\"", side ? 'N' : 'C');
        for (const char *letter = sides[side]; *letter; letter++)
            if (pk_residue_mass(*letter) > 0)
                pk_emit(writer, "%c", *letter);
        pk_emit(writer, "\" no_cut=\"%s\"/>", side ? "" : enzyme->blocked_by);
    }
    pk_emit(writer, "</sample_enzyme>\n");
}

static void write_rule(pk_match_writer *writer, const pk_mod_rule *rule)
{
    bool n_terminal = pk_is_n_terminal(rule->position);
    double mass = rule->modification.mass;
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        if (rule->residues == PK_ANY_RESIDUE)
            pk_emit(writer, "<terminal_modification terminus=\"%c\" mass=\"%r\"", n_terminal ? 'n' : 'c',
                    mass + (n_terminal ? PK_PEPXML_N_TERM : PK_PEPXML_C_TERM));
        else if (rule->residues & PK_RESIDUE_BIT(letter))
            pk_emit(writer, "<aminoacid_modification aminoacid=\"%c\" mass=\"%r\"", letter,
                    mass + pk_residue_mass((char)letter));
        else
            continue;
        if (rule->position != PK_ON_RESIDUE && rule->residues != PK_ANY_RESIDUE)
            pk_emit(writer, " peptide_terminus=\"%c\"", n_terminal ? 'n' : 'c');
        /* For a terminus this says yes or no, but for a residue it says which end. */
        if (rule->residues == PK_ANY_RESIDUE)
            pk_emit(writer, " protein_terminus=\"%c\"", rule->position >= PK_ON_PROTEIN_N_TERM ? 'Y' : 'N');
        else if (rule->position >= PK_ON_PROTEIN_N_TERM)
            pk_emit(writer, " protein_terminus=\"%c\"", n_terminal ? 'n' : 'c');
        pk_emit(writer, " massdiff=\"%r\" variable=\"%c\" description=\"%x\"/>\n", mass,
                rule->fixed ? 'N' : 'Y', rule->modification.name);
        if (rule->residues == PK_ANY_RESIDUE)
            return;
    }
}

static void write_tolerance(pk_match_writer *writer, const char *name, pk_tolerance tolerance)
{
    if (tolerance.value > 0)
        pk_emit(writer, "<parameter name=\"%s\" value=\"%r%s\"/>\n", name, tolerance.value,
                tolerance.unit == PK_PPM ? "ppm" : "Da");
}

/* The schema has a closed list of engines. For any other, a name stands in whose scores no reader presumes to
 * know, and a parameter gives the true one. */
static const char *listed_engine(const char *engine)
{
    static const char *const NAMES[][2] = {
        {"comet", "Comet"}, {"tandem", "X! Tandem"}, {"mascot", "MASCOT"},      {"sequest", "SEQUEST"},
        {"omssa", "OMSSA"}, {"ms-gf", "MS-GF+"},     {"myrimatch", "MyriMatch"}};
    for (size_t i = 0; i < PK_COUNT(NAMES); i++)
        if (strcasestr(engine, NAMES[i][0]))
            return NAMES[i][1];
    return "YABSE";
}

/* `base` is the path of the spectra without `extension`. */
static void write_summary(pk_match_writer *writer, const char *base, const char *extension)
{
    const pk_search_record *search = &writer->set->search;
    pk_emit(writer, "<msms_run_summary base_name=\"%x\" raw_data_type=\"raw\" raw_data=\"%x\">\n", base,
            extension);
    if (writer->enzyme)
        write_enzyme(writer, writer->enzyme);
    else /* OpenMS fails without an enzyme, and this one claims least. */
        pk_emit(writer, "<sample_enzyme name=\"unspecific cleavage\" fidelity=\"nonspecific\"/>\n");
    pk_emit(writer,
            "<search_summary base_name=\"%x\" search_engine=\"%x\" search_engine_version=\"%x\" "
            "precursor_mass_type=\"monoisotopic\" fragment_mass_type=\"monoisotopic\" search_id=\"1\">\n"
            "<search_database local_path=\"%x\" type=\"AA\"/>\n",
            base, listed_engine(search->engine), search->version, search->database);
    if (writer->enzyme)
        pk_emit(writer,
                "<enzymatic_search_constraint enzyme=\"%x\" max_num_internal_cleavages=\"%d\" "
                "min_number_termini=\"%d\"/>\n",
                writer->enzyme->term, abs(search->missed_cleavages), search->semi_specific ? 1 : 2);
    for (int terminal = 0; terminal <= 1; terminal++)
        for (int i = 0; i < writer->rules.count; i++)
            if ((writer->rules.rules[i].residues == PK_ANY_RESIDUE) == terminal)
                write_rule(writer, &writer->rules.rules[i]);
    pk_emit(writer, "<parameter name=\"true_search_engine\" value=\"%x\"/>\n", search->engine);
    write_tolerance(writer, "precursor-tol", search->precursor_tolerance);
    write_tolerance(writer, "fragment-tol", search->fragment_tolerance);
    pk_emit(writer, "</search_summary>\n");
}

static double mass_at(const pk_sequence *sequence, size_t site)
{
    double mass = 0;
    for (size_t i = 0; i < sequence->mod_count; i++)
        mass += sequence->mods[i].site == site ? sequence->mods[i].modification.mass : 0;
    return mass;
}

static void write_modifications(pk_match_writer *writer, pk_sequence *sequence)
{
    for (pk_placed_mod *mod = sequence->mods; mod < sequence->mods + sequence->mod_count; mod++) {
        size_t end = mod->site == 0 ? 1 : sequence->length;
        if ((mod->site == 0 || mod->site > sequence->length) && mass_at(sequence, end) == 0 &&
            pk_pepxml_puts_on_residue(&writer->rules, mod->site == 0, sequence->residues[end - 1],
                                      mod->modification.mass))
            mod->site = end;
    }
    double n_terminal = mass_at(sequence, 0), c_terminal = mass_at(sequence, sequence->length + 1);
    pk_emit(writer, "<modification_info");
    pk_emit_known(writer, " mod_nterm_mass=\"%r\"", n_terminal != 0 ? n_terminal + PK_PEPXML_N_TERM : NAN);
    pk_emit_known(writer, " mod_cterm_mass=\"%r\"", c_terminal != 0 ? c_terminal + PK_PEPXML_C_TERM : NAN);
    pk_emit(writer, ">");
    for (size_t site = 1; site <= sequence->length; site++)
        if (mass_at(sequence, site) != 0)
            pk_emit(writer, "<mod_aminoacid_mass position=\"%z\" mass=\"%r\"/>", site,
                    mass_at(sequence, site) + pk_residue_mass(sequence->residues[site - 1]));
    pk_emit(writer, "</modification_info>\n");
}

static void write_protein(pk_match_writer *writer, const pk_match *match, size_t i)
{
    const pk_evidence *place = &writer->set->evidence[match->first_evidence + i];
    const pk_protein_hit *protein = &writer->set->proteins[place->protein];
    pk_emit(writer, " protein=\"%x\"", protein->accession);
    if (*protein->description)
        pk_emit(writer, " protein_descr=\"%x\"", protein->description);
    if (place->before && place->after)
        pk_emit(writer, " peptide_prev_aa=\"%c\" peptide_next_aa=\"%c\"", place->before, place->after);
}

/* What pepXML has no place for. */
static void write_parameters(pk_match_writer *writer, const pk_match *match)
{
    const pk_protein_hit *leading = pk_match_leading_protein(writer->set, match);
    pk_emit(writer,
            "<parameter name=\"spectrum_index\" value=\"%z\"/><parameter name=\"decoy\" value=\"%d\"/>\n",
            match->spectrum, match->decoy);
    if (pk_match_needs_scan(match))
        pk_emit(writer, "<parameter name=\"scan_number\" value=\"%d\"/>\n", match->scan);
    if (*match->title)
        pk_emit(writer, "<parameter name=\"spectrum_title\" value=\"%x\"/>\n", match->title);
    if (*match->site_probabilities)
        pk_emit(writer, "<parameter name=\"site_probabilities\" value=\"%x\"/>\n", match->site_probabilities);
    if (match->charge < 0)
        pk_emit(writer, "<parameter name=\"polarity\" value=\"negative\"/>\n");
    if (!leading)
        return;
    pk_emit(
        writer,
        "<parameter name=\"protein_group\" value=\"%z\"/><parameter name=\"leading_proteins\" value=\"%x\"/>",
        leading->group, pk_writer_group(writer, leading->group, ';'));
    pk_emit_known(writer, "<parameter name=\"protein_q_value\" value=\"%r\"/>\n", leading->q_value);
}

static void write_hit(pk_match_writer *writer, const pk_match *match)
{
    pk_sequence sequence;
    if (!pk_writer_peptide(writer, match, &sequence))
        return;
    pk_emit(writer,
            "<search_hit hit_rank=\"%d\" peptide=\"%s\" calc_neutral_pep_mass=\"%r\" massdiff=\"%r\" "
            "num_tot_proteins=\"%z\"",
            match->rank, sequence.residues, sequence.mass, pk_match_measured_mass(match) - sequence.mass,
            match->evidence_count);
    pk_emit(writer, match->rejected ? " is_rejected=\"1\"" : "");
    if (match->evidence_count)
        write_protein(writer, match, 0);
    pk_emit(writer, match->evidence_count ? ">\n" : " protein=\"\">\n");
    for (size_t i = 1; i < match->evidence_count; i++) {
        pk_emit(writer, "<alternative_protein");
        write_protein(writer, match, i);
        pk_emit(writer, "/>\n");
    }
    if (sequence.mod_count)
        write_modifications(writer, &sequence);
    for (size_t k = 0; k < PK_SCORE_TYPE_COUNT; k++)
        if (!isnan(pk_score_value(match, k)))
            pk_emit(writer, "<search_score name=\"%s\" value=\"%r\"/>\n", PK_SCORE_TYPES[k].name,
                    pk_score_value(match, k));
    write_parameters(writer, match);
    pk_emit(writer, "</search_hit>\n");
}

/* A query has one precursor. */
static bool starts_query(const pk_match_set *set, size_t index)
{
    return pk_match_starts_spectrum(set, index) ||
           set->matches[index].charge != set->matches[index - 1].charge ||
           fabs(set->matches[index].mz - set->matches[index - 1].mz) > 0;
}

static void start_query(pk_match_writer *writer, const pk_match *match, const char *name, size_t number)
{
    size_t scan = match->scan ? (size_t)match->scan : match->spectrum + 1;
    pk_emit(writer,
            "<spectrum_query spectrum=\"%x.%z.%z.%d\" spectrumNativeID=\"%x\" start_scan=\"%z\" "
            "end_scan=\"%z\" precursor_neutral_mass=\"%r\" assumed_charge=\"%d\" index=\"%z\"",
            name, scan, scan, abs(match->charge), pk_writer_spectrum_id(writer, match), scan, scan,
            pk_match_measured_mass(match), abs(match->charge), number);
    pk_emit_known(writer, " retention_time_sec=\"%r\"", match->rt);
    pk_emit(writer, ">\n<search_result>\n");
}

static bool accounts_for(const pk_mod_rule *rule, const pk_mod_rule *shown)
{
    static const double SAME_MASS = 0.001;
    return fabs(rule->modification.mass - shown->modification.mass) < SAME_MASS &&
           (rule->position == PK_ON_RESIDUE) == (shown->position == PK_ON_RESIDUE) &&
           pk_is_n_terminal(rule->position) == pk_is_n_terminal(shown->position) &&
           (rule->residues & shown->residues);
}

/* Readers drop a modification that the summary does not declare, so those that only the peptides show, as in
 * a table, are declared as variable. */
static void declare_shown_mods(pk_match_writer *writer)
{
    pk_mod_rules *rules = &writer->rules;
    pk_sequence sequence;
    for (const pk_match *match = writer->set->matches; match < writer->set->matches + writer->set->count;
         match++) {
        if (!strchr(match->peptide, '[') || !pk_writer_peptide(writer, match, &sequence))
            continue;
        for (const pk_placed_mod *mod = sequence.mods; mod < sequence.mods + sequence.mod_count; mod++) {
            bool inner = mod->site >= 1 && mod->site <= sequence.length;
            pk_mod_rule shown = {mod->modification,
                                 inner       ? PK_ON_RESIDUE
                                 : mod->site ? PK_ON_C_TERM
                                             : PK_ON_N_TERM,
                                 inner ? PK_RESIDUE_BIT(sequence.residues[mod->site - 1]) : PK_ANY_RESIDUE,
                                 false};
            int known = 0;
            while (known < rules->count && !accounts_for(&rules->rules[known], &shown))
                known++;
            if (known == rules->count && known < PK_MAX_MOD_RULES)
                rules->rules[rules->count++] = shown;
        }
    }
}

void pk_write_pepxml(pk_match_writer *writer)
{
    const pk_match_set *set = writer->set;
    declare_shown_mods(writer);
    pk_emit(writer,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<msms_pipeline_analysis xmlns=\"http://regis-web.systemsbiology.net/pepXML\" date=\"%s\" "
            "summary_xml=\"\">\n",
            PK_NO_DATE);
    for (size_t run = 0, i = 0, queries = 0; run < pk_match_set_run_count(set) && pk_writer_ok(writer);
         run++) {
        const char *path = pk_match_run_path(set, run);
        size_t length = 0, start = (size_t)(pk_run_name_in(path, &length) - path);
        char *base = pk_arena_keep(&writer->arena, path);
        if (!base) {
            writer->status = PK_FAIL_MEMORY(writer->error);
            return;
        }
        base[start + length] = '\0';
        write_summary(writer, base, path + start + length);
        for (; i < set->count && set->matches[i].run == run && pk_writer_ok(writer); i++) {
            if (starts_query(set, i))
                start_query(writer, &set->matches[i], base + start, ++queries);
            write_hit(writer, &set->matches[i]);
            pk_emit(writer, starts_query(set, i + 1) ? "</search_result>\n</spectrum_query>\n" : "");
        }
        pk_emit(writer, "</msms_run_summary>\n");
    }
    pk_emit(writer, "</msms_pipeline_analysis>\n");
}

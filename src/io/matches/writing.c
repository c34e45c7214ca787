#include "io/matches/writing.h"

#include "chem/mass.h"
#include "core/name_list.h"
#include "core/number.h"
#include "io/matches/locations.h"
#include "io/matches/reading.h"
#include "io/table/table.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { FLUSH_BYTES = 1 << 16 };

static void flush(pk_match_writer *writer)
{
    writer->text.failed |= writer->scratch.failed;
    if (writer->status == PK_OK)
        writer->status = pk_buffer_status(&writer->text, writer->error);
    if (writer->status == PK_OK)
        writer->status = pk_output_write(writer->output, pk_buffer_string(&writer->text), writer->text.size,
                                         writer->error);
    pk_buffer_clear(&writer->text);
}

bool pk_writer_ok(pk_match_writer *writer)
{
    if (writer->text.size >= FLUSH_BYTES)
        flush(writer);
    return writer->status == PK_OK;
}

pk_status pk_run_match_writer(pk_destination to, void (*write)(pk_match_writer *writer),
                              const pk_match_set *set, pk_error *error)
{
    pk_match_writer writer = {.set = set,
                              .name = to.path && strcmp(to.path, "-") != 0 ? to.path : "standard output",
                              .error = error};
    PK_TRY(pk_output_open_at(to, &writer.output, error));
    pk_known_rules(&set->search, &writer.rules, &writer.scratch);
    for (size_t i = 0; i < PK_ENZYME_COUNT; i++)
        if (strcmp(PK_ENZYMES[i].name, set->search.enzyme) == 0)
            writer.enzyme = &PK_ENZYMES[i];
    writer.grouped = pk_match_set_grouped(set, &writer.arena, &writer.grouped_count);
    if (writer.grouped)
        write(&writer);
    else
        writer.status = PK_FAIL_MEMORY(error);
    flush(&writer);
    if (writer.status == PK_OK)
        writer.status = pk_output_commit(writer.output, error);
    pk_output_free(writer.output);
    pk_buffer_free(&writer.text);
    pk_buffer_free(&writer.scratch);
    pk_arena_free(&writer.arena);
    pk_arena_free(&writer.peptide_arena);
    return writer.status;
}

bool pk_writer_peptide(pk_match_writer *writer, const pk_match *match, pk_sequence *sequence)
{
    if (!pk_writer_ok(writer))
        return false;
    pk_arena_reset(&writer->peptide_arena);
    pk_error cause;
    pk_status status =
        pk_proforma_read(match->peptide, writer->scope, &writer->peptide_arena, sequence, &cause);
    if (status == PK_ERROR_MEMORY)
        writer->status = PK_FAIL_MEMORY(writer->error);
    else if (status != PK_OK)
        writer->status = PK_FAIL(writer->error, PK_ERROR_DATA,
                                 "%s: spectrum %zu: TSV can hold '%.200s', but this format cannot: %s",
                                 writer->name, match->spectrum, match->peptide, cause.message);
    return status == PK_OK;
}

static void append_real(pk_buffer *out, double value)
{
    if (isnan(value))
        pk_buffer_text(out, "NaN");
    else
        pk_buffer_significant(out, value, PK_MATCH_DIGITS);
}

void pk_emit(pk_match_writer *writer, const char *pattern, ...)
{
    pk_buffer *out = &writer->text;
    va_list values;
    va_start(values, pattern);
    for (const char *mark; (mark = strchr(pattern, '%')); pattern = mark + 2) {
        pk_buffer_append(out, pattern, (size_t)(mark - pattern));
        if (mark[1] == 's')
            pk_buffer_text(out, va_arg(values, const char *));
        else if (mark[1] == 'x')
            pk_buffer_xml(out, va_arg(values, const char *));
        else if (mark[1] == 't')
            pk_buffer_cell(out, va_arg(values, const char *), '\t');
        else if (mark[1] == 'u')
            pk_buffer_uri(out, va_arg(values, const char *));
        else if (mark[1] == 'd')
            pk_buffer_integer(out, va_arg(values, int));
        else if (mark[1] == 'z')
            pk_buffer_integer(out, (int64_t)va_arg(values, size_t));
        else if (mark[1] == 'c')
            pk_buffer_char(out, (char)va_arg(values, int));
        else
            append_real(out, va_arg(values, double));
    }
    va_end(values);
    pk_buffer_text(out, pattern);
}

void pk_emit_known(pk_match_writer *writer, const char *pattern, double value)
{
    if (!isnan(value))
        pk_emit(writer, pattern, value);
}

size_t pk_writer_group_end(const pk_match_writer *writer, size_t first)
{
    const pk_protein_hit *proteins = writer->set->proteins;
    size_t end = first;
    while (end < writer->grouped_count &&
           proteins[writer->grouped[end]].group == proteins[writer->grouped[first]].group)
        end++;
    return end;
}

const char *pk_writer_group(pk_match_writer *writer, size_t group, char separator)
{
    const pk_protein_hit *proteins = writer->set->proteins;
    size_t first = 0;
    for (size_t end = writer->grouped_count; first < end;) {
        size_t middle = (first + end) / 2;
        if (proteins[writer->grouped[middle]].group < group)
            first = middle + 1;
        else
            end = middle;
    }
    pk_buffer_restart(&writer->scratch);
    for (size_t i = first, end = pk_writer_group_end(writer, first); i < end; i++) {
        if (i > first)
            pk_buffer_char(&writer->scratch, separator);
        (separator == ';' ? pk_buffer_listed_name : pk_buffer_text)(&writer->scratch,
                                                                    proteins[writer->grouped[i]].accession);
    }
    return pk_buffer_string(&writer->scratch);
}

static pk_polarity polarity_of(const pk_match *match)
{
    return match->charge < 0 ? PK_NEGATIVE : PK_POSITIVE;
}

double pk_match_ion_mz(const pk_match *match, double mass)
{
    return match->charge ? pk_ion_mz(mass, abs(match->charge), polarity_of(match)) : NAN;
}

double pk_match_measured_mass(const pk_match *match)
{
    return match->charge ? pk_neutral_mass(match->mz, abs(match->charge), polarity_of(match)) : NAN;
}

const char *pk_writer_spectrum_id(pk_match_writer *writer, const pk_match *match)
{
    if (*match->native_id)
        return match->native_id;
    pk_buffer_restart(&writer->scratch);
    pk_buffer_printf(&writer->scratch, "index=%zu", match->spectrum);
    return pk_buffer_string(&writer->scratch);
}

bool pk_is_in_unimod(const pk_sequence *sequence, const pk_placed_mod *mod)
{
    static const char ON_SIDE_CHAINS[] = "Oxidation|Dioxidation|Trioxidation|Phospho|Sulfo|Nitro";
    bool is_terminal = mod->site == 0 || mod->site == sequence->length + 1;
    return mod->modification.unimod && !(is_terminal && pk_is_one_of(mod->modification.name, ON_SIDE_CHAINS));
}

bool pk_match_needs_scan(const pk_match *match)
{
    return match->scan && match->scan != pk_scan_number_in(match->native_id);
}

pk_cv_entry pk_engine_term(const pk_search_record *search)
{
    static const struct {
        const char *part;
        pk_cv_entry term;
    } ENGINES[] = {{"comet", {"MS:1002251", "Comet"}},          {"tandem", {"MS:1001476", "X!Tandem"}},
                   {"mascot", {"MS:1001207", "Mascot"}},        {"sequest", {"MS:1001208", "SEQUEST"}},
                   {"omssa", {"MS:1001475", "OMSSA"}},          {"ms-gf", {"MS:1002048", "MS-GF+"}},
                   {"msgf", {"MS:1002048", "MS-GF+"}},          {"myrimatch", {"MS:1001585", "MyriMatch"}},
                   {"msfragger", {"MS:1003014", "MSFragger"}},  {"maxquant", {"MS:1001583", "MaxQuant"}},
                   {"percolator", {"MS:1001490", "Percolator"}}};
    for (size_t i = 0; i < PK_COUNT(ENGINES); i++)
        if (strcasestr(search->engine, ENGINES[i].part))
            return ENGINES[i].term;
    return (pk_cv_entry){0};
}

bool pk_has_titles(const pk_match_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        if (*set->matches[i].title)
            return true;
    return false;
}

bool pk_has_site_probabilities(const pk_match_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        if (*set->matches[i].site_probabilities)
            return true;
    return false;
}

/* The samples, proteins, peptides and ions of a study. A request's `protein`, `peptide` and `ion` are rows.
 */
#include "run/view/answers.h"

#include <math.h>

static json_t *row_or_null(size_t row)
{
    return row == PK_NO_ENTRY ? json_null() : json_integer((json_int_t)row);
}

static json_t *intensity_list(const pk_study *study, const float *intensities)
{
    json_t *list = json_array();
    for (size_t i = 0; i < study->samples.count; i++)
        pk_view_json_append(&list, pk_view_json_float(intensities[i]));
    return list;
}

static json_t *protein_row(const void *context, size_t number)
{
    const pk_study *study = context;
    const pk_study_protein *protein = &study->proteins[number];
    // clang-format off
    return json_pack("{so so so so sI so}",
                     "group", pk_view_json_text(protein->group),
                     "proteins", pk_view_json_text(protein->accessions),
                     "genes", pk_view_json_text(protein->genes),
                     "q", pk_view_json_real(protein->q_value),
                     "peptides", (json_int_t)protein->peptide_count,
                     "intensities", intensity_list(study, protein->intensities));
    // clang-format on
}

static json_t *peptide_row(const pk_study *study, size_t number)
{
    const pk_study_peptide *peptide = &study->peptides[number];
    // clang-format off
    return json_pack("{sI so so so so sb so}",
                     "row", (json_int_t)number,
                     "peptide", pk_view_json_text(peptide->peptide),
                     "protein", row_or_null(peptide->protein),
                     "proteins", pk_view_json_text(peptide->accessions),
                     "q", pk_view_json_real(peptide->q_value),
                     "unique", peptide->is_unique,
                     "intensities", intensity_list(study, peptide->intensities));
    // clang-format on
}

static json_t *ion_row(const pk_study *study, size_t number)
{
    const pk_study_ion *ion = &study->ions[number];
    json_t *intensities = json_array(), *origins = json_array();
    for (size_t i = 0; i < study->samples.count; i++) {
        pk_view_json_append(&intensities, pk_view_json_float(ion->values[i].intensity));
        pk_view_json_append(&origins, json_integer(ion->values[i].origin));
    }
    // clang-format off
    return json_pack("{sI so si so so so so so}",
                     "row", (json_int_t)number,
                     "mz", pk_view_json_real(ion->mz),
                     "charge", ion->charge,
                     "rt", pk_view_json_real(ion->rt),
                     "peptide", pk_view_json_text(ion->name),
                     "fraction", pk_view_json_text(ion->fraction),
                     "intensities", intensities,
                     "origins", origins);
    // clang-format on
}

static json_t *words_of(const pk_dictionary *dictionary)
{
    json_t *words = json_array();
    for (size_t i = 0; i < dictionary->count; i++)
        pk_view_json_append(&words, pk_view_json_text(pk_dictionary_word(dictionary, i)));
    return words;
}

pk_status pk_view_answer_study(pk_view_request *request, pk_error *error)
{
    (void)error;
    const pk_study *study = request->study;
    json_t *problems = json_array();
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].problem)
            pk_view_json_append(&problems, pk_view_json_text(study->runs[i].problem));
    pk_buffer_char(request->json, '{');
    // clang-format off
    pk_view_json_write_members(request->json, json_pack("{so so so sI sI}",
        "samples", words_of(&study->samples),
        "origins", words_of(&study->origins),
        "problems", problems,
        "peptideCount", (json_int_t)study->peptide_count,
        "ionCount", (json_int_t)study->ion_count));
    // clang-format on
    pk_buffer_text(request->json, ",\"proteins\":");
    pk_view_json_write_list(request->json, 0, study->protein_count, protein_row, study);
    pk_buffer_char(request->json, '}');
    return PK_OK;
}

/* Rows of the three tables; PK_NO_ENTRY for none. */
typedef struct selection {
    size_t protein, peptide, ion;
} selection;

static size_t row_within(int row, size_t count)
{
    return row >= 0 && (size_t)row < count ? (size_t)row : PK_NO_ENTRY;
}

static selection asked_for(const pk_view_request *request)
{
    const pk_study *study = request->study;
    return (selection){row_within(request->query.protein, study->protein_count),
                       row_within(request->query.peptide, study->peptide_count),
                       row_within(request->query.ion, study->ion_count)};
}

static bool holds_peptide(const pk_study *study, selection within, size_t peptide)
{
    if (within.peptide != PK_NO_ENTRY)
        return peptide == within.peptide;
    return within.protein == PK_NO_ENTRY ||
           (peptide != PK_NO_ENTRY && study->peptides[peptide].protein == within.protein);
}

static void write_rows(const pk_view_request *request, bool of_ions, selection within)
{
    const pk_study *study = request->study;
    pk_buffer_char(request->json, '[');
    for (size_t i = 0, written = 0; i < (of_ions ? study->ion_count : study->peptide_count); i++) {
        if (!holds_peptide(study, within, of_ions ? study->ions[i].peptide : i))
            continue;
        pk_buffer_text(request->json, written++ ? "," : "");
        pk_view_json_write(request->json, (of_ions ? ion_row : peptide_row)(study, i));
    }
    pk_buffer_char(request->json, ']');
}

pk_status pk_view_answer_peptides(pk_view_request *request, pk_error *error)
{
    (void)error;
    write_rows(request, false, asked_for(request));
    return PK_OK;
}

pk_status pk_view_answer_ions(pk_view_request *request, pk_error *error)
{
    (void)error;
    write_rows(request, true, asked_for(request));
    return PK_OK;
}

/* An ion that is no listed peptide's is chosen only where there are no others. */
static size_t strongest_ion(const pk_study *study, selection within)
{
    size_t best = PK_NO_ENTRY;
    double most = -1;
    for (size_t i = 0; i < study->ion_count; i++) {
        const pk_study_ion *ion = &study->ions[i];
        double sum = 0;
        if (!holds_peptide(study, within, ion->peptide) ||
            (study->peptide_count && ion->peptide == PK_NO_ENTRY))
            continue;
        for (size_t k = 0; k < study->samples.count; k++)
            sum += fmax(ion->values[k].intensity, 0);
        best = sum > most ? i : best;
        most = fmax(most, sum);
    }
    return best;
}

/* The lowest row that is named decides those above it, and below it the strongest ion is taken. */
pk_status pk_view_answer_selection(pk_view_request *request, pk_error *error)
{
    (void)error;
    const pk_study *study = request->study;
    selection chosen = asked_for(request);
    if (chosen.ion == PK_NO_ENTRY)
        chosen.ion = strongest_ion(study, chosen);
    if (chosen.ion != PK_NO_ENTRY)
        chosen = (selection){PK_NO_ENTRY, study->ions[chosen.ion].peptide, chosen.ion};
    if (chosen.peptide != PK_NO_ENTRY)
        chosen.protein = study->peptides[chosen.peptide].protein;
    pk_buffer_char(request->json, '{');
    // clang-format off
    pk_view_json_write_members(request->json, json_pack("{so so so}",
        "protein", row_or_null(chosen.protein),
        "peptide", chosen.peptide == PK_NO_ENTRY ? json_null() : peptide_row(study, chosen.peptide),
        "ion", chosen.ion == PK_NO_ENTRY ? json_null() : ion_row(study, chosen.ion)));
    // clang-format on
    pk_buffer_text(request->json, ",\"peptides\":");
    if (chosen.protein == PK_NO_ENTRY)
        pk_buffer_text(request->json, "[]");
    else
        write_rows(request, false, (selection){chosen.protein, PK_NO_ENTRY, PK_NO_ENTRY});
    pk_buffer_char(request->json, '}');
    return PK_OK;
}

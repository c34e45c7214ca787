#include "peakline/isotopes.h"
#include "core/number.h"
#include "io/table/table_writer.h"
#include "run/chemistry_options.h"
#include "run/messages.h"

#include <math.h>
#include <string.h>

typedef struct options {
    const char *formula, *sequence;
    double mass, cutoff;
    int charge, polarity;
    pk_chemistry_choice chemistry;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"formula", PK_PARAM_TEXT, FIELD(formula),
     .help = "The neutral molecule's formula, such as C62H89N17O14."},
    {"sequence", PK_PARAM_TEXT, FIELD(sequence),
     .help = "The molecule's sequence in ProForma, such as PEM[Oxidation]TIDE."},
    {"mass", PK_PARAM_REAL, FIELD(mass), .unit = "Da",
     .help = "The molecule's monoisotopic mass, for the pattern of a typical molecule of the `model`."},
    PK_CHEMISTRY_PARAMS(offsetof(options, chemistry)),
    {"charge", PK_PARAM_INTEGER, FIELD(charge), .fallback = "0", .max = 1000,
     .help = "How many adducts the molecule has gained, or protons lost; 0 gives neutral masses."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "positive", .choices = "positive|negative",
     .help = "The sign of the ion."},
    {"cutoff", PK_PARAM_REAL, FIELD(cutoff), .fallback = "0.001", .max = 1,
     .help = "Leave out peaks below this share of the tallest."},
    {0},
};

/* A number is a mass. What has a digit or letters of both cases, as NaCl has, outside square brackets and
 * before any slash is a formula, unless it has marks that only ProForma knows. The rest is a sequence. */
static void take_operand(const char *text, options *wanted)
{
    if (pk_parse_real(text, &wanted->mass))
        return;
    wanted->mass = NAN;
    bool upper = false, lower = false, digit = false;
    int depth = 0;
    for (const char *at = text; *at && (depth > 0 || *at != '/'); at++) {
        depth += (*at == '[') - (*at == ']');
        upper |= depth == 0 && *at >= 'A' && *at <= 'Z';
        lower |= depth == 0 && *at >= 'a' && *at <= 'z';
        digit |= depth == 0 && *at >= '0' && *at <= '9';
    }
    if (((upper && lower) || digit) && !strpbrk(text, "<{?"))
        wanted->formula = text;
    else
        wanted->sequence = text;
}

static pk_status compute(const options *wanted, pk_isotope_peak *peaks, size_t *count, pk_error *error)
{
    pk_isotope_options ion;
    pk_isotope_options_init(&ion);
    ion.charge = wanted->charge;
    ion.polarity = wanted->polarity ? PK_NEGATIVE : PK_POSITIVE;
    ion.cutoff = wanted->cutoff;
    ion.model = wanted->chemistry.model;
    ion.adduct = (pk_adduct)wanted->chemistry.adduct;
    if (wanted->formula)
        return pk_isotopes_of_formula(wanted->formula, &ion, peaks, count, error);
    if (wanted->sequence)
        return pk_isotopes_of_sequence(wanted->sequence, &ion, peaks, count, error);
    return pk_isotopes_of_mass(wanted->mass, &ion, peaks, count, error);
}

static const pk_heading COLUMNS[] = {PK_INTEGER_COLUMN("isotope"),      PK_FIXED_COLUMN("mz", 6),
                                     PK_INTEGER_COLUMN("charge"),       PK_ROUNDED_COLUMN("abundance", 6),
                                     PK_ROUNDED_COLUMN("intensity", 6), {0}};

static pk_status write_pattern(pk_job *job, pk_table_writer *table, pk_error *error)
{
    const options *wanted = job->options;
    pk_isotope_peak peaks[PK_MAX_ISOTOPE_PEAKS];
    size_t count = 0;
    PK_TRY(compute(wanted, peaks, &count, error));
    bool has_model = pk_is_changed(pk_find_setting(job, "model"));
    if (has_model && (wanted->formula || wanted->sequence))
        pk_job_warn(job, "`model` has no effect on a formula or a sequence");
    if (wanted->chemistry.adduct != PK_ADDUCT_H && count && !peaks->charge)
        pk_job_warn(job, "`adduct` has no effect without `charge`");
    else if (wanted->polarity)
        pk_warn_of_idle_adduct(job, wanted->chemistry);
    PK_TRY(pk_open_table(table, pk_destination_of(job, job->shared.output), job->shared.to, COLUMNS, error));
    double tallest = 0;
    for (size_t i = 0; i < count; i++)
        tallest = pk_max(tallest, peaks[i].abundance);
    for (size_t i = 0; i < count; i++) {
        pk_put_integer(table, peaks[i].isotope);
        pk_put_real(table, peaks[i].mz);
        pk_put_integer(table, peaks[i].charge);
        pk_put_real(table, peaks[i].abundance);
        pk_put_real(table, 100 * peaks[i].abundance / tallest);
        PK_TRY(pk_end_row(table, error));
    }
    PK_TRY(pk_commit_table(table, error));
    pk_job_note(job, "%zu peak%s of the %s", count, pk_plural(count),
                wanted->formula    ? "formula"
                : wanted->sequence ? "sequence"
                : has_model        ? "typical molecule of this mass"
                                   : "averagine of this mass");
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    options *wanted = job->options;
    if (job->input_count + !!wanted->formula + !!wanted->sequence + !isnan(wanted->mass) != 1)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "give one formula, sequence or mass");
    if (job->input_count > 0)
        take_operand(job->inputs[0], wanted);
    pk_table_writer table = {0};
    pk_status status = write_pattern(job, &table, error);
    pk_free_table(&table);
    return status;
}

const pk_stage *pk_isotopes_stage(void)
{
    static const pk_stage STAGE = {
        .name = "isotopes",
        .summary = "compute the isotope pattern of a formula, sequence or mass",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_GIVES_TABLE,
        .max_inputs = 1,
        .run = run,
    };
    return &STAGE;
}

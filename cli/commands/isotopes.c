#include "peakline/isotopes.h"
#include "core/number.h"
#include "messages.h"
#include "table_file.h"

#include <math.h>
#include <string.h>

typedef struct options {
    const char *formula, *sequence;
    double mass, cutoff;
    int charge, polarity;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"formula", PK_PARAM_TEXT, FIELD(formula),
     .help = "The neutral molecule's formula, such as C62H89N17O14."},
    {"sequence", PK_PARAM_TEXT, FIELD(sequence),
     .help = "The molecule's sequence in ProForma, such as PEM[Oxidation]TIDE."},
    {"mass", PK_PARAM_REAL, FIELD(mass), .unit = "Da",
     .help = "The molecule's monoisotopic mass, for the pattern of a typical peptide (averagine)."},
    {"charge", PK_PARAM_INTEGER, FIELD(charge), .fallback = "0", .max = 1000,
     .help = "How many protons the molecule has gained or lost; 0 gives neutral masses."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "positive", .choices = "positive|negative",
     .help = "Whether the protons are gained or lost."},
    {"cutoff", PK_PARAM_REAL, FIELD(cutoff), .fallback = "0.001", .max = 1,
     .help = "Leave out peaks below this share of the tallest."},
    {0},
};

/* A number is a mass. What has a digit or letters of both cases, as NaCl has, outside square brackets and
 * before any slash is a formula. The rest is a sequence. */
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
    if ((upper && lower) || digit)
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
    if (wanted->formula)
        return pk_isotopes_of_formula(wanted->formula, &ion, peaks, count, error);
    if (wanted->sequence)
        return pk_isotopes_of_sequence(wanted->sequence, &ion, peaks, count, error);
    return pk_isotopes_of_mass(wanted->mass, &ion, peaks, count, error);
}

static pk_status write_pattern(invocation *call, table_file *table, pk_error *error)
{
    const options *wanted = call->options;
    pk_isotope_peak peaks[PK_MAX_ISOTOPE_PEAKS];
    size_t count = 0;
    PK_TRY(compute(wanted, peaks, &count, error));
    PK_TRY(table_open(table, call->shared.output, call->shared.to, "isotope mz charge abundance intensity",
                      error));
    double tallest = 0;
    for (size_t i = 0; i < count; i++)
        tallest = pk_max(tallest, peaks[i].abundance);
    for (size_t i = 0; i < count; i++) {
        table_integer(table, peaks[i].isotope);
        table_fixed(table, peaks[i].mz, 6);
        table_integer(table, peaks[i].charge);
        table_significant(table, peaks[i].abundance, 6);
        table_significant(table, 100 * peaks[i].abundance / tallest, 6);
        PK_TRY(table_end_row(table, error));
    }
    PK_TRY(table_commit(table, error));
    report_note(call, "%zu peak%s of the %s", count, plural(count),
                wanted->formula    ? "formula"
                : wanted->sequence ? "sequence"
                                   : "averagine of this mass");
    return PK_OK;
}

static int run(invocation *call)
{
    options *wanted = call->options;
    if (call->input_count + !!wanted->formula + !!wanted->sequence + !isnan(wanted->mass) != 1)
        return report_usage(call, "give one formula, sequence or mass");
    if (call->input_count > 0)
        take_operand(call->inputs[0], wanted);
    table_file table = {0};
    pk_error error;
    pk_status status = write_pattern(call, &table, &error);
    table_free(&table);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command ISOTOPES_COMMAND = {
    .name = "isotopes",
    .summary = "compute the isotope pattern of a formula, sequence or mass",
    .operands = "[MOLECULE]",
    .description =
        "Lists one peak for each nominal mass, at its exact mean m/z. The abundance is its share "
        "of all molecules, and the intensity is 100 at the tallest peak.\n\n"
        "MOLECULE is a mass if it is a number, a formula if it has a digit or letters of both cases outside "
        "square brackets, and otherwise a sequence. Write --formula for one such as HCN.",
    .example =
        "peakline isotopes DRVYIHPFHL --charge 2\npeakline isotopes C6H12O6\npeakline isotopes --mass 16941",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT,
    .max_inputs = 1,
    .run = run,
};

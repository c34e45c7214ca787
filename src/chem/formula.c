#include "chem/formula.h"

#include <math.h>
#include <string.h>

/* Far above any molecule that is measured, and low enough that no sum of counts overflows. */
enum { MAX_ATOMS = 10 * 1000 * 1000, MAX_NESTING = 8 };
enum { QUOTED_BYTES = 40 };

typedef struct cursor {
    const char *at, *end;
    bool has_decimals;
} cursor;

static bool looking_at(const cursor *text, char low, char high)
{
    return text->at < text->end && *text->at >= low && *text->at <= high;
}

static bool accept(cursor *text, char character)
{
    bool found = looking_at(text, character, character);
    text->at += found;
    return found;
}

/* 1 if none is written. A count past the limit comes back as just past it. */
static double read_count(cursor *text)
{
    /* A '-' alone is no count but a charge, as in CH3COO-. */
    cursor digits = *text;
    int sign = accept(&digits, '-') ? -1 : 1;
    if (!looking_at(&digits, '0', '9'))
        return 1;
    *text = digits;
    int count = 0;
    for (; looking_at(text, '0', '9'); text->at++)
        count = count > MAX_ATOMS ? count : count * 10 + (*text->at - '0');
    double decimals = 0, unit = 1;
    if (text->has_decimals && accept(text, '.'))
        for (; looking_at(text, '0', '9'); text->at++)
            if (unit < 1e9) {
                decimals = 10 * decimals + (*text->at - '0');
                unit *= 10;
            }
    return sign * (count + decimals / unit);
}

static pk_status read_element(cursor *text, pk_mean_formula *part, pk_error *error)
{
    bool labelled = accept(text, '[');
    const char *symbol = text->at;
    while (labelled && looking_at(text, '0', '9'))
        text->at++;
    if (!looking_at(text, 'A', 'Z'))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula has '%.*s', where an element is expected%s",
                       (int)(text->end - symbol < QUOTED_BYTES ? text->end - symbol : QUOTED_BYTES), symbol,
                       accept(text, '+') || accept(text, '-')
                           ? "; write the neutral molecule, and give the charge apart"
                           : "");
    text->at++;
    while (looking_at(text, 'a', 'z'))
        text->at++;
    size_t length = (size_t)(text->at - symbol);
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        if (strlen(PK_ELEMENTS[i].symbol) != length || memcmp(PK_ELEMENTS[i].symbol, symbol, length) != 0)
            continue;
        part->atoms[i] = labelled ? read_count(text) : 1;
        return !labelled || accept(text, ']') ? PK_OK
                                              : PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula lacks a ']'");
    }
    return PK_FAIL(error, PK_ERROR_ARGUMENT,
                   "the formula has the unknown element '%.*s'; isotopes are written as in [2H4] or [13C6]",
                   (int)length, symbol);
}

static pk_status check_count(double atoms, int element, pk_error *error)
{
    if (fabs(atoms) > MAX_ATOMS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the molecule has more than %d atoms of %s", MAX_ATOMS,
                       PK_ELEMENTS[element].symbol);
    return PK_OK;
}

pk_status pk_formula_add_checked(pk_formula *sum, const pk_formula *part, int times, pk_error *error)
{
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        double atoms = sum->atoms[i] + (double)part->atoms[i] * times;
        PK_TRY(check_count(atoms, i, error));
        sum->atoms[i] = (int)atoms;
    }
    return PK_OK;
}

static pk_status parse(cursor rest, pk_mean_formula *formula, pk_error *error)
{
    pk_mean_formula groups[MAX_NESTING];
    groups[0] = (pk_mean_formula){0};
    int depth = 0;
    if (rest.at == rest.end)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula is empty");
    while (rest.at < rest.end) {
        if (accept(&rest, ' '))
            continue;
        if (accept(&rest, '(')) {
            if (++depth == MAX_NESTING)
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula has more than %d levels of parentheses",
                               MAX_NESTING - 1);
            groups[depth] = (pk_mean_formula){0};
            continue;
        }
        pk_mean_formula part = {0};
        if (depth > 0 && accept(&rest, ')'))
            part = groups[depth--];
        else
            PK_TRY(read_element(&rest, &part, error));
        double times = read_count(&rest);
        for (int i = 0; i < PK_ELEMENT_COUNT; i++)
            PK_TRY(check_count(groups[depth].atoms[i] += times * part.atoms[i], i, error));
    }
    if (depth > 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula lacks a ')'");
    *formula = groups[0];
    return PK_OK;
}

pk_status pk_formula_parse(const char *text, size_t length, pk_formula *formula, pk_error *error)
{
    pk_mean_formula whole;
    PK_TRY(parse((cursor){text, text + length, false}, &whole, error));
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        formula->atoms[i] = (int)whole.atoms[i];
    return PK_OK;
}

pk_status pk_mean_formula_parse(const char *text, pk_mean_formula *formula, pk_error *error)
{
    size_t length = strlen(text);
    length -= length > 2 && strcmp(text + length - 2, ")n") == 0;
    return parse((cursor){text, text + length, true}, formula, error);
}

bool pk_has_decimals(const pk_mean_formula *formula)
{
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        if (formula->atoms[i] != floor(formula->atoms[i]))
            return true;
    return false;
}

void pk_formula_format(const pk_formula *formula, pk_buffer *text)
{
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        if (formula->atoms[i] == 0)
            continue;
        bool labelled = PK_ELEMENTS[i].symbol[0] <= '9';
        pk_buffer_printf(text, "%s%s", labelled ? "[" : "", PK_ELEMENTS[i].symbol);
        if (formula->atoms[i] != 1)
            pk_buffer_printf(text, "%d", formula->atoms[i]);
        pk_buffer_text(text, labelled ? "]" : "");
    }
}

void pk_formula_add(pk_formula *sum, const pk_formula *part, int times)
{
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        sum->atoms[i] += times * part->atoms[i];
}

double pk_formula_mass(const pk_formula *formula)
{
    double mass = 0;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        mass += formula->atoms[i] * PK_ELEMENTS[i].isotopes[0].mass;
    return mass;
}

double pk_formula_average_mass(const pk_formula *formula)
{
    double mass = 0;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++)
            mass +=
                formula->atoms[i] * PK_ELEMENTS[i].isotopes[k].mass * PK_ELEMENTS[i].isotopes[k].abundance;
    return mass;
}

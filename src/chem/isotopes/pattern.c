/* Convolution by repeated squaring. The first moment of each peak is carried along, which makes its mean mass
 * exact. */
#include "chem/isotopes/pattern.h"

#include <string.h>

/* `moment` is abundance times the distance from the monoisotopic mass. The arrays have room for a product
 * before it is trimmed. */
typedef struct distribution {
    int first, count;
    double abundance[2 * PK_MAX_PATTERN], moment[2 * PK_MAX_PATTERN];
} distribution;

static int tallest_of(const double *abundance, int count)
{
    int tallest = 0;
    for (int i = 1; i < count; i++)
        if (abundance[i] > abundance[tallest])
            tallest = i;
    return tallest;
}

static void copy_trimmed(const distribution *from, double cutoff, distribution *to)
{
    double least = cutoff * from->abundance[tallest_of(from->abundance, from->count)];
    int begin = 0, end = from->count;
    while (begin + 1 < end && from->abundance[begin] < least)
        begin++;
    while (begin + 1 < end && from->abundance[end - 1] < least)
        end--;
    to->first = from->first + begin;
    to->count = end - begin;
    memmove(to->abundance, from->abundance + begin, (size_t)to->count * sizeof(double));
    memmove(to->moment, from->moment + begin, (size_t)to->count * sizeof(double));
}

static void clear(distribution *peaks, int first, int count)
{
    peaks->first = first;
    peaks->count = count;
    memset(peaks->abundance, 0, (size_t)count * sizeof(double));
    memset(peaks->moment, 0, (size_t)count * sizeof(double));
}

/* `a` and `b` may be the same. */
static pk_status multiply(distribution *a, const distribution *b, double negligible, pk_error *error)
{
    distribution product;
    clear(&product, a->first + b->first, a->count + b->count - 1);
    for (int i = 0; i < a->count; i++) {
        for (int j = 0; j < b->count; j++) {
            product.abundance[i + j] += a->abundance[i] * b->abundance[j];
            product.moment[i + j] += a->moment[i] * b->abundance[j] + a->abundance[i] * b->moment[j];
        }
    }
    copy_trimmed(&product, negligible, a);
    if (a->count > PK_MAX_PATTERN)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the molecule is too large: its isotope pattern has more than %d peaks",
                       PK_MAX_PATTERN);
    return PK_OK;
}

static void one_atom(const pk_element *element, distribution *peaks)
{
    enum { REACH = 8 }; /* no isotope is further from its element's most abundant one */
    clear(peaks, -REACH, 2 * REACH + 1);
    for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES && element->isotopes[k].abundance > 0; k++) {
        int at = REACH + pk_isotope_number(element, k);
        peaks->abundance[at] = element->isotopes[k].abundance;
        peaks->moment[at] = peaks->abundance[at] * (element->isotopes[k].mass - element->isotopes[0].mass);
    }
    copy_trimmed(peaks, PK_EXACT_PATTERN, peaks);
}

/* An atom that only this share of the molecules has. */
static pk_status add_in_part(distribution *total, const pk_element *element, double share, double negligible,
                             pk_error *error)
{
    distribution atom;
    one_atom(element, &atom);
    for (int k = 0; k < atom.count; k++) {
        atom.abundance[k] *= share;
        atom.moment[k] *= share;
    }
    atom.abundance[-atom.first] += 1 - share;
    return multiply(total, &atom, negligible, error);
}

pk_status pk_pattern_of_atoms(const pk_atoms *atoms, size_t kinds, double negligible, double cutoff,
                              pk_pattern *pattern, pk_error *error)
{
    distribution total, power;
    clear(&total, 0, 1);
    total.abundance[0] = 1;
    double mono = 0;
    for (const pk_atoms *kind = atoms; kind < atoms + kinds; kind++) {
        int whole = (int)kind->count;
        mono += kind->count * kind->element->isotopes[0].mass;
        if (whole > 0)
            one_atom(kind->element, &power);
        for (int left = whole; left > 0; left /= 2) {
            if (left % 2)
                PK_TRY(multiply(&total, &power, negligible, error));
            if (left > 1)
                PK_TRY(multiply(&power, &power, negligible, error));
        }
        if (kind->count > whole)
            PK_TRY(add_in_part(&total, kind->element, kind->count - whole, negligible, error));
    }
    copy_trimmed(&total, cutoff, &total);

    pattern->first = total.first;
    pattern->count = total.count;
    pattern->tallest = tallest_of(total.abundance, total.count);
    for (int k = 0; k < total.count; k++) {
        pattern->abundance[k] = total.abundance[k];
        pattern->mass[k] =
            mono + (total.abundance[k] > 0 ? total.moment[k] / total.abundance[k] : total.first + k);
    }
    return PK_OK;
}

pk_status pk_pattern_of(const pk_formula *formula, double cutoff, pk_pattern *pattern, pk_error *error)
{
    pk_atoms atoms[PK_ELEMENT_COUNT];
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        if (formula->atoms[i] < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "the molecule has %d atoms of %s, where 0 or more are expected", formula->atoms[i],
                           PK_ELEMENTS[i].symbol);
        atoms[i] = (pk_atoms){&PK_ELEMENTS[i], formula->atoms[i]};
    }
    return pk_pattern_of_atoms(atoms, PK_ELEMENT_COUNT, PK_EXACT_PATTERN, cutoff, pattern, error);
}

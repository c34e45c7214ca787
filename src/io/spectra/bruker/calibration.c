/* Bruker publishes none of this. Every calibration gives the time of flight as a polynomial in the root of
 * m/z; the plain one is that of Titulaer et al., BMC Bioinformatics 7:403 (2006). The high-precision
 * correction and LIFT are checked against the vendor's own exports; the cubic one follows what users have
 * reported. */
#include "io/spectra/bruker/calibration.h"

#include "core/cpu.h"
#include "core/model/range.h"
#include "core/number.h"

#include <math.h>
#include <string.h>

enum { MOST_TERMS = 24 };

typedef struct polynomial {
    size_t count;
    double terms[MOST_TERMS]; /* from the constant up */
} polynomial;

typedef struct calibration {
    polynomial time;
    pk_range roots; /* outside these, the polynomial goes on as a straight line */
    double mass_offset;
    polynomial correction; /* taken off m/z values within `corrected` */
    pk_range corrected;
} calibration;

const char *pk_acqu_value(const char *acqu, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = acqu; (at = strstr(at, name)); at++)
        if (at - acqu >= 2 && at[-2] == '#' && at[-1] == '#' && at[length] == '=')
            return at + 1 + length + strspn(at + 1 + length, " \t");
    return NULL;
}

/* Reads numbers with either decimal sign; returns what follows them, or NULL. */
static const char *read_numbers(const char *text, double *values, size_t count)
{
    for (size_t i = 0; text && i < count; i++) {
        text += strspn(text, " \t\n");
        const char *end = text + strcspn(text, " \t\n>");
        text = pk_scan_real(text, end, memchr(text, ',', (size_t)(end - text)) ? ',' : '.', &values[i]) == end
                   ? end
                   : NULL;
    }
    return text;
}

bool pk_acqu_number(const char *acqu, const char *name, double *value)
{
    double found;
    if (!read_numbers(pk_acqu_value(acqu, name), &found, 1))
        return false;
    *value = found;
    return true;
}

/* What follows the word, within the same <...>; NULL if it is not there. */
static const char *after(const char *text, const char *word)
{
    const char *found = text ? memmem(text, strcspn(text, ">"), word, strlen(word)) : NULL;
    return found ? found + strlen(word) : NULL;
}

static const char *read_polynomial(const char *text, polynomial *out)
{
    double count = 0;
    text = read_numbers(after(text, "VectorDouble"), &count, 1);
    if (!text || count < 0 || count > MOST_TERMS)
        return NULL;
    out->count = (size_t)count;
    return read_numbers(text, out->terms, out->count);
}

static double evaluate(const polynomial *curve, double x, double *slope)
{
    double value = 0;
    *slope = 0;
    for (size_t i = curve->count; i--;) {
        *slope = *slope * x + value;
        value = value * x + curve->terms[i];
    }
    return value;
}

/* The constants list a curve for each calibrant, a correction, a bare vector, and then what was interpolated
 * for this precursor: the time of the lift, the curve, and a further correction. */
static pk_status read_lift(const char *text, calibration *out, const char **warning, pk_error *error)
{
    double curves = 0, times[5], limits[3];
    polynomial skipped, correction;
    text = read_numbers(after(text, "CTOFCalibrationConstants"), (double[6]){0}, 6);
    text = read_numbers(text, &curves, 1);
    for (int i = 0; text && i < curves + 2; i++)
        text = read_polynomial(text, &skipped);
    text = read_numbers(read_polynomial(read_numbers(text, times, 5), &out->time), limits, 3);
    if (!text || !read_polynomial(text, &correction) || out->time.count < 2)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "this kind of LIFT calibration is not supported; export the spectrum with Bruker's software");
    out->time.terms[0] += times[2];
    out->roots = (pk_range){limits[1], limits[2]};
    bool as_checked = times[2] == times[3];
    for (size_t i = 0; i < correction.count; i++)
        as_checked &= correction.terms[i] == (i == 1);
    *warning = as_checked ? "LIFT calibration is reconstructed; it was within 0.1 ppm of Bruker's where it "
                            "could be compared"
                          : "this LIFT calibration has a correction that is not applied; masses may be off "
                            "by 0.5 Da or more";
    return PK_OK;
}

static void set_curve(calibration *out, double constant, double ml1, double square, double cube)
{
    out->time = (polynomial){4, {constant, sqrt(1e12 / ml1), square, cube}};
}

static pk_status read_calibration(const char *acqu, calibration *out, const char **warning, pk_error *error)
{
    const char *constants = pk_acqu_value(acqu, "$NTBCal"),
               *lift = after(constants, "CLift2CalibrationConstants");
    const char *cubic = after(constants, "CTOF2CalibrationConstants"), *use = pk_acqu_value(acqu, "$HPClUse");
    double ml1 = 0, ml2 = 0, ml3 = 0, lifted = 0, numbers[7];
    pk_acqu_number(acqu, "$TLift", &lifted);
    if (lift || lifted)
        return read_lift(lift, out, warning, error);
    if (cubic) {
        if (!read_numbers(cubic, numbers, 7) || numbers[3] <= 0)
            return PK_FAIL(error, PK_ERROR_DATA, "the cubic calibration in NTBCal is damaged");
        set_curve(out, numbers[2], numbers[3], numbers[4], numbers[5]);
        out->mass_offset = numbers[6];
        *warning = "cubic calibration is reconstructed and not checked against Bruker's; allow for an error "
                   "of some ppm, and check a known mass";
    } else if (pk_acqu_number(acqu, "$ML1", &ml1) && pk_acqu_number(acqu, "$ML2", &ml2) &&
               pk_acqu_number(acqu, "$ML3", &ml3) && ml1 > 0) {
        set_curve(out, ml2, ml1, ml3, 0);
    } else {
        return PK_FAIL(error, PK_ERROR_DATA,
                       "acqu has no calibration: ML1, ML2 or ML3 is missing or damaged");
    }
    pk_acqu_number(acqu, "$HPClBLo", &out->corrected.low);
    pk_acqu_number(acqu, "$HPClBHi", &out->corrected.high);
    /* A method may ask for the correction before one has been fitted. */
    const char *fitted = pk_acqu_value(acqu, "$HPCStr");
    double order = fitted && strncmp(fitted, "<>", 2) != 0;
    pk_acqu_number(acqu, "$HPClOrd", &order);
    if (!use || strncmp(use, "yes", 3) != 0 || out->corrected.high <= 0 || order <= 0)
        return PK_OK;
    if (!read_polynomial(fitted, &out->correction))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the high-precision calibration in HPCStr is missing or damaged");
    if (!cubic)
        *warning = "high-precision calibration is reconstructed; it was within 0.2 ppm of Bruker's where it "
                   "could be compared";
    return PK_OK;
}

/* Newton's method, from the root of the sample before. NAN if it does not settle. */
static double solve(const calibration *curve, double time, double root)
{
    enum { MOST_STEPS = 50 };
    /* The error after a step this small is of the order of its square. */
    static const double SETTLED = 1e-7;
    for (int i = 0; i < MOST_STEPS; i++) {
        double inside = pk_clamp(root, curve->roots.low, curve->roots.high), slope;
        double value = evaluate(&curve->time, inside, &slope);
        double step = (time - value) / slope - (root - inside);
        root += step;
        if (fabs(step) < SETTLED)
            return slope > 0 ? root : NAN;
    }
    return NAN;
}

/* Takes a tenth of the time of Newton's method, since no sample waits for the one before. */
PK_KERNEL_BODY void solve_parabola(const double *terms, double delay, double dwell, double *roots, int count)
{
    double constant = terms[0], slope = terms[1], square = terms[2];
    for (int i = 0; i < count; i++) {
        double flight = delay + dwell * i - constant;
        roots[i] = 2 * flight / (slope + sqrt(slope * slope + 4 * square * flight));
    }
}
PK_KERNEL(solve_parabola, (const double *terms, double delay, double dwell, double *roots, int count),
          (terms, delay, dwell, roots, count))

static void find_roots(const calibration *curve, double delay, double dwell, double *roots, int count)
{
    const double *terms = curve->time.terms;
    if (isinf(curve->roots.high) && terms[3] == 0) {
        PK_DISPATCH(pk_cpu_detect(), solve_parabola)(terms, delay, dwell, roots, count);
        return;
    }
    for (int i = 0; i < count; i++)
        roots[i] = solve(curve, delay + dwell * i, i ? roots[i - 1] : (delay - terms[0]) / terms[1]);
}

/* Beyond its range, the correction dies away as a Gaussian of the corrected m/z. */
static double correction_at(const calibration *curve, double mz)
{
    enum { REACH = 6 };
    double inside = pk_clamp(mz, curve->corrected.low, curve->corrected.high), slope;
    if (fabs(mz - inside) > REACH)
        return 0;
    double full = evaluate(&curve->correction, mz, &slope);
    double corrected = mz - full * exp(-(mz - inside) * (mz - inside));
    double beyond = corrected - pk_clamp(corrected, curve->corrected.low, curve->corrected.high);
    return full * exp(-beyond * beyond);
}

pk_status pk_bruker_calibrate(const char *acqu, double *mz, size_t count, const char **warning,
                              pk_error *error)
{
    double delay, dwell;
    if (!pk_acqu_number(acqu, "$DELAY", &delay) || !pk_acqu_number(acqu, "$DW", &dwell) || dwell <= 0)
        return PK_FAIL(error, PK_ERROR_DATA, "DELAY or DW is missing or damaged in acqu");
    calibration curve = {.roots = {-INFINITY, INFINITY}};
    PK_TRY(read_calibration(acqu, &curve, warning, error));
    find_roots(&curve, delay, dwell, mz, (int)count);
    /* Samples from before the first ion could arrive stay in order, below 0. */
    for (size_t i = 0; i < count; i++)
        mz[i] = mz[i] * fabs(mz[i]) - curve.mass_offset;
    for (size_t i = 0; curve.correction.count && i < count; i++)
        mz[i] -= correction_at(&curve, mz[i]);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(mz[i]))
            return PK_FAIL(error, PK_ERROR_DATA, "the calibration in acqu gives no m/z for sample %zu", i);
    return PK_OK;
}

/* Isotope patterns. The isotopologues of one nominal mass make one peak, at their exact mean mass.
 *
 *     pk_isotope_options options;
 *     pk_isotope_peak peaks[PK_MAX_ISOTOPE_PEAKS];
 *     size_t count;
 *     pk_isotope_options_init(&options);
 *     options.charge = 2;
 *     pk_isotopes_of_sequence("DRVYIHPFHL", &options, peaks, &count, &error);
 */
#ifndef PEAKLINE_ISOTOPES_H
#define PEAKLINE_ISOTOPES_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `peaks` is the caller's, with room for this many. That is enough for a protein of a megadalton. */
#define PK_MAX_ISOTOPE_PEAKS 512

typedef struct pk_isotope_peak {
    double mz;        /* the mass, for a neutral molecule */
    double abundance; /* share of all molecules */
    int isotope;      /* 0 for the monoisotopic peak; elements such as Fe have peaks below it */
    int charge;       /* never negative */
} pk_isotope_peak;

/* What carries each charge of a positive ion. A negative one has lost protons. */
typedef enum pk_adduct {
    PK_ADDUCT_H = 0,
    PK_ADDUCT_NA,
    PK_ADDUCT_K,
    PK_ADDUCT_NH4,
    PK_ADDUCT_NONE /* in either polarity only electrons are lost or gained */
} pk_adduct;

typedef struct pk_isotope_options {
    int charge;           /* in either polarity above 0; 0, the default, for none */
    pk_polarity polarity; /* positive by default */
    double cutoff;        /* peaks below this share of the tallest are left out; 0.001 by default */

    /* The molecules of pk_isotopes_of_mass: "peptide", "glycan", "rna", "dna", "organic", or the formula of a
     * repeat unit, such as "C2H4O". NULL, the default, for peptides. */
    const char *model;
    pk_adduct adduct;
    uint64_t reserved[2];
} pk_isotope_options;

PK_API void pk_isotope_options_init(pk_isotope_options *options);

/* Such as "C62H89N17O14", "(CH2)3OH" or "C2[13C4]H12". */
PK_API pk_status pk_isotopes_of_formula(const char *formula, const pk_isotope_options *options,
                                        pk_isotope_peak *peaks, size_t *count, pk_error *error);

/* In ProForma, such as "[Acetyl]-PEM[Oxidation]TIDE/2". A charge written there counts if the options have
 * none. A modification that is given as a mass shifts the pattern and leaves its shape alone. */
PK_API pk_status pk_isotopes_of_sequence(const char *sequence, const pk_isotope_options *options,
                                         pk_isotope_peak *peaks, size_t *count, pk_error *error);

/* Of a typical molecule of the model whose neutral monoisotopic mass is from 25 to 170,000 Da. Peaks below
 * 0.001 of the tallest are always left out. */
PK_API pk_status pk_isotopes_of_mass(double mass, const pk_isotope_options *options, pk_isotope_peak *peaks,
                                     size_t *count, pk_error *error);

/* The same as a job (peakline/job.h), whose input is the molecule itself. Table: `output`, the peaks. */
PK_API const pk_stage *pk_isotopes_stage(void);

#ifdef __cplusplus
}
#endif

#endif

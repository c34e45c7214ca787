/* The spectra range from rich to barely above the noise. They have isotope peaks and neutral losses, and some
 * have a second peptide, a wrongly chosen isotope or no charge, as a real run does. */
#include "simulate/tandem.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "chem/peptides/fragments.h"
#include "core/model/range.h"
#include "simulate/sequences.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Shares of the spectra. */
static const double FOREIGN = 0.35, MIXED = 0.2, WRONG_ISOTOPE = 0.08, UNKNOWN_CHARGE = 0.1;
static const double MISSED_CLEAVAGE = 0.15, OXIDISED = 0.25, SECOND_PHOSPHATE = 0.2;
static const double PRECURSOR_OFFSET = 1e-6, PRECURSOR_SCATTER = 2e-6, TRAP_SCATTER = 0.12, FT_SCATTER = 5e-6;
static const double GRADIENT_SECONDS = 5400, HIGHEST_MZ = 2000;
/* Peptides' fragments lie near multiples of this, and so does chemical noise. */
static const double NOMINAL_SPACING = 1.0005;
/* At 1800 Da, a peptide's second isotope peak is as high as its first. */
static const double ISOTOPE_PER_DALTON = 1 / 1800.0;
/* The isolation window on each side of its target, in m/z, and the time from a survey scan to its spectrum.
 */
static const double ISOLATION = 1, SURVEY_SECONDS = 0.01;
enum { SHORTEST = 7, LONGEST = 30, MAX_PEAKS = 4096, MAX_DRAWS = 10000, MOST_VARIABLE_MODS = 2 };
enum { CARBAMIDOMETHYL_RULE = 1, OXIDATION_RULE, PHOSPHO_RULE };

typedef struct peak {
    double mz, height;
} peak;

/* Heights are in units of the detection limit. */
typedef struct scan {
    const pk_tandem_simulation *simulation;
    pk_random random;
    pk_mod_rules rules;
    double lowest_mz;
    double scale; /* of m/z, from the offset and the drift */
    size_t count;
    peak peaks[MAX_PEAKS];
} scan;

typedef struct choice {
    pk_random *random;
    pk_peptide peptide;
    size_t seen;
} choice;

static bool happens(scan *job, double chance)
{
    return pk_random_uniform(&job->random, 0, 1) < chance;
}

static double log_normal(scan *job, double median, double spread)
{
    return median * exp(spread * pk_random_normal(&job->random));
}

static pk_status consider(void *context, const pk_peptide *peptide)
{
    choice *drawn = context;
    if (peptide->missed_cleavages == drawn->peptide.missed_cleavages &&
        pk_random_below(drawn->random, ++drawn->seen) == 0)
        drawn->peptide = *peptide;
    return PK_OK;
}

static bool draw_known(scan *job, pk_peptide *peptide)
{
    const pk_digestion digestion = {&PK_ENZYMES[PK_TRYPSIN], 1, SHORTEST, LONGEST, .semi_specific = false};
    choice drawn = {.random = &job->random};
    for (int tries = 0; tries < MAX_DRAWS && drawn.seen == 0; tries++) {
        const char *protein =
            job->simulation->proteins[pk_random_below(&job->random, job->simulation->protein_count)];
        drawn.peptide.missed_cleavages = happens(job, MISSED_CLEAVAGE);
        pk_digest(protein, strlen(protein), &digestion, consider, &drawn, NULL);
    }
    *peptide = drawn.peptide;
    return drawn.seen > 0;
}

static pk_peptide draw_foreign(scan *job, char *residues)
{
    int length = SHORTEST + (int)((LONGEST - SHORTEST) * pow(pk_random_uniform(&job->random, 0, 1), 2));
    for (int i = 0; i < length - 1; i++)
        do
            residues[i] = pk_random_residue(&job->random);
        while (residues[i] == 'K' || residues[i] == 'R');
    residues[length - 1] = happens(job, 0.5) ? 'K' : 'R';
    return (pk_peptide){.residues = residues, .length = length};
}

/* Serine, threonine and tyrosine are chosen about as often as in a cell's enriched digest, but for more Y. */
static void add_phosphate(scan *job, pk_peptidoform *form)
{
    double total = 0;
    int chosen = 0;
    for (int site = 1; site <= form->peptide.length; site++) {
        char residue = form->peptide.residues[site - 1];
        double weight = form->rule_at[site] ? 0 : residue == 'S' ? 6 : residue == 'T' ? 2 : residue == 'Y';
        if (weight > 0 && happens(job, weight / (total += weight)))
            chosen = site;
    }
    if (!chosen || form->variable_mods >= MOST_VARIABLE_MODS)
        return;
    form->rule_at[chosen] = PHOSPHO_RULE;
    form->mass += pk_site_mass(form, &job->rules, chosen);
    form->variable_mods++;
}

static pk_peptidoform modify(scan *job, pk_peptide peptide)
{
    pk_peptidoform form = {peptide, .mass = PK_WATER};
    for (int site = 1; site <= peptide.length; site++) {
        char residue = peptide.residues[site - 1];
        bool oxidised = residue == 'M' && form.variable_mods < MOST_VARIABLE_MODS && happens(job, OXIDISED);
        form.variable_mods += oxidised;
        form.rule_at[site] = residue == 'C' ? CARBAMIDOMETHYL_RULE : oxidised ? OXIDATION_RULE : 0;
        form.mass += pk_residue_mass(residue) + pk_site_mass(&form, &job->rules, site);
    }
    if (job->simulation->phosphorylated > 0 && happens(job, job->simulation->phosphorylated)) {
        add_phosphate(job, &form);
        if (happens(job, SECOND_PHOSPHATE))
            add_phosphate(job, &form);
    }
    return form;
}

static void add_peak(scan *job, double mz, double height)
{
    mz *= job->scale;
    mz += pk_random_normal(&job->random) * (job->simulation->ion_trap ? TRAP_SCATTER : FT_SCATTER * mz);
    if (height >= 1 && mz >= job->lowest_mz && mz <= HIGHEST_MZ && job->count < MAX_PEAKS)
        job->peaks[job->count++] = (peak){mz, height};
}

static void add_fragment(scan *job, double mass, int charge, double height)
{
    add_peak(job, pk_ion_mz(mass, charge, PK_POSITIVE), height);
    if (charge == 1 || !job->simulation->ion_trap)
        add_peak(job, pk_ion_mz(mass + PK_CARBON_13_SHIFT, charge, PK_POSITIVE),
                 log_normal(job, height * mass * ISOTOPE_PER_DALTON, 0.4));
    add_peak(job, pk_ion_mz(mass - PK_WATER, charge, PK_POSITIVE), log_normal(job, 0.1 * height, 1));
    add_peak(job, pk_ion_mz(mass - PK_AMMONIA, charge, PK_POSITIVE), log_normal(job, 0.07 * height, 1));
}

/* A phosphate on S or T leaves as H3PO4 from some of the fragments that hold it, and seldom as HPO3, which
 * leaves a fragment that looks unmodified. `lability` is the peptide's odds of the first. */
static void add_labile_fragment(scan *job, double mass, int charge, double height, double lability)
{
    if (lability > 0) {
        double odds = log_normal(job, lability, 1);
        add_fragment(job, mass - PK_PHOSPHORIC_ACID, charge, height * odds / (1 + odds));
        add_fragment(job, mass - PK_PHOSPHORIC_ACID + PK_WATER, charge, log_normal(job, 0.02 * height, 1));
        height /= 1 + odds;
    }
    add_fragment(job, mass, charge, height);
}

/* Bonds near the middle and before a proline break most readily. Protons go to the longer side. */
static void add_fragments(scan *job, const pk_peptidoform *form, int charge, double abundance)
{
    pk_ladder ladder;
    pk_ladder_of(form, &job->rules, &ladder);
    double lability = ladder.first_labile ? log_normal(job, 1, 1) : 0;
    /* In a trap, the precursor that has lost it is no longer excited, and is often the tallest peak. */
    if (ladder.first_labile)
        add_fragment(job, ladder.mass - PK_PHOSPHORIC_ACID, charge,
                     abundance * lability * (job->simulation->ion_trap ? 10 : 0.2));
    for (int bond = 1; bond < ladder.length; bond++) {
        double place = (double)bond / ladder.length;
        double height =
            log_normal(job, abundance * sin(M_PI * place) * (ladder.residues[bond] == 'P' ? 4 : 1), 0.9);
        int b_charge = 1;
        for (int proton = 2; proton < charge; proton++)
            b_charge += happens(job, place);
        add_labile_fragment(job, pk_c_terminal_fragment(&ladder, bond, PK_BY_IONS),
                            charge > 1 ? charge - b_charge : 1, log_normal(job, height, 0.6),
                            lability * pk_fragment_is_labile(&ladder, bond, false));
        if (bond > 1)
            add_labile_fragment(job, pk_n_terminal_fragment(&ladder, bond, PK_BY_IONS), b_charge,
                                log_normal(job, height * (job->simulation->ion_trap ? 0.6 : 0.25), 0.6),
                                lability * pk_fragment_is_labile(&ladder, bond, true));
    }
}

static void add_noise(scan *job, double mass)
{
    double count = pk_min(job->simulation->noise * log_normal(job, 80, 0.4), MAX_PEAKS);
    for (int i = 0; i < (int)count; i++) {
        double nominal = round(pk_random_uniform(&job->random, job->lowest_mz, pk_min(mass, HIGHEST_MZ)));
        add_peak(job, nominal * NOMINAL_SPACING + 0.05 * pk_random_normal(&job->random),
                 1 + log_normal(job, 0.7, 1));
    }
}

static int by_mz(const void *left, const void *right)
{
    const peak *a = left, *b = right;
    return (a->mz > b->mz) - (a->mz < b->mz);
}

/* Peaks that the analyser cannot resolve become one. */
static pk_status record(scan *job, double resolved, pk_spectrum *spectrum, pk_error *error)
{
    qsort(job->peaks, job->count, sizeof *job->peaks, by_mz);
    PK_TRY(pk_spectrum_resize(spectrum, job->count, error));
    size_t count = 0;
    for (const peak *next = job->peaks; next < job->peaks + job->count; next++) {
        if (count == 0 || next->mz - spectrum->mz[count - 1] > resolved) {
            spectrum->mz[count] = next->mz;
            spectrum->intensity[count++] = 0;
        }
        spectrum->intensity[count - 1] += next->height;
        spectrum->mz[count - 1] +=
            (next->mz - spectrum->mz[count - 1]) * next->height / spectrum->intensity[count - 1];
    }
    return pk_spectrum_resize(spectrum, count, error);
}

static pk_status record_fragments(scan *job, pk_spectrum *spectrum, pk_error *error)
{
    return record(job, job->simulation->ion_trap ? 0.6 : 0.02, spectrum, error);
}

/* A trap loses what is lighter than about a quarter of the precursor. */
static double lowest_mz_of(const scan *job, const pk_spectrum *spectrum)
{
    return job->simulation->ion_trap ? 0.27 * spectrum->precursor.mz : 100;
}

/* False if the proteins seem to have no peptide whose 2+ ion lies in the window. */
static bool draw_co_isolated(scan *job, double target, pk_peptidoform *form)
{
    static const double APART = 0.1;
    pk_peptide peptide;
    for (int tries = 0; tries < MAX_DRAWS / 4 && draw_known(job, &peptide); tries++) {
        *form = modify(job, peptide);
        double distance = fabs(pk_ion_mz(form->mass, 2, PK_POSITIVE) * job->scale - target);
        if (distance > APART && distance < ISOLATION - APART)
            return true;
    }
    return false;
}

static void add_second_peptide(scan *job, double target, pk_tandem_truth *truth)
{
    char residues[LONGEST];
    pk_peptidoform other;
    if (!job->simulation->has_surveys) {
        other = modify(job, draw_foreign(job, residues));
        add_fragments(job, &other, 2, log_normal(job, 2, 1));
    } else if (draw_co_isolated(job, target, &other)) {
        add_fragments(job, &other, 2, log_normal(job, 2, 1));
        pk_peptidoform_format(&other, &job->rules, &truth->co_isolated);
        truth->co_isolated_mass = other.mass;
    }
}

/* The isotopes are Poisson distributed. */
static void add_survey_ion(scan *job, double mass, int charge, double height)
{
    for (int isotope = 0; height >= 1 || isotope < mass * ISOTOPE_PER_DALTON; isotope++) {
        double mz = pk_ion_mz(mass + isotope * PK_CARBON_13_SHIFT, charge, PK_POSITIVE) * job->scale;
        job->peaks[job->count++] =
            (peak){mz * (1 + PRECURSOR_OFFSET + PRECURSOR_SCATTER * pk_random_normal(&job->random)),
                   log_normal(job, height, 0.1)};
        height *= mass * ISOTOPE_PER_DALTON / (isotope + 1);
    }
}

static pk_status simulate_survey(scan *job, const pk_tandem_truth *truth, pk_spectrum *survey,
                                 pk_error *error)
{
    enum { NOISE_PEAKS = 100 };
    job->count = 0;
    add_survey_ion(job, truth->mass, truth->charge, log_normal(job, 100, 0.7));
    if (truth->co_isolated.size)
        add_survey_ion(job, truth->co_isolated_mass, 2, log_normal(job, 50, 0.7));
    for (int i = 0; i < NOISE_PEAKS; i++)
        job->peaks[job->count++] =
            (peak){pk_random_uniform(&job->random, 300, HIGHEST_MZ), 1 + log_normal(job, 0.7, 1)};
    return record(job, 0.02, survey, error);
}

static pk_status simulate(scan *job, pk_spectrum *spectrum, pk_tandem_truth *truth, pk_error *error)
{
    char residues[LONGEST];
    pk_peptide peptide;
    if ((truth->foreign = happens(job, FOREIGN)))
        peptide = draw_foreign(job, residues);
    else if (!draw_known(job, &peptide))
        return PK_FAIL(error, PK_ERROR_DATA, "the proteins have no tryptic peptides of %d to %d residues",
                       SHORTEST, LONGEST);
    pk_peptidoform form = modify(job, peptide);
    pk_buffer_clear(&truth->peptide);
    pk_peptidoform_format(&form, &job->rules, &truth->peptide);
    truth->mass = form.mass;
    truth->charge = 2 + happens(job, form.mass / 4000) + happens(job, form.mass / 4000 - 0.5);
    double measured = form.mass * (1 + PRECURSOR_OFFSET + PRECURSOR_SCATTER * pk_random_normal(&job->random));
    measured += happens(job, WRONG_ISOTOPE) ? PK_CARBON_13_SHIFT : 0;
    spectrum->precursor.mz = pk_ion_mz(measured, truth->charge, PK_POSITIVE) * job->scale;
    spectrum->precursor.charge = happens(job, UNKNOWN_CHARGE) ? 0 : truth->charge;
    job->lowest_mz = lowest_mz_of(job, spectrum);
    add_fragments(job, &form, truth->charge, log_normal(job, 4, 1.2));
    pk_buffer_clear(&truth->co_isolated);
    if (happens(job, MIXED))
        add_second_peptide(job, spectrum->precursor.mz, truth);
    add_noise(job, form.mass);
    PK_TRY(pk_buffer_status(&truth->peptide, error));
    PK_TRY(pk_buffer_status(&truth->co_isolated, error));
    return record_fragments(job, spectrum, error);
}

static pk_status start_spectrum(pk_spectrum *spectrum, size_t position, int ms_level, double rt,
                                pk_error *error)
{
    pk_spectrum_clear(spectrum);
    pk_buffer_printf(&spectrum->id, "scan=%zu", position + 1);
    spectrum->index = position;
    spectrum->ms_level = ms_level;
    spectrum->polarity = PK_POSITIVE;
    spectrum->representation = PK_CENTROID;
    spectrum->rt = rt;
    return pk_buffer_status(&spectrum->id, error);
}

static pk_status simulate_cycle(scan *job, size_t index, pk_spectrum *survey, pk_spectrum *spectrum,
                                pk_tandem_truth *truth, pk_error *error)
{
    const pk_tandem_simulation *simulation = job->simulation;
    double rt = GRADIENT_SECONDS * (double)index / (double)simulation->spectra;
    job->scale = 1 + 1e-6 * (simulation->offset + simulation->drift * (rt / GRADIENT_SECONDS - 0.5));
    if (!simulation->has_surveys) {
        PK_TRY(start_spectrum(spectrum, index, 2, rt, error));
        return simulate(job, spectrum, truth, error);
    }
    PK_TRY(start_spectrum(survey, 2 * index, 1, rt, error));
    PK_TRY(start_spectrum(spectrum, 2 * index + 1, 2,
                          rt + pk_min(SURVEY_SECONDS, GRADIENT_SECONDS / 2 / (double)simulation->spectra),
                          error));
    PK_TRY(simulate(job, spectrum, truth, error));
    spectrum->precursor.isolation_target = spectrum->precursor.mz;
    spectrum->precursor.isolation_below = spectrum->precursor.isolation_above = ISOLATION;
    return simulate_survey(job, truth, survey, error);
}

pk_status pk_simulate_tandem(const pk_tandem_simulation *simulation, size_t index, pk_spectrum *survey,
                             pk_spectrum *spectrum, pk_tandem_truth *truth, pk_error *error)
{
    scan *job = malloc(sizeof *job);
    if (!job)
        return PK_FAIL_MEMORY(error);
    job->simulation = simulation;
    job->random = (pk_random){pk_random_bits(&(pk_random){simulation->seed}) + index};
    job->random.state = pk_random_bits(&job->random);
    job->count = 0;
    job->rules.count = 0;
    pk_mod_rules_add(&job->rules, "Carbamidomethyl (C)", true, NULL);
    pk_mod_rules_add(&job->rules, "Oxidation (M), Phospho (STY)", false, NULL);
    pk_status status = simulate_cycle(job, index, survey, spectrum, truth, error);
    free(job);
    return status;
}

pk_status pk_simulate_fragments(const pk_tandem_simulation *simulation, const pk_mod_rules *rules,
                                const pk_isolated_ion *ions, size_t count, pk_random *random,
                                pk_spectrum *spectrum, pk_error *error)
{
    scan *job = malloc(sizeof *job);
    if (!job)
        return PK_FAIL_MEMORY(error);
    job->simulation = simulation;
    job->random = (pk_random){pk_random_bits(random)};
    job->rules = *rules;
    job->scale = 1;
    job->count = 0;
    job->lowest_mz = lowest_mz_of(job, spectrum);
    for (size_t i = 0; i < count; i++)
        add_fragments(job, ions[i].form, ions[i].charge, ions[i].abundance);
    add_noise(job, ions[0].form->mass);
    pk_status status = record_fragments(job, spectrum, error);
    free(job);
    return status;
}

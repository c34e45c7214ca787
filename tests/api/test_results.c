/* Every table of every stage, kept in memory. */
#include "support/check.h"
#include "support/jobs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In the order in which they can run: each leaves its table in the file named last. */
static const struct {
    const char *words, *table, *file;
} TABLES[] = {
    {"simulate mz=1000:1100 ions=4 replicates=2 output=raw.mzML", "truth", "truth.tsv"},
    {"simulate mz=1000:1100 ions=4 replicates=2 output=raw.mzML", "peaks", "true_peaks.tsv"},
    {"pick raw.mzML", "output", "peaks.tsv"},
    {"deisotope raw.mzML threads=3", "output", "ions.tsv"},
    {"deisotope raw.mzML replicates=true", "output", "summed.tsv"},
    {"deconvolve raw.mzML", "output", "molecules.tsv"},
    {"deconvolve raw.mzML output=molecules.tsv", "mass-spectrum", "masses.tsv"},
    {"matrix raw.mzML", "output", "matrix.tsv"},
    {"matrix raw.mzML output=matrix.arff", "write-ions", "columns.tsv"},
    {"matrix raw.mzML output=matrix.arff", "write-spectra", "rows.tsv"},
    {"isotopes PEPTIDE", "output", "pattern.tsv"},
    {"digest proteins.fasta", "output", "digest.tsv"},
    {"calibrate plate.tsv", "output", "calibrated.tsv"},
    {"calibrate plate.tsv output=calibrated.tsv", "models", "models.tsv"},
    {"calibrate plate.tsv output=calibrated.tsv", "ubiquitous", "ubiquitous.tsv"},
    {"fingerprint plate.tsv fasta=proteins.fasta keep-ubiquitous=true", "output", "spots.tsv"},
    {"fingerprint plate.tsv fasta=proteins.fasta keep-ubiquitous=true output=spots.tsv", "peptides",
     "hits.tsv"},
    {"search tandem.mgf fasta=proteins.fasta", "output", "matches.tsv"},
    {"search tandem.mgf fasta=proteins.fasta output=matches.mzid", "protein-table", "groups.tsv"},
    {"idfilter matches.mzid score=-1e9", "output", "passed.tsv"},
    {"convert matches.mzid", "output", "converted.tsv"},
    {"rt-predict times.tsv model=rt.model", "output", "predicted.tsv"},
    {"simulate instrument=orbitrap centroided=true duration=120 ions=40 output=a.mzML", "truth",
     "true_map.tsv"},
    {"features a.mzML", "output", "a.tsv"},
    {"filter a.tsv charge=1:", "output", "b.tsv"},
    {"match a.tsv b.tsv", "output", "pairs.tsv"},
    {"align b.tsv reference=a.tsv", "output", "aligned.tsv"},
    {"dewarp b.tsv warp=shift.trafoXML", "output", "dewarped.tsv"},
    {"link a.tsv b.tsv 1.tsv", "output", "linked.tsv"},
    {"link 1.tsv 2.tsv ids=id.tsv,id.tsv output=linked.tsv", "protein-table", "proteins.tsv"},
    {"multiplex pair.tsv labels=Lys0,Lys8 q-value=1", "output", "multiplets.tsv"},
    {"reporters tags.mgf reporters=itraq4", "output", "channels.tsv"},
    {"stats a.tsv b.tsv", "output", "stats.tsv"},
    {"additive 1.tsv 2.tsv 3.tsv analyte=500@60 added=0,1,2", "output", "amount.tsv"},
    {"additive 1.tsv 2.tsv 3.tsv analyte=500@60 added=0,1,2 output=amount.tsv", "points", "points.tsv"},
    {"db list db=lab.sqlite", "output", "entries.tsv"},
    {"db export db=lab.sqlite", "output", "exported.tsv"},
};
enum { TABLE_COUNT = sizeof TABLES / sizeof *TABLES };

/* Twelve spots with the protein's peptides, and their retention times. */
static void write_peptide_files(void)
{
    pk_job *job = job_from("digest proteins.fasta missed-cleavages=2 mass=700:4000");
    assert_ok(pk_job_keep(job, "output", NULL));
    run_job(job);
    pk_results *digest = pk_job_take(job, "output");
    const char *const *peptide = pk_results_column_named(digest, "peptide")->texts;
    const double *mass = pk_results_column_named(digest, "mass")->reals;
    FILE *plate = fopen("plate.tsv", "w"), *times = fopen("times.tsv", "w");
    fputs("spot\tmz\n", plate);
    fputs("peptide\trt\n", times);
    for (size_t row = 0; row < pk_results_rows(digest); row++) {
        fprintf(times, "%s\t%.1f\n", peptide[row], mass[row] / 2);
        for (int spot = 1; spot <= 12; spot++)
            fprintf(plate, "A%d\t%.4f\n", spot, (mass[row] + 1.00728) * (1 + 1e-6 * spot));
    }
    fclose(plate);
    fclose(times);
    pk_results_free(digest);
    pk_job_free(job);
}

/* A SILAC pair of charge 2, and a spectrum with iTRAQ's reporters. */
static void write_labelled_files(void)
{
    static const double ISOTOPES[] = {1, 0.65, 0.24, 0.06};
    FILE *run = fopen("pair.tsv", "w");
    fputs("rt\tmz\tintensity\n", run);
    for (int time = 0; time < 40; time++)
        for (int form = 0; form < 2; form++)
            for (int k = 0; k < 4; k++)
                fprintf(run, "%d\t%.4f\t%.1f\n", time, 600.3 + 4.0071 * form + 0.5015 * k,
                        1 + 1e5 * ISOTOPES[k] * exp(-pow(time - 20, 2) / 50));
    fclose(run);
    write_file("tags.mgf",
               "BEGIN IONS\nPEPMASS=500\n114.1107 10\n115.1077 20\n116.1111 30\n117.1144 40\nEND IONS\n");
}

static void write_inputs(void)
{
    write_file("proteins.fasta",
               ">MYG\nGLSDGEWQQVLNVWGKVEADIAGHGQEVLIRLFTGHPETLEKFDKFKHLKTEAEMKASEDLKKHGTVVLTALGG"
               "ILKKKGHHEAELKPLAQSHATKHKIPIKYLEFISDAIIHVLHSKHPGDFGADAQGAMTKALELFRNDIAAKYKELGFQG\n");
    write_file("1.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t100\n");
    write_file("2.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t210\n");
    write_file("3.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t290\n");
    write_file("id.tsv",
               "spectrum\tpeptide\tcharge\tmz\trt\tq_value\tproteins\n0\tPEPTIDEK\t2\t500\t60\t0\tP1\n");
    write_file("shift.tsv",
               "mz\trt\treference_mz\treference_rt\n500\t10\t500\t15\n600\t50\t600\t55\n700\t90\t700\t95\n");
    write_peptide_files();
    write_labelled_files();
    run_words("fit-warp shift.tsv model=shift output=shift.trafoXML");
    run_words("simulate tandem=true fasta=proteins.fasta spectra=10 output=tandem.mgf");
    run_words("rt-train times.tsv output=rt.model");
    run_words("db import 1.tsv db=lab.sqlite");
}

TEST(a_kept_table_is_the_one_that_the_stage_writes)
{
    write_inputs();
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        print_message("%s: %s\n", TABLES[i].words, TABLES[i].table);
        pk_job *writing = job_from(TABLES[i].words), *keeping = job_from(TABLES[i].words);
        assert_ok(pk_job_set(writing, TABLES[i].table, TABLES[i].file, NULL));
        assert_ok(pk_job_keep(keeping, TABLES[i].table, NULL));
        run_job(writing);
        run_job(keeping);
        pk_results *kept = pk_job_take(keeping, TABLES[i].table);
        pk_job_free(writing);
        pk_job_free(keeping);
        assert_true(kept && pk_results_rows(kept));
        assert_ok(pk_results_write(kept, "kept.tsv", NULL, NULL));
        char *written = read_file(TABLES[i].file), *again = read_file("kept.tsv");
        assert_string_equal(again, written);
        free(written);
        free(again);
        pk_results_free(kept);
    }
}

static bool is_tried(const char *stage, const char *table)
{
    for (size_t i = 0; i < TABLE_COUNT; i++)
        if (strncmp(TABLES[i].words, stage, strlen(stage)) == 0 && strcmp(TABLES[i].table, table) == 0)
            return true;
    return false;
}

TEST(no_table_is_left_untried)
{
    const pk_stage *stage;
    const pk_param *param;
    for (size_t i = 0; (stage = pk_stage_at(i)); i++)
        for (size_t j = 0; (param = pk_stage_param(stage, j)); j++)
            if (param->is_table && !is_tried(pk_stage_name(stage), param->name))
                fail_msg("%s: %s", pk_stage_name(stage), param->name);
}

TEST(columns_are_typed_arrays_that_outlive_the_job)
{
    write_file("map.tsv", "id\tmz\trt\tcharge\tintensity\n18446744073709551615\t500.123456789\t60\t2\t100\n");
    pk_job *job = job_from("convert map.tsv");
    assert_ok(pk_job_keep(job, "output", NULL));
    assert_null(pk_job_take(job, "output"));
    run_job(job);
    pk_results *map = pk_job_take(job, "output");
    assert_null(pk_job_take(job, "output"));
    pk_job_free(job);

    assert_int_equal(pk_results_rows(map), 1);
    const pk_results_column *mz = pk_results_column_named(map, "mz"),
                            *id = pk_results_column_named(map, "id");
    const pk_results_column *charge = pk_results_column_named(map, "charge");
    assert_true(mz->type == PK_REALS && mz->reals[0] == 500.123456789);
    assert_true(id->type == PK_IDS && id->ids[0] == UINT64_MAX);
    assert_true(charge->type == PK_INTEGERS && charge->integers[0] == 2);
    assert_true(isnan(pk_results_column_named(map, "quality")->reals[0]));
    assert_null(pk_results_column_named(map, "colour"));
    assert_null(pk_results_column_at(map, 1000));

    assert_ok(pk_results_write(map, "map.csv", NULL, NULL));
    char *text = read_file("map.csv");
    assert_contains(text, ",500.123457,");
    free(text);
    assert_int_equal(pk_results_write(map, "map.mzML", NULL, NULL), PK_ERROR_ARGUMENT);
    pk_results_free(map);
}

TEST(what_is_no_table_cannot_be_kept)
{
    pk_error error;
    pk_job *job = job_from("smooth raw.mzML");
    assert_int_equal(pk_job_keep(job, "output", &error), PK_ERROR_ARGUMENT);
    assert_contains(error.message, "`output` is no table");
    pk_job_free(job);

    write_file("points.txt", "100 1\n101 2\n");
    job = job_from("convert points.txt");
    assert_ok(pk_job_keep(job, "output", NULL));
    assert_int_equal(pk_job_run(job, &error), PK_ERROR_ARGUMENT);
    assert_contains(error.message, "spectra are no table");
    pk_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_kept_table_is_the_one_that_the_stage_writes),
                                       cmocka_unit_test(no_table_is_left_untried),
                                       cmocka_unit_test(columns_are_typed_arrays_that_outlive_the_job),
                                       cmocka_unit_test(what_is_no_table_cannot_be_kept)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

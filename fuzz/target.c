#include "target.h"

#include "core/memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Formats that share an entry point differ in their seeds, so that each gets its own time. */
static const fuzz_target TARGETS[] = {
    {"mzml", fuzz_spectra, "input"},
    {"imzml", fuzz_imzml, NULL},
    {"mzxml", fuzz_spectra, "input"},
    {"mzdata", fuzz_spectra, "input"},
    {"mgf", fuzz_spectra, "input"},
    {"ms2", fuzz_spectra, "input"},
    {"dta", fuzz_spectra, "input.dta"},
    {"dta2d", fuzz_spectra, "input.dta2d"},
    {"pkl", fuzz_spectra, "input"},
    {"msp", fuzz_spectra, "input"},
    {"apl", fuzz_spectra, "input"},
    {"massbank", fuzz_spectra, "input"},
    {"jcamp", fuzz_spectra, "input"},
    {"text", fuzz_spectra, "input"},
    {"bruker", fuzz_bruker, NULL},
    {"andi", fuzz_andi, "input"},
    {"plain-xml", fuzz_plain_xml, NULL},
    {"array", fuzz_array, NULL},
    {"base64", fuzz_base64, NULL},
    {"table", fuzz_table, "input"},
    {"peak-lists", fuzz_peak_lists, "input"},
    {"fasta", fuzz_fasta, "input"},
    {"feature-table", fuzz_features, "input"},
    {"featurexml", fuzz_features, "input"},
    {"consensusxml", fuzz_features, "input"},
    {"pairs", fuzz_pairs, "input"},
    {"trafoxml", fuzz_warp, "input"},
    {"match-table", fuzz_matches, "input"},
    {"mzidentml", fuzz_matches, "input"},
    {"pepxml", fuzz_matches, "input"},
    {"mztab", fuzz_matches, "input"},
    {"idxml", fuzz_matches, "input"},
    {"mascot", fuzz_matches, "input"},
    {"xtandem", fuzz_matches, "input"},
    {"plate-models", fuzz_plate_models, "input"},
    {"rt-model", fuzz_rt_model, "input"},
    {"sample-sheet", fuzz_sample_sheet, "input"},
    {"prepared-run", fuzz_prepared_run, "input"},
    {"impurities", fuzz_impurities, "input"},
    {"labels", fuzz_labels, NULL},
    {"study", fuzz_study, NULL},
    {"number", fuzz_number, NULL},
    {"formula", fuzz_formula, NULL},
    {"proforma", fuzz_proforma, NULL},
    {"mod-rules", fuzz_mod_rules, NULL},
    {"ini", fuzz_ini, "input"},
    {"arguments", fuzz_arguments, NULL},
    {"side-files", fuzz_side_files, NULL},
    {"database", fuzz_database, NULL},
    {"requests", fuzz_requests, NULL},
    {"mascot-pages", fuzz_mascot_pages, NULL},
};

const fuzz_target *fuzz_target_named(const char *name)
{
    for (size_t i = 0; name && i < PK_COUNT(TARGETS); i++)
        if (strcmp(TARGETS[i].name, name) == 0)
            return &TARGETS[i];
    fputs("Name one of the targets:", stderr);
    for (size_t i = 0; i < PK_COUNT(TARGETS); i++)
        fprintf(stderr, " %s", TARGETS[i].name);
    fputc('\n', stderr);
    exit(2);
}

void fuzz_fail(const char *file, int line, const char *promise)
{
    fprintf(stderr, "%s:%d: broken promise: %s\n", file, line, promise);
    abort();
}

void fuzz_write_file(const char *folder, const char *name, const void *bytes, size_t size)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    /* Some file systems flush a file that is overwritten. */
    unlink(path);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

bool fuzz_run(const fuzz_target *target, const void *bytes, size_t size)
{
    const char *folder = getenv("FUZZ_FOLDER");
    char path[PATH_MAX] = "", output[PATH_MAX], *text = calloc(size + 1, 1);
    REQUIRE(folder && text);
    memcpy(text, bytes, size);
    snprintf(output, sizeof output, "%s/output", folder);
    if (target->file_name) {
        snprintf(path, sizeof path, "%s/%s", folder, target->file_name);
        fuzz_write_file(folder, target->file_name, text, size);
    }
    pk_error error = {0};
    pk_status status = target->parse(&(fuzz_input){text, size, path, output, folder}, &error);
    free(text);
    if (status == PK_OK || status == PK_END)
        return true;
    REQUIRE(error.message[0] && !strpbrk(error.message, "\r\n"));
    return false;
}

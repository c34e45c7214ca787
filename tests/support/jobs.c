#include "support/jobs.h"

#include "peakline/frontend.h"
#include "support/check.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[] = "/tmp/peakline-XXXXXX";

int enter_scratch_folder(void **state)
{
    (void)state;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
    (void)about, (void)kind, (void)walk;
    return remove(path);
}

int leave_scratch_folder(void **state)
{
    (void)state;
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

pk_job *job_from(const char *words)
{
    char *copy = strdup(words), *rest = copy;
    const pk_stage *stage = pk_stage_named(strsep(&rest, " "));
    assert_non_null(stage);
    pk_job *job;
    pk_error error;
    assert_ok(pk_job_new(stage, &job, NULL));
    for (char *value; (value = strsep(&rest, " "));) {
        const char *name = strsep(&value, "=");
        if ((value ? pk_job_set(job, name, value, &error) : pk_job_add_input(job, name, &error)) != PK_OK)
            fail_msg("%s", error.message);
    }
    free(copy);
    return job;
}

void run_job(pk_job *job)
{
    pk_error error;
    if (pk_job_run(job, &error) != PK_OK)
        fail_msg("%s", error.message);
}

void run_words(const char *words)
{
    pk_job *job = job_from(words);
    run_job(job);
    pk_job_free(job);
}

void write_file(const char *path, const char *text)
{
    assert_ok(pk_write_file(path, text, strlen(text), NULL));
}

char *read_file(const char *path)
{
    FILE *file = fopen(path, "r");
    char *text = NULL;
    assert_non_null(file);
    assert_true(getdelim(&text, &(size_t){0}, '\0', file) > 0);
    fclose(file);
    return text;
}

#include "core/model/match_runs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

size_t pk_match_set_run(pk_match_set *set, const char *path)
{
    char numbered[32];
    for (size_t number = set->runs.count + 1; !*path && number > 1; number++) {
        snprintf(numbered, sizeof numbered, "run%zu", number);
        path = pk_dictionary_find(&set->runs, numbered) == PK_NO_ENTRY ? numbered : "";
    }
    size_t run = pk_dictionary_add(&set->runs, path);
    set->failed |= run == PK_NO_ENTRY;
    return run == PK_NO_ENTRY ? 0 : run;
}

void pk_match_set_single_run(pk_match_set *set, const char *path)
{
    pk_dictionary_free(&set->runs);
    pk_match_set_run(set, path);
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].run = 0;
}

size_t pk_match_set_run_count(const pk_match_set *set)
{
    return set->runs.count ? set->runs.count : 1;
}

const char *pk_match_run_path(const pk_match_set *set, size_t run)
{
    const char *path = run < set->runs.count ? pk_dictionary_word(&set->runs, run) : "";
    return !*path && set->runs.count > 1 ? "run1" : path;
}

const char *pk_run_name_in(const char *path, size_t *length)
{
    static const char *const EXTENSIONS[] = {"gz",  "xml", "mzML", "mzMLb", "mzXML", "mzData", "imzML",
                                             "mz5", "mgf", "ms2",  "dta",   "dta2d", "pkl",    "apl",
                                             "msp", "cdf", "raw",  "d",     "wiff",  "wiff2",  "mzBIN",
                                             "tsv", "csv", "txt",  "xy"};
    size_t end = strlen(path), start;
    while (end > 1 && (path[end - 1] == '/' || path[end - 1] == '\\'))
        end--;
    for (start = end; start > 0 && path[start - 1] != '/' && path[start - 1] != '\\';)
        start--;
    for (size_t i = 0; i < PK_COUNT(EXTENSIONS);) {
        size_t size = strlen(EXTENSIONS[i]);
        bool ends_so = end - start > size + 1 && path[end - size - 1] == '.' &&
                       strncasecmp(path + end - size, EXTENSIONS[i], size) == 0;
        end -= ends_so ? size + 1 : 0;
        i = ends_so ? 0 : i + 1;
    }
    *length = end - start;
    return path + start;
}

const char **pk_match_run_names(const pk_match_set *set, pk_arena *arena)
{
    size_t count = pk_match_set_run_count(set), *first_with = PK_TAKE(arena, size_t, count);
    const char **names = PK_TAKE(arena, const char *, count);
    pk_dictionary seen = {0};
    bool ok = names && first_with;
    for (size_t run = 0; ok && run < count; run++) {
        size_t length = 0, fresh = seen.count, number = PK_NO_ENTRY;
        char *name = pk_arena_keep(arena, pk_run_name_in(pk_match_run_path(set, run), &length));
        if (name) {
            name[length] = '\0';
            number = pk_dictionary_add(&seen, name);
        }
        names[run] = number == fresh ? name : pk_match_run_path(set, run);
        if (number == fresh)
            first_with[number] = run;
        else if ((ok = number != PK_NO_ENTRY))
            names[first_with[number]] = pk_match_run_path(set, first_with[number]);
    }
    pk_dictionary_free(&seen);
    return ok ? names : NULL;
}

static void copy_search(pk_match_set *to, const pk_search_record *from)
{
    pk_search_record *search = &to->search;
    *search = *from;
    const char **texts[] = {&search->engine, &search->version,    &search->score_name,   &search->database,
                            &search->enzyme, &search->fixed_mods, &search->variable_mods};
    for (size_t i = 0; i < PK_COUNT(texts); i++)
        *texts[i] = pk_match_set_keep(to, *texts[i]);
}

static void copy_match(pk_match_set *to, const pk_match_set *from, const pk_match *match, size_t run,
                       float *features)
{
    pk_match *copy = pk_match_set_add(to);
    if (!copy)
        return;
    *copy = *match;
    copy->run = run;
    copy->native_id = pk_match_set_keep(to, match->native_id);
    copy->title = pk_match_set_keep(to, match->title);
    copy->site_probabilities = pk_match_set_keep(to, match->site_probabilities);
    copy->peptide = pk_match_set_keep(to, match->peptide);
    copy->features = features && match->features
                         ? memcpy(features, match->features, to->feature_count * sizeof *features)
                         : NULL;
    copy->first_evidence = copy->evidence_count = 0;
    for (size_t i = 0; i < match->evidence_count; i++) {
        pk_protein_hit protein = *pk_match_protein(from, match, i);
        size_t fresh = to->protein_count;
        pk_protein_hit *added = pk_match_set_protein(to, protein.accession);
        if (added && to->protein_count > fresh) {
            protein.accession = added->accession;
            protein.description = pk_match_set_keep(to, protein.description);
            protein.places_end = 0;
            protein.database = protein.database < to->databases.count ? protein.database : 0;
            *added = protein;
        }
        pk_match_add_evidence(to, copy, protein.accession, from->evidence[match->first_evidence + i]);
    }
}

void pk_match_set_append(pk_match_set *to, const pk_match_set *from, size_t run)
{
    if (to->count == 0 && to->runs.count == 0) {
        copy_search(to, &from->search);
        to->peptides_only = from->peptides_only;
        to->feature_names = from->feature_names;
        to->feature_count = from->feature_count;
        for (size_t i = 0; i < from->databases.count; i++)
            to->failed |=
                pk_dictionary_add(&to->databases, pk_dictionary_word(&from->databases, i)) == PK_NO_ENTRY;
    }
    bool has_features = from->feature_count && to->feature_names == from->feature_names;
    float *features = has_features ? PK_TAKE(&to->strings, float, from->count * from->feature_count) : NULL;
    to->failed |= has_features && !features;
    const pk_match *match = from->matches, *end = match + from->count;
    for (size_t each = 0; each < pk_match_set_run_count(from); each++) {
        bool wanted = run == PK_ALL_RUNS || run == each;
        size_t copy = wanted ? pk_match_set_run(to, pk_match_run_path(from, each)) : 0;
        for (; match < end && match->run == each; match++)
            if (wanted)
                copy_match(to, from, match, copy,
                           features ? features + (size_t)(match - from->matches) * from->feature_count
                                    : NULL);
    }
}

/* Where the first scan stands in a name of the form RUN.FIRST.LAST.CHARGE; else NULL. */
static const char *first_scan_in(const char *name, const char *dot)
{
    for (int field = 0; field < 3; field++) {
        const char *end = dot;
        dot = memrchr(name, '.', (size_t)(end - name));
        if (!dot || dot + 1 + strspn(dot + 1, "0123456789") != end)
            return NULL;
    }
    return dot + 1;
}

int pk_scan_number_in(const char *id)
{
    const char *digits = strstr(id, "scan=");
    digits = digits ? digits : strstr(id, "scanId=");
    digits = digits ? strchr(digits, '=') + 1 : first_scan_in(id, id + strlen(id));
    if (!digits)
        digits = first_scan_in(id, id + strcspn(id, " "));
    unsigned long scan = digits ? strtoul(digits, NULL, 10) : 0;
    return scan < INT32_MAX ? (int)scan : 0;
}

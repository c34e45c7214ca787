#include "run/content.h"

#include "io/features/map.h"
#include "io/matches/match_file.h"

#include <string.h>
#include <sys/stat.h>

static pk_status recognise(pk_source *source, pk_match_format *matches, pk_feature_format *features,
                           pk_error *error)
{
    PK_TRY(pk_match_format_of(source, matches, error));
    return *matches ? PK_OK : pk_feature_format_detect(source, features, error);
}

pk_status pk_peek_content(const char *path, pk_content_kind *kind, pk_error *error)
{
    struct stat about;
    pk_source *source = NULL;
    pk_match_format matches = PK_MATCHES_NONE;
    pk_feature_format features = PK_FEATURES_UNKNOWN;
    bool is_plain = strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode);
    pk_status status = is_plain ? pk_source_open(path, &source, NULL) : PK_END;
    if (status == PK_OK)
        status = recognise(source, &matches, &features, NULL);
    pk_source_close(source);
    *kind = matches ? PK_CONTENT_MATCHES : features ? PK_CONTENT_FEATURES : PK_CONTENT_SPECTRA;
    return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status pk_open_content(const char *path, bool checking, pk_content *opened, pk_error *error)
{
    *opened = (pk_content){.name = strcmp(path, "-") == 0 ? "standard input" : path};
    pk_source *source;
    PK_TRY(pk_reader_find_source(path, &source, error));
    pk_match_format matches = PK_MATCHES_NONE;
    pk_feature_format features = PK_FEATURES_UNKNOWN;
    pk_status status = source ? recognise(source, &matches, &features, error) : PK_OK;
    if (status == PK_OK && !matches && !features) {
        PK_TRY(pk_reader_adopt(source, path, checking, &opened->reader, error));
        opened->format = pk_reader_run(opened->reader)->format;
        return PK_OK;
    }
    if (status == PK_OK && matches) {
        opened->kind = PK_CONTENT_MATCHES;
        opened->format = pk_match_format_name(matches);
        pk_match_set_init(&opened->matches);
        status = pk_matches_read_source(source, &opened->matches, error);
    } else if (status == PK_OK) {
        opened->kind = PK_CONTENT_FEATURES;
        opened->format = pk_feature_format_name(features);
        status = pk_feature_map_read_source(source, &opened->map, NULL, error);
    }
    pk_source_close(source);
    return status;
}

void pk_free_content(pk_content *opened)
{
    pk_reader_close(opened->reader);
    pk_feature_map_free(&opened->map);
    if (opened->kind == PK_CONTENT_MATCHES)
        pk_match_set_free(&opened->matches);
    *opened = (pk_content){0};
}

#include "run/quantify/prepared_run.h"

#include "identify/tandem/psm_features.h"
#include "io/stream/source.h"

#include <string.h>

#define MAGIC "peakline prepared run"
enum { FORMAT_VERSION = 1, READ_STEP = 1 << 20 };

/* So that the same run gives the same bytes, where the compiler can see to it. */
#if __has_builtin(__builtin_clear_padding)
#define CLEAR_PADDING(pointer) __builtin_clear_padding(pointer)
#else
#define CLEAR_PADDING(pointer) (void)(pointer)
#endif

/* One description of the file serves both ways. */
typedef struct coder {
    pk_buffer *out; /* NULL when reading */
    const char *next, *end;
    pk_match_set *strings;
    bool is_damaged;
} coder;

static void code_bytes(coder *self, void *bytes, size_t count)
{
    if (self->out) {
        pk_buffer_append(self->out, bytes, count);
    } else if (!(self->is_damaged |= count > (size_t)(self->end - self->next))) {
        memcpy(bytes, self->next, count);
        self->next += count;
    }
}

#define CODE(self, value) (CLEAR_PADDING(&(value)), code_bytes((self), &(value), sizeof(value)))

static void code_text(coder *self, const char **text)
{
    if (self->out) {
        pk_buffer_append(self->out, *text ? *text : "", *text ? strlen(*text) + 1 : 1);
        return;
    }
    const char *end = memchr(self->next, '\0', (size_t)(self->end - self->next));
    self->is_damaged |= !end;
    *text = pk_match_set_keep(self->strings, end ? self->next : "");
    self->next = end ? end + 1 : self->end;
}

/* The struct goes without its pointers, and then come the texts that they point to. */
static void code_with_texts(coder *self, void *fields, size_t size, const char **const *texts, size_t count)
{
    enum { MOST_TEXTS = 8 };
    const char *kept[MOST_TEXTS];
    for (size_t i = 0; i < count; i++) {
        kept[i] = *texts[i];
        *texts[i] = NULL;
    }
    code_bytes(self, fields, size);
    for (size_t i = 0; i < count; i++) {
        code_text(self, &kept[i]);
        *texts[i] = kept[i];
    }
}

static void code_match(coder *self, pk_match *match, float *features)
{
    const char **const texts[] = {&match->native_id, &match->title, &match->peptide,
                                  &match->site_probabilities};
    match->features = NULL;
    CLEAR_PADDING(match);
    code_with_texts(self, match, sizeof *match, texts, PK_COUNT(texts));
    code_bytes(self, features, PK_PSM_FEATURES * sizeof *features);
    match->features = features;
    match->run = match->first_evidence = match->evidence_count = 0;
}

static void code_summary(coder *self, pk_prepared_run *run)
{
    pk_search_record *search = &run->matches.search;
    const char **const texts[] = {&search->engine,       &search->version, &search->score_name,
                                  &search->database,     &search->enzyme,  &search->fixed_mods,
                                  &search->variable_mods};
    code_text(self, &run->name);
    code_text(self, &run->remark);
    CODE(self, run->has_failed);
    CODE(self, run->is_searched);
    CODE(self, run->proteins);
    CODE(self, run->accuracy);
    CLEAR_PADDING(search);
    code_with_texts(self, search, sizeof *search, texts, PK_COUNT(texts));
}

/* The first line names all that the layout depends on. */
static void append_header(pk_buffer *out)
{
    const uint16_t byte_order = 1;
    pk_buffer_printf(out, MAGIC " %d of %s, layout %zu %zu %zu %zu %d %d\n", FORMAT_VERSION, pk_version(),
                     sizeof(pk_feature), sizeof(pk_feature_map), sizeof(pk_match), sizeof(pk_run_accuracy),
                     PK_PSM_FEATURES, *(const unsigned char *)&byte_order);
}

static pk_feature_map without_arrays(pk_feature_map map)
{
    map.features = NULL;
    map.capacity = 0;
    map.notes = map.source = (pk_buffer){0};
    return map;
}

pk_status pk_prepared_run_write(pk_destination to, const pk_prepared_run *run, pk_error *error)
{
    pk_buffer bytes = {0};
    coder self = {.out = &bytes};
    pk_prepared_run copy = *run;
    pk_feature_map map = without_arrays(run->map);
    append_header(&bytes);
    code_summary(&self, &copy);
    CODE(&self, map);
    for (size_t i = 0; i < run->map.count; i++) {
        pk_feature feature = run->map.features[i];
        CODE(&self, feature);
    }
    CODE(&self, copy.matches.count);
    for (size_t i = 0; i < run->matches.count; i++) {
        pk_match match = run->matches.matches[i];
        code_match(&self, &match, match.features);
    }
    uint64_t checksum = pk_hash_bytes(pk_buffer_string(&bytes), bytes.size);
    CODE(&self, checksum);
    pk_status status =
        bytes.failed ? PK_FAIL_MEMORY(error) : pk_write_bytes(to, bytes.data, bytes.size, error);
    pk_buffer_free(&bytes);
    return status;
}

static pk_status read_body(coder *self, pk_prepared_run *run, pk_error *error)
{
    pk_match_set *set = &run->matches;
    pk_feature_map map = {0};
    size_t count = 0;
    code_summary(self, run);
    CODE(self, map);
    run->map = without_arrays(map);
    run->map.count = 0;
    for (size_t i = 0; i < map.count && !self->is_damaged; i++) {
        pk_feature feature = {0};
        CODE(self, feature);
        PK_TRY(pk_feature_map_add(&run->map, &feature, error));
    }
    CODE(self, count);
    /* On an empty set this only names the features. */
    PK_TRY(pk_measure_psm_features(NULL, NULL, set, error));
    for (size_t i = 0; i < count && !self->is_damaged; i++) {
        pk_match *match = pk_match_set_add(set);
        float *features = PK_TAKE(&set->strings, float, PK_PSM_FEATURES);
        if (!match || !features)
            return PK_FAIL_MEMORY(error);
        code_match(self, match, features);
    }
    const pk_drift *drift = &run->accuracy.precursors.drift;
    self->is_damaged |= self->next != self->end || drift->over_mz.count > PK_MOST_DRIFT_KNOTS ||
                        drift->over_time.count > PK_MOST_DRIFT_KNOTS;
    return pk_match_set_status(set, error);
}

static pk_status read_source(pk_source *source, const pk_buffer *header, pk_prepared_run *run,
                             pk_error *error)
{
    uint64_t checksum;
    PK_TRY(pk_source_fill(source, header->size, error));
    if (strncmp(source->data, MAGIC, strlen(MAGIC)) != 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: this is not a file that `prepare` has written",
                       source->name);
    if (strncmp(source->data, header->data, header->size) != 0)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: another version or build of peakline has prepared it; prepare the run again",
                       source->name);
    while (!source->ended)
        PK_TRY(pk_source_fill(source, 2 * source->size + READ_STEP, error));
    coder self = {.strings = &run->matches, .is_damaged = source->size < header->size + sizeof checksum};
    if (!self.is_damaged) {
        self.next = source->data + header->size;
        self.end = source->data + source->size - sizeof checksum;
        memcpy(&checksum, self.end, sizeof checksum);
        self.is_damaged = checksum != pk_hash_bytes(source->data, source->size - sizeof checksum);
    }
    if (!self.is_damaged)
        PK_TRY(read_body(&self, run, error));
    return self.is_damaged ? PK_FAIL(error, PK_ERROR_DATA,
                                     "%s: it is damaged or cut short; prepare the run again", source->name)
                           : PK_OK;
}

pk_status pk_prepared_run_read(const char *path, pk_prepared_run *run, pk_error *error)
{
    *run = (pk_prepared_run){0};
    pk_match_set_init(&run->matches);
    pk_buffer header = {0};
    pk_source *source = NULL;
    append_header(&header);
    pk_status status = header.failed ? PK_FAIL_MEMORY(error) : pk_source_open(path, &source, error);
    if (status == PK_OK)
        status = read_source(source, &header, run, error);
    pk_source_close(source);
    pk_buffer_free(&header);
    return status;
}

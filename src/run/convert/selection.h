/* What `filter` and `db export` keep of spectra and features. */
#ifndef PK_RUN_CONVERT_SELECTION_H
#define PK_RUN_CONVERT_SELECTION_H

#include "core/model/feature.h"
#include "io/spectra/record.h"
#include "run/job.h"

typedef struct pk_selection {
    pk_range ms_level, rt, mz, intensity, precursor_mz, precursor_charge, charge, quality, analyser, faims,
        mobility;
    int polarity; /* as pk_polarity */
    const char *spectra, *ids;
} pk_selection;

#define PK_SELECTION_FIELD(name) .offset = offsetof(pk_selection, name)

/* For a table whose struct starts with a selection. */
// clang-format off
#define PK_SELECTION_PARAMS                                                                                     \
    {"ms-level", PK_PARAM_INTEGER_RANGE, PK_SELECTION_FIELD(ms_level), .min = 0, .max = 100,                    \
     .help = "Keep the spectra of these MS levels; 0 stands for UV spectra and the like."},                  \
    {"rt", PK_PARAM_RANGE, PK_SELECTION_FIELD(rt), .unit = "s",                                                 \
     .help = "Keep the spectra, the features and the points of chromatograms within these times."},          \
    {"mz", PK_PARAM_RANGE, PK_SELECTION_FIELD(mz), .help = "Keep the points or features in this m/z range."},   \
    {"intensity", PK_PARAM_RANGE, PK_SELECTION_FIELD(intensity),                                                \
     .help = "Keep the points or features in this intensity range."},                                        \
    {"polarity", PK_PARAM_CHOICE, PK_SELECTION_FIELD(polarity), .fallback = "any",                              \
     .choices = "any|positive|negative", .help = "Keep the spectra or features of this polarity."},          \
    {"analyser", PK_PARAM_INTEGER_RANGE, PK_SELECTION_FIELD(analyser), .min = 1, .max = 1e4,                    \
     .help = "Keep the spectra of these analysers: the file's instrument configurations, counted from 1."},  \
    {"faims", PK_PARAM_RANGE, PK_SELECTION_FIELD(faims), .unit = "V",                                           \
     .help = "Keep the spectra or features within these FAIMS voltages."},                                   \
    {"mobility", PK_PARAM_RANGE, PK_SELECTION_FIELD(mobility),                                                  \
     .help = "Keep the spectra, or the points of frames, in this range of ion mobility: a drift time in ms, " \
             "or 1/K0 in Vs/cm2."},                                                                          \
    {"precursor-mz", PK_PARAM_RANGE, PK_SELECTION_FIELD(precursor_mz),                                          \
     .help = "Keep the spectra that have a precursor in this m/z range."},                                   \
    {"precursor-charge", PK_PARAM_INTEGER_RANGE, PK_SELECTION_FIELD(precursor_charge), .min = 0, .max = 1e4,    \
     .help = "Keep the spectra whose precursor has, or may have, such a charge; 0 is unknown."},             \
    {"spectra", PK_PARAM_TEXT, PK_SELECTION_FIELD(spectra), .is_list = true,                                    \
     .help = "Keep the spectra at these positions, counted from 0, such as 0:99,250."},                      \
    {"id", PK_PARAM_TEXT, PK_SELECTION_FIELD(ids), .is_list = true,                                             \
     .help = "Keep the spectra or features with these ids, with commas between. One part of a native id, "   \
             "such as scan=19 or spot=A1, is enough."},                                                      \
    {"charge", PK_PARAM_INTEGER_RANGE, PK_SELECTION_FIELD(charge), .min = 0, .max = 1e4,                        \
     .help = "Keep the features of these charges; 0 is unknown."},                                           \
    {"quality", PK_PARAM_RANGE, PK_SELECTION_FIELD(quality), .help = "Keep the features in this quality range."}
// clang-format on

/* A selection with its lists read and sorted, since they may be long. */
typedef struct pk_selector {
    const pk_selection *wanted;
    pk_range *positions; /* none overlaps another */
    struct phrase *ids;
    size_t position_count, id_count;
} pk_selector;

/* Fails on a setting that is wrong, or that does not apply to the kind of input. */
pk_status pk_make_selector(const pk_selection *wanted, bool of_features, pk_arena *arena, pk_selector *made,
                           pk_error *error);

/* Drops or crops the record; a stream_task's `inspect`, whose context is a selector. */
pk_status pk_select_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error);
void pk_select_features(const pk_selector *self, pk_feature_map *map);

#endif

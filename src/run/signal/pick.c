#include "peakline/pick.h"
#include "run/messages.h"
#include "run/signal/shape_summary.h"
#include "run/stream.h"
#include "signal/pick/estimates.h"

typedef struct pick_settings {
    pk_pick_options options;
    pk_range ms_level;
} pick_settings;

#define FIELD(name) .offset = offsetof(pick_settings, name)
static const pk_param PARAMS[] = {
    {"snr", PK_PARAM_REAL, FIELD(options.min_snr), .fallback = "3.5", .min = 0.1, .max = 1e9,
     .help = "The least height of a peak, in standard deviations of the noise."},
    {"width", PK_PARAM_TOLERANCE, FIELD(options.fwhm),
     .help =
         "The peaks' full width at half height. Without it, it is estimated from each spectrum, along m/z."},
    {"optimize", PK_PARAM_FLAG, FIELD(options.optimize),
     .help = "Refine the peaks by a least-squares fit of their sum. This is slower, and more accurate."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Pick only these MS levels. Without it, all are picked."},
    {0},
};

static const pk_heading COLUMNS[] = {PK_INTEGER_COLUMN("spectrum"),
                                     PK_FIXED_COLUMN("mz", 6),
                                     PK_ROUNDED_COLUMN("intensity", 6),
                                     PK_ROUNDED_COLUMN("area", 6),
                                     PK_ROUNDED_COLUMN("fwhm", 4),
                                     PK_ROUNDED_COLUMN("snr", 4),
                                     PK_FIXED_COLUMN("centroid", 6),
                                     PK_ROUNDED_COLUMN("left_width", 4),
                                     PK_ROUNDED_COLUMN("right_width", 4),
                                     PK_TEXT_COLUMN("shape"),
                                     PK_FIXED_COLUMN("quality", 4),
                                     PK_ORIGIN_COLUMNS,
                                     {0}};

static const char *const SHAPES[] = {"gaussian", "sech2", "lorentzian", "tailed"};
/* A centroid passes through with all that single precision holds. */
enum { CENTROID_DIGITS = 9 };

typedef struct findings {
    size_t peaks, passed;
    pk_shape_summary shapes;
} findings;

static pk_status put_peak(const pk_stream_item *item, const pk_peak *peak, pk_error *error)
{
    pk_table_writer *rows = item->rows;
    pk_put_integer(rows, (int64_t)item->spectrum->index);
    pk_put_real(rows, peak->mz);
    pk_put_real(rows, peak->height);
    pk_put_real(rows, peak->area);
    pk_put_real(rows, peak->left_width + peak->right_width);
    pk_put_real(rows, peak->snr);
    pk_put_real(rows, peak->centroid);
    pk_put_real(rows, peak->left_width);
    pk_put_real(rows, peak->right_width);
    pk_put_text(rows, SHAPES[peak->shape]);
    pk_put_real(rows, peak->quality);
    pk_put_origin(item);
    return pk_end_row_at(item, peak->mz, 0, error);
}

static pk_status put_centroids(const pk_stream_item *item, pk_error *error)
{
    const pk_spectrum *spectrum = item->spectrum;
    pk_table_writer *rows = item->rows;
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_put_integer(rows, (int64_t)spectrum->index);
        pk_put_real(rows, spectrum->mz[i]);
        pk_put_digits(rows, spectrum->intensity[i], CENTROID_DIGITS);
        pk_skip_cells(rows, 3); /* area, fwhm and snr */
        pk_put_real(rows, spectrum->mz[i]);
        pk_skip_cells(rows, 2); /* the two widths */
        pk_put_text(rows, "centroid");
        pk_skip_cells(rows, 1);
        pk_put_origin(item);
        PK_TRY(pk_end_row_of_point(item, i, error));
    }
    return PK_OK;
}

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const pick_settings *)context)->ms_level, spectrum->ms_level);
}

static pk_shape_summary shape_at(const pk_shape_trend *trend, double mz)
{
    pk_peak_shape shape = {.fwhm = pk_trend_fwhm(trend, mz),
                           .tail = pk_trend_tail(trend, mz),
                           .source = trend->source,
                           .peak_count = trend->peak_count};
    return pk_summarise_shape(&shape, mz);
}

static pk_status process(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    findings *found = item->result;
    if (spectrum->representation == PK_CENTROID) {
        found->passed = item->unchanged = true;
        return item->rows ? put_centroids(item, error) : PK_OK;
    }
    pk_picker **picker = scratch;
    if (!*picker)
        PK_TRY(pk_picker_new(&((const pick_settings *)context)->options, picker, error));
    const pk_peak *peaks;
    PK_TRY(
        pk_pick(*picker, spectrum->mz, spectrum->intensity, spectrum->count, &peaks, &found->peaks, error));
    if (found->peaks)
        found->shapes = shape_at(&pk_picker_profile(*picker)->trend, peaks[found->peaks / 2].mz);
    PK_TRY(pk_spectrum_resize(spectrum, found->peaks, error));
    spectrum->representation = PK_CENTROID;
    spectrum->has_charges = false;
    for (size_t i = 0; i < found->peaks; i++) {
        spectrum->mz[i] = peaks[i].mz;
        spectrum->intensity[i] = peaks[i].height;
        if (item->rows)
            PK_TRY(put_peak(item, &peaks[i], error));
    }
    return PK_OK;
}

static void free_scratch(void *scratch)
{
    pk_picker_free(*(pk_picker **)scratch);
}

static void collect(void *totals, const void *result)
{
    findings *all = totals;
    const findings *one = result;
    all->peaks += one->peaks;
    all->passed += one->passed;
    pk_merge_shape_summaries(&all->shapes, &one->shapes);
}

static void summarise(pk_job *job, const void *totals, pk_buffer *line)
{
    const findings *all = totals;
    pk_add_tally(job, "peaks", all->peaks);
    pk_add_tally(job, "centroided", all->passed);
    pk_buffer_printf(line, "; %zu peak%s picked", all->peaks, all->peaks == 1 ? "" : "s");
    if (all->passed)
        pk_buffer_printf(line, ", %zu centroided passed through", all->passed);
    pk_describe_shapes(&all->shapes, line);
}

static pk_status run(pk_job *job, pk_error *error)
{
    pk_stream_task task = {.context = job->options,
                           .step_accession = "MS:1000035",
                           .step_name = "peak picking",
                           .columns = COLUMNS,
                           .selects = selects,
                           .process = process,
                           .frames = PK_SUM_PROFILE_FRAMES,
                           .scratch_size = sizeof(pk_picker *),
                           .free_scratch = free_scratch,
                           .scratch_lasts = true,
                           .collect = collect,
                           .result_size = sizeof(findings),
                           .totals_size = sizeof(findings),
                           .summarise = summarise};
    return pk_run_stream(job, &task, error);
}

const pk_stage *pk_pick_stage(void)
{
    static const pk_stage STAGE = {
        .name = "pick",
        .summary = "turn profile spectra into peak lists",
        .params = PARAMS,
        .options_size = sizeof(pick_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}

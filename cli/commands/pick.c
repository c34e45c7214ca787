#include "peakline/pick.h"
#include "core/number.h"
#include "messages.h"
#include "shape_summary.h"
#include "signal/pick/estimates.h"
#include "stream.h"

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

static const char HEADER[] = "spectrum\tmz\tintensity\tarea\tfwhm\tsnr\tcentroid\tleft_width\tright_"
                             "width\tshape\tquality\tnative_id\tspot";
static const char *const SHAPES[] = {"gaussian", "sech2", "lorentzian", "tailed"};
enum { MZ_DECIMALS = 6 };

typedef struct findings {
    size_t peaks, passed;
    shape_summary shapes;
} findings;

static void add_mz(pk_buffer *rows, double mz)
{
    pk_buffer_char(rows, '\t');
    pk_buffer_fixed(rows, mz, MZ_DECIMALS);
}

static void add_amount(pk_buffer *rows, double value, int digits)
{
    pk_buffer_char(rows, '\t');
    pk_buffer_significant(rows, value, digits);
}

static void append_peak(const stream_item *item, const pk_peak *peak)
{
    pk_buffer *rows = item->rows;
    pk_buffer_integer(rows, (int64_t)item->spectrum->index);
    add_mz(rows, peak->mz);
    add_amount(rows, peak->height, 6);
    add_amount(rows, peak->area, 6);
    add_amount(rows, peak->left_width + peak->right_width, 4);
    add_amount(rows, peak->snr, 4);
    add_mz(rows, peak->centroid);
    add_amount(rows, peak->left_width, 4);
    add_amount(rows, peak->right_width, 4);
    pk_buffer_char(rows, '\t');
    pk_buffer_text(rows, SHAPES[peak->shape]);
    pk_buffer_char(rows, '\t');
    pk_buffer_fixed(rows, peak->quality, 4);
    append_origin(item);
    pk_buffer_char(rows, '\n');
}

static void append_centroids(const stream_item *item)
{
    const pk_spectrum *spectrum = item->spectrum;
    pk_buffer *rows = item->rows;
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_buffer_integer(rows, (int64_t)spectrum->index);
        add_mz(rows, spectrum->mz[i]);
        add_amount(rows, spectrum->intensity[i], 9);
        pk_buffer_text(rows, "\t\t\t");
        add_mz(rows, spectrum->mz[i]);
        pk_buffer_text(rows, "\t\t\tcentroid\t");
        append_origin(item);
        pk_buffer_char(rows, '\n');
    }
}

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const pick_settings *)context)->ms_level, spectrum->ms_level);
}

static shape_summary shape_at(const pk_shape_trend *trend, double mz)
{
    pk_peak_shape shape = {.fwhm = pk_trend_fwhm(trend, mz),
                           .tail = pk_trend_tail(trend, mz),
                           .source = trend->source,
                           .peak_count = trend->peak_count};
    return summarise_shape(&shape, mz);
}

static pk_status process(const void *context, void *scratch, stream_item *item, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    findings *found = item->result;
    if (spectrum->representation == PK_CENTROID) {
        found->passed = item->unchanged = true;
        if (item->rows)
            append_centroids(item);
        return PK_OK;
    }
    pk_picker **picker = scratch;
    if (!*picker)
        PK_TRY(pk_picker_new(&((const pick_settings *)context)->options, picker, error));
    const pk_peak *peaks;
    PK_TRY(
        pk_pick(*picker, spectrum->mz, spectrum->intensity, spectrum->count, &peaks, &found->peaks, error));
    if (found->peaks)
        found->shapes = shape_at(pk_picker_trend(*picker), peaks[found->peaks / 2].mz);
    PK_TRY(pk_spectrum_resize(spectrum, found->peaks, error));
    spectrum->representation = PK_CENTROID;
    spectrum->has_charges = false;
    for (size_t i = 0; i < found->peaks; i++) {
        spectrum->mz[i] = peaks[i].mz;
        spectrum->intensity[i] = peaks[i].height;
        if (item->rows)
            append_peak(item, &peaks[i]);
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
    merge_shape_summaries(&all->shapes, &one->shapes);
}

static void summarise(invocation *call, const void *totals, pk_buffer *line)
{
    const findings *all = totals;
    add_tally(call, "peaks", all->peaks);
    add_tally(call, "centroided", all->passed);
    pk_buffer_printf(line, "; %zu peak%s picked", all->peaks, all->peaks == 1 ? "" : "s");
    if (all->passed)
        pk_buffer_printf(line, ", %zu centroided passed through", all->passed);
    describe_shapes(&all->shapes, line);
}

static int run(invocation *call)
{
    stream_task task = {.context = call->options,
                        .step_accession = "MS:1000035",
                        .step_name = "peak picking",
                        .table_header = HEADER,
                        .selects = selects,
                        .process = process,
                        .scratch_size = sizeof(pk_picker *),
                        .free_scratch = free_scratch,
                        .collect = collect,
                        .result_size = sizeof(findings),
                        .totals_size = sizeof(findings),
                        .summarise = summarise};
    return run_stream(call, &task);
}

const command PICK_COMMAND = {
    .name = "pick",
    .summary = "turn profile spectra into peak lists",
    .operands = "INPUT...",
    .description =
        "Finds single peaks with a wavelet, overlapping ones too. Width, baseline and noise are estimated "
        "from each spectrum, so no other step is needed first. Centroided spectra pass through.\n\n"
        "In the table, mz is the apex and intensity the height above the baseline. The widths are at half "
        "height, and quality is the share of the signal that the fitted shape explains.",
    .example = "peakline pick run.mzML -o centroids.mzML\npeakline pick spectrum.txt --optimize --snr 10",
    .params = PARAMS,
    .options_size = sizeof(pick_settings),
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};

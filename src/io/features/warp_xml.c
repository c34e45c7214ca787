#include "core/memory.h"
#include "core/number.h"
#include "io/features/formats.h"
#include "io/features/warp_file.h"
#include "io/xml/xml.h"

#include <math.h>
#include <string.h>

enum { RT_DIMENSION, MZ_DIMENSION, DIMENSIONS };

static const char *const ORIGINAL_NAMES[DIMENSIONS] = {"original_RT", "original_MZ"};

/* An element, and its attributes for each dimension. */
static const char *const PLACES[][1 + DIMENSIONS] = {{"pt", "x", "y"},
                                                     {"centroid", "rt", "mz"},
                                                     {"element", "rt", "mz"},
                                                     {"PeptideIdentification", "RT", "MZ"},
                                                     {"UnassignedPeptideIdentification", "RT", "MZ"}};

typedef struct copier {
    const pk_warp *warp;
    pk_text_output out;
    bool is_leaf; /* no tag has come since the last start tag */
    int depth, nesting, dimension;
    double original[DIMENSIONS]; /* of the open feature; NAN if the file has it already */
} copier;

static pk_status append_warped(copier *job, int dimension, const char *text, bool is_apex, pk_error *error)
{
    double value;
    if (!pk_parse_real(text, &value))
        return PK_FAIL(error, PK_ERROR_DATA, "the position '%s' is not a number", text);
    if (is_apex && job->nesting == 1)
        job->original[dimension] = value;
    pk_buffer_fixed(&job->out.text,
                    pk_polyline_at(dimension == RT_DIMENSION ? &job->warp->rt : &job->warp->mz, value),
                    dimension == RT_DIMENSION ? PK_RT_DECIMALS : PK_MZ_DECIMALS);
    return PK_OK;
}

static int dimension_of(const char *element, const char *attribute)
{
    for (size_t i = 0; i < PK_COUNT(PLACES); i++)
        for (int dimension = 0; dimension < DIMENSIONS; dimension++)
            if (strcmp(element, PLACES[i][0]) == 0 && strcmp(attribute, PLACES[i][1 + dimension]) == 0)
                return dimension;
    return -1;
}

static pk_status on_start(void *context, const char *name, const char **attributes, pk_error *error)
{
    copier *job = context;
    pk_buffer *text = &job->out.text;
    if (pk_is_feature_element(name) && job->nesting++ == 0)
        job->original[RT_DIMENSION] = job->original[MZ_DIMENSION] = NAN;
    const char *dim = pk_xml_attribute(attributes, "dim"), *param = pk_xml_attribute(attributes, "name");
    job->dimension = dim && strcmp(dim, "1") == 0 ? MZ_DIMENSION : RT_DIMENSION;
    for (int dimension = 0; param && dimension < DIMENSIONS; dimension++)
        if (job->nesting == 1 && strcmp(param, ORIGINAL_NAMES[dimension]) == 0)
            job->original[dimension] = NAN;
    pk_buffer_printf(text, "%s%*s<%s", job->is_leaf ? ">\n" : "", job->depth++, "", name);
    job->is_leaf = true;
    for (; *attributes; attributes += 2) {
        int dimension = dimension_of(name, attributes[0]);
        if (dimension < 0) {
            pk_buffer_attribute(text, attributes[0], attributes[1]);
            continue;
        }
        pk_buffer_printf(text, " %s=\"", attributes[0]);
        PK_TRY(append_warped(job, dimension, attributes[1], strcmp(name, "centroid") == 0, error));
        pk_buffer_char(text, '"');
    }
    return PK_OK;
}

static pk_status on_end(void *context, const char *name, const char *content, pk_error *error)
{
    copier *job = context;
    pk_buffer *text = &job->out.text;
    if (job->is_leaf)
        pk_buffer_text(text, *content ? ">" : "/>\n");
    if (strcmp(name, "position") == 0 || strcmp(name, "hposition") == 0)
        PK_TRY(append_warped(job, job->dimension, content, *name == 'p', error));
    else
        pk_buffer_xml(text, content);
    if (pk_is_feature_element(name) && --job->nesting == 0) {
        pk_buffer_user_param(text, "   ", ORIGINAL_NAMES[RT_DIMENSION], job->original[RT_DIMENSION],
                             PK_RT_DECIMALS);
        pk_buffer_user_param(text, "   ", ORIGINAL_NAMES[MZ_DIMENSION], job->original[MZ_DIMENSION],
                             PK_MZ_DECIMALS);
    }
    job->depth--;
    if (!job->is_leaf || *content)
        pk_buffer_printf(text, "%*s</%s>\n", job->is_leaf ? 0 : job->depth, "", name);
    job->is_leaf = false;
    pk_text_output_drain(&job->out);
    return PK_OK;
}

pk_status pk_warp_feature_xml(pk_source *source, const pk_warp *warp, pk_destination to, pk_error *error)
{
    copier job = {warp, pk_text_output_open(to, error), .depth = 0};
    pk_buffer_text(&job.out.text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    if (job.out.status == PK_OK) {
        pk_status status = pk_xml_read(source, &(pk_xml_handler){&job, on_start, on_end}, error);
        job.out.status = status != PK_OK ? status : job.out.status;
    }
    return pk_text_output_close(&job.out);
}

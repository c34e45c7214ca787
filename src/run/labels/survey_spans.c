#include "run/labels/survey_spans.h"

#include "quantify/labels/unmix.h"
#include "run/maps/survey_task.h"

#include <stdlib.h>

typedef struct pass {
    pk_survey_window window;
    const char *path;
    bool is_disordered;
} pass;

static pk_status add_scan(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    pass *self = context;
    if (spectrum->representation == PK_PROFILE)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: spectrum %zu: its isotope peaks run into each other, so labels cannot be measured",
            self->path, spectrum->index);
    pk_status status = pk_survey_window_add(&self->window, spectrum, error);
    self->is_disordered |= status == PK_END;
    return status;
}

pk_status pk_visit_anchors(pk_job *job, const char *path, const pk_feature_map *anchors,
                           pk_span_visitor *visit, void *context, pk_error *error)
{
    pk_stream_task task = pk_survey_task();
    task.is_repeat = true;
    task.frames = PK_SUM_FRAMES;
    pk_range *spans = malloc((anchors->count + 1) * sizeof *spans);
    if (!spans)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < anchors->count; i++)
        spans[i] = pk_span_of_anchor(&anchors->features[i]);
    pk_status status = PK_OK;
    for (bool keeps_all = false, again = anchors->count > 0; again && status == PK_OK; keeps_all = true) {
        pass self = {{spans, anchors->count, visit, context, .keeps_all = keeps_all}, .path = path};
        status = pk_visit_spectra(job, path, &task, add_scan, &self, error);
        again = self.is_disordered;
        if (status == PK_OK && !again)
            status = pk_survey_window_finish(&self.window, error);
        pk_survey_window_free(&self.window);
    }
    free(spans);
    return status;
}

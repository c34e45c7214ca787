#include "run/quantify/measure_targets.h"

#include "quantify/remeasure/remeasure.h"
#include "run/maps/survey_task.h"

typedef struct pass {
    pk_remeasurer *remeasurer;
    bool is_disordered;
} pass;

static pk_status add_scan(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    pass *self = context;
    pk_status status = pk_remeasurer_add(self->remeasurer, spectrum, error);
    self->is_disordered |= status == PK_END;
    return status;
}

pk_status pk_measure_targets(pk_job *job, const char *path, const pk_target *targets, size_t count,
                             pk_target_tolerance within, const pk_chemistry *chemistry, pk_measurement *found,
                             pk_error *error)
{
    pk_stream_task task = pk_survey_task();
    task.is_repeat = true;
    pk_status status = PK_OK;
    for (bool keeps_all = false, again = count > 0; again && status == PK_OK; keeps_all = true) {
        pass self = {0};
        status =
            pk_remeasurer_new(targets, count, within, chemistry, keeps_all, found, &self.remeasurer, error);
        if (status == PK_OK)
            status = pk_visit_spectra(job, path, &task, add_scan, &self, error);
        if (status == PK_OK)
            status = self.is_disordered ? PK_END : pk_remeasurer_finish(self.remeasurer, error);
        again = status == PK_END;
        status = again ? PK_OK : status;
        pk_remeasurer_free(self.remeasurer);
    }
    return status;
}

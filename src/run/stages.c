/* The list of stages, in the order of an analysis. */
#include "core/memory.h"
#include "peakline/additive.h"
#include "peakline/align.h"
#include "peakline/calibrate.h"
#include "peakline/cohort.h"
#include "peakline/convert.h"
#include "peakline/database.h"
#include "peakline/deconvolve.h"
#include "peakline/deisotope.h"
#include "peakline/features.h"
#include "peakline/figures.h"
#include "peakline/fingerprint.h"
#include "peakline/idfilter.h"
#include "peakline/isotopes.h"
#include "peakline/labels.h"
#include "peakline/link.h"
#include "peakline/pick.h"
#include "peakline/quantify.h"
#include "peakline/replicates.h"
#include "peakline/retention.h"
#include "peakline/search.h"
#include "peakline/signal.h"
#include "peakline/simulate.h"
#include "run/stage.h"

#include <string.h>

static const pk_stage *(*const STAGES[])(void) = {
    pk_deisotope_stage, pk_deconvolve_stage, pk_matrix_stage,      pk_smooth_stage,   pk_baseline_stage,
    pk_average_stage,   pk_pick_stage,       pk_info_stage,        pk_convert_stage,  pk_filter_stage,
    pk_db_stage,        pk_calibrate_stage,  pk_fingerprint_stage, pk_search_stage,   pk_idfilter_stage,
    pk_rt_train_stage,  pk_rt_predict_stage, pk_quantify_stage,    pk_features_stage, pk_match_stage,
    pk_fit_warp_stage,  pk_dewarp_stage,     pk_align_stage,       pk_link_stage,     pk_multiplex_stage,
    pk_reporters_stage, pk_additive_stage,   pk_stats_stage,       pk_plot_stage,     pk_report_stage,
    pk_isotopes_stage,  pk_digest_stage,     pk_simulate_stage,
};

const pk_stage *pk_stage_at(size_t index)
{
    return index < PK_COUNT(STAGES) ? STAGES[index]() : NULL;
}

const pk_stage *pk_stage_named(const char *name)
{
    for (size_t i = 0; i < PK_COUNT(STAGES); i++)
        if (strcmp(STAGES[i]()->name, name) == 0)
            return STAGES[i]();
    return NULL;
}

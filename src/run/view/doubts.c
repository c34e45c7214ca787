#include "run/view/doubts.h"

#include "run/origin/evidence.h"

static double height_in(const void *scan, pk_range mz)
{
    pk_view_tier tops = pk_view_pyramid_slice(&((const pk_view_scan *)scan)->pyramid, mz, 0);
    double highest = 0;
    for (size_t i = 0; i < tops.count; i++)
        highest = pk_max(highest, tops.items[i].height);
    return highest;
}

static void end_line(pk_buffer *lines)
{
    if (lines->size && lines->data[lines->size - 1] != '\n')
        pk_buffer_char(lines, '\n');
}

static void ask_spectra(const pk_view_file *file, pk_buffer *lines)
{
    const pk_view_scans *scans = &file->spectra->run->scans;
    pk_run_evidence evidence;
    pk_choose_probes(&evidence, file->features ? &file->features->map : NULL,
                     file->matches ? file->matches->matches.matches : NULL,
                     file->matches ? file->matches->matches.count : 0);
    for (size_t i = 0; i < scans->count; i++) {
        const pk_view_scan *scan = &scans->items[i];
        if (scan->channel >= 0)
            pk_probe_survey_scan(&evidence, scan->rt, height_in, scan);
        else if (scan->ms_level > 1)
            pk_probe_tandem_scan(&evidence, i, scan->id, scan->rt, scan->precursor.mz);
    }
    if (file->features)
        pk_doubt_features(&evidence, file->features->name, file->spectra->name, lines);
    end_line(lines);
    if (file->matches)
        pk_doubt_matches(&evidence, file->matches->name, file->spectra->name, lines);
    end_line(lines);
}

void pk_view_list_doubts(const pk_view_file *file, pk_buffer *lines)
{
    const pk_view_input *results[] = {file->features, file->matches};
    for (size_t i = 0; i < PK_COUNT(results); i++) {
        if (results[i] && results[i]->warning) {
            end_line(lines);
            pk_buffer_text(lines, results[i]->warning);
        }
    }
    const pk_view_run *run = file->spectra ? file->spectra->run : NULL;
    if (run && (file->features || file->matches) && run->finished && run->problem.status == PK_OK) {
        end_line(lines);
        ask_spectra(file, lines);
    }
}

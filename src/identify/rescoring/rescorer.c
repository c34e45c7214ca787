#include "identify/rescoring/rescorer.h"

bool pk_rescorer_init(pk_rescorer *job, const pk_match_set *set)
{
    size_t spectra = 0;
    for (size_t i = 0; i < set->count; i++)
        spectra += pk_match_starts_spectrum(set, i);
    *job = (pk_rescorer){.set = set};
    job->scores = PK_TAKE(&job->arena, double, set->count);
    job->trial = PK_TAKE(&job->arena, double, set->count);
    job->winners = PK_TAKE(&job->arena, pk_scored_hit, spectra);
    return job->scores && job->trial && job->winners;
}

int pk_fold_of_match(const pk_match *match)
{
    return (int)((match->spectrum * 0x9E3779B97F4A7C15U >> 33) % PK_RESCORING_FOLDS);
}

size_t pk_compete(pk_rescorer *job, const double *scores, int left_out)
{
    const pk_match *matches = job->set->matches;
    job->winner_count = 0;
    for (size_t i = 0; i < job->set->count; i++) {
        if (pk_fold_of_match(&matches[i]) == left_out)
            continue;
        bool first = pk_match_starts_spectrum(job->set, i);
        job->winner_count += first;
        if (first || scores[i] > job->winners[job->winner_count - 1].score)
            job->winners[job->winner_count - 1] =
                (pk_scored_hit){.score = scores[i], .index = i, .decoy = matches[i].decoy};
    }
    return pk_target_decoy_q_values(job->winners, job->winner_count, PK_CONFIDENT_Q_VALUE);
}

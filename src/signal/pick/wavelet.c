#include "signal/pick/wavelet.h"

#include "signal/bits.h"
#include "signal/noise/background.h"

/* Most islands are shorter than a word. */
enum { WORD = PK_WORD_BITS / 2, WORDS_AT_ONCE = PK_MOST_MAXIMA / (WORD / 2) };

/* Each step is done for all words before the next, so that none waits for the one before it. */
PK_KERNEL_BODY void find_maxima(const pk_grid *grid, const float *noise, float least_snr, pk_maxima *found)
{
    enum { BLOCK = 8 };
    pk_word_walk words[WORDS_AT_ONCE], walk = found->walk;
    float responses[WORDS_AT_ONCE][WORD + BLOCK]; /* from one cell before the word */
    size_t word_count = 0, count = 0;
    for (; word_count < WORDS_AT_ONCE && pk_next_word(grid, WORD, &walk); word_count++) {
        words[word_count] = walk;
        for (size_t i = 0; i < WORD + BLOCK; i++)
            responses[word_count][i] = pk_marr(grid->value + walk.cell - 1 + i);
    }
    uint32_t tops[WORDS_AT_ONCE];
    for (size_t word = 0; word < word_count; word++) {
        float least = least_snr * noise[words[word].cell / PK_CELLS_PER_PATCH];
        uint32_t bits = 0;
#pragma GCC unroll 2 /* unrolled in full, it would not become vector code */
        for (size_t i = 0; i < WORD; i++) {
            const float *w = responses[word] + 1 + i;
            bits |= pk_bit_if((w[0] > w[-1]) & (w[0] >= w[1]) & (w[0] > PK_LEAST_RESPONSE * least) &
                                  (pk_matched_height(grid->value + words[word].cell + i) > least),
                              i);
        }
        tops[word] = bits;
    }
    for (size_t word = 0; word < word_count; word++) {
        size_t run = words[word].run;
        for (uint32_t bits = tops[word]; bits; bits &= bits - 1) {
            size_t i = pk_lowest_bit(bits), cell = words[word].cell + i;
            while (cell >= grid->runs[run].end && run + 1 < grid->run_count)
                run++;
            found->maxima[count] = (pk_maximum){(uint32_t)cell, (uint32_t)run, responses[word][i + 1]};
            count += (cell >= grid->runs[run].first) & (cell < grid->runs[run].end);
        }
    }
    found->walk = walk;
    found->count = count;
}
PK_KERNEL(find_maxima, (const pk_grid *grid, const float *noise, float least_snr, pk_maxima *found),
          (grid, noise, least_snr, found))

bool pk_find_maxima(const pk_grid *grid, const float *noise, float least_snr, pk_cpu_level cpu,
                    pk_maxima *found)
{
    if (found->walk.run == grid->run_count)
        return false;
    PK_DISPATCH(cpu, find_maxima)(grid, noise, least_snr, found);
    return true;
}

#include "simulate/sequences.h"

#include "chem/peptides/amino_acids.h"

const char PK_BSA[] = "DTHKSEIAHRFKDLGEEHFKGLVLIAFSQYLQQCPFDEHVKLVNELTEFAKTCVADESHAGCEKSLHTLFGDELCKVASL"
                      "RETYGDMADCCEKQEPERNECFLSHKDDSPDLPKLKPDPNTLCDEFKADEKKFWGKYLYEIARRHPYFYAPELLYYANKY"
                      "NGVFQECCQAEDKGACLLPKIETMREKVLASSARQRLRCASIQKFGERALKAWSVARLSQKFPKAEFVEVTKLVTDLTKV"
                      "HKECCHGDLLECADDRADLAKYICDNQDTISSKLKECCDKPLLEKSHCIAEVEKDAIPENLPPLTADFAEDKDVCKNYQE"
                      "AKDAFLGSFLYEYSRRHPEYAVSVLLRLAKEYEATLEECCAKDDPHACYSTVFDKLKHLVDEPQNLIKQNCDQFEKLGEY"
                      "GFQNALIVRYTRKVPQVSTPTLVEVSRSLGKVGTRCCTKPESERMPCTEDYLSLILNRLCVLHEKTPVSEKVTKCCTESL"
                      "VNRRPCFSALTPDETYVPKAFDEKLFTFHADICTLPDTEKQIKKQTALVELLKHKPKATEEQLKTVMENFVAFVDKCCAA"
                      "DDKEACFAVEGPKLVVSTQTALA";

/* One letter for each percent that a residue makes up of natural proteins. */
static const char BY_FREQUENCY[] =
    "AAAAAAAACDDDDDDEEEEEEEFFFFGGGGGGGHHIIIIIIKKKKKKLLLLLLLLLLMMNNNNPPPPPQQQQRRRRRRSSSSSSSTTTTTVVVVVVVWYYY";

char pk_random_residue(pk_random *random)
{
    return BY_FREQUENCY[pk_random_below(random, sizeof BY_FREQUENCY - 1)];
}

pk_formula pk_random_composition(pk_random *random, double mass)
{
    pk_formula sum, part, water;
    pk_chain_formula("", 0, &water);
    pk_chain_formula(pk_random_below(random, 2) ? "K" : "R", 1, &sum);
    for (double missing = mass - pk_formula_mass(&sum);;) {
        char residue = pk_random_residue(random);
        if (pk_residue_mass(residue) > 2 * missing)
            return sum;
        pk_chain_formula(&residue, 1, &part);
        pk_formula_add(&sum, &part, 1);
        pk_formula_add(&sum, &water, -1);
        missing -= pk_residue_mass(residue);
    }
}

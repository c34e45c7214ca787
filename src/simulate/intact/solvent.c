#include "simulate/intact/solvent.h"

#include <math.h>

/* The recursion of Panjer (1981), whose sums over the geometric masses of a cluster are carried along. */
int pk_solvent_shares(double mean, double shares[PK_SOLVENT_STEPS])
{
    static const double LEFT_OUT = 1e-4;
    double clusters = mean / PK_SOLVENT_CLUSTER, ratio = 1 - 1 / PK_SOLVENT_CLUSTER;
    double total = shares[0] = exp(-clusters), plain = 0, weighted = 0;
    int count = 1;
    for (; count < PK_SOLVENT_STEPS && total < 1 - LEFT_OUT; count++) {
        plain = ratio * plain + shares[count - 1];
        weighted = ratio * weighted + plain;
        shares[count] = clusters / count * (1 - ratio) * weighted;
        total += shares[count];
    }
    return count;
}

#include "chem/labels/isobaric.h"

#include "chem/mass.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* The ions C8H16N+ and C6H13N2+ without heavy isotopes. */
static const double TMT_REPORTER = 126.1277260, ITRAQ_REPORTER = 113.1073248;

typedef struct reporter {
    const char *name;
    int carbon, nitrogen; /* heavy atoms */
} reporter;

static const reporter TMT[] = {{"126", 0, 0},  {"127N", 0, 1}, {"127C", 1, 0}, {"128N", 1, 1}, {"128C", 2, 0},
                               {"129N", 2, 1}, {"129C", 3, 0}, {"130N", 3, 1}, {"130C", 4, 0}, {"131N", 4, 1},
                               {"131C", 5, 0}, {"132N", 5, 1}, {"132C", 6, 0}, {"133N", 6, 1}, {"133C", 7, 0},
                               {"134N", 7, 1}, {"134C", 8, 0}, {"135N", 8, 1}};
static const reporter TMT6[] = {{"126", 0, 0}, {"127", 0, 1}, {"128", 2, 0},
                                {"129", 2, 1}, {"130", 4, 0}, {"131", 4, 1}};
static const reporter ITRAQ[] = {{"113", 0, 0}, {"114", 1, 0}, {"115", 1, 1}, {"116", 2, 1},
                                 {"117", 3, 1}, {"118", 3, 2}, {"119", 4, 2}, {"121", 6, 2}};

enum { TMT18 = 4, ITRAQ8 = 6 };

static const struct {
    const char *name, *modification;
    const reporter *reporters;
    int count, largest;
} KITS[] = {{"tmt6", "TMT6plex", TMT6, 6, TMT18},      {"tmt10", "TMT6plex", TMT, 10, TMT18},
            {"tmt11", "TMT6plex", TMT, 11, TMT18},     {"tmt16", "TMTpro", TMT, 16, TMT18},
            {"tmt18", "TMTpro", TMT, 18, TMT18},       {"itraq4", "iTRAQ4plex", ITRAQ + 1, 4, ITRAQ8},
            {"itraq8", "iTRAQ8plex", ITRAQ, 8, ITRAQ8}};

pk_reporter_kit pk_reporter_kit_at(int index)
{
    pk_reporter_kit kit = {KITS[index].name, KITS[index].modification, KITS[index].count,
                           .has_doublets = KITS[index].reporters == TMT, .largest = KITS[index].largest};
    for (int i = 0; i < kit.count; i++) {
        const reporter *ion = &KITS[index].reporters[i];
        kit.channels[i] = ion->name;
        kit.mz[i] = (kit.largest == TMT18 ? TMT_REPORTER : ITRAQ_REPORTER) +
                    ion->carbon * PK_CARBON_13_SHIFT + ion->nitrogen * PK_NITROGEN_15_SHIFT;
    }
    return kit;
}

int pk_channel_near(const pk_reporter_kit *kit, double mz, double tolerance)
{
    int nearest = 0;
    for (int i = 1; i < kit->count; i++)
        if (fabs(kit->mz[i] - mz) < fabs(kit->mz[nearest] - mz))
            nearest = i;
    return fabs(kit->mz[nearest] - mz) <= tolerance ? nearest : -1;
}

/* `letter` is 'N', 'C' or 0. */
static int channel_of(const pk_reporter_kit *kit, int nominal, int letter)
{
    if (letter && kit->largest == TMT18)
        return pk_channel_near(
            kit, TMT_REPORTER + (nominal - 126) * PK_CARBON_13_SHIFT - (letter == 'N') * PK_DOUBLET_GAP,
            PK_DOUBLET_GAP / 2);
    int found = -1, count = 0;
    for (int i = kit->count - 1; i >= 0; i--)
        if ((int)kit->mz[i] == nominal) {
            found = i;
            count++;
        }
    /* 131N was named before there was a 131C. */
    return count == 1 || nominal == 131 ? found : -1;
}

int pk_channel_named(const pk_reporter_kit *kit, const char *text, const char *end)
{
    for (const char *at = text; at < end; at++) {
        int number = 0, digits = 0;
        for (; at < end && isdigit((unsigned char)*at); at++, digits++)
            number = number % 1000 * 10 + *at - '0';
        /* A superscript that was copied along makes "TMT10126" of 126. */
        number %= 1000;
        if (digits < 3 || digits > 5 || number < 110 || number > 139)
            continue;
        if (end - at > 3 && (*at == '.' || *at == ',') && kit->has_doublets) {
            double mz = number, place = 0.1;
            for (at++; at < end && isdigit((unsigned char)*at); at++) {
                mz += (*at - '0') * place;
                place /= 10;
            }
            return pk_channel_near(kit, mz, PK_DOUBLET_GAP / 2);
        }
        at += at < end && strchr("-_ ", *at);
        int letter = at < end ? toupper((unsigned char)*at) : 0;
        return channel_of(kit, number, letter == 'N' || letter == 'C' ? letter : 0);
    }
    return -2;
}

void pk_impurity_matrix(const pk_reporter_kit *kit, const pk_impurities *impurities, bool is_resolved,
                        double *matrix)
{
    int count = kit->count;
    for (int i = 0; i < count * count; i++)
        matrix[i] = i / count == i % count;
    for (const pk_impurity *item = impurities->items; item < impurities->items + impurities->count; item++) {
        int channel = pk_channel_near(kit, kit->mz[item->reagent] + item->shift,
                                      is_resolved ? PK_DOUBLET_GAP / 2 : 0.5);
        matrix[item->reagent * count + item->reagent] -= item->share;
        if (channel >= 0)
            matrix[channel * count + item->reagent] += item->share;
    }
}

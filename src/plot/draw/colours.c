#include "plot/draw/colours.h"

#include "core/memory.h"
#include "core/model/range.h"

pk_colour pk_series_colour(size_t number)
{
    static const pk_colour SERIES[PK_SERIES_COLOURS] = {PK_BLUE,  PK_VERMILION, 0x009E73,
                                                        0xCC79A7, 0xE69F00,     0x56B4E9};
    return SERIES[number % PK_SERIES_COLOURS];
}

static pk_colour blend(const pk_colour *stops, size_t count, double share)
{
    double place = pk_clamp(share, 0, 1) * (double)(count - 1);
    size_t below = (size_t)pk_min(place, (double)(count - 2));
    pk_colour colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = stops[below] >> shift & 255, to = stops[below + 1] >> shift & 255;
        colour |= (pk_colour)(from + (to - from) * (place - (double)below) + 0.5) << shift;
    }
    return colour;
}

pk_colour pk_ink_colour(pk_colour colour)
{
    return blend((pk_colour[]){colour, PK_BLACK}, 2, 0.22);
}

pk_colour pk_rising_colour(double share)
{
    static const pk_colour STOPS[] = {0xDFECF5, 0x94C2E0, 0x4490C6, 0x18518F, 0x06153C};
    return blend(STOPS, PK_COUNT(STOPS), share);
}

pk_colour pk_diverging_colour(double share)
{
    static const pk_colour STOPS[] = {0x1B4F94, 0x6FAAD2, 0xEBE8E4, 0xEC9468, 0xA31E22};
    return blend(STOPS, PK_COUNT(STOPS), share);
}

pk_colour pk_glowing_colour(double share)
{
    static const pk_colour STOPS[] = {0x440154, 0x414487, 0x2A788E, 0x22A884, 0x7AD151, 0xFDE725};
    return blend(STOPS, PK_COUNT(STOPS), share);
}

#include "plot/plate_spot.h"

void pk_draw_spot(const pk_panel *panel, double x, double y, double radius, double slope, pk_range slopes)
{
    x = pk_panel_x(panel, x);
    y = pk_panel_y(panel, y);
    if (isnan(slope)) {
        double arm = 0.6 * radius;
        pk_add_segment(panel->canvas, x - arm, y - arm, x + arm, y + arm);
        pk_add_segment(panel->canvas, x - arm, y + arm, x + arm, y - arm);
        pk_stroke(panel->canvas, PK_BLACK, PK_THIN);
        return;
    }
    pk_add_circle(panel->canvas, x, y, radius);
    pk_fill(panel->canvas, pk_diverging_colour((slope - slopes.low) / (slopes.high - slopes.low)), 1);
    pk_add_circle(panel->canvas, x, y, radius);
    pk_stroke(panel->canvas, PK_GREY, 0.2);
}

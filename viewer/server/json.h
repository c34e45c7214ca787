/* Building JSON. A value is NULL if memory ran out, and that spreads to whatever it is put into. */
#ifndef VIEW_JSON_H
#define VIEW_JSON_H

#include "core/range.h"
#include "signal/points.h"

#include <jansson.h>

/* Null for what is not finite. */
json_t *view_json_real(double value);
/* Null for NULL. Bytes that are not UTF-8 become question marks. */
json_t *view_json_text(const char *text);
/* Null for an empty one. */
json_t *view_json_range(pk_range range);
/* An object with the arrays x and y. */
json_t *view_json_curve(pk_points points);

/* Takes over the value. */
void view_json_append(json_t **array, json_t *value);

#endif

/* Building JSON. A value is NULL if memory ran out, and that spreads to whatever it is put into. */
#ifndef PK_RUN_VIEW_JSON_H
#define PK_RUN_VIEW_JSON_H

#include "core/buffer.h"
#include "core/model/range.h"
#include "signal/points.h"

#include <jansson.h>

/* Null for what is not finite. */
json_t *pk_view_json_real(double value);
/* With no more digits than it holds. */
json_t *pk_view_json_float(float value);
/* Null for NULL. Bytes that are not UTF-8 become question marks. */
json_t *pk_view_json_text(const char *text);
/* Null for an empty one. */
json_t *pk_view_json_range(pk_range range);
/* An object with the arrays x and y. */
json_t *pk_view_json_curve(pk_points points);

/* Takes over the value. */
void pk_view_json_append(json_t **array, json_t *value);

/* These take the value over, and mark the text as failed if it is NULL. The second leaves out the braces. */
void pk_view_json_write(pk_buffer *text, json_t *value);
void pk_view_json_write_members(pk_buffer *text, json_t *object);

/* Holds one row at a time: as a tree, a long list would take ten times the memory of its text. */
typedef json_t *pk_view_json_row(const void *context, size_t number);
void pk_view_json_write_list(pk_buffer *text, size_t first, size_t end, pk_view_json_row *row,
                             const void *context);

#endif

/* Headings that join a quantity and the label of a sample: "Intensity (liver)", "liver m/z", "mz.1". The
 * `names` of a quantity are as in a pk_column. */
#ifndef PK_IO_SPECTRA_EXPORTS_HEADINGS_H
#define PK_IO_SPECTRA_EXPORTS_HEADINGS_H

#include "peakline/base.h"

typedef struct pk_text_span {
    const char *start, *end;
} pk_text_span;

static inline int pk_text_span_length(pk_text_span text)
{
    return text.start ? (int)(text.end - text.start) : 0;
}

/* A unit is no label. A heading without the quantity is all label. */
typedef struct pk_heading {
    pk_text_span quantity, label;
} pk_heading;

pk_heading pk_parse_heading(const char *text, const char *names);
/* Whether a label, such as "error" or "S/N", stands for a further property of the same points. */
bool pk_is_property(pk_text_span text);
/* Whether the heading is the quantity itself, of whichever sample. */
bool pk_names_quantity(const char *text, const char *names);
/* Whether a heading is the first one's for another sample: the same again, numbered, or labelled as that is.
 */
bool pk_is_sibling(const char *first, const char *text, const char *names);

#endif

/* The files of the page, which the build embeds. */
#ifndef VIEW_ASSETS_H
#define VIEW_ASSETS_H

#include <stddef.h>

typedef struct view_asset {
    const unsigned char *bytes;
    size_t size;
} view_asset;

extern const view_asset VIEW_INDEX_HTML, VIEW_STYLE_CSS, VIEW_PAGE_JS;

#endif

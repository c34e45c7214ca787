/* Reading the pages that a Mascot server answers with. A page is any `size` bytes, and need not end with a
 * NUL. What is found is appended to a buffer, which the caller checks for a failed allocation. */
#ifndef PK_RUN_SEARCH_ENGINES_MASCOT_PAGES_H
#define PK_RUN_SEARCH_ENGINES_MASCOT_PAGES_H

#include "core/buffer.h"

enum { PK_MASCOT_COMPLAINT_BYTES = 200 };

bool pk_mascot_page_confirms_login(const char *page, size_t size);
/* Whether it is the XML of a result, for pk_matches_read. */
bool pk_mascot_page_is_export(const char *page, size_t size);

/* The server's name for the result of a search. It holds only letters, digits and "./_%-". */
bool pk_mascot_page_result_file(const char *page, size_t size, pk_buffer *file);
/* The link that a slow export asks to follow. It holds only printable ASCII without spaces. */
bool pk_mascot_page_continuation(const char *page, size_t size, pk_buffer *link);
/* The script and query of a link, as a path in the server's /cgi. False if it names no script. */
bool pk_mascot_link_script(const char *link, pk_buffer *path);
/* What the page says has gone wrong: one line without tags, of at most MASCOT_COMPLAINT_BYTES. */
void pk_mascot_page_complaint(const char *page, size_t size, pk_buffer *words);

#endif

/* A look at the rows ahead, for tables whose header does not tell all. */
#include "io/table/table_parts.h"

#include <stdlib.h>
#include <string.h>

/* The whole of nearly any peak list, and a hundred thousand rows of a profile. */
enum { PREVIEW_BYTES = 4 << 20, PIECE = 32 << 10 };

/* Copies the line that starts `*offset` bytes ahead, and moves past it. PK_END where the preview ends. */
static pk_status copy_line(pk_source *source, size_t *offset, pk_buffer *line, pk_error *error)
{
    size_t length = strcspn(source->data + *offset, "\r\n");
    while (*offset + length == source->size && !source->ended) {
        if (source->size >= PREVIEW_BYTES)
            return PK_END;
        PK_TRY(pk_source_fill(source, source->size + PIECE, error));
        length += strcspn(source->data + *offset + length, "\r\n");
    }
    pk_buffer_clear(line);
    pk_buffer_append(line, source->data + *offset, length);
    size_t line_end = strspn(source->data + *offset + length, "\r\n");
    *offset += length + line_end;
    return length + line_end && *offset <= PREVIEW_BYTES ? pk_buffer_status(line, error) : PK_END;
}

pk_status pk_table_preview(const pk_table *table, pk_row_visitor *visit, void *context, pk_error *error)
{
    pk_table row = *table;
    row.cells = NULL;
    row.cell_capacity = 0;
    pk_buffer line = {0};
    pk_status status = visit(table, context) ? PK_OK : PK_END;
    for (size_t offset = 0; status == PK_OK;) {
        status = copy_line(table->source, &offset, &line, error);
        if (status != PK_OK || !line.size || pk_table_is_comment(line.data, row.delimiter))
            continue;
        if (!pk_table_split(&row, line.data, row.delimiter))
            status = PK_FAIL_MEMORY(error);
        else if (row.cell_count && !visit(&row, context))
            status = PK_END;
    }
    free(row.cells);
    pk_buffer_free(&line);
    return status == PK_END ? PK_OK : status;
}

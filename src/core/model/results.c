#include "core/model/results.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct stored_column {
    pk_results_column view;
    pk_heading heading;
    void *values;
    size_t capacity;
} stored_column;

struct pk_results {
    stored_column *columns;
    size_t column_count, rows;
    pk_arena texts;
};

enum { NUMBER_BYTES = 8 };

static bool copy_headings(pk_results *results, const pk_heading *headings, size_t count)
{
    if (!(results->columns = calloc(count + 1, sizeof *results->columns)))
        return false;
    results->column_count = count;
    for (size_t i = 0; i < count; i++) {
        stored_column *column = &results->columns[i];
        column->heading = headings[i];
        if (!(column->heading.name = pk_arena_keep(&results->texts, headings[i].name)))
            return false;
        column->view = (pk_results_column){.name = column->heading.name, .type = headings[i].type};
    }
    return true;
}

pk_status pk_results_new(const pk_heading *headings, size_t count, pk_results **results, pk_error *error)
{
    *results = calloc(1, sizeof **results);
    if (*results && copy_headings(*results, headings, count))
        return PK_OK;
    pk_results_free(*results);
    *results = NULL;
    return PK_FAIL_MEMORY(error);
}

/* This and the next return what follows the cell, or NULL if memory runs out. */
static const char *add_number(stored_column *column, size_t row, const char *cell)
{
    if (row >= column->capacity && !pk_grow(&column->values, &column->capacity, row + 1, NUMBER_BYTES))
        return NULL;
    memcpy((char *)column->values + row * NUMBER_BYTES, cell, NUMBER_BYTES);
    column->view.reals = column->values;
    return cell + NUMBER_BYTES;
}

static const char *add_text(stored_column *column, size_t row, const char *cell, pk_arena *arena)
{
    if (row >= column->capacity && !pk_grow(&column->values, &column->capacity, row + 1, sizeof(char *)))
        return NULL;
    const char **texts = column->values;
    column->view.texts = texts;
    /* The rows of one spectrum repeat its id, and share one copy. */
    texts[row] = row && strcmp(texts[row - 1], cell) == 0 ? texts[row - 1] : pk_arena_keep(arena, cell);
    return texts[row] ? cell + strlen(cell) + 1 : NULL;
}

pk_status pk_results_add_packed(pk_results *results, const pk_buffer *rows, pk_error *error)
{
    PK_TRY(pk_buffer_status(rows, error));
    const char *cell = pk_buffer_string(rows), *end = cell + rows->size;
    for (; cell < end; results->rows++) {
        for (size_t i = 0; i < results->column_count; i++) {
            stored_column *column = &results->columns[i];
            cell = column->heading.type == PK_TEXTS ? add_text(column, results->rows, cell, &results->texts)
                                                    : add_number(column, results->rows, cell);
            if (!cell)
                return PK_FAIL_MEMORY(error);
        }
    }
    return PK_OK;
}

static bool copy_cells(pk_results *results, stored_column *column, const pk_results_column *from)
{
    for (size_t row = 0; row < results->rows; row++)
        if (from->type == PK_TEXTS
                ? !add_text(column, row, from->texts[row] ? from->texts[row] : "", &results->texts)
                : !add_number(column, row, (const char *)&from->ids[row]))
            return false;
    return true;
}

pk_status pk_results_from_columns(const pk_results_column *const *columns, size_t column_count, size_t rows,
                                  pk_results **results, pk_error *error)
{
    enum { DIGITS = 15 };
    *results = NULL;
    for (size_t i = 0; i < column_count; i++)
        if (!columns[i]->name || (unsigned)columns[i]->type > PK_REALS || (rows && !columns[i]->texts))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "column %zu has no name, no type or no values", i + 1);
    pk_heading *headings = calloc(column_count + 1, sizeof *headings);
    for (size_t i = 0; headings && i < column_count; i++)
        headings[i] = (pk_heading){columns[i]->name, columns[i]->type, .digits = DIGITS};
    pk_status status =
        headings ? pk_results_new(headings, column_count, results, error) : PK_FAIL_MEMORY(error);
    free(headings);
    PK_TRY(status);
    (*results)->rows = rows;
    for (size_t i = 0; i < column_count; i++) {
        if (!copy_cells(*results, &(*results)->columns[i], columns[i])) {
            pk_results_free(*results);
            *results = NULL;
            return PK_FAIL_MEMORY(error);
        }
    }
    return PK_OK;
}

size_t pk_results_rows(const pk_results *results)
{
    return results->rows;
}

const pk_heading *pk_results_heading(const pk_results *results, size_t index)
{
    return index < results->column_count ? &results->columns[index].heading : NULL;
}

const pk_results_column *pk_results_column_at(const pk_results *results, size_t index)
{
    return index < results->column_count ? &results->columns[index].view : NULL;
}

const pk_results_column *pk_results_column_named(const pk_results *results, const char *name)
{
    for (size_t i = 0; i < results->column_count; i++)
        if (strcmp(results->columns[i].view.name, name) == 0)
            return &results->columns[i].view;
    return NULL;
}

void pk_results_free(pk_results *results)
{
    if (!results)
        return;
    for (size_t i = 0; i < results->column_count; i++)
        free(results->columns[i].values);
    free(results->columns);
    pk_arena_free(&results->texts);
    free(results);
}

#include "core/memory.h"
#include "io/spectra/look_ahead.h"

#include "support/check.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct dialect {
    const char *row, *later_row;
    pk_row_key key;
} dialect;

static uint64_t count_ahead(const dialect *form, const char *line_end, size_t rows)
{
    enum { LATER_ROWS = 20000 };
    pk_buffer text = {0};
    for (size_t i = 0; i < rows + LATER_ROWS; i++) {
        pk_buffer_text(&text, i < rows ? form->row : form->later_row);
        pk_buffer_text(&text, line_end);
    }
    char path[32];
    int file = memfd_create("rows", 0);
    assert_int_equal(write(file, text.data, text.size), text.size);
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    pk_source *source;
    assert_ok(pk_source_open(path, &source, NULL));
    uint64_t found = pk_rows_ahead(source, form->key.text ? &form->key : NULL, UINT64_MAX);
    pk_source_close(source);
    close(file);
    pk_buffer_free(&text);
    return found;
}

TEST(only_the_rows_of_this_spectrum_are_counted)
{
    static const dialect FORMS[] = {
        {"1.5 2", "END IONS", {0}},
        {"A1,1.5,2", "A10,1.5,2", {"A1", 0, ','}},
        {"1.5,2,7", "1.5,7,70", {"7", 2, ','}},
        {"1.5\t\tA\t2", "1.5\t\tA B\t2", {"A", 2, '\t'}},
        {"1.5; \"A 1\" ;2", "1.5; \"A 2\" ;2", {"A 1", 1, ';'}},
        {"  1.5 \t2   \"A\"", "  1.5 \tA", {"A", 2, ' '}},
        {"\"A\" 1.5 2", "\"AB\" 1.5 2", {"A", 0, ' '}},
    };
    static const char *const LINE_ENDS[] = {"\n", "\r\n", "\r"};
    static const size_t ROWS[] = {0, 3, 30000};
    for (size_t form = 0; form < PK_COUNT(FORMS); form++)
        for (size_t end = 0; end < PK_COUNT(LINE_ENDS); end++)
            for (size_t size = 0; size < PK_COUNT(ROWS); size++)
                assert_int_equal(count_ahead(&FORMS[form], LINE_ENDS[end], ROWS[size]), ROWS[size]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_the_rows_of_this_spectrum_are_counted)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

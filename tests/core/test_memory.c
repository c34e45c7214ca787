#include "core/buffer.h"
#include "core/memory.h"
#include "support/check.h"

#include <string.h>

TEST(an_arena_keeps_its_pieces_apart_and_reuses_them)
{
    pk_arena arena = {0};
    unsigned char *pieces[12];
    for (size_t i = 0; i < PK_COUNT(pieces); i++) {
        pieces[i] = PK_TAKE(&arena, unsigned char, i * 200001 + 1);
        assert_int_equal((uintptr_t)pieces[i] % 64, 0);
        memset(pieces[i], (int)i, i * 200001 + 1);
    }
    for (size_t i = 0; i < PK_COUNT(pieces); i++)
        assert_true(pieces[i][0] == i && pieces[i][i * 200001] == i);
    pk_arena_mark mark = pk_arena_save(&arena);
    double *first = PK_TAKE(&arena, double, 10);
    pk_arena_restore(&arena, mark);
    assert_ptr_equal(PK_TAKE(&arena, double, 10), first);
    assert_null(PK_TAKE(&arena, double, SIZE_MAX / 4));
    pk_arena_free(&arena);
}

TEST(a_buffer_remembers_a_failure)
{
    pk_buffer text = {0};
    pk_buffer_printf(&text, "%1000s", "x");
    assert_int_equal(strlen(pk_buffer_string(&text)), 1000);
    assert_null(pk_buffer_room(&text, SIZE_MAX));
    pk_buffer_text(&text, "more");
    assert_int_equal(text.size, 1000);
    assert_int_equal(pk_buffer_status(&text, NULL), PK_ERROR_MEMORY);
    pk_buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_arena_keeps_its_pieces_apart_and_reuses_them),
        cmocka_unit_test(a_buffer_remembers_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

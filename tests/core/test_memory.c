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

TEST(strings_leave_the_rest_aligned)
{
    pk_arena arena = {0};
    const char *first = pk_arena_keep(&arena, "first");
    for (int i = 0; i < 50000; i++) {
        const char *kept = pk_arena_keep(&arena, "abc");
        double *values = PK_TAKE_ZEROED(&arena, double, (size_t)i % 3);
        assert_int_equal((uintptr_t)values % 64, 0);
        assert_string_equal(kept, "abc");
    }
    assert_string_equal(first, "first");
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strings_leave_the_rest_aligned),
        cmocka_unit_test(an_arena_keeps_its_pieces_apart_and_reuses_them),
        cmocka_unit_test(a_buffer_remembers_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

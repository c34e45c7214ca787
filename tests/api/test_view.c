#include "peakline/view.h"
#include "support/check.h"
#include "support/jobs.h"

#include <string.h>

static const char *file_number(void *number, const char *name)
{
    return strcmp(name, "file") == 0 ? number : NULL;
}

TEST(a_view_answers_without_a_server)
{
    write_file("map.tsv", "mz\trt\tcharge\tintensity\n500.25\t60\t2\t100\n");
    pk_view *view;
    const pk_view_body *body;
    pk_error error;
    assert_ok(pk_view_new(NULL, &view, NULL));
    assert_int_equal(pk_view_add(view, "missing.tsv", NULL), PK_ERROR_IO);
    assert_int_equal(pk_view_add(view, NULL, NULL), PK_ERROR_ARGUMENT);
    assert_ok(pk_view_add(view, "map.tsv", NULL));
    assert_ok(pk_view_start(view, NULL));
    assert_int_equal(pk_view_add(view, "map.tsv", NULL), PK_ERROR_ARGUMENT);

    assert_ok(pk_view_answer(view, "features", file_number, "0", &body, NULL));
    assert_string_equal(body->media_type, "application/json");
    assert_non_null(memmem(body->bytes, body->size, "500.25", strlen("500.25")));
    assert_int_equal(pk_view_answer(view, "features", file_number, "1", &body, &error), PK_ERROR_ARGUMENT);
    assert_string_equal(error.message, "there is no file 1");
    assert_int_equal(pk_view_answer(view, "weather", file_number, "0", &body, NULL), PK_END);

    assert_ok(pk_view_stop(view, 0, NULL));
    assert_int_equal(pk_view_stop(view, 1, NULL), PK_END);
    pk_view_free(view);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_view_answers_without_a_server)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

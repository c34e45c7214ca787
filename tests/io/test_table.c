#include "core/memory.h"
#include "io/table/table.h"

#include "support/check.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MZ, INTENSITY };
static const pk_column COLUMNS[] = {{PK_MZ_NAMES, true, .position = 1},
                                    {PK_INTENSITY_NAMES, true, .position = 2}};

/* The sum of m/z times intensity over all rows. */
static pk_status weigh(const char *text, double *sum, pk_error *error)
{
    char path[32];
    int file = memfd_create("table", 0);
    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    pk_table *table;
    pk_status status = pk_table_open(path, COLUMNS, 2, &table, error);
    for (*sum = 0; status == PK_OK && (status = pk_table_next(table, error)) == PK_OK;) {
        double mz = 0, intensity = 0;
        status = pk_table_real(table, MZ, &mz, error);
        if (status == PK_OK)
            status = pk_table_real(table, INTENSITY, &intensity, error);
        *sum += mz * mz * intensity;
    }
    pk_table_close(table);
    close(file);
    return status;
}

TEST(every_dialect_gives_the_same_numbers)
{
    static const char *const DIALECTS[] = {
        "mz\tintensity\n1.5\t2\n3\t4.25\n",
        "1.5 2\r3   4.25",
        "1.5, 2\r\n3, 4.25\r\n",
        "1,5 2\n3 4,25\n",
        "\xef\xbb\xbfsep=;\nIntens.;note;M/Z (Th)\n2;\"a;\"\"b\";1,5\n;;\n4,25;;3\n",
        "Probe \xb5\n\n\"Mass\",\"Height\"\n\"1,5\",2\n# note\n3,\"4,25\"\n",
        "mz;intensity\n0.001,5;0\n1,5;2\n3;0 004,25\n",
        "mz;intensity\n1 000;0\n1'000;0\n1,5;0\302\240002\n3;4,25\n",
        "# mz intensity\n1.5 2\n3 4.25\n",
        "mz intensity\n1.5 2\n#2.5 7\n## part 2\n#\n#NOTE this\n3 4.25\n",
        "spot,mz,intensity\n#1,1.5,2\n#2,3,4.25\n",
    };
    for (size_t i = 0; i < PK_COUNT(DIALECTS); i++) {
        double sum;
        assert_int_equal(weigh(DIALECTS[i], &sum, NULL), PK_END);
        assert_near(sum, 1.5 * 1.5 * 2 + 9 * 4.25, 0);
    }
}

TEST(doubt_and_damage_are_errors)
{
    static const char *const CASES[][2] = {
        {"", "empty"},
        {"1.5\t2\n3\tx\n", "line 2: 'x' is not a number"},
        {"mz,intensity\n1.5,2\n#N/A,3\n", "line 3: '#N/A'"},
        {"mz;intensity\n1,5;2\n#NV;3\n", "line 3: '#NV'"},
        {"mz\tintensity\n1.5\t2\n#####\t3\n", "line 3: '#####'"},
        {"#DIV/0!\t2\n1.5\t2\n", "line 1"},
        {"1.5\tx\n3\t4\n", "line 1"},
        {"mz,intensity\n1,5,2\n", "line 2: 3 cells"},
        {"mz;intensity\n1.5;1,234\n", "ambiguous"},
        {"mz;intensity\n1.5;1234 567\n", "not a number"},
        {"mz;intensity\n1.5;12 34\n", "not a number"},
        {"intensity\tfoo\n1\t2\n", "named 'mz'"},
    };
    for (size_t i = 0; i < PK_COUNT(CASES); i++) {
        double sum;
        pk_error error;
        assert_int_equal(weigh(CASES[i][0], &sum, &error), PK_ERROR_DATA);
        assert_contains(error.message, CASES[i][1]);
    }
}

TEST(cells_stay_text)
{
    pk_buffer out = {0};
    pk_buffer_cell(&out, "=A1,\"x\"\n", ',');
    assert_string_equal(out.data, "\"'=A1,\"\"x\"\" \"");
    pk_buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_dialect_gives_the_same_numbers),
                                       cmocka_unit_test(doubt_and_damage_are_errors),
                                       cmocka_unit_test(cells_stay_text)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

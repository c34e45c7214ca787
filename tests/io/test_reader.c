#include "io/spectra/writer.h"
#include "support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { COUNT = 20, PATH_BYTES = 64 };

/* Spectrum i has the one point (100 + i, i). Times fall, and FAIMS voltages alternate. */
static void write_run(char path[PATH_BYTES], const char *extension)
{
    snprintf(path, PATH_BYTES, "/tmp/peakline-XXXXXX.%s", extension);
    close(mkstemps(path, (int)strlen(extension) + 1));
    pk_writer_options options = {0};
    pk_writer *writer;
    pk_spectrum spectrum = {0};
    assert_ok(pk_choose_format(path, NULL, &options.format, NULL));
    assert_ok(pk_writer_open_with(path, &options, &writer, NULL));
    for (int i = 0; i < COUNT; i++) {
        pk_spectrum_clear(&spectrum);
        assert_ok(pk_spectrum_resize(&spectrum, 1, NULL));
        pk_buffer_printf(&spectrum.id, "scan=%d", i + 1);
        spectrum.mz[0] = 100 + i;
        spectrum.intensity[0] = i;
        spectrum.rt = 1000 - 10 * i;
        spectrum.faims_voltage = i % 2 ? -45 : -60;
        assert_ok(pk_writer_put(writer, &spectrum, NULL));
    }
    assert_ok(pk_writer_finish(writer, NULL));
    pk_writer_free(writer);
    pk_spectrum_free(&spectrum);
}

static void assert_next_is(pk_reader *reader, size_t index)
{
    const pk_scan *scan;
    assert_ok(pk_reader_next(reader, &scan, NULL));
    assert_int_equal(scan->index, index);
    assert_int_equal(scan->count, 1);
    assert_near(scan->mz[0], 100 + (double)index, 0);
}

static void check_random_access(const char *path, const char *fifth_id)
{
    pk_reader *reader;
    const pk_scan *scan;
    size_t count;
    assert_ok(pk_reader_open(path, &reader, NULL));
    assert_next_is(reader, 0);
    assert_ok(pk_reader_count(reader, &count, NULL));
    assert_int_equal(count, COUNT);
    assert_next_is(reader, 1);
    assert_ok(pk_reader_seek(reader, COUNT - 1, NULL));
    assert_next_is(reader, COUNT - 1);
    assert_int_equal(pk_reader_next(reader, &scan, NULL), PK_END);
    assert_ok(pk_reader_seek_id(reader, fifth_id, NULL));
    assert_next_is(reader, 4);
    assert_next_is(reader, 5);
    assert_ok(pk_reader_seek_time(reader, 972, NULL));
    assert_next_is(reader, 3);
    assert_int_equal(pk_reader_seek(reader, COUNT, NULL), PK_END);
    assert_int_equal(pk_reader_seek_id(reader, "scan=", NULL), PK_END);
    pk_reader_close(reader);
    unlink(path);
}

TEST(random_access_works_in_every_kind_of_file)
{
    static const char *const CASES[][2] = {{"mzML", "scan=5"},   {"mzML.gz", "scan=5"}, {"mzXML", "scan=5"},
                                           {"mzData", "scan=5"}, {"cdf", "scan=5"},     {"ms2", "scan=5"},
                                           {"mgf", "index=4"},   {"dta2d", "index=4"}};
    for (size_t i = 0; i < PK_COUNT(CASES); i++) {
        char path[PATH_BYTES];
        write_run(path, CASES[i][0]);
        check_random_access(path, CASES[i][1]);
    }
}

TEST(a_wrong_index_is_not_believed)
{
    static char text[100000];
    char path[PATH_BYTES];
    write_run(path, "mzML");
    FILE *file = fopen(path, "r+");
    size_t size = fread(text, 1, sizeof text - 1, file);
    /* The fifth and the sixth spectrum change names in the index. */
    strstr(text, "idRef=\"scan=6\"")[strlen("idRef=\"scan=")] = '5';
    strstr(text, "idRef=\"scan=5\"")[strlen("idRef=\"scan=")] = '6';
    rewind(file);
    assert_int_equal(fwrite(text, 1, size, file), size);
    fclose(file);
    check_random_access(path, "scan=5");
}

TEST(faims_voltages_reach_the_spectrum)
{
    char path[PATH_BYTES];
    for (int i = 0; i < 2; i++) {
        pk_reader *reader;
        pk_spectrum *spectrum;
        write_run(path, i ? "mzXML" : "mzML");
        assert_ok(pk_reader_open(path, &reader, NULL));
        for (int index = 0; index < COUNT; index++) {
            assert_ok(pk_reader_read(reader, &spectrum, NULL));
            assert_near(spectrum->faims_voltage, index % 2 ? -45 : -60, 0);
        }
        pk_reader_close(reader);
        unlink(path);
    }
}

/* The refusal comes before the points are looked at, so they need not exist. */
TEST(andi_refuses_more_points_than_it_can_hold)
{
    pk_writer_options options = {0};
    pk_writer *writer;
    pk_error error;
    assert_ok(pk_choose_format(NULL, "cdf", &options.format, NULL));
    assert_ok(pk_writer_open_with("/dev/null", &options, &writer, NULL));
    double values[] = {1, 2};
    pk_record record = {.spectrum = {.ms_level = 1, .count = 2, .mz = values, .intensity = values}};
    assert_ok(pk_writer_emit(writer, &record, NULL));
    record.spectrum.count = 500 * 1000 * 1000 - 1;
    assert_int_equal(pk_writer_emit(writer, &record, &error), PK_ERROR_DATA);
    assert_contains(error.message, "/dev/null: there are more points than the limit of 500000000");
    pk_writer_free(writer);
}

TEST(pixels_of_an_image_in_any_order)
{
    enum { SIDE = 40, PIXELS = SIDE * SIDE };
    char folder[] = "/tmp/peakline-image-XXXXXX", path[64], ibd[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/a.imzML", folder);
    snprintf(ibd, sizeof ibd, "%s/a.ibd", folder);
    pk_writer *writer;
    assert_ok(pk_writer_open(path, NULL, &writer, NULL));
    for (int i = 0; i < PIXELS; i++) {
        pk_spectrum_input input;
        pk_spectrum_input_init(&input);
        double mz = 100 + i, intensity = 2 * i;
        input.mz = &mz;
        input.intensity = &intensity;
        input.count = 1;
        input.pixel = (pk_pixel){2, i % SIDE + 1, i / SIDE + 1, 0};
        input.mobility = (pk_mobility){PK_DRIFT_TIME, i};
        assert_ok(pk_writer_add(writer, &input, NULL));
    }
    assert_ok(pk_writer_finish(writer, NULL));
    pk_writer_free(writer);
    pk_reader *reader;
    const pk_scan *scan;
    assert_ok(pk_reader_open(path, &reader, NULL));
    for (int i = PIXELS - 1; i >= 0; i -= 97) {
        assert_ok(pk_reader_seek(reader, (size_t)i, NULL));
        assert_ok(pk_reader_next(reader, &scan, NULL));
        assert_int_equal((scan->pixel.y - 1) * SIDE + scan->pixel.x - 1, i);
        assert_true(scan->count == 1 && scan->mz[0] == 100 + i && scan->intensity[0] == 2 * i);
        assert_true(scan->mobility.kind == PK_DRIFT_TIME && scan->mobility.value == i);
    }
    pk_reader_close(reader);
    assert_int_equal(remove(path) | remove(ibd) | remove(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(andi_refuses_more_points_than_it_can_hold),
                                       cmocka_unit_test(random_access_works_in_every_kind_of_file),
                                       cmocka_unit_test(a_wrong_index_is_not_believed),
                                       cmocka_unit_test(faims_voltages_reach_the_spectrum),
                                       cmocka_unit_test(pixels_of_an_image_in_any_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

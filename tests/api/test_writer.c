#include "peakline/reader.h"
#include "peakline/writer.h"
#include "support/check.h"
#include "support/jobs.h"

#include <unistd.h>

static const double MZ[] = {100.123456789012, 200.5, 300.25}, INTENSITY[] = {1, 20, 300};

static pk_spectrum_input tandem_spectrum(void)
{
    pk_spectrum_input input;
    pk_spectrum_input_init(&input);
    input.mz = MZ;
    input.intensity = INTENSITY;
    input.count = 3;
    input.id = "scan=7";
    input.ms_level = 2;
    input.time = 61.5;
    input.polarity = PK_NEGATIVE;
    input.precursor_mz = 400.75;
    input.precursor_charge = 2;
    return input;
}

TEST(a_spectrum_reads_back_as_it_was_given)
{
    pk_spectrum_input input = tandem_spectrum(), senseless = tandem_spectrum();
    senseless.ms_level = 0;
    pk_writer *writer;
    assert_ok(pk_writer_open("run.mzML.gz", NULL, &writer, NULL));
    assert_int_equal(pk_writer_add(writer, &senseless, NULL), PK_ERROR_ARGUMENT);
    assert_ok(pk_writer_add(writer, &input, NULL));
    assert_ok(pk_writer_finish(writer, NULL));
    assert_null(pk_writer_warning(writer));
    assert_int_equal(pk_writer_add(writer, &input, NULL), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_writer_finish(writer, NULL), PK_ERROR_ARGUMENT);
    pk_writer_free(writer);

    pk_reader *reader;
    const pk_scan *scan;
    assert_ok(pk_reader_open("run.mzML.gz", &reader, NULL));
    assert_ok(pk_reader_next(reader, &scan, NULL));
    assert_string_equal(scan->id, input.id);
    assert_true(scan->count == 3 && scan->ms_level == 2 && scan->time == 61.5 &&
                scan->polarity == PK_NEGATIVE);
    assert_true(scan->precursor_mz == 400.75 && scan->precursor_charge == 2);
    assert_memory_equal(scan->mz, MZ, sizeof MZ);
    assert_memory_equal(scan->intensity, INTENSITY, sizeof INTENSITY);
    assert_int_equal(pk_reader_next(reader, &scan, NULL), PK_END);
    pk_reader_close(reader);
}

TEST(a_loss_is_named_and_an_unfinished_file_is_discarded)
{
    pk_spectrum_input input = tandem_spectrum();
    pk_writer *writer;
    assert_int_equal(pk_writer_open("points", "jpeg", &writer, NULL), PK_ERROR_ARGUMENT);
    assert_ok(pk_writer_open("points", "dta2d", &writer, NULL));
    assert_ok(pk_writer_add(writer, &input, NULL));
    assert_contains(pk_writer_warning(writer), "precursors");
    pk_writer_free(writer);
    assert_int_not_equal(access("points", F_OK), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_spectrum_reads_back_as_it_was_given),
                                       cmocka_unit_test(a_loss_is_named_and_an_unfinished_file_is_discarded)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

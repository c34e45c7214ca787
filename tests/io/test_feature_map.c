#include "io/features/map.h"
#include "support/check.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char path[] = "/tmp/peakline-map-XXXXXX";

static pk_status read_text(const char *text, pk_feature_map *map, pk_error *error)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
    return pk_feature_map_read(path, map, NULL, error);
}

TEST(all_formats_keep_every_field)
{
    pk_feature features[] = {
        {UINT64_MAX, 500.25, 61.5, 1234567, 55, 70, 60, 500.5, 0.75F, 4, 1.5F, -45, -2, 0, 1.25F, 0.03125F},
        pk_feature_at(600, 10, 0)};
    for (pk_feature_format format = PK_FEATURES_TSV; format <= PK_FEATURES_XML; format++) {
        pk_feature_map map = {0};
        pk_feature_format found;
        assert_ok(pk_feature_map_write(&(pk_feature_map){.features = features, .count = 2}, pk_to_file(path),
                                       format, NULL));
        assert_ok(pk_feature_map_read(path, &map, &found, NULL));
        assert_int_equal(found, format == PK_FEATURES_CSV ? PK_FEATURES_TSV : format);
        assert_int_equal(map.count, 2);
        assert_memory_equal(&map.features[0], &features[0], offsetof(pk_feature, charge) + sizeof(int));
        assert_near(map.features[0].mz_precision, 1.25, 0);
        assert_near(map.features[0].q_value, 0.03125, 0);
        assert_true(isnan(map.features[1].quality) && isnan(map.features[1].rt_start));
        pk_feature_map_free(&map);
    }
}

TEST(a_spreadsheet_in_minutes_is_read_in_seconds)
{
    pk_feature_map map = {0};
    assert_ok(read_text("Area;RT (min);m/z;z;RT end;FWHM [s]\r\n100;1,5;500,25;NA;2;7\r\n", &map, NULL));
    assert_near(map.features[0].rt_end, 120, 0);
    assert_near(map.features[0].fwhm, 7, 0);
    assert_near(map.features[0].rt, 90, 0);
    assert_near(map.features[0].mz, 500.25, 0);
    assert_int_equal(map.features[0].charge, 0);
    pk_feature_map_free(&map);
}

TEST(subordinates_are_not_features)
{
    pk_feature_map map = {0};
    assert_ok(
        read_text("<featureMap><featureList><feature id='f_7'><position dim='0'>5</position>"
                  "<position dim='1'>400</position><intensity>9</intensity><subordinate><feature>"
                  "<intensity>1</intensity></feature></subordinate></feature></featureList></featureMap>",
                  &map, NULL));
    assert_int_equal(map.count, 1);
    assert_int_equal(map.features[0].id, 7);
    assert_near(map.features[0].intensity, 9, 0);
    pk_feature_map_free(&map);
}

TEST(damage_is_named)
{
    static const char *const CASES[][2] = {
        {"mz\trt\tintensity\tcharge\n500\t1\t1\t1.5\n", "line 2: '1.5' is no charge"},
        {"mz\trt\tintensity\n500\t1\t-1\n", "line 2: the intensity '-1' is negative"},
        {"<featureMap>\n<feature><intensity>1</intensity></feature>", "line 2: a feature lacks its position"},
        {"<featureMap><feature><position dim='2'>", "dim="},
        {"id,mz,rt,intensity\n1,500,1,1\nTotal,500,1,1\n", "line 3: the row 'Total' sums up"},
        {"<mzML/>", "holds no feature map"},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        pk_feature_map map = {0};
        pk_error error;
        assert_int_equal(read_text(CASES[i][0], &map, &error), PK_ERROR_DATA);
        assert_contains(error.message, CASES[i][1]);
        pk_feature_map_free(&map);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_formats_keep_every_field),
        cmocka_unit_test(a_spreadsheet_in_minutes_is_read_in_seconds),
        cmocka_unit_test(subordinates_are_not_features),
        cmocka_unit_test(damage_is_named),
    };
    if (close(mkstemp(path)) != 0)
        return 1;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}

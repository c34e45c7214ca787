#include "quantify/additive.h"
#include "support/check.h"

#include <math.h>

/* The figure draws band and interval from different fields, and they must agree. */
static void the_band_meets_the_axis_at_the_ends_of_the_interval(void **state)
{
    (void)state;
    const double added[] = {0, 1, 2, 4, 8}, response[] = {2.1, 2.8, 4.3, 5.7, 10.4};
    for (pk_error_model errors = PK_CONSTANT_ERRORS; errors <= PK_RELATIVE_ERRORS; errors++) {
        pk_addition fit;
        assert_int_equal(pk_fit_addition(added, response, 5, errors, 0.95, &fit, NULL), PK_OK);
        for (int side = -1; side <= 1; side += 2) {
            double x = side > 0 ? -fit.upper : -fit.lower;
            double margin = hypot(fit.centre_margin, fit.slope_margin * (x - fit.centre));
            assert_true(fabs(fit.intercept + fit.slope * x + side * margin) < 1e-9);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_band_meets_the_axis_at_the_ends_of_the_interval)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

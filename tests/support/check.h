/* cmocka, and the assertions that it lacks. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka 2 warns of the old name, and cmocka 1 has no other. */
#ifdef assert_uint_in_range
#undef assert_in_range
#define assert_in_range assert_uint_in_range
#endif

#include "peakline/base.h"

/* cmocka's own float assertion rounds to single precision. NaN is near nothing. */
void check_near(double actual, double expected, double tolerance, const char *file, int line);
#define assert_near(actual, expected, tolerance)                                                             \
    check_near((actual), (expected), (tolerance), __FILE__, __LINE__)

void check_contains(const char *text, const char *part, const char *file, int line);
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)

#define assert_ok(call) assert_int_equal((call), PK_OK)

/* Declares a test that needs no state. */
#define TEST(name) static void name(void **state __attribute__((unused)))

#endif

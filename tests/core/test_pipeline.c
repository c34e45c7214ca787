#include "core/pipeline.h"
#include "support/check.h"

#include <stdatomic.h>
#include <unistd.h>

enum { ITEMS = 500, NEVER = -1 };

typedef struct job {
    int read, written, failing_read, failing_work, failing_write;
    bool out_of_order;
} job;

static pk_status read_number(void *context, void *item, pk_error *error)
{
    job *self = context;
    if (self->read == self->failing_read)
        return PK_FAIL(error, PK_ERROR_IO, "read %d", self->read);
    *(int *)item = self->read;
    return self->read++ < ITEMS ? PK_OK : PK_END;
}

static pk_status square(void *context, void *item, void *scratch, pk_error *error)
{
    (void)scratch;
    const job *self = context;
    int *number = item;
    /* Slow items let later ones overtake them. */
    if (*number % 25 == 0)
        usleep(500);
    if (self->failing_work != NEVER && *number >= self->failing_work)
        return PK_FAIL(error, PK_ERROR_DATA, "work %d", *number);
    *number *= *number;
    return PK_OK;
}

static pk_status write_number(void *context, void *item, pk_error *error)
{
    job *self = context;
    if (self->written == self->failing_write)
        return PK_FAIL(error, PK_ERROR_IO, "write %d", self->written);
    self->out_of_order |= *(int *)item != self->written * self->written;
    self->written++;
    return PK_OK;
}

static void expect(int failing_read, int failing_work, int failing_write, int written, const char *message)
{
    for (int threads = 1; threads <= 8; threads++) {
        job self = {
            .failing_read = failing_read, .failing_work = failing_work, .failing_write = failing_write};
        pk_pipeline pipeline = {
            &self, threads, sizeof(int), .read = read_number, .work = square, .write = write_number};
        pk_error error = {0};
        assert_int_equal(pk_pipeline_run(&pipeline, &error) == PK_OK, !*message);
        assert_string_equal(error.message, message);
        assert_int_equal(self.written, written);
        assert_false(self.out_of_order);
    }
}

TEST(items_come_out_in_order)
{
    expect(NEVER, NEVER, NEVER, ITEMS, "");
}

TEST(the_earliest_failure_is_reported)
{
    expect(0, NEVER, NEVER, 0, "read 0");
    expect(103, 100, NEVER, 100, "work 100");
    expect(100, 103, NEVER, 100, "read 100");
    expect(102, 101, 100, 100, "write 100");
}

enum { QUICK_ITEMS = 40 };

static pk_status read_few(void *context, void *item, pk_error *error)
{
    (void)error;
    *(int *)item = atomic_fetch_add((atomic_int *)context, 1);
    return *(int *)item <= QUICK_ITEMS ? PK_OK : PK_END;
}

/* The first item ends only once all others are read, or after ten seconds. */
static pk_status hold_up_first(void *context, void *item, void *scratch, pk_error *error)
{
    (void)scratch;
    for (int waits = 0; *(int *)item == 0 && atomic_load((atomic_int *)context) <= QUICK_ITEMS; waits++)
        if (waits == 10000 || usleep(1000))
            return PK_FAIL(error, PK_ERROR_DATA, "the other thread is held up");
    return PK_OK;
}

static pk_status write_nothing(void *context, void *item, pk_error *error)
{
    (void)context, (void)item, (void)error;
    return PK_OK;
}

TEST(a_slow_item_does_not_hold_up_a_cycle_of_quick_ones)
{
    atomic_int read = 0;
    pk_pipeline pipeline = {
        &read, 2, sizeof(int), .read = read_few, .work = hold_up_first, .write = write_nothing};
    assert_ok(pk_pipeline_run(&pipeline, NULL));
}

/* Ends only once another index has begun, or after ten seconds. */
static pk_status meet(const void *context, size_t index, void *scratch, pk_error *error)
{
    (void)index, (void)scratch;
    atomic_int *begun = *(atomic_int *const *)context;
    atomic_fetch_add(begun, 1);
    for (int waits = 0; atomic_load(begun) < 2; waits++)
        if (waits == 10000 || usleep(1000))
            return PK_FAIL(error, PK_ERROR_DATA, "one thread has all indices");
    return PK_OK;
}

TEST(even_a_short_loop_is_shared_among_threads)
{
    for (size_t count = 2; count < 1000; count *= 3) {
        atomic_int begun = 0, *shared = &begun;
        assert_ok(pk_for_each(&(pk_loop){&shared, 2, 5, 5 + count, .work = meet}, NULL));
        assert_int_equal(begun, count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(items_come_out_in_order),
        cmocka_unit_test(a_slow_item_does_not_hold_up_a_cycle_of_quick_ones),
        cmocka_unit_test(even_a_short_loop_is_shared_among_threads),
        cmocka_unit_test(the_earliest_failure_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

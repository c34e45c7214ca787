#include "core/random.h"
#include "io/codec/base64.h"
#include "support/check.h"

#include <string.h>

enum { LONGEST = 200 };

static bool decode(pk_cpu_level level, const pk_buffer *text, uint8_t *bytes, size_t *size)
{
    return pk_base64_decode(level, pk_buffer_string(text), text->size, bytes, size);
}

TEST(the_vectors_of_rfc_4648)
{
    static const char *const EXPECTED[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    pk_buffer text = {0};
    for (size_t size = 0; size <= 6; size++) {
        pk_buffer_clear(&text);
        pk_buffer_base64(&text, PK_CPU_PORTABLE, "foobar", size);
        assert_string_equal(pk_buffer_string(&text), EXPECTED[size]);
    }
    pk_buffer_free(&text);
}

TEST(vector_and_scalar_code_agree_at_every_length)
{
    pk_random random = {1};
    pk_buffer scalar = {0}, vector = {0};
    for (size_t size = 0; size < LONGEST; size++) {
        uint8_t bytes[LONGEST], back[2 * LONGEST];
        for (size_t i = 0; i < LONGEST; i++)
            bytes[i] = (uint8_t)pk_random_bits(&random);
        pk_buffer_clear(&scalar);
        pk_buffer_clear(&vector);
        pk_buffer_base64(&scalar, PK_CPU_PORTABLE, bytes, size);
        pk_buffer_base64(&vector, pk_cpu_detect(), bytes, size);
        assert_string_equal(pk_buffer_string(&vector), pk_buffer_string(&scalar));
        for (pk_cpu_level level = PK_CPU_PORTABLE; level <= pk_cpu_detect(); level++) {
            size_t found;
            assert_true(decode(level, &scalar, back, &found));
            assert_int_equal(found, size);
            assert_memory_equal(back, bytes, size);
        }
    }
    pk_buffer_free(&scalar);
    pk_buffer_free(&vector);
}

TEST(both_treat_every_character_alike_in_every_place)
{
    pk_buffer text = {0};
    pk_buffer_base64(&text, PK_CPU_PORTABLE,
                     "Mass spectra are mostly base64, so this is where the time goes.", 63);
    for (size_t place = 0; place + 1 < text.size; place++) {
        char original = text.data[place];
        for (int character = 1; character <= UINT8_MAX; character++) {
            uint8_t scalar[LONGEST], vector[LONGEST];
            size_t scalar_size, vector_size;
            text.data[place] = (char)character;
            bool allowed = strchr("+/ \t\r\n", character) || (character >= '0' && character <= '9') ||
                           ((character | ' ') >= 'a' && (character | ' ') <= 'z');
            assert_int_equal(decode(PK_CPU_PORTABLE, &text, scalar, &scalar_size), allowed);
            assert_int_equal(decode(pk_cpu_detect(), &text, vector, &vector_size), allowed);
            if (allowed) {
                assert_int_equal(vector_size, scalar_size);
                assert_memory_equal(vector, scalar, scalar_size);
            }
        }
        text.data[place] = original;
    }
    pk_buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_vectors_of_rfc_4648),
                                       cmocka_unit_test(vector_and_scalar_code_agree_at_every_length),
                                       cmocka_unit_test(both_treat_every_character_alike_in_every_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

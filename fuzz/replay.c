/* Gives files, and seeded mutations of them, to the target that FUZZ_TARGET names. Unlike libFuzzer it needs
 * no particular compiler, and does the same each time. Prints how many of the files were accepted. The input
 * of a failure stays in FUZZ_FOLDER, as `last`.
 *
 * usage: replay MUTATIONS FILE... */
#include "target.h"

#include "core/buffer.h"
#include "core/memory.h"
#include "core/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_RUN = 64, MOST_EDITS = 3 };
enum { CHANGE_BYTE, DELETE_RUN, COPY_RUN, CHANGE_NUMBER, TRUNCATE, EDIT_KINDS };

static void edit(const pk_buffer *from, pk_buffer *to, pk_random *random)
{
    static const char *const NUMBERS[] = {
        "", "0", "-1", "255", "2147483647", "-2147483648", "9223372036854775807", "1e308", "1e-320", "nan"};
    const char *text = pk_buffer_string(from);
    size_t at = pk_random_below(random, from->size + 1), other = pk_random_below(random, from->size + 1);
    size_t run = 1 + pk_random_below(random, LONGEST_RUN), kind = pk_random_below(random, EDIT_KINDS);
    if (kind == CHANGE_NUMBER)
        at += strcspn(text + at, "0123456789");
    pk_buffer_clear(to);
    pk_buffer_append(to, text, at);
    if (kind == CHANGE_BYTE) {
        pk_buffer_char(to, (char)pk_random_bits(random));
        at++;
    } else if (kind == COPY_RUN) {
        pk_buffer_append(to, text + other, run < from->size - other ? run : from->size - other);
    } else if (kind == CHANGE_NUMBER) {
        pk_buffer_text(to, NUMBERS[pk_random_below(random, PK_COUNT(NUMBERS))]);
        at += strspn(text + at, "0123456789.");
    } else {
        at += kind == DELETE_RUN ? run : from->size;
    }
    if (at < from->size)
        pk_buffer_append(to, text + at, from->size - at);
}

static bool attempt(const fuzz_target *target, const pk_buffer *input)
{
    REQUIRE(!input->failed && getenv("FUZZ_FOLDER"));
    fuzz_write_file(getenv("FUZZ_FOLDER"), "last", pk_buffer_string(input), input->size);
    return fuzz_run(target, pk_buffer_string(input), input->size);
}

static void load(const char *path, pk_buffer *content)
{
    char block[BUFSIZ];
    FILE *file = fopen(path, "rb");
    REQUIRE(file);
    pk_buffer_clear(content);
    for (size_t size; (size = fread(block, 1, sizeof block, file));)
        pk_buffer_append(content, block, size);
    fclose(file);
}

int main(int count, char **arguments)
{
    const fuzz_target *target = fuzz_target_named(getenv("FUZZ_TARGET"));
    REQUIRE(count > 2);
    long mutations = strtol(arguments[1], NULL, 10) / (count - 2);
    pk_buffer seed = {0}, edited[MOST_EDITS] = {{0}};
    pk_random random = {1};
    int accepted = 0;
    for (int i = 2; i < count; i++) {
        load(arguments[i], &seed);
        accepted += attempt(target, &seed);
        for (long round = 0; round < mutations; round++) {
            long depth = round % MOST_EDITS;
            edit(depth ? &edited[depth - 1] : &seed, &edited[depth], &random);
            attempt(target, &edited[depth]);
        }
    }
    pk_buffer_free(&seed);
    for (int i = 0; i < MOST_EDITS; i++)
        pk_buffer_free(&edited[i]);
    printf("%d\n", accepted);
    return 0;
}

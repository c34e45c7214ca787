/* The entry point for libFuzzer. FUZZ_TARGET names the target, and FUZZ_FOLDER a folder for its files. */
#include "target.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
const char *known_leaks(void) __asm__("__lsan_default_suppressions");
const char *leak_options(void) __asm__("__lsan_default_options");

/* As in tests/support/leaks.txt. */
__attribute__((visibility("default"))) const char *known_leaks(void)
{
    return "leak:libfontconfig.so";
}

__attribute__((visibility("default"))) const char *leak_options(void)
{
    return "print_suppressions=0";
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    fuzz_run(fuzz_target_named(getenv("FUZZ_TARGET")), bytes, size);
    return 0;
}

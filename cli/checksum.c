#include "checksum.h"

#include "text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <nettle/version.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A block is what a pipe holds. No instrument nests folders as deep; a loop of links does. */
enum { BLOCK = 64 << 10, DEEPEST_FOLDER = 16 };

static void finish_sum(struct sha256_ctx *state, checksum *sum)
{
    uint8_t digest[SHA256_DIGEST_SIZE];
#if NETTLE_VERSION_MAJOR >= 4
    sha256_digest(state, digest);
#else
    sha256_digest(state, sizeof digest, digest);
#endif
    base16_encode_update(sum->sha256, sizeof digest, digest);
    sum->sha256[sizeof sum->sha256 - 1] = '\0';
}

/* From the file's position on, without moving it. */
static bool sum_file(int file, checksum *sum)
{
    struct sha256_ctx state;
    sha256_init(&state);
    uint8_t block[BLOCK];
    off_t start = lseek(file, 0, SEEK_CUR);
    ssize_t count;
    for (sum->bytes = 0; (count = pread(file, block, BLOCK, start + (off_t)sum->bytes)) > 0;
         sum->bytes += (uint64_t)count)
        sha256_update(&state, (size_t)count, block);
    finish_sum(&state, sum);
    return count == 0;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* NOLINTBEGIN(misc-no-recursion): DEEPEST_FOLDER bounds it. */
static bool sum_entry(const char *path, int depth, checksum *sum);

static bool sum_folder(const char *path, int depth, checksum *sum)
{
    struct dirent **entries;
    int count = scandir(path, &entries, is_visible, by_bytes);
    if (count < 0)
        return false;
    struct sha256_ctx state;
    sha256_init(&state);
    text_buffer text = {0};
    bool sound = true;
    sum->bytes = 0;
    for (int i = 0; i < count; i++) {
        checksum part = {0};
        free_text(&text);
        append_format(&text, "%s/%s", path, entries[i]->d_name);
        sound = sound && !text.failed && sum_entry(text.data, depth + 1, &part);
        free_text(&text);
        append_format(&text, "%s  %s\n", part.sha256, entries[i]->d_name);
        sound = sound && !text.failed;
        sha256_update(&state, text.size, (const uint8_t *)string_of(&text));
        sum->bytes += part.bytes;
        free(entries[i]);
    }
    finish_sum(&state, sum);
    free(entries);
    free_text(&text);
    return sound;
}

static bool sum_entry(const char *path, int depth, checksum *sum)
{
    struct stat about;
    if (depth > DEEPEST_FOLDER || stat(path, &about) != 0)
        return false;
    if (S_ISDIR(about.st_mode))
        return sum_folder(path, depth, sum);
    int file = S_ISREG(about.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    bool sound = sum_file(file, sum);
    close(file);
    return sound;
}
/* NOLINTEND(misc-no-recursion) */

bool checksum_path(const char *path, checksum *sum)
{
    struct stat about;
    if (strcmp(path, "-") == 0)
        return fstat(STDIN_FILENO, &about) == 0 && S_ISREG(about.st_mode) && sum_file(STDIN_FILENO, sum);
    return sum_entry(path, 0, sum);
}

/* A thread copies `source`, the real input, to `sink`, whose other end has become standard input. */
struct input_tap {
    pthread_t thread;
    int source, sink;
    atomic_bool wait;
    bool ended;
    int failure; /* an errno */
    checksum sum;
};

/* False once the command has given up and nobody waits for the rest. */
static bool await_input(input_tap *tap)
{
    struct pollfd ends[] = {{tap->source, POLLIN, 0}, {tap->sink, 0, 0}};
    return poll(ends, 2, -1) > 0 && (!ends[1].revents || (tap->wait && poll(ends, 1, -1) > 0));
}

static void *relay(void *context)
{
    input_tap *tap = context;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    struct sha256_ctx state;
    sha256_init(&state);
    uint8_t block[BLOCK];
    while (!tap->ended && await_input(tap)) {
        ssize_t count = read(tap->source, block, BLOCK), written = 0;
        tap->failure = count < 0 ? errno : 0;
        tap->ended = count <= 0;
        for (ssize_t at = 0; at < count && written >= 0; at += written)
            written = write(tap->sink, block + at, (size_t)(count - at));
        if (count > 0) {
            sha256_update(&state, (size_t)count, block);
            tap->sum.bytes += (uint64_t)count;
        }
    }
    finish_sum(&state, &tap->sum);
    close(tap->sink);
    return NULL;
}

pk_status start_input_tap(input_tap **started, pk_error *error)
{
    *started = NULL;
    struct stat about;
    if (fstat(STDIN_FILENO, &about) != 0 || !(S_ISFIFO(about.st_mode) || S_ISSOCK(about.st_mode)))
        return PK_OK;
    input_tap *tap = calloc(1, sizeof *tap);
    if (!tap)
        return FAIL_MEMORY(error);
    int ends[2];
    tap->source = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    bool ready = tap->source >= 0 && pipe2(ends, O_CLOEXEC) == 0 && dup2(ends[0], STDIN_FILENO) >= 0;
    int failure = errno;
    if (ready) {
        close(ends[0]);
        tap->sink = ends[1];
        failure = pthread_create(&tap->thread, NULL, relay, tap);
    }
    if (ready && !failure) {
        *started = tap;
        return PK_OK;
    }
    free(tap);
    return FAIL(error, PK_ERROR_IO, "standard input: cannot take its checksum: %s", strerror(failure));
}

pk_status finish_input_tap(input_tap *tap, bool wait, checksum *sum, pk_error *error)
{
    tap->wait = wait;
    /* This closes the relay's pipe, which wakes the thread. */
    dup2(tap->source, STDIN_FILENO);
    pthread_join(tap->thread, NULL);
    close(tap->source);
    *sum = tap->sum;
    pk_status status = tap->ended ? PK_OK : PK_END;
    if (tap->failure)
        status = FAIL(error, PK_ERROR_IO, "standard input: cannot read: %s", strerror(tap->failure));
    free(tap);
    return status;
}

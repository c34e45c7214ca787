/* The targets for what arrives over a network: requests to the viewer, and the pages of a Mascot server. No
 * socket is opened. */
#include "target.h"

#include "core/memory.h"
#include "run/search/engines/mascot_pages.h"
#include "run/view/answers.h"
#include "server/routes.h"

#include <jansson.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#define TOKEN "0123456789abcdef0123456789abcdef"

enum { PORT = 8000, MOST_PARAMETERS = 32, OK = 200 };

static const char *parameter(void *context, const char *name)
{
    size_t length = strlen(name);
    for (char **pair = context; *pair; pair++)
        if (strncmp(*pair, name, length) == 0 && (*pair)[length] == '=')
            return *pair + length + 1;
    return NULL;
}

static void add_input(pk_view *view, const char *folder, const char *name)
{
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%s/%s", folder, name);
    REQUIRE(!path.failed && pk_view_add(view, path.data, NULL) == PK_OK);
    pk_buffer_free(&path);
}

static void await_reading(pk_view *view, char *file)
{
    const pk_view_body *run;
    do {
        sched_yield();
        REQUIRE(pk_view_answer(view, "run", parameter, (char *[]){file, NULL}, &run, NULL) == PK_OK);
    } while (strstr(run->bytes, "\"reading\":true"));
}

/* File 0 is a profile run with features, 1 a tandem spectrum with its match, 2 an image, and 3 a map alone.
 */
static pk_view *sample_view(const char *folder)
{
    static const char TANDEM[] = "BEGIN IONS\nPEPMASS=235.63\nCHARGE=2+\n147.11 9\n227.1 5\nEND IONS\n";
    static const char MATCHES[] = "spectrum\tpeptide\tcharge\tscore\tproteins\n0\tPEPK\t2\t9\tP1\n";
    static pk_view *view;
    if (view)
        return view;
    REQUIRE(fuzz_run_command("simulate --instrument=trap --duration=20 --rt-width=4 --ions=2 --mz=500:510 "
                             "-o /run.mzML --truth /run.tsv",
                             folder, "", NULL) == PK_OK);
    REQUIRE(fuzz_run_command("simulate --spectra=4 --image-width=2 --ions=2 --mz=500:510 -o /a.imzML", folder,
                             "", NULL) == PK_OK);
    fuzz_write_file(folder, "tandem.mgf", TANDEM, strlen(TANDEM));
    fuzz_write_file(folder, "tandem.tsv", MATCHES, strlen(MATCHES));
    static const char *const NAMES[] = {"run.mzML",   "run.tsv", "tandem.mgf",
                                        "tandem.tsv", "run.tsv", "a.imzML"};
    REQUIRE(pk_view_new(&(pk_view_options){.threads = 1}, &view, NULL) == PK_OK);
    for (size_t i = 0; i < PK_COUNT(NAMES); i++)
        add_input(view, folder, NAMES[i]);
    REQUIRE(pk_view_start(view, NULL) == PK_OK);
    await_reading(view, "file=0");
    await_reading(view, "file=1");
    await_reading(view, "file=2");
    for (size_t i = 0; i < PK_COUNT(NAMES); i++)
        REQUIRE(pk_view_stop(view, i, NULL) == PK_OK);
    return view;
}

/* The line is "METHOD HOST URL?NAME=VALUE&...", already decoded. */
static unsigned respond(view_site *site, char *line)
{
    char *pairs[MOST_PARAMETERS + 1] = {0};
    view_message message = {.method = strsep(&line, " "), .lookup = parameter, .context = pairs};
    message.host = strsep(&line, " ");
    message.url = line ? strsep(&line, "?") : "";
    for (size_t i = 0; i < MOST_PARAMETERS; i++)
        pairs[i] = strsep(&line, "&");
    view_reply reply = view_respond(site, &message);
    REQUIRE(reply.type && (reply.body || !reply.size));
    if (reply.status == OK)
        REQUIRE(strncmp(message.url, "/" TOKEN "/", strlen("/" TOKEN "/")) == 0);
    if (strcmp(reply.type, "application/json") == 0) {
        json_t *answer = json_loadb(reply.body, reply.size, 0, NULL);
        REQUIRE(answer);
        json_decref(answer);
    }
    return reply.status;
}

/* One request on each line, since a view remembers its last fit. */
pk_status fuzz_requests(const fuzz_input *input, pk_error *error)
{
    enum { MOST_REQUESTS = 4 };
    view_site site = {.view = sample_view(input->folder), .port = PORT, .token = TOKEN};
    char *text = strdup(input->bytes), *rest = text;
    unsigned status = OK;
    REQUIRE(text);
    for (int i = 0; rest && i < MOST_REQUESTS; i++)
        status = respond(&site, strsep(&rest, "\n"));
    free(text);
    return status == OK ? PK_OK : PK_FAIL(error, PK_ERROR_ARGUMENT, "status %u", status);
}

/* The bytes are the tables of a folder of quantities, with a form feed after each. No run that they name is
 * opened. */
pk_status fuzz_study(const fuzz_input *input, pk_error *error)
{
    static const char *const NAMES[] = {"runs.tsv", "warps.tsv",   "proteins.tsv",  "peptides.tsv",
                                        "ions.tsv", "origins.tsv", "transfers.tsv", "places.tsv"};
    static pk_view_responder *const ANSWERS[] = {pk_view_answer_study, pk_view_answer_selection,
                                                 pk_view_answer_peptides, pk_view_answer_ions,
                                                 pk_view_answer_traces};
    const char *at = input->bytes;
    for (size_t i = 0; i < PK_COUNT(NAMES); i++) {
        size_t size = strcspn(at, "\f");
        fuzz_write_file(input->folder, NAMES[i], at, size);
        at += size + (at[size] != '\0');
    }
    pk_study study;
    pk_status status = pk_study_read(input->folder, &study, error);
    for (size_t i = 0; status == PK_OK && i < PK_COUNT(ANSWERS); i++) {
        pk_buffer json = {0};
        pk_view_request request = {
            {.rt = {-INFINITY, INFINITY}}, &(pk_view_inputs){0}, .study = &study, .json = &json};
        REQUIRE(ANSWERS[i](&request, NULL) != PK_OK || !json.failed);
        pk_buffer_free(&json);
    }
    pk_study_free(&study);
    return status;
}

static bool holds_only(const pk_buffer *text, int lowest, int highest)
{
    for (size_t i = 0; i < text->size; i++)
        if ((unsigned char)text->data[i] < lowest || (unsigned char)text->data[i] > highest)
            return false;
    return true;
}

/* What is taken from a page goes into a URL or a message, so it must keep to its alphabet. */
pk_status fuzz_mascot_pages(const fuzz_input *input, pk_error *error)
{
    (void)error;
    /* A copy without the NUL, so that a look past the end is seen. */
    char *page = malloc(input->size + !input->size);
    pk_buffer file = {0}, query = {0}, words = {0};
    REQUIRE(page);
    memcpy(page, input->bytes, input->size);
    pk_mascot_page_confirms_login(page, input->size);
    pk_mascot_page_is_export(page, input->size);
    if (pk_mascot_page_result_file(page, input->size, &file))
        REQUIRE(file.size && holds_only(&file, '%', 'z') && !strpbrk(file.data, "&'=?:@\\"));
    if (pk_mascot_page_continuation(page, input->size, &query))
        REQUIRE(holds_only(&query, '!', '~'));
    pk_buffer_clear(&file);
    if (pk_mascot_link_script(pk_buffer_string(&query), &file))
        REQUIRE(strcspn(file.data + strlen("/cgi/"), "/%\\") >= strcspn(file.data + strlen("/cgi/"), "?#"));
    pk_mascot_page_complaint(page, input->size, &words);
    REQUIRE(words.size <= PK_MASCOT_COMPLAINT_BYTES && holds_only(&words, ' ', UINT8_MAX));
    pk_buffer_free(&file);
    pk_buffer_free(&query);
    pk_buffer_free(&words);
    free(page);
    return PK_OK;
}

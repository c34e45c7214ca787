/* A Mascot server (Perkins et al. 1999, Electrophoresis 20, 3551): log in, submit, export the result. */
#include "chem/peptides/decoy.h"
#include "io/matches/match_file.h"
#include "peakline/frontend.h"
#include "run/files.h"
#include "run/search/engines/external.h"
#include "run/search/engines/http.h"
#include "run/search/engines/mascot_input.h"
#include "run/search/engines/mascot_pages.h"

#include <stdlib.h>
#include <string.h>

#define PASSWORD_VARIABLE "PEAKLINE_MASCOT_PASSWORD"
#define EXPORT_PATH "/cgi/export_dat_2.pl?"

static const char EXPORT_OPTIONS[] =
    "&do_export=1&export_format=XML&generate_file=1&report=0&_sigthreshold=0.99&_ignoreionsscorebelow=0"
    "&show_same_sets=1&_showsubsets=1&show_unassigned=1&search_master=1&show_header=1&show_mods=1"
    "&show_params=1"
    "&protein_master=1&prot_hit_num=1&prot_acc=1&prot_desc=1&prot_score=1&prot_thresh=1&prot_expect=1"
    "&peptide_master=1&pep_query=1&pep_rank=1&pep_exp_mz=1&pep_exp_z=1&pep_start=1&pep_score=1&pep_ident=1"
    "&pep_expect=1&pep_seq=1&pep_var_mod=1&pep_scan_title=1&show_pep_dupes=1";

/* A slow export answers with a link to follow, perhaps more than once. */
enum { MAX_CONTINUATIONS = 20 };

typedef struct conversation {
    pk_search_run *run;
    pk_http_session *session;
    pk_buffer base, name; /* the address, and for messages the same without a password */
    pk_buffer request, reply, result_file;
} conversation;

static pk_status complain(conversation *talk, const char *what, pk_error *error)
{
    pk_buffer *words = &talk->request;
    pk_buffer_clear(words);
    pk_mascot_page_complaint(pk_buffer_string(&talk->reply), talk->reply.size, words);
    if (words->size == 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: %s, and the server's answer is empty", talk->name.data, what);
    return PK_FAIL(error, PK_ERROR_IO, "%s: %s: the server says '%s'", talk->name.data, what, words->data);
}

static pk_status append_password(const pk_mascot_options *mascot, pk_buffer *form, pk_error *error)
{
    if (!mascot->password_file) {
        const char *password = getenv(PASSWORD_VARIABLE);
        pk_buffer_text(form, password ? password : "");
        return PK_OK;
    }
    pk_source *source;
    char *line = NULL;
    PK_TRY(pk_source_open(mascot->password_file, &source, error));
    pk_status status = pk_source_line(source, &line, NULL, error);
    pk_buffer_text(form, status == PK_OK ? line : "");
    pk_source_close(source);
    return status == PK_END ? PK_OK : status;
}

static pk_status log_in(conversation *talk, pk_error *error)
{
    pk_buffer *form = &talk->request;
    pk_form_text(form, "action", "login");
    pk_form_text(form, "display", "nothing");
    pk_form_text(form, "savecookie", "1");
    pk_form_text(form, "onerrdisplay", "login_prompt");
    pk_form_text(form, "username", talk->run->mascot->user);
    pk_form_field(form, "password", NULL);
    PK_TRY(append_password(talk->run->mascot, form, error));
    pk_form_end(form);
    PK_TRY(pk_http_request(talk->session, "/cgi/login.pl", form, &talk->reply, error));
    return pk_mascot_page_confirms_login(pk_buffer_string(&talk->reply), talk->reply.size)
               ? PK_OK
               : complain(talk, "the login was refused", error);
}

static pk_status submit(conversation *talk, pk_error *error)
{
    pk_buffer_clear(&talk->request);
    PK_TRY(pk_append_mascot_input(talk->run, true, &talk->request, error));
    PK_TRY(pk_http_request(talk->session, "/cgi/nph-mascot.exe?1", &talk->request, &talk->reply, error));
    if (!pk_mascot_page_result_file(pk_buffer_string(&talk->reply), talk->reply.size, &talk->result_file))
        return complain(talk, "the search gave no result", error);
    return pk_buffer_status(&talk->result_file, error);
}

/* A server may link to itself by another name than ours for it. Then the script is asked for at our address,
 * so that no link leads to another server. */
static bool take_continuation(conversation *talk)
{
    pk_buffer link = {0};
    pk_buffer_clear(&talk->request);
    bool found = pk_mascot_page_continuation(pk_buffer_string(&talk->reply), talk->reply.size, &link) &&
                 (pk_http_resolve(talk->session, pk_buffer_string(&link), &talk->request) ||
                  pk_mascot_link_script(pk_buffer_string(&link), &talk->request));
    talk->request.failed |= link.failed;
    pk_buffer_free(&link);
    return found || talk->request.failed;
}

static pk_status read_export(const pk_buffer *reply, pk_match_set *set, pk_error *error)
{
    pk_workspace space;
    pk_status status = pk_open_workspace(&space, error);
    if (status == PK_OK)
        status = pk_workspace_put(&space, "export.xml", reply, error);
    if (status == PK_OK)
        status = pk_matches_read(pk_workspace_file(&space, "export.xml"), set, error);
    pk_close_workspace(&space);
    return status;
}

static pk_status export_matches(conversation *talk, bool decoys, pk_match_set *set, pk_error *error)
{
    pk_buffer_clear(&talk->request);
    pk_buffer_printf(&talk->request, EXPORT_PATH "file=%s%s&_show_decoy_report=%d", talk->result_file.data,
                     EXPORT_OPTIONS, decoys);
    int requests = 0;
    do {
        PK_TRY(pk_buffer_status(&talk->request, error));
        PK_TRY(pk_http_request(talk->session, talk->request.data, NULL, &talk->reply, error));
    } while (++requests <= MAX_CONTINUATIONS && take_continuation(talk));
    if (!pk_mascot_page_is_export(pk_buffer_string(&talk->reply), talk->reply.size))
        return complain(talk, "the result was not exported", error);
    pk_status status = read_export(&talk->reply, set, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s: the export of %s", talk->name.data, talk->result_file.data);
    return status;
}

/* Mascot searches the decoys apart; they compete with the targets here. A peptide of both is a target. */
static pk_status add_decoys(pk_match_set *set, const pk_match_set *decoys, pk_buffer *name, pk_error *error)
{
    pk_dictionary targets = {0};
    for (size_t i = 0; i < set->count; i++)
        set->failed |= pk_dictionary_add(&targets, set->matches[i].peptide) == PK_NO_ENTRY;
    for (const pk_match *decoy = decoys->matches; decoy < decoys->matches + decoys->count; decoy++) {
        pk_match *match =
            pk_dictionary_find(&targets, decoy->peptide) == PK_NO_ENTRY ? pk_match_set_add(set) : NULL;
        if (!match)
            continue;
        *match = *decoy;
        match->peptide = pk_match_set_keep(set, decoy->peptide);
        match->native_id = pk_match_set_keep(set, decoy->native_id);
        match->decoy = true;
        match->first_evidence = match->evidence_count = 0;
        for (size_t k = 0; k < decoy->evidence_count; k++) {
            pk_buffer_restart(name);
            pk_buffer_printf(name, PK_DECOY_PREFIX "%s", pk_match_protein(decoys, decoy, k)->accession);
            pk_match_add_evidence(set, match, pk_buffer_string(name),
                                  decoys->evidence[decoy->first_evidence + k]);
            pk_protein_hit *protein = pk_match_set_protein(set, pk_buffer_string(name));
            if (protein)
                protein->decoy = true;
        }
    }
    set->failed |= name->failed;
    pk_dictionary_free(&targets);
    return pk_match_set_status(set, error);
}

static pk_status converse(conversation *talk, pk_match_set *decoys, pk_error *error)
{
    pk_search_run *run = talk->run;
    size_t length = strlen(run->mascot->url);
    while (run->mascot->url[length - 1] == '/')
        length--;
    pk_buffer_append(&talk->base, run->mascot->url, length);
    pk_buffer_append(&talk->name, run->mascot->url, length);
    PK_TRY(pk_buffer_status(&talk->base, error));
    PK_TRY(pk_buffer_status(&talk->name, error));
    pk_hide_password(talk->name.data);
    PK_TRY(pk_http_open(run->job, talk->base.data, run->mascot->timeout, &talk->session, error));
    if (run->mascot->user && (run->mascot->password_file || getenv(PASSWORD_VARIABLE)))
        PK_TRY(log_in(talk, error));
    PK_TRY(submit(talk, error));
    PK_TRY(export_matches(talk, false, &run->set, error));
    if (run->mascot->fingerprint)
        return PK_OK;
    PK_TRY(export_matches(talk, true, decoys, error));
    PK_TRY(add_decoys(&run->set, decoys, &talk->request, error));
    return pk_adopt_matches(run, error);
}

static pk_status search(pk_search_run *run, pk_error *error)
{
    conversation talk = {.run = run};
    pk_match_set decoys;
    pk_match_set_init(&decoys);
    pk_status status = PK_OK;
    if (run->mascot->query_file && (status = pk_append_mascot_input(run, false, &talk.reply, error)) == PK_OK)
        status = pk_write_text(run->job, run->mascot->query_file, &talk.reply, error);
    if (status == PK_OK)
        status = run->mascot->url ? converse(&talk, &decoys, error) : PK_END;
    pk_http_close(talk.session);
    pk_buffer_free(&talk.base);
    pk_buffer_free(&talk.name);
    pk_buffer_free(&talk.request);
    pk_buffer_free(&talk.reply);
    pk_buffer_free(&talk.result_file);
    pk_match_set_free(&decoys);
    return status;
}

static pk_status check(const pk_search_run *run, pk_error *error)
{
    const pk_mascot_options *mascot = run->mascot;
    if (!mascot->url && !mascot->query_file)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "give the server's address with `mascot-url`, or only write its input with `mascot-query`");
    if (mascot->url && strncmp(mascot->url, "http://", strlen("http://")) != 0 &&
        strncmp(mascot->url, "https://", strlen("https://")) != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`mascot-url`: expected an address that starts with http:// or https://");
    if (mascot->password_file && !mascot->user)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`mascot-password-file` needs `mascot-user`");
    return pk_check_mascot_settings(run, error);
}

const pk_engine PK_MASCOT_ENGINE = {check, search};

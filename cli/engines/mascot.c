/* A Mascot server (Perkins et al. 1999, Electrophoresis 20, 3551): log in, submit, export the result. */
#include "chem/decoy.h"
#include "engines/external.h"
#include "engines/http.h"
#include "engines/mascot_input.h"
#include "files.h"
#include "io/matches/match_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PASSWORD_VARIABLE "PEAKLINE_MASCOT_PASSWORD"

static const char EXPORT_OPTIONS[] =
    "&do_export=1&export_format=XML&generate_file=1&report=0&_sigthreshold=0.99&_ignoreionsscorebelow=0"
    "&show_same_sets=1&_showsubsets=1&show_unassigned=1&search_master=1&show_header=1&show_mods=1&show_"
    "params=1"
    "&protein_master=1&prot_hit_num=1&prot_acc=1&prot_desc=1&prot_score=1&prot_thresh=1&prot_expect=1"
    "&peptide_master=1&pep_query=1&pep_rank=1&pep_exp_mz=1&pep_exp_z=1&pep_start=1&pep_score=1&pep_ident=1"
    "&pep_expect=1&pep_seq=1&pep_var_mod=1&pep_scan_title=1&show_pep_dupes=1";

/* A slow export answers with a link to follow, perhaps more than once. */
enum { MAX_CONTINUATIONS = 20 };

typedef struct conversation {
    search_job *job;
    http_session *session;
    pk_buffer base, request, reply;
    char result_file[200];
} conversation;

/* The server reports errors inside a page of HTML, with a code such as [M00048]. */
static pk_status complain(const conversation *talk, const char *what, pk_error *error)
{
    const char *page = pk_buffer_string(&talk->reply), *at = strstr(page, "[M0");
    at = at ? at : strcasestr(page, "error");
    while (at && at > page && at[-1] != '\n' && at[-1] != '>')
        at--;
    char words[200];
    size_t length = 0;
    bool in_tag = false;
    for (at = at ? at : page; *at && length + 1 < sizeof words; at++) {
        bool blank = in_tag || *at == '<' || (unsigned char)*at <= ' ';
        in_tag = *at == '<' || (in_tag && *at != '>');
        if (!blank || (length > 0 && words[length - 1] != ' '))
            words[length++] = (char)(blank ? ' ' : *at);
    }
    words[length] = '\0';
    return PK_FAIL(error, PK_ERROR_IO, "%s: %s: %s", talk->base.data, what,
                   length ? words : "the answer is empty");
}

static pk_status append_password(const mascot_options *mascot, pk_buffer *form, pk_error *error)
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
    form_text(form, "action", "login");
    form_text(form, "display", "nothing");
    form_text(form, "savecookie", "1");
    form_text(form, "onerrdisplay", "login_prompt");
    form_text(form, "username", talk->job->mascot->user);
    form_field(form, "password", NULL);
    PK_TRY(append_password(talk->job->mascot, form, error));
    form_end(form);
    PK_TRY(http_request(talk->session, "/cgi/login.pl", form, &talk->reply, error));
    return strstr(pk_buffer_string(&talk->reply), "Logged in success")
               ? PK_OK
               : complain(talk, "the login failed", error);
}

static pk_status submit(conversation *talk, pk_error *error)
{
    pk_buffer_clear(&talk->request);
    PK_TRY(append_mascot_input(talk->job, true, &talk->request, error));
    PK_TRY(http_request(talk->session, "/cgi/nph-mascot.exe?1", &talk->request, &talk->reply, error));
    const char *link = strstr(pk_buffer_string(&talk->reply), ".pl?file=");
    if (!link || sscanf(link, ".pl?file=%199[A-Za-z0-9./_%-]", talk->result_file) != 1)
        return complain(talk, "the search failed", error);
    return PK_OK;
}

/* Only the query of a link is used, so that the conversation stays with the server that the user named. */
static bool take_continuation(conversation *talk)
{
    const char *link = strstr(pk_buffer_string(&talk->reply), "id=\"continuation-link\"");
    const char *query = link ? strstr(link, ".pl?") : NULL;
    if (!query)
        return false;
    pk_buffer_clear(&talk->request);
    pk_buffer_text(&talk->request, "/cgi/export_dat_2");
    for (; *query && *query != '"'; query += strncmp(query, "&amp;", strlen("&amp;")) ? 1 : strlen("&amp;"))
        pk_buffer_char(&talk->request, *query);
    return true;
}

static pk_status read_export(const pk_buffer *reply, pk_match_set *set, pk_error *error)
{
    workspace space;
    pk_status status = open_workspace(&space, error);
    if (status == PK_OK)
        status = write_text(workspace_file(&space, "export.xml"), reply, error);
    if (status == PK_OK)
        status = pk_matches_read(workspace_file(&space, "export.xml"), set, error);
    close_workspace(&space);
    return status;
}

static pk_status export_matches(conversation *talk, bool decoys, pk_match_set *set, pk_error *error)
{
    pk_buffer_clear(&talk->request);
    pk_buffer_printf(&talk->request, "/cgi/export_dat_2.pl?file=%s%s&_show_decoy_report=%d",
                     talk->result_file, EXPORT_OPTIONS, decoys);
    int requests = 0;
    do {
        PK_TRY(pk_buffer_status(&talk->request, error));
        PK_TRY(http_request(talk->session, talk->request.data, NULL, &talk->reply, error));
    } while (++requests <= MAX_CONTINUATIONS && take_continuation(talk));
    if (!strstr(pk_buffer_string(&talk->reply), "<mascot_search_results"))
        return complain(talk, "the export failed", error);
    pk_status status = read_export(&talk->reply, set, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s: the export of %s", talk->base.data, talk->result_file);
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
            pk_buffer_clear(name);
            pk_buffer_printf(name, PK_DECOY_PREFIX "%s", pk_match_protein(decoys, decoy, k)->accession);
            pk_match_add_evidence(set, match, pk_buffer_string(name),
                                  decoys->evidence[decoy->first_evidence + k]);
            pk_protein_hit *protein = pk_match_set_protein(set, pk_buffer_string(name));
            if (protein)
                protein->decoy = true;
        }
    }
    pk_dictionary_free(&targets);
    return pk_match_set_status(set, error);
}

static pk_status converse(conversation *talk, pk_match_set *decoys, pk_error *error)
{
    search_job *job = talk->job;
    size_t length = strlen(job->mascot->url);
    while (job->mascot->url[length - 1] == '/')
        length--;
    pk_buffer_append(&talk->base, job->mascot->url, length);
    PK_TRY(pk_buffer_status(&talk->base, error));
    PK_TRY(http_open(talk->base.data, job->mascot->timeout, &talk->session, error));
    if (job->mascot->user && (job->mascot->password_file || getenv(PASSWORD_VARIABLE)))
        PK_TRY(log_in(talk, error));
    PK_TRY(submit(talk, error));
    PK_TRY(export_matches(talk, false, &job->set, error));
    if (job->mascot->fingerprint)
        return PK_OK;
    PK_TRY(export_matches(talk, true, decoys, error));
    PK_TRY(add_decoys(&job->set, decoys, &talk->request, error));
    return adopt_matches(job, error);
}

static pk_status search(search_job *job, pk_error *error)
{
    conversation talk = {.job = job};
    pk_match_set decoys;
    pk_match_set_init(&decoys);
    pk_status status = PK_OK;
    if (job->mascot->query_file && (status = append_mascot_input(job, false, &talk.reply, error)) == PK_OK)
        status = write_text(job->mascot->query_file, &talk.reply, error);
    if (status == PK_OK)
        status = job->mascot->url ? converse(&talk, &decoys, error) : PK_END;
    http_close(talk.session);
    pk_buffer_free(&talk.base);
    pk_buffer_free(&talk.request);
    pk_buffer_free(&talk.reply);
    pk_match_set_free(&decoys);
    return status;
}

static pk_status check(const search_job *job, pk_error *error)
{
    const mascot_options *mascot = job->mascot;
    if (!mascot->url && !mascot->query_file)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "give the server's address with --mascot-url, or only write its input with --mascot-query");
    if (mascot->url && strncmp(mascot->url, "http://", strlen("http://")) != 0 &&
        strncmp(mascot->url, "https://", strlen("https://")) != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--mascot-url must start with http:// or https://");
    if (mascot->password_file && !mascot->user)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--mascot-password-file needs --mascot-user");
    return check_mascot_settings(job, error);
}

const engine MASCOT_ENGINE = {check, search};

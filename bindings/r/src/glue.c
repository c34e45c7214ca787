/* Handles and plain values, and the list of routines. */
#include "glue.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>
#include <string.h>

SEXP close_handle(SEXP handle)
{
    void *address = R_ExternalPtrAddr(handle);
    void (*release)(void *);
    memcpy(&release, RAW(R_ExternalPtrTag(handle)), sizeof release);
    R_ClearExternalPtr(handle);
    if (address)
        release(address);
    return R_NilValue;
}

static void finalize(SEXP handle)
{
    close_handle(handle);
}

SEXP new_handle(void (*release)(void *))
{
    SEXP tag = PROTECT(Rf_allocVector(RAWSXP, sizeof release));
    memcpy(RAW(tag), &release, sizeof release);
    SEXP handle = PROTECT(R_MakeExternalPtr(NULL, tag, R_NilValue));
    R_RegisterCFinalizerEx(handle, finalize, TRUE);
    UNPROTECT(2);
    return handle;
}

void *address_of(SEXP handle)
{
    void *address = R_ExternalPtrAddr(handle);
    if (!address)
        Rf_error("the handle is closed");
    return address;
}

SEXP text_or_null(const char *text)
{
    return text ? Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8)) : R_NilValue;
}

const char *text_of(SEXP string)
{
    return Rf_isNull(string) ? NULL : CHAR(STRING_ELT(string, 0));
}

SEXP list_with_names(R_xlen_t count)
{
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
    Rf_setAttrib(list, R_NamesSymbol, PROTECT(Rf_allocVector(STRSXP, count)));
    UNPROTECT(2);
    return list;
}

void set_element(SEXP list, R_xlen_t index, const char *name, SEXP value)
{
    SET_VECTOR_ELT(list, index, value);
    SEXP names = PROTECT(Rf_getAttrib(list, R_NamesSymbol));
    SET_STRING_ELT(names, index, Rf_mkCharCE(name, CE_UTF8));
    UNPROTECT(1);
}

SEXP outcome(pk_status status, const pk_error *error)
{
    static const char *const KINDS[] = {[PK_ERROR_ARGUMENT] = "argument",
                                        [PK_ERROR_DATA] = "data",
                                        [PK_ERROR_IO] = "file",
                                        [PK_ERROR_MEMORY] = "memory",
                                        [PK_CANCELLED] = "cancelled"};
    if (status == PK_OK)
        return R_NilValue;
    SEXP failure = PROTECT(list_with_names(2));
    set_element(failure, 0, "kind", text_or_null(status <= PK_CANCELLED ? KINDS[status] : NULL));
    set_element(failure, 1, "message", text_or_null(error->message));
    Rf_setAttrib(failure, R_ClassSymbol, PROTECT(Rf_mkString("peakline_failure")));
    UNPROTECT(2);
    return failure;
}

#define ROUTINE(name, arguments) #name, (DL_FUNC)(void (*)(void))(name), arguments

attribute_visible void R_init_peakline(DllInfo *library);

void R_init_peakline(DllInfo *library)
{
    static const R_CallMethodDef ROUTINES[] = {
        {ROUTINE(close_handle, 1)},
        {ROUTINE(stage_at, 1)},
        {ROUTINE(job_new, 1)},
        {ROUTINE(job_set, 3)},
        {ROUTINE(job_keep, 2)},
        {ROUTINE(job_add_input, 2)},
        {ROUTINE(job_add_spectrum, 2)},
        {ROUTINE(job_temporary_path, 2)},
        {ROUTINE(job_follow, 2)},
        {ROUTINE(job_start, 1)},
        {ROUTINE(job_wait, 1)},
        {ROUTINE(job_cancel, 1)},
        {ROUTINE(job_results, 1)},
        {ROUTINE(reader_open, 1)},
        {ROUTINE(reader_seek, 2)},
        {ROUTINE(reader_next, 1)},
        {ROUTINE(reader_warning, 1)},
        {ROUTINE(writer_open, 1)},
        {ROUTINE(writer_add, 2)},
        {ROUTINE(writer_finish, 1)},
        {ROUTINE(write_table, 2)},
        {ROUTINE(parse_json, 1)},
        {0},
    };
    R_registerRoutines(library, NULL, ROUTINES, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}

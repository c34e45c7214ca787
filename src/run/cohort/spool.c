#include "run/cohort/spool.h"

typedef struct entry {
    size_t input, index, count;
} entry;

pk_status pk_spool_spectrum(pk_output *spool, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    entry head = {input, spectrum->index, spectrum->count};
    PK_TRY(pk_output_write(spool, &head, sizeof head, error));
    if (!head.count)
        return PK_OK;
    PK_TRY(pk_output_write(spool, spectrum->mz, head.count * sizeof(double), error));
    return pk_output_write(spool, spectrum->intensity, head.count * sizeof(double), error);
}

static pk_status read_entry(pk_output *spool, uint64_t *offset, size_t *input, pk_spectrum *spectrum,
                            pk_error *error)
{
    entry head;
    PK_TRY(pk_output_read(spool, *offset, &head, sizeof head, error));
    PK_TRY(pk_spectrum_resize(spectrum, head.count, error));
    size_t bytes = head.count * sizeof(double);
    uint64_t points = *offset + sizeof head;
    *offset = points + 2 * bytes;
    *input = head.input;
    spectrum->index = head.index;
    PK_TRY(pk_output_read(spool, points, spectrum->mz, bytes, error));
    return pk_output_read(spool, points + bytes, spectrum->intensity, bytes, error);
}

pk_status pk_spool_visit(pk_output *spool, pk_member_visitor *visit, void *context, pk_error *error)
{
    pk_spectrum spectrum = {0};
    pk_status status = PK_OK;
    for (uint64_t offset = 0; status == PK_OK && offset < pk_output_size(spool);) {
        size_t input;
        status = read_entry(spool, &offset, &input, &spectrum, error);
        if (status == PK_OK)
            status = visit(context, input, &spectrum, error);
    }
    pk_spectrum_free(&spectrum);
    return status;
}

#include "io/spectra/imzml/ibd_writer.h"

#include <endian.h>
#include <isa-l/crc64.h>
#include <nettle/base16.h>
#include <string.h>

static pk_status start_file(pk_ibd_writer *self, pk_error *error)
{
    static const uint8_t ROOM[PK_UUID_BYTES] = {0};
    PK_TRY(pk_output_open_draft(self->to.path, &self->file, error));
    pk_output_join(self->file, self->to.group);
    return pk_output_write(self->file, ROOM, sizeof ROOM, error);
}

pk_status pk_ibd_writer_open(pk_ibd_writer *self, pk_output *xml, const char *path, pk_error *error)
{
    self->to = pk_output_companion(xml, path);
    sha1_init(&self->identity);
    for (size_t column = 0; column < PK_IBD_COLUMNS; column++)
        self->widths[column] = sizeof(float);
    PK_TRY(pk_output_open_scratch(xml, &self->entries, error));
    return start_file(self, error);
}

static pk_status store(pk_ibd_writer *self, const double *values, size_t count, size_t width, pk_error *error)
{
    char *room = pk_buffer_room(&self->packed, count * width);
    if (!room)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; width == sizeof(float) && i < count; i++) {
        union {
            float value;
            uint32_t bits;
        } one = {(float)values[i]};
        memcpy(room + i * sizeof one, &(uint32_t){htole32(one.bits)}, sizeof one);
    }
    for (size_t i = 0; width == sizeof(double) && i < count; i++) {
        union {
            double value;
            uint64_t bits;
        } one = {values[i]};
        memcpy(room + i * sizeof one, &(uint64_t){htole64(one.bits)}, sizeof one);
    }
    return pk_output_write(self->file, room, count * width, error);
}

/* A checksum of the checksums, since SHA-1 of it all would take as long again as that of the file. */
static void add_to_identity(pk_ibd_writer *self, const void *bytes, size_t size)
{
    uint64_t sum = htole64(size ? crc64_ecma_refl(0, bytes, size) : 0);
    sha1_update(&self->identity, sizeof sum, (const uint8_t *)&sum);
}

static bool shares_mz(pk_ibd_writer *self, const pk_spectrum *spectrum)
{
    size_t size = spectrum->count * sizeof(double);
    if (!self->spectra && size)
        pk_buffer_append(&self->first_mz, spectrum->mz, size);
    if (!self->spectra || self->is_processed)
        return false;
    self->is_processed =
        size != self->first_mz.size || (size && memcmp(self->first_mz.data, spectrum->mz, size) != 0);
    self->needs_rewriting |= self->is_processed && self->spectra > 1;
    return !self->is_processed;
}

pk_status pk_ibd_writer_add(pk_ibd_writer *self, const pk_spectrum *spectrum, bool with_mobility,
                            const pk_buffer *description, pk_error *error)
{
    const double *columns[] = {spectrum->mz, spectrum->intensity, spectrum->mobilities};
    const bool stored[] = {!shares_mz(self, spectrum), true, with_mobility};
    pk_ibd_entry entry = {.count = spectrum->count};
    for (size_t column = 0; column < PK_IBD_COLUMNS; column++) {
        if (!stored[column])
            continue;
        if (self->widths[column] == sizeof(float) && !pk_fits_float32(columns[column], entry.count)) {
            self->widths[column] = sizeof(double);
            self->needs_rewriting |= self->spectra > 0;
        }
        entry.widths[column] = self->widths[column];
        add_to_identity(self, columns[column], entry.count * sizeof(double));
        PK_TRY(store(self, columns[column], entry.count, entry.widths[column], error));
    }
    add_to_identity(self, description->data, description->size);
    self->spectra++;
    PK_TRY(pk_buffer_status(&self->first_mz, error));
    return pk_output_write(self->entries, &entry, sizeof entry, error);
}

pk_status pk_ibd_writer_entry(pk_ibd_writer *self, size_t spectrum, pk_ibd_entry *entry, pk_error *error)
{
    return pk_output_read(self->entries, spectrum * sizeof *entry, entry, sizeof *entry, error);
}

/* Copies an array of the old file, as wide as its column is now. */
static pk_status copy_array(pk_ibd_writer *self, pk_output *old, uint64_t offset, size_t count, size_t width,
                            size_t column, pk_error *error)
{
    char *bytes = pk_buffer_room(&self->values, count * sizeof(double));
    if (!bytes)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_output_read(old, offset, bytes, count * width, error));
    if (width == self->widths[column])
        return pk_output_write(self->file, bytes, count * width, error);
    for (size_t i = count; i--;) {
        union {
            uint32_t bits;
            float value;
        } one;
        memcpy(&one, bytes + i * sizeof one, sizeof one);
        one.bits = le32toh(one.bits);
        memcpy(bytes + i * sizeof(double), &(double){one.value}, sizeof(double));
    }
    return store(self, (const void *)bytes, count, sizeof(double), error);
}

static pk_status rewrite(pk_ibd_writer *self, pk_output *old, pk_error *error)
{
    PK_TRY(start_file(self, error));
    uint64_t offset = PK_UUID_BYTES;
    for (size_t i = 0; i < self->spectra; i++) {
        pk_ibd_entry entry;
        PK_TRY(pk_ibd_writer_entry(self, i, &entry, error));
        if (self->is_processed && !entry.widths[PK_IBD_MZ])
            PK_TRY(
                store(self, (const void *)self->first_mz.data, entry.count, self->widths[PK_IBD_MZ], error));
        for (size_t column = 0; column < PK_IBD_COLUMNS; offset += entry.count * entry.widths[column++])
            if (entry.widths[column])
                PK_TRY(copy_array(self, old, offset, entry.count, entry.widths[column], column, error));
    }
    return PK_OK;
}

pk_status pk_ibd_writer_finish(pk_ibd_writer *self, pk_error *error)
{
    if (self->needs_rewriting) {
        pk_output *old = self->file;
        self->file = NULL;
        pk_status status = rewrite(self, old, error);
        pk_output_free(old);
        PK_TRY(status);
    }
    /* The bits of version 4 and of RFC 4122's variant, which imzML asks for. */
    uint8_t uuid[SHA1_DIGEST_SIZE];
    PK_TAKE_DIGEST(sha1_digest, &self->identity, sizeof uuid, uuid);
    uuid[6] = (uuid[6] & 0x0F) | 0x40;
    uuid[8] = (uuid[8] & 0x3F) | 0x80;
    base16_encode_update(self->uuid, PK_UUID_BYTES, uuid);
    PK_TRY(pk_output_patch(self->file, 0, uuid, PK_UUID_BYTES, error));
    int file;
    PK_TRY(pk_output_descriptor(self->file, &file, error));
    PK_TRY(pk_digest_open_file(file, self->to.path, &nettle_sha1, self->sha1, error));
    return pk_output_commit(self->file, error);
}

void pk_ibd_writer_free(pk_ibd_writer *self)
{
    pk_output_free(self->file);
    pk_output_free(self->entries);
    pk_buffer_free(&self->first_mz);
    pk_buffer_free(&self->values);
    pk_buffer_free(&self->packed);
}

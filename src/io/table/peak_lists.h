/* Peak lists of many spots, from tables. A table holds one list, or several that a column tells apart:
 * a spot or a sample (row_groups.h), or the `spot`, `native_id` and `spectrum` that deisotope writes. */
#ifndef PK_IO_TABLE_PEAK_LISTS_H
#define PK_IO_TABLE_PEAK_LISTS_H

#include "io/table/dimensions.h"

/* A longer list is a raw spectrum that was given by mistake. */
enum { PK_MAX_LIST_PEAKS = 10000 };

typedef struct pk_spot_peak {
    double mz;
    double intensity, mass, snr; /* NAN where the table has none; the mass is neutral */
    int charge;                  /* never negative; 0 where the table has none */
    bool is_negative;            /* the table's charge is */
    size_t list;
    pk_pixel pixel;
    pk_mobility mobility;
} pk_spot_peak;

typedef struct pk_spot_list {
    char *name; /* unique; that of the file, where the table gives none */
    size_t count;
    const pk_spot_peak **peaks; /* by m/z */
} pk_spot_list;

/* A zeroed struct is empty. Lists and peaks are in the order of the input. */
typedef struct pk_peak_lists {
    pk_spot_list *lists;
    pk_spot_peak *peaks;
    size_t count, peak_count, skipped_files;
    const pk_spot_peak **sorted;     /* holds each list's `peaks` */
    pk_dimension_columns dimensions; /* that any peak has */
    char warning[420];               /* the first doubt about which rows are one list; may be "" */
} pk_peak_lists;

typedef struct pk_bad_list_handler {
    void (*report)(const void *context, const pk_error *cause);
    const void *context;
} pk_bad_list_handler;

/* A path may be a folder of tables. It is an error if there is no peak at all. With a handler, a bad file
 * among several is reported to it and left out. */
pk_status pk_peak_lists_read(const char *const *paths, size_t count, const pk_bad_list_handler *handler,
                             pk_peak_lists *lists, pk_error *error);
/* The same for known masses, whose names and sources part no lists. */
pk_status pk_mass_list_read(const char *path, pk_peak_lists *lists, pk_error *error);
void pk_peak_lists_free(pk_peak_lists *lists);

/* Replaces the buffer's content by the file's name without folder and extension. */
void pk_list_name_of_file(const char *path, pk_buffer *stem);

/* Appends a spectrum's id, with "spot=NAME " before it where the file names the spot apart from the id. */
void pk_append_spot_id(const char *spot, const char *id, pk_buffer *text);

/* Replaces the buffer's content by the spot that an id such as "spot=A1 file=fid" starts with, or else the
 * whole id. The spot reaches to the next key, so it may hold blanks. */
void pk_list_name_of_spectrum(const char *id, pk_buffer *name);

#endif

/* Prints the ions of every spectrum in a file.
 *
 *     cc deisotope.c $(pkg-config --cflags --libs peakline) -o deisotope
 *     ./deisotope spectrum.mzML
 */
#include <peakline/deisotope.h>
#include <peakline/reader.h>

#include <stdio.h>

static pk_status print_ions(pk_deisotoper *deisotoper, const pk_scan *scan, pk_error *error)
{
    pk_deisotope_input input = {.mz = scan->mz,
                                .intensity = scan->intensity,
                                .count = scan->count,
                                .representation = scan->representation,
                                .polarity = scan->polarity,
                                .precursor_charge = scan->precursor_charge};
    pk_status status = pk_deisotope(deisotoper, &input, error);
    for (size_t i = 0; status == PK_OK && i < pk_deisotoper_count(deisotoper); i++) {
        const pk_ion *ion = pk_deisotoper_ion(deisotoper, i);
        printf("%zu\t%.5f\t%d\t%.5f\t%.1f\n", scan->index, ion->mz, ion->charge, ion->mass, ion->snr);
    }
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: deisotope FILE\n", stderr);
        return 2;
    }
    pk_reader *reader = NULL;
    pk_deisotoper *deisotoper = NULL;
    pk_error error;
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);

    pk_status status = pk_reader_open(argv[1], &reader, &error);
    if (status == PK_OK)
        status = pk_deisotoper_new(&options, &deisotoper, &error);
    if (status == PK_OK)
        puts("spectrum\tmz\tcharge\tmass\tsnr");
    const pk_scan *scan;
    while (status == PK_OK && (status = pk_reader_next(reader, &scan, &error)) == PK_OK)
        status = print_ions(deisotoper, scan, &error);
    if (status != PK_END)
        fprintf(stderr, "%s\n", error.message);

    pk_deisotoper_free(deisotoper);
    pk_reader_close(reader);
    return status == PK_END ? 0 : 1;
}

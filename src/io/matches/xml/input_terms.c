/* The terms of the PSI-MS vocabulary for a file of spectra. */
#include "io/matches/writing.h"
#include "io/stream/source.h"

#include <string.h>

pk_cv_entry pk_spectra_format_term(const char *path)
{
    static const struct {
        const char *extension;
        pk_cv_entry term;
    } FORMATS[] = {{"mzML", {"MS:1000584", "mzML format"}},
                   {"mgf", {"MS:1001062", "Mascot MGF format"}},
                   {"mzXML", {"MS:1000566", "ISB mzXML format"}},
                   {"mzData", {"MS:1000564", "PSI mzData format"}},
                   {"mzData.xml", {"MS:1000564", "PSI mzData format"}},
                   {"dta", {"MS:1000613", "DTA format"}},
                   {"pkl", {"MS:1000565", "Micromass PKL format"}},
                   {"ms2", {"MS:1001466", "MS2 format"}},
                   {"apl", {"MS:1002996", "Andromeda:apl file format"}},
                   {"cdf", {"MS:1002441", "Andi-MS format"}},
                   {"raw", {"MS:1000563", "Thermo RAW format"}},
                   {"wiff", {"MS:1000562", "ABI WIFF format"}}};
    for (size_t i = 0; i < PK_COUNT(FORMATS); i++)
        if (pk_has_extension(path, FORMATS[i].extension))
            return FORMATS[i].term;
    return (pk_cv_entry){"MS:1001369", "text format"};
}

pk_cv_entry pk_id_format_term(const char *path, const char *id)
{
    if (pk_has_extension(path, "mzML") && strncmp(id, "index=", strlen("index=")) != 0)
        return (pk_cv_entry){"MS:1001530", "mzML unique identifier"};
    if (strncmp(id, "index=", strlen("index=")) == 0)
        return (pk_cv_entry){"MS:1000774", "multiple peak list nativeID format"};
    if (strncmp(id, "scan=", strlen("scan=")) == 0)
        return (pk_cv_entry){"MS:1000776", "scan number only nativeID format"};
    if (strncmp(id, "controllerType=", strlen("controllerType=")) == 0)
        return (pk_cv_entry){"MS:1000768", "Thermo nativeID format"};
    return (pk_cv_entry){"MS:1000824", "no nativeID format"};
}

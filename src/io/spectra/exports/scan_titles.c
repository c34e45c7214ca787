#include "io/spectra/exports/scan_titles.h"

#include "core/number.h"
#include "io/spectra/text/header_keys.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* What follows the words, where no letter is before them; else NULL. */
static const char *after_words(const char *line, const char *words)
{
    for (const char *at = line; (at = strstr(at, words)); at++)
        if (at == line || !isalpha((unsigned char)at[-1]))
            return at + strlen(words);
    return NULL;
}

static const char *scan_mz(const char *text, double *mz)
{
    return isdigit((unsigned char)*text) ? pk_scan_real(text, text + strlen(text), '.', mz) : NULL;
}

/* "1071.58@etd100.00@hcd20.00". Of several, the last is the spectrum's own. */
static void read_reactions(const char *text, pk_mgf_keys *keys, pk_precursor *precursor)
{
    int count = 0;
    for (const char *end; (end = scan_mz(text + strspn(text, " "), &keys->precursor_mz));
         text = end, count++) {
        precursor->activation = 0;
        for (; *end == '@'; end += 1 + strcspn(end + 1, "@ ")) {
            char method[16];
            snprintf(method, sizeof method, "%.*s", (int)strspn(end + 1, "abcdefghijklmnopqrstuvwxyz"),
                     end + 1);
            precursor->activation |= pk_activation_named(method);
        }
        if (count + 2 >= keys->ms_level)
            break;
    }
}

/* Thermo's scan filter: "FTMS + p ESI cv=-45.00 Full ms2 1071.58@etd100.00 [200.00-4000.00]". */
static bool read_filter(const char *line, pk_mgf_keys *keys, pk_spectrum *spectrum)
{
    const char *sign = line, *level, *voltage = after_words(line, "cv=");
    while ((sign = strpbrk(sign, "+-")) && !((sign == line || sign[-1] == ' ') && sign[1] == ' ' &&
                                             (sign[2] == 'p' || sign[2] == 'c') && sign[3] == ' '))
        sign++;
    if (!sign || !(level = strstr(sign, " ms")))
        return false;
    level += strlen(" ms");
    keys->ion_mode = *sign == '+' ? PK_POSITIVE : PK_NEGATIVE;
    keys->ms_level = *level > '0' && *level <= '9' ? *level - '0' : 1;
    spectrum->representation = sign[2] == 'p' ? PK_PROFILE : PK_CENTROID;
    if (voltage)
        pk_scan_real(voltage, voltage + strlen(voltage), '.', &spectrum->faims_voltage);
    if (keys->ms_level > 1)
        read_reactions(level + 1, keys, &spectrum->precursor);
    return true;
}

/* MassLynx: "TOF MSMS 785.84ES+", "Daughters of 609ES+". MassHunter: "+ESI Product Ion (rt: 1.2 min)
 * (582.3190[z=2]
 * -> **)". Compass: "+MS2(582.3), 5.2min". Analyst: "+TOF Product (582.3)". */
static pk_polarity polarity_in(const char *line)
{
    static const char *const BEFORE[] = {"ES", "AP", "LD", "EI", "CI"}, *const AFTER[] = {
                                                                            "ESI ", "APCI ", "EI ", "TOF ",
                                                                            "MS,",  "MS2(",  "MS ("};
    for (const char *sign = line; (sign = strpbrk(sign, "+-")); sign++) {
        bool is_found = false;
        for (size_t i = 0; sign - line > 2 && !isalnum((unsigned char)sign[1]) && i < PK_COUNT(BEFORE); i++)
            is_found |= strncmp(sign - 2, BEFORE[i], 2) == 0 && !isalpha((unsigned char)sign[-3]);
        for (size_t i = 0; (sign == line || !isalnum((unsigned char)sign[-1])) && i < PK_COUNT(AFTER); i++)
            is_found |= strncmp(sign + 1, AFTER[i], strlen(AFTER[i])) == 0;
        if (is_found)
            return *sign == '+' ? PK_POSITIVE : PK_NEGATIVE;
    }
    return PK_POLARITY_UNKNOWN;
}

static void read_precursor(const char *line, pk_mgf_keys *keys, pk_precursor *precursor)
{
    static const char *const BEFORE[] = {"MSMS ", "Daughters of ", "MS2(",
                                         "MS2 (", "Product (",     "Precursor: "};
    const char *text = NULL, *arrow = strstr(line, "-> **");
    for (size_t i = 0; !text && i < PK_COUNT(BEFORE); i++)
        text = after_words(line, BEFORE[i]);
    if (!text && arrow && (text = memrchr(line, '(', (size_t)(arrow - line))))
        text++;
    double charge;
    if (text && (text = scan_mz(text, &keys->precursor_mz)) && strncmp(text, "[z=", 3) == 0 &&
        scan_mz(text + 3, &charge))
        pk_precursor_add_charge(precursor, (int64_t)pk_min(charge, INT16_MAX));
}

bool pk_read_scan_title(const char *line, pk_mgf_keys *keys, pk_record *record)
{
    if (read_filter(line, keys, &record->spectrum))
        return true;
    pk_polarity polarity = polarity_in(line);
    if (!polarity)
        return false;
    keys->ion_mode = polarity;
    read_precursor(line, keys, &record->spectrum.precursor);
    const char *time = after_words(line, "(rt: ");
    if (time)
        pk_read_header_time(keys, time, 60, record);
    return keys->precursor_mz || !pk_hints_at_tandem(line);
}

bool pk_hints_at_tandem(const char *line)
{
    static const char *const WORDS[] = {"MS/MS", "MSMS",      "MS2",         "MS3",
                                        "MS^2",  "precursor", "product ion", "parent ion"};
    for (size_t i = 0; i < PK_COUNT(WORDS); i++)
        if (strcasestr(line, WORDS[i]))
            return true;
    return false;
}

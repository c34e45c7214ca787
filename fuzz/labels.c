/* The sheet of isotope impurities, and the names of labels. */
#include "chem/labels/mass_labels.h"
#include "io/labels/impurity_sheet.h"
#include "target.h"

pk_status fuzz_impurities(const fuzz_input *input, pk_error *error)
{
    enum { KITS = 7 };
    pk_status status = PK_ERROR_DATA;
    for (int i = 0; i < KITS && status != PK_OK; i++) {
        pk_reporter_kit kit = pk_reporter_kit_at(i);
        pk_impurities impurities;
        double matrix[PK_MOST_REPORTERS * PK_MOST_REPORTERS];
        if ((status = pk_impurities_read(input->path, &kit, &impurities, error)) != PK_OK)
            continue;
        pk_impurity_matrix(&kit, &impurities, input->size % 2, matrix);
        for (int cell = 0; cell < kit.count * kit.count; cell++)
            REQUIRE(matrix[cell] >= (cell % (kit.count + 1) ? 0 : 0.49) && matrix[cell] < 1.01);
    }
    return status;
}

pk_status fuzz_labels(const fuzz_input *input, pk_error *error)
{
    static const int SITES[PK_LABEL_SITES] = {1, 1, 1, 1, 2, 1};
    pk_mass_labels labels;
    pk_labelled_forms forms;
    PK_TRY(pk_mass_labels_parse(input->bytes, &labels, error));
    pk_forms_of_sites(&labels, SITES, &forms);
    REQUIRE(forms.count >= labels.count && forms.count <= PK_MOST_FORMS && forms.forms[0].shift == 0);
    return PK_OK;
}

/* OpenMS's consensusXML 1.7. */
#include "core/number.h"
#include "io/features/formats.h"
#include "io/xml/xml.h"

#include <inttypes.h>
#include <math.h>

static void append_place(pk_buffer *text, double rt, double mz, double intensity)
{
    pk_buffer_text(text, " rt=\"");
    pk_buffer_fixed(text, rt, PK_RT_DECIMALS);
    pk_buffer_text(text, "\" mz=\"");
    pk_buffer_fixed(text, mz, PK_MZ_DECIMALS);
    pk_buffer_text(text, "\" it=\"");
    pk_buffer_significant(text, intensity, PK_INTENSITY_DIGITS);
    pk_buffer_char(text, '"');
}

static void append_text_param(pk_buffer *text, const char *name, const char *value)
{
    if (!value)
        return;
    pk_buffer_printf(text, "   <UserParam type=\"string\" name=\"%s\"", name);
    pk_buffer_attribute(text, "value", value);
    pk_buffer_text(text, "/>\n");
}

static void append_row(pk_buffer *text, const pk_consensus *table, size_t index)
{
    const pk_consensus_row *row = &table->rows[index];
    pk_buffer_printf(text, "  <consensusElement id=\"e_%zu\" charge=\"%d\"", index + 1, row->charge);
    if (!isnan(row->quality)) {
        pk_buffer_text(text, " quality=\"");
        pk_buffer_fixed(text, row->quality, PK_QUALITY_DECIMALS);
        pk_buffer_char(text, '"');
    }
    pk_buffer_text(text, ">\n   <centroid");
    append_place(text, row->rt, row->mz, row->intensity);
    pk_buffer_text(text, "/>\n   <groupedElementList>\n");
    for (size_t i = row->first; i < row->first + row->count; i++) {
        const pk_feature *feature = pk_member_feature(table, table->members[i]);
        pk_buffer_printf(text, "    <element map=\"%u\" id=\"%" PRIu64 "\" charge=\"%d\"",
                         table->members[i].map, feature->id, feature->charge);
        append_place(text, feature->rt, feature->mz, pk_member_intensity(table, table->members[i]));
        pk_buffer_text(text, "/>\n");
    }
    pk_buffer_text(text, "   </groupedElementList>\n");
    pk_buffer_user_param(text, "   ", "FAIMS_CV", row->faims, 2);
    append_text_param(text, "peptide", row->peptide);
    append_text_param(text, "proteins", row->proteins);
    pk_buffer_text(text, "  </consensusElement>\n");
}

void pk_consensus_xml_write(const pk_consensus *table, pk_text_output *out)
{
    pk_buffer *text = &out->text;
    pk_buffer_printf(
        text,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<consensusXML version=\"1.7\" experiment_type=\"label-free\">\n"
        " <UserParam type=\"string\" name=\"software\" value=\"peakline %s\"/>\n <mapList count=\"%zu\">\n",
        pk_version(), table->map_count);
    for (size_t map = 0; map < table->map_count; map++) {
        pk_buffer_printf(text, "  <map id=\"%zu\" size=\"%zu\" label=\"\"", map, table->maps[map].count);
        pk_buffer_attribute(text, "name", table->paths[map]);
        pk_buffer_text(text, ">\n");
        pk_buffer_user_param(text, "   ", "normalisation_factor", table->scale[map], 6);
        pk_buffer_text(text, "  </map>\n");
    }
    pk_buffer_text(text, " </mapList>\n <consensusElementList>\n");
    for (size_t i = 0; i < table->row_count; i++) {
        append_row(text, table, i);
        pk_text_output_drain(out);
    }
    pk_buffer_text(text, " </consensusElementList>\n</consensusXML>\n");
}

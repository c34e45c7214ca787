/* A command as a CommandLineTool of the Common Workflow Language 1.2, written as JSON. */
#include "describe/describe.h"

#include "help.h"
#include "names.h"

#include <stdio.h>
#include <string.h>

/* Later arguments win, so the input `threads` overrides the engine's count of cores. */
enum { CORES_POSITION, OPTION_POSITION, OPERAND_POSITION, NAME_BYTES = 96 };

static json_t *choice_type(const char *choices)
{
    /* CWL would read a symbol with a slash as a path. */
    if (strchr(choices, '/'))
        return json_string("string?");
    json_t *symbols = json_array();
    for (size_t length; symbols && *choices; choices += length + (choices[length] != '\0')) {
        length = strcspn(choices, "|");
        if (json_array_append_new(symbols, json_stringn(choices, length)) != 0) {
            json_decref(symbols);
            return NULL;
        }
    }
    return json_pack("[s {ss so}]", "null", "type", "enum", "symbols", symbols);
}

/* The database is an address, or a file that changes; see allow_database. */
static bool is_database(const pk_param *param)
{
    return strcmp(param->name, "db") == 0;
}

static json_t *type_of(const pk_param *param)
{
    switch (is_database(param) ? PK_PARAM_TEXT : param->type) {
    case PK_PARAM_FLAG:
        return json_string("boolean?");
    case PK_PARAM_INTEGER:
        return json_string("int?");
    case PK_PARAM_REAL:
        return json_string("double?");
    case PK_PARAM_CHOICE:
        return choice_type(param->choices);
    case PK_PARAM_INPUT_FILE:
        return param->is_list
                   ? json_pack("[sss{ssss}]", "null", "File", "Directory", "type", "array", "items", "File")
                   : json_pack("[sss]", "null", "File", "Directory");
    case PK_PARAM_INPUT_FILES:
        return json_string("File[]?");
    default:
        return json_string("string?");
    }
}

static json_t *binding_of(const pk_param *param)
{
    bool is_flag = param->type == PK_PARAM_FLAG;
    return json_pack("{si so sb ss*}", "position", OPTION_POSITION, "prefix",
                     json_sprintf("--%s%s", param->name, is_flag ? "" : "="), "separate", is_flag,
                     "itemSeparator", names_files(param) && pk_param_is_list(param) ? "," : NULL);
}

static json_t *doc_of(const pk_param *param)
{
    text_buffer text = {0};
    append_text(&text, help_of(param).text);
    if (param->type != PK_PARAM_FLAG && !names_files(param)) {
        append_text(&text, " Value: ");
        append_placeholder(param, &text);
        append_format(&text, "%s%s.", param->unit ? " in " : "", param->unit ? param->unit : "");
    }
    if (param->fallback)
        append_format(&text, " Default: %s.", param->fallback);
    json_t *doc = text.failed ? NULL : json_string(text.data);
    free_text(&text);
    return doc;
}

/* An option that names an output is a string going in, and the file or folder coming out. */
static bool add_param(json_t *tool, const pk_param *param)
{
    char id[NAME_BYTES], result_id[NAME_BYTES + sizeof "_folder"];
    snprintf(id, sizeof id, "%s", param->name);
    for (char *dash; (dash = strchr(id, '-'));)
        *dash = '_';
    json_t *input = json_pack("{so so so}", "type", type_of(param), "doc", doc_of(param), "inputBinding",
                              binding_of(param));
    if (json_object_set_new(json_object_get(tool, "inputs"), id, input) != 0)
        return false;
    if (param->type != PK_PARAM_OUTPUT_FILE && !is_database(param))
        return true;
    bool is_folder = strcmp(param->name, "out-dir") == 0;
    snprintf(result_id, sizeof result_id, "%s_%s", id, is_folder ? "folder" : "file");
    json_t *output = json_pack("{ss s{so}}", "type", is_folder ? "Directory?" : "File?", "outputBinding",
                               "glob", json_sprintf("$(inputs.%s)", id));
    return json_object_set_new(json_object_get(tool, "outputs"), result_id, output) == 0;
}

static bool add_operands(json_t *tool, const command *described)
{
    json_t *items = json_pack("{ss s[sss]}", "type", "array", "items", "File", "Directory", "string");
    /* A single file is allowed too, so that one step's output fits the next step's input. */
    json_t *input = json_pack("{s[ssso] ss s{si}}", "type", "null", "File", "Directory", items, "doc",
                              described->operands, "inputBinding", "position", OPERAND_POSITION);
    return json_object_set_new(json_object_get(tool, "inputs"), "input", input) == 0;
}

/* CWL's inputs are read-only, so the step works on a copy. */
static bool allow_database(json_t *tool)
{
    json_t *input =
        json_pack("{ss ss}", "type", "File?", "doc", "An SQLite file to start from; db names its copy.");
    if (json_object_set_new(json_object_get(tool, "inputs"), "existing_db", input) != 0)
        return false;
    json_t *needs = json_pack("{s{s[{ss ss sb}]}}", "InitialWorkDirRequirement", "listing", "entry",
                              "$(inputs.existing_db)", "entryname", "$(inputs.db)", "writable", true);
    return json_object_set_new(tool, "requirements", needs) == 0;
}

void describe_command_in_cwl(const command *described, text_buffer *text)
{
    json_t *tool = json_pack(
        "{ss ss ss ss s{s{s[{ss s[s]}]}} s[ss] s[{si ss ss}] so s{} s{s{ss}}}", "cwlVersion", "v1.2", "class",
        "CommandLineTool", "label", summary_of(described), "doc", described->description, "hints",
        "SoftwareRequirement", "packages", "package", "peakline", "version", pk_version(), "baseCommand",
        "peakline", described->name, "arguments", "position", CORES_POSITION, "prefix", "--threads",
        "valueFrom", "$(runtime.cores)", "stdout", json_sprintf("%s.out", described->name), "inputs",
        "outputs", "standard_output", "type", "stdout");
    bool sound = tool && (!takes_operands(described) || add_operands(tool, described)) &&
                 (!param_named(described, "db") || allow_database(tool));
    for (size_t i = 0; sound && param_at(described, i); i++)
        sound = add_param(tool, param_at(described, i));
    append_json(text, sound ? tool : NULL, JSON_INDENT(2));
    json_decref(tool);
}

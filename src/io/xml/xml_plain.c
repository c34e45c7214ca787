/* The strings of the tree are cut out of one copy of the text. Each step returns where it ends, or NULL. */
#include "io/xml/xml_plain.h"

#include <endian.h>
#include <string.h>

/* Each attribute is compared with those before it. An mzXML scan has about twenty. */
enum { MOST_ATTRIBUTES = 32 };

typedef signed char block __attribute__((vector_size(16)));

static bool is_space(char character)
{
    return character == ' ' || character == '\n' || character == '\t' || character == '\r';
}

static char *pass_space(char *at)
{
    while (is_space(*at))
        at++;
    return at;
}

static block load_block(const char *at)
{
    block bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

/* The place of the first byte that is set; the size of a block if there is none. */
static size_t first_set(block marks)
{
    uint64_t halves[2];
    memcpy(halves, &marks, sizeof halves);
    return halves[0]   ? (size_t)__builtin_ctzll(le64toh(halves[0])) / 8
           : halves[1] ? (size_t)__builtin_ctzll(le64toh(halves[1])) / 8 + 8
                       : sizeof marks;
}

static char *pass_name(char *at)
{
    if ((*at | ' ') < 'a' || (*at | ' ') > 'z')
        return NULL;
    for (size_t length = sizeof(block); length == sizeof(block); at += length) {
        block bytes = load_block(at), lower = bytes | ' ';
        length = first_set(
            ~(((lower >= 'a') & (lower <= 'z')) | ((bytes >= '0') & (bytes <= '9')) | (bytes == '_')));
    }
    return at;
}

/* Up to the `closer`, markup, an entity, or what is no printable ASCII. */
static char *pass_characters(char *at, signed char closer)
{
    for (size_t length = sizeof(block); length == sizeof(block); at += length) {
        block bytes = load_block(at);
        length = first_set((bytes < ' ') | (bytes == closer) | (bytes == '<') | (bytes == '&'));
    }
    return at;
}

static char *read_entity(char *at, char *character)
{
    static const char *const ENTITIES[] = {"&quot;", "&amp;", "&lt;", "&gt;", "&apos;"};
    static const char CHARACTERS[] = "\"&<>'";
    for (size_t i = 0; i < PK_COUNT(ENTITIES); i++) {
        size_t length = strlen(ENTITIES[i]);
        if (strncmp(at, ENTITIES[i], length) == 0) {
            *character = CHARACTERS[i];
            return at + length;
        }
    }
    return NULL;
}

/* `at` is just past the opening quote. */
static char *read_value(char *at)
{
    signed char quote = (signed char)at[-1];
    char *out = at = pass_characters(at, quote);
    while (*at == '&') {
        char *rest = read_entity(at, out++);
        if (!rest)
            return NULL;
        at = pass_characters(rest, quote);
        memmove(out, rest, (size_t)(at - rest));
        out += at - rest;
    }
    if (*at != quote)
        return NULL;
    *out = '\0';
    return at + 1;
}

static char *read_attributes(char *at, const char *attributes[2 * MOST_ATTRIBUTES + 1])
{
    char *ends[MOST_ATTRIBUTES];
    size_t count = 0;
    while (is_space(*at) && *(at = pass_space(at)) != '>' && *at != '/') {
        char *end = pass_name(at);
        if (!end || *end != '=' || (end[1] != '"' && end[1] != '\'') || count == MOST_ATTRIBUTES)
            return NULL;
        for (size_t i = 0; i < count; i++)
            if (ends[i] - attributes[2 * i] == end - at &&
                memcmp(attributes[2 * i], at, (size_t)(end - at)) == 0)
                return NULL;
        *end = '\0';
        attributes[2 * count] = at;
        attributes[2 * count + 1] = end + 2;
        ends[count++] = end;
        if (!(at = read_value(end + 2)))
            return NULL;
    }
    attributes[2 * count] = NULL;
    return at;
}

/* This and the next start just past the '<'. */
static char *read_start_tag(pk_xml_tree *tree, char *name, int *depth)
{
    const char *attributes[2 * MOST_ATTRIBUTES + 1];
    char *end = pass_name(name), *at = end ? read_attributes(end, attributes) : NULL;
    bool is_empty = at && *at == '/';
    if (!at || at[is_empty] != '>' || *depth == PK_MAX_XML_DEPTH || !pk_xml_enter(tree, name, attributes))
        return NULL;
    *end = '\0';
    if (is_empty)
        tree->open = tree->open->parent;
    else
        ++*depth;
    return at + is_empty + 1;
}

static char *read_end_tag(pk_xml_tree *tree, char *at, int *depth)
{
    size_t length = strlen(tree->open->name);
    if (*at != '/' || strncmp(at + 1, tree->open->name, length) != 0 || at[length + 1] != '>')
        return NULL;
    tree->open = tree->open->parent;
    --*depth;
    return at + length + 2;
}

/* Text on one line, and the end tag after it. */
static char *read_text(pk_xml_tree *tree, char *text, int *depth)
{
    char *at = pass_characters(text, '>'), *end = at;
    if (*at != '<')
        return NULL;
    while (end[-1] == ' ')
        end--;
    *end = '\0';
    tree->open->text = text;
    return read_end_tag(tree, at + 1, depth);
}

bool pk_xml_build_plain(pk_xml_tree *tree, const char *text, size_t size)
{
    char *copy = PK_TAKE(tree->arena, char, size + sizeof(block));
    if (!copy)
        return false;
    memcpy(copy, text, size);
    memset(copy + size, 0, sizeof(block));
    int depth = 0;
    char *at = *copy == '<' ? read_start_tag(tree, copy + 1, &depth) : NULL;
    while (at && depth) {
        at = pass_space(at);
        at = *at != '<'     ? read_text(tree, at, &depth)
             : at[1] == '/' ? read_end_tag(tree, at + 1, &depth)
                            : read_start_tag(tree, at + 1, &depth);
    }
    if (at && pass_space(at) == copy + size)
        return true;
    tree->root = tree->open = NULL;
    return false;
}

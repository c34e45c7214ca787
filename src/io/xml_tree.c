#include "io/xml_tree.h"

#include <stdio.h>
#include <string.h>

static void *take(pk_xml_tree *tree, size_t size)
{
    void *memory = pk_arena_take(tree->arena, size, 1);
    tree->failed |= !memory;
    return memory;
}

const char *pk_xml_keep(pk_xml_tree *tree, const char *text)
{
    enum { STRING_BLOCK = 4096 };
    size_t size = strlen(text) + 1;
    if (size > tree->spare_size) {
        size_t block = size > STRING_BLOCK ? size : STRING_BLOCK;
        char *memory = take(tree, block);
        if (!memory)
            return "";
        tree->spare = memory;
        tree->spare_size = block;
    }
    char *copy = memcpy(tree->spare, text, size);
    tree->spare += size;
    tree->spare_size -= size;
    return copy;
}

static size_t count_strings(const char **attributes)
{
    size_t count = 0;
    while (attributes[count])
        count++;
    return count;
}

/* The strings of `attributes` are shared. */
static pk_xml_node *new_node(pk_xml_tree *tree, pk_xml_node *parent, const char *name,
                             const char **attributes)
{
    size_t size = (count_strings(attributes) + 1) * sizeof *attributes;
    pk_xml_node *node = take(tree, sizeof *node + size);
    if (node)
        *node = (pk_xml_node){name, "", memcpy(node + 1, attributes, size), .parent = parent};
    return node;
}

static pk_xml_node *link_before(pk_xml_node *node, pk_xml_node *before)
{
    if (!node || !node->parent)
        return node;
    pk_xml_node *parent = node->parent,
                **link = !before && parent->last ? &parent->last->next : &parent->first;
    while (*link != before)
        link = &(*link)->next;
    node->next = before;
    *link = node;
    if (!before)
        parent->last = node;
    return node;
}

pk_xml_node *pk_xml_enter(pk_xml_tree *tree, const char *name, const char **attributes)
{
    pk_xml_node *node = link_before(new_node(tree, tree->open, name, attributes), NULL);
    if (!node)
        return NULL;
    if (!tree->open)
        tree->root = node;
    return tree->open = node;
}

static pk_status on_start(void *context, const char *name, const char **attributes, pk_error *error)
{
    pk_xml_tree *tree = context;
    pk_xml_node *node = pk_xml_enter(tree, pk_xml_keep(tree, name), attributes);
    if (!node)
        return PK_FAIL_MEMORY(error);
    for (const char **string = node->attributes; *string; string++)
        *string = pk_xml_keep(tree, *string);
    return PK_OK;
}

static pk_status on_end(void *context, const char *name, const char *text, pk_error *error)
{
    pk_xml_tree *tree = context;
    (void)name;
    if (*text)
        tree->open->text = pk_xml_keep(tree, text);
    tree->open = tree->open->parent;
    return tree->failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_xml_handler pk_xml_tree_handler(pk_xml_tree *tree)
{
    return (pk_xml_handler){tree, on_start, on_end};
}

pk_status pk_xml_graft(pk_xml_tree *tree, pk_xml_node *parent, const char *text, pk_error *error)
{
    pk_xml_parser parser = {0};
    pk_xml_handler handler = pk_xml_tree_handler(tree);
    tree->open = parent;
    pk_status status = pk_xml_begin(&parser, &handler, "metadata", "UTF-8", error);
    if (status == PK_OK)
        status = pk_xml_feed(&parser, text, strlen(text), true, error);
    pk_xml_parser_free(&parser);
    return status;
}

bool pk_xml_is(const pk_xml_node *node, const char *name)
{
    return node && *node->name == *name && strcmp(node->name, name) == 0;
}

pk_xml_node *pk_xml_child(const pk_xml_node *node, const char *name)
{
    PK_XML_CHILDREN (child, node)
        if (pk_xml_is(child, name))
            return child;
    return NULL;
}

pk_xml_node *pk_xml_following(const pk_xml_node *node, const pk_xml_node *root)
{
    if (node && node->first)
        return node->first;
    while (node && node != root && !node->next)
        node = node->parent;
    return node && node != root ? node->next : NULL;
}

pk_xml_node *pk_xml_find(const pk_xml_node *root, const char *name)
{
    pk_xml_node *node = pk_xml_following(root, root);
    while (node && !pk_xml_is(node, name))
        node = pk_xml_following(node, root);
    return node;
}

const char *pk_xml_get(const pk_xml_node *node, const char *name)
{
    const char *value = node ? pk_xml_attribute(node->attributes, name) : NULL;
    return value ? value : "";
}

pk_xml_node *pk_xml_add(pk_xml_tree *tree, pk_xml_node *parent, const char *name, pk_xml_node *before)
{
    const char *none[] = {NULL};
    return link_before(new_node(tree, parent, name, none), before);
}

pk_xml_node *pk_xml_add_copy(pk_xml_tree *tree, pk_xml_node *parent, const pk_xml_node *original)
{
    pk_xml_node *top = NULL;
    for (const pk_xml_node *node = original; node;) {
        pk_xml_node *copy = link_before(new_node(tree, parent, node->name, node->attributes), NULL);
        if (!copy)
            return NULL;
        copy->text = node->text;
        top = top ? top : copy;
        const pk_xml_node *next = pk_xml_following(node, original);
        for (parent = copy; next && node != next->parent; node = node->parent)
            parent = parent->parent;
        node = next;
    }
    return top;
}

void pk_xml_set(pk_xml_tree *tree, pk_xml_node *node, const char *name, const char *value)
{
    if (!node)
        return;
    size_t count = count_strings(node->attributes), at = 0;
    while (at < count && strcmp(node->attributes[at], name) != 0)
        at += 2;
    if (!value) {
        if (at < count)
            memmove(node->attributes + at, node->attributes + at + 2, (count - at - 1) * sizeof(char *));
        return;
    }
    if (at == count) {
        const char **longer = take(tree, (count + 3) * sizeof *longer);
        if (!longer)
            return;
        node->attributes = memcpy(longer, node->attributes, count * sizeof *longer);
        longer[at] = name;
        longer[at + 2] = NULL;
    }
    node->attributes[at + 1] = pk_xml_keep(tree, value);
}

void pk_xml_set_integer(pk_xml_tree *tree, pk_xml_node *node, const char *name, int64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%lld", (long long)value);
    pk_xml_set(tree, node, name, text);
}

void pk_xml_remove(pk_xml_node *node)
{
    if (!node || !node->parent)
        return;
    pk_xml_node *previous = NULL, **link = &node->parent->first;
    for (; *link != node; link = &previous->next)
        previous = *link;
    *link = node->next;
    if (!node->next)
        node->parent->last = previous;
}

void pk_xml_write_start(pk_buffer *out, const pk_xml_node *node)
{
    pk_buffer_char(out, '<');
    pk_buffer_text(out, node->name);
    for (const char **attribute = node->attributes; *attribute; attribute += 2)
        pk_buffer_attribute(out, attribute[0], attribute[1]);
}

static void write_end(pk_buffer *out, const pk_xml_node *node)
{
    pk_buffer_xml(out, node->text);
    pk_buffer_append(out, "</", 2);
    pk_buffer_text(out, node->name);
    pk_buffer_append(out, ">\n", 2);
}

void pk_xml_write(pk_buffer *out, const pk_xml_node *root)
{
    for (const pk_xml_node *node = root; node;) {
        pk_xml_write_start(out, node);
        pk_buffer_text(out, node->first ? ">\n" : *node->text ? ">" : "/>\n");
        if (node->first) {
            node = node->first;
            continue;
        }
        if (*node->text)
            write_end(out, node);
        for (; node != root && !node->next; node = node->parent)
            write_end(out, node->parent);
        node = node == root ? NULL : node->next;
    }
}

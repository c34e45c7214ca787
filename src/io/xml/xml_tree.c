#include "io/xml/xml_tree.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *take(pk_xml_tree *tree, size_t size)
{
    void *memory = pk_arena_take(tree->arena, size, 1);
    tree->failed |= !memory;
    return memory;
}

const char *pk_xml_keep(pk_xml_tree *tree, const char *text)
{
    const char *copy = pk_arena_keep(tree->arena, text);
    tree->failed |= !copy;
    return copy ? copy : "";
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
    pk_xml_node *parent = node->parent;
    node->next = before;
    node->previous = before ? before->previous : parent->last;
    *(node->previous ? &node->previous->next : &parent->first) = node;
    *(before ? &before->previous : &parent->last) = node;
    parent->ids = NULL;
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
        for (parent = copy; parent && next && node != next->parent; node = node->parent)
            parent = parent->parent;
        node = next;
    }
    return top;
}

void pk_xml_move(pk_xml_node *node, pk_xml_node *before)
{
    pk_xml_remove(node);
    link_before(node, before);
}

void pk_xml_set(pk_xml_tree *tree, pk_xml_node *node, const char *name, const char *value)
{
    if (!node)
        return;
    if (node->parent && strcmp(name, "id") == 0)
        node->parent->ids = NULL;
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
    *(node->previous ? &node->previous->next : &node->parent->first) = node->next;
    *(node->next ? &node->next->previous : &node->parent->last) = node->previous;
    node->parent->ids = NULL;
}

typedef struct indexed_child {
    const char *id;
    pk_xml_node *child;
    size_t position;
} indexed_child;

/* Sorted by id, with only the first child of each. */
struct pk_xml_ids {
    size_t count;
    indexed_child children[];
};

static int compare_ids(const void *left, const void *right)
{
    return strcmp(((const indexed_child *)left)->id, ((const indexed_child *)right)->id);
}

static void index_children(pk_xml_tree *tree, pk_xml_node *list)
{
    enum { SHORT_LIST = 8 };
    size_t count = 0, with_id = 0;
    PK_XML_CHILDREN (child, list) {
        count++;
        with_id += *pk_xml_get(child, "id") != '\0';
    }
    if (with_id <= SHORT_LIST || !(list->ids = take(tree, sizeof *list->ids + count * sizeof(indexed_child))))
        return;
    indexed_child *children = list->ids->children, *last = children;
    size_t position = 0;
    PK_XML_CHILDREN (child, list) {
        children[position] = (indexed_child){pk_xml_get(child, "id"), child, position};
        position++;
    }
    qsort(children, count, sizeof *children, compare_ids);
    for (const indexed_child *next = children + 1; next < children + count; next++) {
        if (compare_ids(last, next) != 0)
            *++last = *next;
        else if (next->position < last->position)
            *last = *next;
    }
    list->ids->count = (size_t)(last + 1 - children);
}

void pk_xml_index_ids(pk_xml_tree *tree)
{
    for (pk_xml_node *node = tree->root; node; node = pk_xml_following(node, tree->root))
        if (!node->ids)
            index_children(tree, node);
}

pk_xml_node *pk_xml_child_with_id(const pk_xml_node *list, const char *id, size_t *position)
{
    indexed_child found = {id, list ? list->first : NULL, 0};
    if (list && list->ids) {
        const indexed_child *entry =
            bsearch(&found, list->ids->children, list->ids->count, sizeof found, compare_ids);
        found = entry ? *entry : (indexed_child){0};
    }
    for (; found.child && strcmp(pk_xml_get(found.child, "id"), id) != 0; found.position++)
        found.child = found.child->next;
    if (position)
        *position = found.child ? found.position : 0;
    return found.child;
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

/* A small XML document, or one element of a large one, as a tree in an arena. Every function takes a NULL
 * node and then gives nothing, so calls can be chained. */
#ifndef PK_IO_XML_XML_TREE_H
#define PK_IO_XML_XML_TREE_H

#include "core/memory.h"
#include "io/xml/xml.h"

typedef struct pk_xml_node {
    const char *name, *text;
    const char **attributes; /* as for pk_xml_attribute */
    struct pk_xml_node *parent, *first, *last, *previous, *next;
    struct pk_xml_ids *ids; /* see pk_xml_index_ids */
} pk_xml_node;

/* After a failed allocation `failed` stays set, so a caller checks once, at the end. */
typedef struct pk_xml_tree {
    pk_arena *arena;
    pk_xml_node *root, *open; /* `open` is the element that the parser is in */
    bool failed;
} pk_xml_tree;

/* The handler that builds the tree. */
pk_xml_handler pk_xml_tree_handler(pk_xml_tree *tree);
/* For a parser: adds an element to the open one, or as the root, and opens it. No string is copied. */
pk_xml_node *pk_xml_enter(pk_xml_tree *tree, const char *name, const char **attributes);
/* Parses UTF-8 text, and adds its element as the last child of `parent`, or as the root. */
pk_status pk_xml_graft(pk_xml_tree *tree, pk_xml_node *parent, const char *text, pk_error *error);

bool pk_xml_is(const pk_xml_node *node, const char *name);
pk_xml_node *pk_xml_child(const pk_xml_node *node, const char *name);
/* The node after this one in document order, within `root`. */
pk_xml_node *pk_xml_following(const pk_xml_node *node, const pk_xml_node *root);
/* The first descendant of that name. */
pk_xml_node *pk_xml_find(const pk_xml_node *root, const char *name);
/* The first child with this id. `position`, which may be NULL, gets its place among the children, or 0. */
pk_xml_node *pk_xml_child_with_id(const pk_xml_node *list, const char *id, size_t *position);
/* Makes that quick in long lists, until a list is changed. */
void pk_xml_index_ids(pk_xml_tree *tree);
/* An attribute's value; "" if it is missing. */
const char *pk_xml_get(const pk_xml_node *node, const char *name);

// NOLINTBEGIN(bugprone-macro-parentheses): `child` is declared here
#define PK_XML_CHILDREN(child, node)                                                                         \
    for (pk_xml_node *child = (node) ? (node)->first : NULL; child; child = child->next)
// NOLINTEND(bugprone-macro-parentheses)

/* A copy of the text that lasts as long as the tree. */
const char *pk_xml_keep(pk_xml_tree *tree, const char *text);
/* Adds an element to `parent`: before the child `before`, or last. `name` is not copied. */
pk_xml_node *pk_xml_add(pk_xml_tree *tree, pk_xml_node *parent, const char *name, pk_xml_node *before);
/* Adds a deep copy, which shares its strings with the original. */
pk_xml_node *pk_xml_add_copy(pk_xml_tree *tree, pk_xml_node *parent, const pk_xml_node *original);
/* Puts the node before another child of its parent, or last. */
void pk_xml_move(pk_xml_node *node, pk_xml_node *before);
/* A NULL value removes the attribute. `name` is not copied. */
void pk_xml_set(pk_xml_tree *tree, pk_xml_node *node, const char *name, const char *value);
void pk_xml_set_integer(pk_xml_tree *tree, pk_xml_node *node, const char *name, int64_t value);
/* The node keeps its `next`, so a loop over children can go on. */
void pk_xml_remove(pk_xml_node *node);

/* Appends `<name attributes`, without the closing bracket. */
void pk_xml_write_start(pk_buffer *out, const pk_xml_node *node);
/* Appends the whole element, one tag a line. */
void pk_xml_write(pk_buffer *out, const pk_xml_node *root);

#endif

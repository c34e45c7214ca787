#include "plot/plate_tree.h"

typedef struct node {
    size_t first_child, next_sibling; /* from 1; 0 for none */
    size_t depth;
    double x; /* leaves are one apart, and a parent is midway between its children */
} node;

typedef struct layout {
    const pk_drawn_spot *spots;
    node *nodes; /* from 1, like the parents */
    size_t *order, count, trees, depth;
    double width;
} layout;

/* Depth first, without recursion: a tree may be one long chain. */
static void lay_tree(layout *self, size_t root)
{
    node *nodes = self->nodes;
    for (size_t at = root;;) {
        for (; nodes[at].first_child; at = nodes[at].first_child)
            nodes[nodes[at].first_child].depth = nodes[at].depth + 1;
        self->depth = nodes[at].depth > self->depth ? nodes[at].depth : self->depth;
        nodes[at].x = self->width++;
        self->order[self->count++] = at;
        while (at != root && !nodes[at].next_sibling) {
            size_t parent = self->spots[at - 1].parent;
            nodes[parent].x = (nodes[nodes[parent].first_child].x + nodes[at].x) / 2;
            self->order[self->count++] = at = parent;
        }
        if (at == root)
            return;
        nodes[nodes[at].next_sibling].depth = nodes[at].depth;
        at = nodes[at].next_sibling;
    }
}

pk_status pk_draw_spanning_tree(pk_panel *panel, const pk_drawn_spot *spots, size_t count, pk_range slopes,
                                pk_arena *arena, pk_error *error)
{
    /* With fewer, the axis would have ticks between the steps. */
    enum { LEAST_DEPTH = 7 };
    layout self = {spots, PK_TAKE_ZEROED(arena, node, count + 1), .order = PK_TAKE(arena, size_t, count)};
    if (!self.nodes || !self.order)
        return PK_FAIL_MEMORY(error);
    for (size_t spot = count; spot > 0; spot--) {
        node *parent = &self.nodes[spots[spot - 1].parent];
        self.nodes[spot].next_sibling = parent->first_child;
        parent->first_child = spot;
    }
    for (size_t root = self.nodes[0].first_child; root; root = self.nodes[root].next_sibling) {
        if (self.nodes[root].first_child) {
            lay_tree(&self, root);
            self.trees++;
        }
    }
    if (!self.trees) {
        pk_draw_notice(panel, "No spots were aligned along a tree");
        return PK_OK;
    }
    panel->x = pk_range_padded((pk_range){0, self.width - 1}, 0.03);
    panel->y =
        (pk_range){-0.6, pk_max((double)self.depth, pk_max(LEAST_DEPTH, panel->box.height / 19)) + 0.6};
    for (size_t i = 0; i < self.count; i++) {
        const node *child = &self.nodes[self.order[i]];
        const node *parent = &self.nodes[spots[self.order[i] - 1].parent];
        if (child->depth)
            pk_add_segment(panel->canvas, pk_panel_x(panel, child->x),
                           pk_panel_y(panel, (double)child->depth), pk_panel_x(panel, parent->x),
                           pk_panel_y(panel, (double)parent->depth));
    }
    pk_stroke(panel->canvas, PK_GREY, 0.25);
    for (size_t i = 0; i < self.count; i++)
        pk_draw_spot(panel, self.nodes[self.order[i]].x, (double)self.nodes[self.order[i]].depth,
                     pk_clamp(panel->box.width / self.width, 1.3, 3), spots[self.order[i] - 1].slope, slopes);
    pk_draw_y_axis(panel, "Links from the root");
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_NO_SYMBOL, 0,
                  pk_say("%zu spots in %zu tree%s, coloured by slope", self.count, self.trees,
                         self.trees == 1 ? "" : "s")
                      .text);
    return PK_OK;
}

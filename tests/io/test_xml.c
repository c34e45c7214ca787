#include "core/random.h"
#include "io/xml/xml_plain.h"
#include "support/check.h"

TEST(a_tree_is_written_as_it_was_read)
{
    pk_arena arena = {0};
    pk_xml_tree tree = {.arena = &arena};
    pk_buffer out = {0};
    assert_ok(pk_xml_graft(&tree, NULL, "<n:a x='&lt;&#10;'><b><c> t&amp; </c></b><gone/><d/></n:a>", NULL));
    pk_xml_node *copy = pk_xml_add_copy(&tree, NULL, tree.root);
    pk_xml_remove(pk_xml_child(copy, "gone"));
    pk_xml_set(&tree, pk_xml_add(&tree, copy, "e", copy->first), "y", "\"\x01\xff");
    pk_xml_write(&out, copy);
    assert_string_equal(out.data, "<a x=\"&lt;&#10;\">\n<e y=\"&quot;\xef\xbf\xbd\xef\xbf\xbd\"/>\n"
                                  "<b>\n<c>t&amp;</c>\n</b>\n<d/>\n</a>\n");
    assert_non_null(pk_xml_child(tree.root, "gone"));
    pk_buffer_free(&out);
    pk_arena_free(&arena);
}

TEST(entities_depth_and_damage_are_refused)
{
    pk_arena arena = {0};
    pk_xml_tree tree = {.arena = &arena};
    pk_buffer deep = {0};
    for (int i = 0; i <= PK_MAX_XML_DEPTH; i++)
        pk_buffer_text(&deep, "<a>");
    const char *cases[][2] = {{"<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>", "entities"},
                              {deep.data, "deeper"},
                              {"<a>\n<b></a>", "line 2: damaged XML"},
                              {"<a><b x=", "truncated"}};
    for (size_t i = 0; i < PK_COUNT(cases); i++) {
        pk_error error;
        assert_int_equal(pk_xml_graft(&tree, NULL, cases[i][0], &error), PK_ERROR_DATA);
        assert_contains(error.message, cases[i][1]);
    }
    pk_buffer_free(&deep);
    pk_arena_free(&arena);
}

static void mutate(pk_buffer *text, pk_random *random)
{
    static const char *const PIECES[] = {"<",    ">",   "/",    "\"",   "'",       "&",       "&amp;",
                                         "&#9;", "=",   " ",    "\n",   "\r",      "\t",      ":",
                                         "-",    "a",   "1",    "]]>",  "\x01",    "\x7f",    "\xc3\xa9",
                                         "\xe9", "<b>", "</b>", "<b/>", " id='2'", "<!---->", ""};
    size_t at = pk_random_below(random, text->size);
    pk_buffer changed = {0};
    pk_buffer_append(&changed, text->data, at);
    pk_buffer_text(&changed, PIECES[pk_random_below(random, PK_COUNT(PIECES))]);
    pk_buffer_text(&changed, text->data + at + pk_random_below(random, 2));
    pk_buffer_free(text);
    *text = changed;
}

TEST(the_short_cut_builds_what_expat_does_or_declines)
{
    enum { TRIALS = 20000 };
    pk_random random = {1};
    pk_arena arena = {0};
    size_t taken = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        pk_buffer text = {0}, ours = {0}, expats = {0};
        pk_buffer_text(&text,
                       "<scan id=\"1\" ie='&quot;a&lt;b&gt; and a value longer than a block &apos;' >\r\n"
                       " <aNameLongerThanOneBlock x=\"\"/><b> 12.5 </b>\n<b><c y='>'></c>t</b></scan>");
        for (size_t i = 0; i < trial % 3; i++)
            mutate(&text, &random);
        pk_arena_reset(&arena);
        pk_xml_tree plain = {.arena = &arena}, full = {.arena = &arena};
        if (pk_xml_build_plain(&plain, text.data, text.size)) {
            assert_ok(pk_xml_graft(&full, NULL, text.data, NULL));
            pk_xml_write(&ours, plain.root);
            pk_xml_write(&expats, full.root);
            assert_string_equal(ours.data, expats.data);
            taken++;
        }
        pk_buffer_free(&text);
        pk_buffer_free(&ours);
        pk_buffer_free(&expats);
    }
    assert_in_range(taken, TRIALS / 3 + 1000, TRIALS - 1000);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_tree_is_written_as_it_was_read),
                                       cmocka_unit_test(the_short_cut_builds_what_expat_does_or_declines),
                                       cmocka_unit_test(entities_depth_and_damage_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Text becomes only characters and symbols that the sign has, and a refusal is safe to print. */
#include "content/text.h"
#include "protocol/m500/m500.h"
#include "targets.h"

#include <utf8proc.h>

static void check_printable(const char *message) {
    const uint8_t *at = (const uint8_t *)message;
    while (*at != 0) {
        int32_t code_point = 0;
        utf8proc_ssize_t length = utf8proc_iterate(at, -1, &code_point);
        assert(length > 0 && utf8proc_category(code_point) != UTF8PROC_CATEGORY_CC);
        at += length;
    }
}

void fuzz_text(sign_bytes input) {
    sign_text_rules rules = {
        .charset_names = m500_charset_names,
        .charsets = m500_charsets,
        .put_symbol = m500_put_symbol,
        .replacement = "?",
    };
    rules.charset = m500_charsets[fuzz_choice(&input, 3)];
    int replacement = fuzz_choice(&input, 3); /* none, "?" or "" */
    rules.replaces = replacement > 0;
    rules.replacement_size = replacement == 1;
    rules.one_for_one = fuzz_choice(&input, 2) == 1;
    uint8_t room[256];
    sign_buffer out = SIGN_BUFFER(room);
    sign_text text = {.rules = &rules, .out = &out};
    sign_failure failure;
    if (!sign_text_append(&text, input, &failure)) {
        check_printable(failure.message);
        return;
    }
    for (size_t i = 0; i < out.size; i++) {
        bool is_symbol =
            room[i] == 0xEF && i + 1 < out.size && room[i + 1] >= 0x60 && room[i + 1] <= 0x7D;
        assert(is_symbol || sign_charset_code_point(rules.charset, room[i]) >= ' ');
    }
    assert(!text.ends_in_break || (out.size > 0 && room[out.size - 1] == ' '));
}

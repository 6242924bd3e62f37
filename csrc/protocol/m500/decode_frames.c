#include "protocol/m500/wire.h"

static const sign_name bare_codes[] = {
    {"time", CODE_TIME},   {"date", CODE_DATE}, {"temperature", CODE_TEMPERATURE},
    {"tight", CODE_TIGHT}, {NULL, 0},
};

static bool among(int code, int first, int count) {
    return code >= first && code < first + count;
}

static bool report_named(sign_reader *reader, int code) {
    for (const sign_vocabulary *entry = m500_vocabulary; entry->names != NULL; entry++) {
        const char *name = sign_name_of(entry->names, code);
        if (name != NULL && entry->kind != SIGN_ITEM_FRAME) {
            sign_report_word(reader, sign_name_of(sign_item_kinds, (int)entry->kind), name);
            return true;
        }
    }
    return false;
}

static void read_code(sign_reader *reader) {
    int code = sign_take(reader);
    const char *bare = sign_name_of(bare_codes, code);
    if (among(code, FIRST_GRAPHIC_ALIAS, GRAPHICS)) {
        code += FIRST_GRAPHIC - FIRST_GRAPHIC_ALIAS;
    }
    if (bare != NULL) {
        sign_report_bare(reader, bare);
    } else if (among(code, FIRST_SPEED, SPEEDS)) {
        sign_report_number(reader, "speed", code - FIRST_SPEED + 1);
    } else if (among(code, FIRST_PAUSE, PAUSES)) {
        sign_report_number(reader, "pause", m500_pause_seconds[code - FIRST_PAUSE]);
    } else if (among(code, FIRST_IMAGE, M500_IMAGE_LIMIT + 1)) {
        sign_report_number(reader, "image", code - FIRST_IMAGE);
    } else if (among(code, FIRST_SOUND, SOUNDS)) {
        sign_report_number(reader, "sound", code - FIRST_SOUND + 1);
    } else if (!report_named(reader, code)) {
        sign_report_unknown(reader, "code", code);
    }
}

static void read_item(sign_reader *reader, const sign_charset *charset) {
    int byte = sign_peek(reader, 0);
    if (sign_charset_code_point(charset, byte) >= 0) {
        sign_read_text(reader, charset);
    } else if (sign_accept(reader, CODE)) {
        read_code(reader);
    } else if (byte >= FIRST_GLYPH && byte <= LAST_GLYPH) {
        sign_report_number(reader, "glyph", sign_take(reader));
    } else if (sign_name_of(m500_effects, byte) != NULL) {
        sign_read_name(reader, "effect", m500_effects);
    } else {
        sign_take(reader);
        sign_require(reader, byte != PACKET_EDGE, "the packet ends inside a frame");
        sign_report_unknown(reader, "code", byte);
    }
}

static void read_frame(sign_reader *reader, const sign_charset *charset) {
    sign_open(reader, NULL, SIGN_GROUP_ITEMS);
    if (sign_peek(reader, 0) == 0x00 && sign_peek(reader, 1) != END) {
        sign_take(reader);
        sign_report_word(reader, "effect", sign_name_of(m500_effects, EFFECT_CYCLIC));
    }
    while (sign_reader_ok(reader) && !sign_accept(reader, END)) {
        read_item(reader, charset);
    }
    sign_report_note(reader, "end of frame");
    sign_close(reader);
}

void m500_read_frames(sign_reader *reader, const sign_charset *charset) {
    sign_open(reader, "frames", SIGN_GROUP_LIST);
    do {
        read_frame(reader, charset);
    } while (sign_reader_ok(reader) && !sign_accept(reader, END));
    sign_close(reader);
}

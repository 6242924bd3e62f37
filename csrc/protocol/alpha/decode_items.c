#include "protocol/alpha/decode_items.h"

#include "protocol/alpha/decode_fields.h"

enum { RUN_LIMIT = 1024 }; /* a longer text comes as several items */

static const sign_name bare_codes[] = {
    {"time", CODE_TIME},
    {"no_hold", CODE_NO_HOLD},
    {"new_page", CODE_NEW_PAGE},
    {"new_line", CODE_NEW_LINE},
    {NULL, 0},
};

/* These take '1' for on, and '0' for off. */
static const sign_name switches[] = {
    {"flash", CODE_FLASH},
    {"double_height", CODE_DOUBLE_HEIGHT},
    {"descenders", CODE_DESCENDERS},
    {"fixed_width", CODE_FIXED_WIDTH},
    {NULL, 0},
};

static const sign_name attributes[] = {
    {"wide", '0'},           {"double_wide", '1'}, {"double_height", '2'},
    {"descenders", '3'},     {"fixed_width", '4'}, {"fancy", '5'},
    {"auxiliary_port", '6'}, {"shadow", '7'},      {NULL, 0},
};

static const sign_name date_formats[] = {
    {"MM/DD/YY", '0'}, {"DD/MM/YY", '1'},     {"MM-DD-YY", '2'}, {"DD-MM-YY", '3'},
    {"MM.DD.YY", '4'}, {"DD.MM.YY", '5'},     {"MM DD YY", '6'}, {"DD MM YY", '7'},
    {"weekday", '9'},  {"MMM.DD, YYYY", '8'}, {NULL, 0},
};

/* Alpha 3.0 has two more. */
static const sign_name side_positions[] = {{"left", '1'}, {"right", '2'}, {NULL, 0}};
static const sign_name scales[] = {{"C", CELSIUS}, {"F", FAHRENHEIT}, {NULL, 0}};

/* Each of these returns false, and takes nothing, if the bytes are not what it reads. */

static bool read_named(sign_reader *reader, const char *key, const sign_name *names, int special) {
    const char *name = sign_name_of(names, sign_peek(reader, 0) | special);
    if (name != NULL) {
        sign_take(reader);
        sign_report_word(reader, key, name);
    }
    return name != NULL;
}

static bool read_switch(sign_reader *reader, const char *key) {
    static const sign_name states[] = {{"off", '0'}, {"on", '1'}, {NULL, 0}};
    return key != NULL && read_named(reader, key, states, 0);
}

static bool read_call(sign_reader *reader, const char *key, int type) {
    int label = sign_peek(reader, 0);
    if (!sign_is_printable(label)) {
        return false;
    }
    const sign_history *history = reader->history;
    if (history != NULL && history->bytes[label] != type) {
        sign_remark(reader, history->bytes[HAS_MEMORY_COMMAND]
                                ? "never given room: the last memory command leaves it out"
                                : "not given room in these bytes: the sign must have it already");
    }
    alpha_read_label(reader, key);
    return true;
}

/* The byte that was not understood is the code's, and no text. */
static void read_unknown(sign_reader *reader, const char *what, int code) {
    if (sign_is_printable(sign_peek(reader, 0))) {
        sign_take(reader);
    }
    sign_report_unknown(reader, what, code);
}

static bool read_mode(sign_reader *reader) {
    if (!read_named(reader, "align", alpha_positions, 0) &&
        !read_named(reader, "align", side_positions, 0)) {
        return false;
    }
    int special = sign_accept(reader, SPECIAL_MODE) ? SPECIAL : 0;
    if (!read_named(reader, "effect", alpha_effects, special) &&
        !read_named(reader, "cartoon", alpha_cartoons, special)) {
        read_unknown(reader, "effect", CODE_MODE);
    }
    return true;
}

/* This may take a part, which then counts towards the unknown item. */
static bool read_attribute(sign_reader *reader) {
    const char *name = sign_name_of(attributes, sign_peek(reader, 0));
    if (name == NULL) {
        return false;
    }
    sign_take(reader);
    return read_switch(reader, name);
}

/* Alpha 3.0 gives the letters, or their shadow, any colour. */
static bool read_rgb(sign_reader *reader) {
    enum { DIGITS = 6 };
    int target = sign_peek(reader, 0);
    for (size_t i = 1; i <= DIGITS; i++) {
        if ((target != 'Z' && target != 'Y') || hex_value(sign_peek(reader, i)) < 0) {
            return false;
        }
    }
    sign_take(reader);
    sign_report_bytes(reader, target == 'Z' ? "rgb" : "shadow_rgb", SIGN_FIELD_WORD,
                      sign_take_bytes(reader, DIGITS));
    return true;
}

static bool read_extended(sign_reader *reader) {
    int byte = sign_peek(reader, 0);
    if (byte >= FIRST_COUNTER && byte < FIRST_COUNTER + COUNTERS) {
        sign_report_number(reader, "counter", sign_take(reader) - FIRST_COUNTER + 1);
    } else if (byte >= ' ' && byte < FIRST_COUNTER) {
        sign_report_number(reader, "glyph", sign_take(reader) + EXTENDED_SHIFT);
    } else {
        return read_named(reader, "temperature", scales, 0);
    }
    return true;
}

static bool read_argument(sign_reader *reader, int code) {
    switch (code) {
    case CODE_MODE:
        return read_mode(reader);
    case CODE_COLOR:
        return read_named(reader, "color", alpha_colors, 0) || read_rgb(reader);
    case CODE_FONT:
        return read_named(reader, "font", alpha_fonts, 0);
    case CODE_DATE:
        return read_named(reader, "date", date_formats, 0);
    case CODE_STRING:
        return read_call(reader, "string", ALPHA_STRING);
    case CODE_IMAGE:
        return read_call(reader, "image", ALPHA_IMAGE);
    case CODE_ATTRIBUTE:
        return read_attribute(reader);
    case CODE_EXTENDED:
        return read_extended(reader);
    default:
        return read_switch(reader, sign_name_of(switches, code));
    }
}

static void read_unknown_code(sign_reader *reader, int code) {
    static const sign_name arguments[] = {
        {"position", CODE_MODE},
        {"color", CODE_COLOR},
        {"font", CODE_FONT},
        {"date format", CODE_DATE},
        {"attribute", CODE_ATTRIBUTE},
        {"character", CODE_EXTENDED},
        {NULL, 0},
    };
    const char *what =
        sign_name_of(switches, code) != NULL ? "switch" : sign_name_of(arguments, code);
    if (what != NULL) {
        read_unknown(reader, what, code);
    } else {
        sign_report_unknown(reader, "code", code);
    }
}

static void read_code(sign_reader *reader) {
    int code = sign_take(reader);
    const char *bare = sign_name_of(bare_codes, code);
    if (code == CODE_WIDE_ON || code == CODE_WIDE_OFF) {
        sign_report_word(reader, "wide", code == CODE_WIDE_ON ? "on" : "off");
    } else if (bare != NULL) {
        sign_report_bare(reader, bare);
    } else if (code >= CODE_SLOWEST && code <= CODE_FASTEST) {
        sign_report_number(reader, "speed", CODE_FASTEST + 1 - code);
    } else if (code >= HALF_SPACE) {
        sign_report_number(reader, "glyph", code);
    } else if (!read_argument(reader, code)) {
        read_unknown_code(reader, code);
    }
}

/* Takes a character of the sign's set, in either of its forms; or returns -1. */
static int take_character(sign_reader *reader) {
    if (sign_at_end(reader)) {
        return -1;
    }
    int byte = sign_peek(reader, 0);
    bool is_extended = byte == CODE_EXTENDED && sign_peek(reader, 1) >= ' ';
    if (is_extended) {
        byte = sign_peek(reader, 1) + EXTENDED_SHIFT;
    }
    if (byte == HALF_SPACE || sign_charset_code_point(alpha_charset, byte) < 0) {
        return -1;
    }
    sign_take_bytes(reader, is_extended ? 2 : 1);
    return byte;
}

static bool read_text(sign_reader *reader) {
    uint8_t text[RUN_LIMIT];
    size_t size = 0;
    for (int byte = 0; size < RUN_LIMIT && (byte = take_character(reader)) >= 0; size++) {
        text[size] = (uint8_t)byte;
    }
    if (size > 0) {
        sign_report_bytes(reader, "text", SIGN_FIELD_TEXT, (sign_bytes){text, size});
    }
    return size > 0;
}

void alpha_read_items(sign_reader *reader) {
    sign_open(reader, "items", SIGN_GROUP_ITEMS);
    while (has_data(reader)) {
        if (!read_text(reader)) {
            read_code(reader);
        }
    }
    sign_close(reader);
}

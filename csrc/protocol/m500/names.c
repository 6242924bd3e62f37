#include "protocol/m500/wire.h"

/* The last six are the names that other text signs share. */
const sign_name m500_effects[] = {
    {"cyclic", 0x01},
    {"immediate", 0x02},
    {"open_from_right", 0x03},
    {"open_from_left", 0x04},
    {"open_from_center", 0x05},
    {"open_to_center", 0x06},
    {"cover_from_center", 0x07},
    {"cover_from_right", 0x08},
    {"cover_from_left", 0x09},
    {"cover_to_center", 0x0A},
    {"scroll_up", 0x0B},
    {"scroll_down", 0x0C},
    {"interlace_to_center", 0x0D},
    {"interlace_cover", 0x0E},
    {"cover_up", 0x0F},
    {"cover_down", 0x10},
    {"scan_line", 0x11},
    {"explode", 0x12},
    {"pac_man", 0x13},
    {"fall_and_stack", 0x14},
    {"shoot", 0x15},
    {"flash", 0x16},
    {"random", 0x17},
    {"slide_in", 0x18},
    {"auto", 0x19},
    {"jump", 0x02},
    {"scroll", 0x03},
    {"open", 0x05},
    {"wipe", 0x09},
    {"up", 0x0B},
    {"down", 0x0C},
    {NULL, 0},
};

static const sign_name colors[] = {
    {"red", 0xB0},
    {"bright_red", 0xB1},
    {"orange", 0xB2},
    {"bright_orange", 0xB3},
    {"yellow", 0xB4},
    {"bright_yellow", 0xB5},
    {"green", 0xB6},
    {"bright_green", 0xB7},
    {"rainbow", 0xB8},
    {"bright_rainbow", 0xB9},
    {"vertical_mix", 0xBA},
    {"sawtooth_mix", 0xBB},
    {"green_on_red", 0xBC},
    {"red_on_green", 0xBD},
    {"orange_on_red", 0xBE},
    {"yellow_on_green", 0xBF},
    {NULL, 0},
};

static const sign_name fonts[] = {
    {"short", 0xA0}, {"short_wide", 0xA1}, {"default", 0xA2}, {"wide", 0xA3},
    {"wider", 0xA4}, {"extra_wide", 0xA5}, {"small", 0xA6},   {NULL, 0},
};

static const sign_name symbols[] = {
    {"sunny", 0x60},
    {"cloudy", 0x61},
    {"rainy", 0x62},
    {"clock", 0x63},
    {"phone", 0x64},
    {"glasses", 0x65},
    {"faucet", 0x66},
    {"rocket", 0x67},
    {"alien", 0x68},
    {"key", 0x69},
    {"sweater", 0x6A},
    {"helicopter", 0x6B},
    {"car", 0x6C},
    {"tank", 0x6D},
    {"house", 0x6E},
    {"teapot", 0x6F},
    {"trees", 0x70},
    {"duck", 0x71},
    {"motorcycle", 0x72},
    {"bike", 0x73},
    {"crown", 0x74},
    {"hearts", 0x75},
    {"arrow_right", 0x76},
    {"arrow_left", 0x77},
    {"arrow_down_left", 0x78},
    {"arrow_up_left", 0x79},
    {"mug", 0x7A},
    {"chair", 0x7B},
    {"shoe", 0x7C},
    {"cocktail", 0x7D},
    {NULL, 0},
};

static const struct {
    const char *symbol;
    const uint_least32_t *characters;
} pictured[] = {
    {"sunny", U"☀☼🌞"},        {"cloudy", U"☁⛅🌥"},
    {"rainy", U"🌧☔☂"}, {"clock", U"⏰🕰"}, /* not the faces that each tell a time */
    {"phone", U"☎☏✆📞"},       {"glasses", U"👓🕶"},
    {"faucet", U"🚰"},         {"rocket", U"🚀"},
    {"alien", U"👽👾"},         {"key", U"🔑🗝"},
    {"sweater", U"👕"},        {"helicopter", U"🚁"},
    {"car", U"🚗🚘🚙"},          {"house", U"🏠🏡⌂"},
    {"teapot", U"🫖"},      {"trees", U"🌲🌳"},
    {"duck", U"🦆"},        {"motorcycle", U"🏍🛵"},
    {"bike", U"🚲"},           {"crown", U"👑"},
    {"hearts", U"♥♡❤💕"},      {"arrow_right", U"→"},
    {"arrow_left", U"←"},     {"arrow_down_left", U"↙"},
    {"arrow_up_left", U"↖"},  {"mug", U"☕🍺"},
    {"chair", U"🪑"},       {"shoe", U"👞👟👠"},
    {"cocktail", U"🍸🍹"},
};

bool m500_put_symbol(int32_t code_point, sign_buffer *out) {
    for (size_t i = 0; i < sizeof pictured / sizeof *pictured; i++) {
        for (const uint_least32_t *known = pictured[i].characters; *known != 0; known++) {
            if (*known == (uint_least32_t)code_point) {
                sign_put(out, CODE);
                sign_put(out, sign_value_of(symbols, pictured[i].symbol));
                return true;
            }
        }
    }
    return false;
}

static const sign_name cartoons[] = {
    {"merry_christmas", 0x90}, {"happy_new_year", 0x91}, {"fourth_of_july", 0x92},
    {"easter", 0x93},          {"halloween", 0x94},      {"dont_drink_and_drive", 0x95},
    {"no_smoking", 0x96},      {"welcome", 0x97},        {NULL, 0},
};

static const sign_name graphics[] = {
    {"city", 0xD8}, {"cars", 0xD9}, {"teapot", 0xDA}, {"telephone", 0xDB}, {"nature", 0xDC},
    {"ship", 0xDD}, {"swim", 0xDE}, {"cat", 0xDF},    {NULL, 0},
};

static const sign_name sounds[] = {
    {"alarm", 0xE0},
    {"ring", 0xE1},
    {"beep", 0xE2},
    {NULL, 0},
};

const sign_vocabulary m500_vocabulary[] = {
    {.kind = SIGN_ITEM_COLOR, .names = colors},
    {.kind = SIGN_ITEM_FRAME, .names = m500_effects},
    {.kind = SIGN_ITEM_FONT, .names = fonts},
    {.kind = SIGN_ITEM_SYMBOL, .names = symbols},
    {.kind = SIGN_ITEM_CARTOON, .names = cartoons},
    {.kind = SIGN_ITEM_GRAPHIC, .names = graphics},
    {.kind = SIGN_ITEM_SOUND, .names = sounds, .least = 1, .most = SOUNDS},
    {.kind = SIGN_ITEM_SPEED, .least = 1, .most = SPEEDS},
    {.kind = SIGN_ITEM_IMAGE, .least = 0, .most = M500_IMAGE_LIMIT},
    {.kind = SIGN_ITEM_GLYPH, .least = FIRST_GLYPH, .most = LAST_GLYPH},
    {.kind = SIGN_ITEM_KINDS},
};

const int m500_pause_seconds[PAUSES] = {2, 3, 4, 6, 10, 20, 30, 60};

static const sign_charset western[] = {
    {0x80, u"ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿"},
    {0xE0, u"αßΓπΣσµτΦΘΩδ∞φ"},
    {0, NULL},
};

static const sign_charset cyrillic[] = {
    {0x80, u"АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдеёжзийклмнопрс"},
    {0xE0, u"туфхцчшщъыьэюя"},
    {0, NULL},
};

const sign_name m500_charset_names[] = {{"ascii", 0}, {"western", 1}, {"cyrillic", 2}, {NULL, 0}};
const sign_charset *const m500_charsets[] = {NULL, western, cyrillic};

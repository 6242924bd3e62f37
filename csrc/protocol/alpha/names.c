#include "protocol/alpha/wire.h"

/* The last seven are the names that other text signs share. */
const sign_name alpha_effects[] = {
    {"rotate", ROTATE},
    {"hold", HOLD},
    {"flash", FLASH},
    {"roll_up", 'e'},
    {"roll_down", 'f'},
    {"roll_left", 'g'},
    {"roll_right", 'h'},
    {"wipe_up", 'i'},
    {"wipe_down", 'j'},
    {"wipe_left", 'k'},
    {"wipe_right", 'l'},
    {"next_line", 'm'},
    {"auto", AUTO},
    {"roll_in", 'p'},
    {"roll_out", 'q'},
    {"wipe_in", 'r'},
    {"wipe_out", 's'},
    {"compressed", COMPRESSED},
    {"explode", 'u'},
    {"clock_wipe", 'v'},
    {"twinkle", SPECIAL | '0'},
    {"sparkle", SPECIAL | '1'},
    {"snow", SPECIAL | '2'},
    {"interlock", SPECIAL | '3'},
    {"switch", SPECIAL | '4'},
    {"slide", SPECIAL | '5'},
    {"spray", SPECIAL | '6'},
    {"starburst", SPECIAL | '7'},
    {"slot_machine", SPECIAL | '9'},
    {"news_flash", SPECIAL | 'A'},
    {"trumpet", SPECIAL | 'B'},
    {"cycle_colors", SPECIAL | 'C'},
    {"scroll", ROTATE},
    {"immediate", HOLD},
    {"jump", HOLD},
    {"up", 'e'},
    {"down", 'f'},
    {"wipe", 'l'},
    {"open", 's'},
    {NULL, 0},
};

/* The last two are what a BetaBrite plays for the same codes. */
const sign_name alpha_cartoons[] = {
    {"welcome", SPECIAL | '8'},
    {"thank_you", SPECIAL | 'S'},
    {"no_smoking", SPECIAL | 'U'},
    {"dont_drink_and_drive", SPECIAL | 'V'},
    {"running_animal", SPECIAL | 'W'},
    {"fireworks", SPECIAL | 'X'},
    {"car", SPECIAL | 'Y'},
    {"cherry_bomb", SPECIAL | 'Z'},
    {"fish", SPECIAL | 'W'},
    {"balloons", SPECIAL | 'Y'},
    {NULL, 0},
};

/* Every sign with more than red has amber, so that is what "yellow" sends. */
const sign_name alpha_colors[] = {
    {"red", RED},       {"green", '2'},     {"amber", '3'},  {"dim_red", '4'},
    {"dim_green", '5'}, {"brown", '6'},     {"orange", '7'}, {"bright_yellow", '8'},
    {"rainbow", '9'},   {"rainbow_2", 'A'}, {"mix", 'B'},    {"auto_color", 'C'},
    {"yellow", '3'},    {NULL, 0},
};

const sign_name alpha_fonts[] = {
    {"short", '1'},
    {"short_stroke", '2'},
    {"default", USUAL_FONT},
    {"stroke", '4'},
    {"fancy", '5'},
    {"tall", '6'},
    {"shadow", '7'},
    {"full_fancy", '8'},
    {"full", '9'},
    {"shadow_fancy", ':'},
    {"short_wide", ';'},
    {"wide", '<'},
    {"wide_fancy", '='},
    {"short_wide_stroke", '>'},
    {NULL, 0},
};

/* The sign centres every line by itself. */
const sign_name alpha_positions[] = {
    {"middle", MIDDLE}, {"top", TOP},       {"bottom", BOTTOM},
    {"fill", '0'},      {"center", MIDDLE}, {NULL, 0},
};

const sign_vocabulary alpha_vocabulary[] = {
    {.kind = SIGN_ITEM_COLOR, .names = alpha_colors},
    {.kind = SIGN_ITEM_FRAME, .names = alpha_effects},
    {.kind = SIGN_ITEM_ALIGN, .names = alpha_positions},
    {.kind = SIGN_ITEM_FONT, .names = alpha_fonts},
    {.kind = SIGN_ITEM_CARTOON, .names = alpha_cartoons},
    {.kind = SIGN_ITEM_SPEED, .least = 1, .most = SPEED_LIMIT},
    {.kind = SIGN_ITEM_STRING, .takes_label = true, .least = 0, .most = 9},
    {.kind = SIGN_ITEM_IMAGE, .takes_label = true, .least = 0, .most = 9},
    {.kind = SIGN_ITEM_GLYPH, .least = ' ', .most = LAST_GLYPH},
    {.kind = SIGN_ITEM_KINDS},
};

const sign_name alpha_file_types[] = {
    {"text", ALPHA_TEXT},
    {"string", ALPHA_STRING},
    {"image", ALPHA_IMAGE},
    {NULL, 0},
};

const sign_name alpha_days[] = {
    {"daily", DAILY}, {"sun", '1'},   {"mon", '2'}, {"tue", '3'},      {"wed", '4'},
    {"thu", '5'},     {"fri", '6'},   {"sat", '7'}, {"weekdays", '8'}, {"weekends", '9'},
    {"always", 'A'},  {"never", 'B'}, {NULL, 0},
};

/* The gaps are characters that no source names for certain. */
const sign_charset alpha_charset[] = {
    {0x80, u"ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿°¡"},
    {0xAC, u"θΘćĆ"},
    {0xBA, u"Á"},
    {0xBE, u"ÊÍÕõ"},
    {0, NULL},
};

bool alpha_is_label(int character, alpha_file_type type) {
    return sign_is_printable(character) && (character != ALPHA_PRIORITY || type == ALPHA_TEXT) &&
           (character != '?' || type != ALPHA_STRING);
}

int alpha_label_of(const sign_item *item) {
    int label = sign_item_within(item, 0, 9) ? '0' + (int)item->number : -1;
    if (item->name != NULL) {
        label = strlen(item->name) == 1 ? item->name[0] : -1;
    }
    alpha_file_type type = item->kind == SIGN_ITEM_STRING ? ALPHA_STRING : ALPHA_IMAGE;
    return alpha_is_label(label, type) ? label : -1;
}

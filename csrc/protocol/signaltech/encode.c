#include "protocol/signaltech/wire.h"

#include "protocol/refusal.h"

const sign_name signaltech_statuses[] = {
    {"full", MODE_FULL},
    {"open", MODE_OPEN},
    {"closed", MODE_CLOSED},
    {NULL, 0},
};

#define LETTERS "AbCcdeEFHLuUPnNoOr"

enum { CASE_BIT = 0x20, LONGEST_STATUS = 6 };

bool signaltech_is_blank(int byte) {
    return byte == 0x00 || byte == ' ';
}

static void put_opening(sign_buffer *out) {
    static const uint8_t opening[] = {SYN, SYN, STX};
    sign_put_bytes(out, opening, sizeof opening);
}

static void put_request(const signaltech_settings *settings, int mode, const uint8_t *digits,
                        sign_buffer *out) {
    size_t start = out->size;
    put_opening(out);
    sign_put(out, settings->addr);
    sign_put(out, mode);
    sign_put(out, settings->ack);
    sign_put_bytes(out, digits, (size_t)settings->digits);
    sign_put(out, checksum(out->data + start, out->size - start));
    sign_put(out, ETX);
}

/* The mode for a status word in any case, or -1. */
static int status_named(sign_bytes text) {
    char word[LONGEST_STATUS + 1] = {0};
    while (text.size > 0 && text.data[text.size - 1] == ' ') {
        text.size--;
    }
    if (text.size > LONGEST_STATUS) {
        return -1;
    }
    for (size_t i = 0; i < text.size; i++) {
        word[i] = (char)(text.data[i] | CASE_BIT);
    }
    return strcmp(word, "clsd") == 0 ? MODE_CLOSED : sign_value_of(signaltech_statuses, word);
}

static bool is_letter(int character) {
    return memchr(LETTERS, character, sizeof LETTERS - 1) != NULL;
}

/* The byte that shows a character other than a digit, or -1. */
static int letter_for(const signaltech_settings *settings, int character) {
    if (character == ' ') {
        return settings->blank;
    }
    if (is_letter(character)) {
        return character;
    }
    return is_letter(character ^ CASE_BIT) ? character ^ CASE_BIT : -1;
}

static const sign_name advice[] = {
    {"the display has no point, so round the value to a whole number", '.'},
    {"it may mark thousands or decimals, so give a whole number without it", ','},
    {NULL, 0},
};

bool signaltech_show(const void *any_settings, sign_bytes text, sign_buffer *out,
                     sign_failure *failure) {
    const signaltech_settings *settings = any_settings;
    sign_bytes shown = sign_skip_spaces(text);
    size_t width = (size_t)settings->digits;
    int status = status_named(shown);
    if (status >= 0) {
        signaltech_status(settings, status, out);
        return true;
    }
    uint8_t digits[SIGNALTECH_DIGIT_LIMIT];
    memset(digits, settings->blank, sizeof digits);
    for (size_t at = text.size - shown.size; at < text.size; at++) {
        int digit =
            sign_is_digit(text.data[at]) ? text.data[at] : letter_for(settings, text.data[at]);
        if (digit < 0) {
            return sign_refuse_on_digits(text, at, advice, "digits, space and the letters " LETTERS,
                                         failure);
        }
        if (text.size - at <= width) {
            digits[width - (text.size - at)] = (uint8_t)digit;
        }
    }
    if (shown.size > width) {
        return sign_fail(failure, SIGN_INVALID,
                         "the value needs %zu digits, and the display has %zu", shown.size, width);
    }
    put_request(settings, MODE_NUMBER, digits, out);
    return true;
}

void signaltech_status(const signaltech_settings *settings, int status, sign_buffer *out) {
    uint8_t filler[SIGNALTECH_DIGIT_LIMIT];
    memset(filler, '0', sizeof filler);
    put_request(settings, status, filler, out);
}

void signaltech_clear(const signaltech_settings *settings, sign_buffer *out) {
    signaltech_status(settings, MODE_BLANK, out);
}

/* A sign with fewer digits takes one of ours for the checksum, so each of them is wrong too. */
void signaltech_probe(const signaltech_settings *settings, sign_buffer *out) {
    enum { DAMAGE = 0x40 };
    size_t start = out->size;
    put_opening(out);
    sign_put(out, settings->addr);
    sign_put(out, MODE_NUMBER);
    sign_put(out, true);
    for (int i = 0; i < settings->digits; i++) {
        sign_put(out, checksum(out->data + start, out->size - start) == '0' ? '1' : '0');
    }
    sign_put(out, checksum(out->data + start, out->size - start) ^ DAMAGE);
    sign_put(out, ETX);
}

void signaltech_answer(bool accepted, sign_buffer *out) {
    put_opening(out);
    sign_put(out, accepted ? ACK : NAK);
    sign_put(out, ETX);
}

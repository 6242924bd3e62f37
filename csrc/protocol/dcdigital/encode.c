#include "protocol/dcdigital/wire.h"

#include "protocol/refusal.h"

const sign_name dcdigital_timers[] = {{"up", DCDIGITAL_UP}, {"down", DCDIGITAL_DOWN}, {NULL, 0}};

bool dcdigital_is_selector(int character) {
    return character == '*' || (character >= 'A' && character <= 'Z');
}

static void put_packet(const dcdigital_settings *settings, int function, int mode,
                       const uint8_t *digits, sign_buffer *out) {
    sign_put(out, START);
    sign_put(out, function);
    sign_put(out, mode);
    sign_put_bytes(out, digits, DIGITS);
    sign_put(out, settings->group);
    sign_put(out, settings->channel);
}

static void put_pairs(const dcdigital_settings *settings, int function, int mode, int left,
                      int right, sign_buffer *out) {
    uint8_t digits[DIGITS];
    sign_buffer pairs = SIGN_BUFFER(digits);
    sign_put_pair(&pairs, left);
    sign_put_pair(&pairs, right);
    put_packet(settings, function, mode, digits, out);
}

typedef struct {
    sign_bytes left, right;
    int separator; /* the first colon or point, or 0 */
} halves;

static halves split(sign_bytes text) {
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == ':' || text.data[i] == '.') {
            return (halves){{text.data, i}, {text.data + i + 1, text.size - i - 1}, text.data[i]};
        }
    }
    return (halves){text, {text.data + text.size, 0}, 0};
}

static const sign_name advice[] = {
    {"it may mark thousands or decimals, so leave it out or write a point", ','},
    {NULL, 0},
};

static bool check_characters(sign_bytes text, sign_failure *failure) {
    size_t separator_at = split(text).left.size;
    for (size_t i = 0; i < text.size; i++) {
        if (i != separator_at && text.data[i] != ' ' && !sign_is_digit(text.data[i])) {
            return sign_refuse_on_digits(text, i, advice, "digits, space, and one colon or point",
                                         failure);
        }
    }
    return true;
}

static bool check_fit(halves value, sign_failure *failure) {
    if (value.separator == 0 && value.left.size > DIGITS) {
        return sign_fail(failure, SIGN_INVALID,
                         "the value needs %zu digits, and the display has %d", value.left.size,
                         DIGITS);
    }
    if (value.separator == '.' && (value.left.size > HALF || value.right.size > HALF)) {
        return sign_fail(failure, SIGN_INVALID,
                         "the point sits in the middle, with room for 2 digits on each side: "
                         "round the value to %s",
                         value.left.size > HALF ? "a whole number" : "2 decimals");
    }
    if (value.separator == ':' && (value.left.size > HALF || value.right.size != HALF)) {
        return sign_fail(failure, SIGN_INVALID,
                         "the colon sits in the middle: give up to 2 digits before it and 2 after");
    }
    return true;
}

static void place(sign_bytes text, uint8_t *digits) {
    for (size_t i = 0; i < text.size; i++) {
        digits[i] = text.data[i] == ' ' ? BLANK : text.data[i];
    }
}

bool dcdigital_show(const void *settings, sign_bytes text, sign_buffer *out,
                    sign_failure *failure) {
    halves value = split(sign_skip_spaces(text));
    if (!check_characters(text, failure) || !check_fit(value, failure)) {
        return false;
    }
    uint8_t digits[DIGITS] = {BLANK, BLANK, BLANK, BLANK};
    int mode = NUMBER_PLAIN;
    if (value.separator == 0) {
        place(value.left, digits + DIGITS - value.left.size);
    } else {
        mode = value.separator == ':' ? NUMBER_COLON : NUMBER_POINT;
        memset(digits + HALF, '0', HALF);
        place(value.left, digits + HALF - value.left.size);
        place(value.right, digits + HALF);
    }
    put_packet(settings, NUMBER, mode, digits, out);
    return true;
}

void dcdigital_set_clock(const dcdigital_settings *settings, const sign_datetime *datetime,
                         sign_buffer *out) {
    int mode = CLOCK_24;
    int hour = datetime->hour;
    if (settings->twelve_hour) {
        mode = hour < 12 ? CLOCK_AM : CLOCK_PM;
        hour = (hour + 11) % 12 + 1;
    }
    put_pairs(settings, CLOCK, mode, hour, datetime->minute, out);
}

bool dcdigital_set_timer(const dcdigital_settings *settings, dcdigital_timer timer, int total,
                         int seconds, bool hold, sign_buffer *out, sign_failure *failure) {
    int limit = timer_field_limit((int)timer);
    if (seconds < 0) {
        /* Past 99:59 a countdown has room in its seconds alone. */
        seconds = total / 60 < limit ? total % 60 : total - limit * 60;
    }
    int minutes = (total - seconds) / 60;
    if (minutes > limit || seconds > limit) {
        return sign_fail(failure, SIGN_INVALID, "this timer reaches %d:%d (%d seconds) at most",
                         limit, limit, limit * 60 + limit);
    }
    put_pairs(settings, (int)timer, hold ? TIMER_HOLD : TIMER_START, minutes, seconds, out);
    return true;
}

void dcdigital_run_timer(const dcdigital_settings *settings, dcdigital_timer timer, bool running,
                         sign_buffer *out) {
    static const uint8_t filler[DIGITS] = {'x', 'x', 'x', 'x'};
    put_packet(settings, (int)timer, running ? TIMER_RESUME : TIMER_PAUSE, filler, out);
}

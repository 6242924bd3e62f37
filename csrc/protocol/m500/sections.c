#include "protocol/m500/wire.h"

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

void m500_playlist(int id, const m500_files *files, sign_buffer *out) {
    sign_put(out, SECTION_FILE);
    sign_put(out, PLAYLIST_MARK);
    sign_put(out, '0' + id);
    for (size_t i = 0; i < files->count; i++) {
        if (i > 0) {
            sign_put(out, ' ');
        }
        sign_put_pair(out, files->numbers[i]);
    }
    sign_put(out, END);
    sign_put(out, END);
}

static void put_hour_and_minute(int seconds, sign_buffer *out) {
    sign_put_pair(out, seconds % DAY / HOUR);
    sign_put_pair(out, seconds % HOUR / MINUTE);
}

static int day_mask(const m500_window *window) {
    int mask = 0;
    for (int day = 0; day < 7; day++) {
        mask |= window->weekdays[day] << day;
    }
    return mask;
}

bool m500_schedule(int id, const m500_window *window, sign_buffer *out, sign_failure *failure) {
    static const m500_window idle = {.to = DAY, .files = {{1}, 1}};
    if (window == NULL) {
        window = &idle;
    }
    int to = window->to == 0 ? DAY : window->to;
    if (window->from % MINUTE != 0 || to % MINUTE != 0) {
        return sign_fail(failure, SIGN_INVALID, "the sign's schedule counts in whole minutes");
    }
    if (window->from >= to) {
        return sign_fail(failure, SIGN_INVALID,
                         "a window must end after it starts: use two entries to pass midnight");
    }
    sign_put(out, SECTION_SCHEDULE);
    sign_put(out, '0' + id);
    sign_put(out, day_mask(window));
    put_hour_and_minute(window->from, out);
    put_hour_and_minute(to - MINUTE, out); /* the sign includes its last minute */
    for (size_t i = 0; i < window->files.count; i++) {
        sign_put_pair(out, window->files.numbers[i]);
    }
    sign_put(out, END);
    return true;
}

void m500_alarm(int count, int minutes, sign_buffer *out) {
    const uint8_t section[] = {SECTION_ALARM, (uint8_t)count, (uint8_t)minutes, END};
    sign_put_bytes(out, section, sizeof section);
}

void m500_chime(bool on, sign_buffer *out) {
    const uint8_t section[] = {SECTION_CHIME, on, END};
    sign_put_bytes(out, section, sizeof section);
}

void m500_power_time(bool on, int seconds, sign_buffer *out) {
    sign_put(out, on ? SECTION_ON_TIME : SECTION_OFF_TIME);
    put_hour_and_minute(seconds, out);
    sign_put_pair(out, seconds % MINUTE);
    sign_put(out, END);
}

void m500_clock(const m500_settings *settings, const sign_datetime *datetime, sign_buffer *out) {
    const int fields[] = {datetime->year, datetime->month,  datetime->day,
                          datetime->hour, datetime->minute, datetime->second};
    sign_put(out, SECTION_CLOCK);
    sign_put(out, datetime->weekday);
    sign_put(out, settings->twelve_hour);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        sign_put_pair(out, fields[i]);
    }
    sign_put(out, END);
}

void m500_self_test(sign_buffer *out) {
    static const uint8_t section[] = {SECTION_SELF_TEST, 0x01, END};
    sign_put_bytes(out, section, sizeof section);
}

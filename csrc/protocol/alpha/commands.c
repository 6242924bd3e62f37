#include "protocol/alpha/wire.h"

static void put_hex(sign_buffer *out, int value, int digits) {
    for (int shift = 4 * (digits - 1); shift >= 0; shift -= 4) {
        sign_put(out, "0123456789ABCDEF"[value >> shift & 0xF]);
    }
}

/* Returns where the checksum starts counting. */
static size_t open_packet(size_t nuls, int type, int addr, sign_buffer *out) {
    sign_put_repeated(out, NUL, nuls);
    sign_put(out, SOH);
    sign_put(out, type);
    put_hex(out, addr, 2);
    size_t start = out->size;
    sign_put(out, STX);
    return start;
}

static void close_packet(size_t start, bool has_checksum, sign_buffer *out) {
    if (has_checksum) {
        sign_put(out, ETX);
        put_hex(out, checksum(out->data + start, out->data + out->size), 4);
    }
    sign_put(out, EOT);
}

static size_t open_request(const alpha_settings *settings, int command, int label,
                           sign_buffer *out) {
    size_t start = open_packet(REQUEST_NULS, settings->model.type, settings->addr, out);
    sign_put(out, command);
    sign_put(out, label);
    return start;
}

static void close_request(const alpha_settings *settings, size_t start, sign_buffer *out) {
    close_packet(start, settings->checksum || settings->confirm, out);
}

static void put_bare(const alpha_settings *settings, int command, int label, sign_buffer *out) {
    close_request(settings, open_request(settings, command, label, out), out);
}

/* Reading the error status clears it, so only the first write must do that. */
static size_t open_write(const alpha_settings *settings, int command, int label, sign_buffer *out) {
    if (settings->confirm && out->size == 0) {
        put_bare(settings, WRITE_SPECIAL, SPECIAL_CLEAR_ERRORS, out);
    }
    return open_request(settings, command, label, out);
}

static void close_write(const alpha_settings *settings, size_t start, sign_buffer *out) {
    close_request(settings, start, out);
    if (settings->confirm) {
        put_bare(settings, READ_SPECIAL, SPECIAL_ERRORS, out);
    }
}

static void put_special(const alpha_settings *settings, int function, const char *data,
                        sign_buffer *out) {
    size_t start = open_write(settings, WRITE_SPECIAL, function, out);
    sign_put_string(out, data);
    close_write(settings, start, out);
}

bool alpha_write(const alpha_settings *settings, const alpha_file *file, alpha_content content,
                 sign_buffer *out, sign_failure *failure) {
    int command = file->type == ALPHA_STRING ? WRITE_STRING : WRITE_TEXT;
    size_t start = open_write(settings, command, file->label, out);
    sign_buffer data = {.data = out->data + out->size, .capacity = ALPHA_TEXT_LIMIT};
    if (!alpha_put_content(settings, file->type, content, &data, failure)) {
        return false;
    }
    if (data.overflowed || data.size > (size_t)file->size) {
        return sign_fail(failure, SIGN_INVALID, "it takes %s%zu bytes, and %s \"%c\" holds %d",
                         data.overflowed ? "over " : "", data.size,
                         file->type == ALPHA_STRING ? "string" : "file", file->label, file->size);
    }
    out->size += data.size;
    close_write(settings, start, out);
    return true;
}

static bool check_image(const alpha_model *model, const alpha_file *file, const sign_image *image,
                        sign_failure *failure) {
    if (image->width == 0 || image->height == 0) {
        return sign_fail(failure, SIGN_INVALID, "the image has no dots");
    }
    if (model->height > 0 && image->height > (size_t)model->height) {
        return sign_fail(failure, SIGN_INVALID, "the image has %zu rows, and the sign has %d",
                         image->height, model->height);
    }
    if (image->width > (size_t)file->width || image->height > (size_t)file->height) {
        return sign_fail(failure, SIGN_INVALID,
                         "it is %zu by %zu dots, and image \"%c\" holds %d by %d", image->width,
                         image->height, file->label, file->width, file->height);
    }
    return true;
}

bool alpha_write_image(const alpha_settings *settings, const alpha_file *file,
                       const sign_image *image, sign_buffer *out, sign_failure *failure) {
    static const char letters[] = DOT_LETTERS;
    if (!check_image(&settings->model, file, image, failure)) {
        return false;
    }
    size_t start = open_write(settings, WRITE_IMAGE, file->label, out);
    put_hex(out, (int)image->height, 2);
    put_hex(out, (int)image->width, 2);
    for (size_t i = 0; i < image->width * image->height; i++) {
        int letter = image->dots[i] == 'y' ? 'o' : image->dots[i]; /* both are brown */
        sign_put(out, '0' + (int)(strchr(letters, letter) - letters));
        if ((i + 1) % image->width == 0) {
            sign_put(out, CODE_NEW_LINE);
        }
    }
    close_write(settings, start, out);
    return true;
}

void alpha_release(const alpha_settings *settings, sign_buffer *out) {
    close_write(settings, open_write(settings, WRITE_TEXT, ALPHA_PRIORITY, out), out);
}

static void put_file_entry(const alpha_file *file, sign_buffer *out) {
    sign_put(out, file->label);
    sign_put(out, (int)file->type);
    sign_put(out, file->type == ALPHA_STRING ? 'L' : 'U');
    if (file->type == ALPHA_IMAGE) {
        put_hex(out, file->height, 2);
        put_hex(out, file->width, 2);
        sign_put_string(out, file->colors == 1 ? "1000" : file->colors == 3 ? "2000" : "4000");
    } else {
        put_hex(out, file->size, 4);
        put_hex(out, file->type == ALPHA_TEXT ? ALWAYS << 8 : 0, 4);
    }
}

void alpha_erase(const alpha_settings *settings, sign_buffer *out) {
    put_special(settings, SPECIAL_MEMORY, "", out);
}

void alpha_configure(const alpha_settings *settings, const alpha_file *files, size_t count,
                     sign_buffer *out) {
    alpha_erase(settings, out); /* or else a BetaBrite shows nothing */
    size_t start = open_write(settings, WRITE_SPECIAL, SPECIAL_MEMORY, out);
    for (size_t i = 0; i < count; i++) {
        put_file_entry(&files[i], out);
    }
    close_write(settings, start, out);
}

void alpha_set_sequence(const alpha_settings *settings, sign_bytes labels, sign_buffer *out) {
    size_t start = open_write(settings, WRITE_SPECIAL, SPECIAL_SEQUENCE, out);
    sign_put_string(out, "TU");
    sign_put_bytes(out, labels.data, labels.size);
    close_write(settings, start, out);
}

void alpha_set_window(const alpha_settings *settings, int label, int days, int from, int to,
                      sign_buffer *out) {
    int whole_day = days == DAILY ? ALWAYS : ALL_DAY;
    bool is_one_day = days >= '1' && days <= '7';
    const char run_days[] = {(char)label, (char)days, (char)(is_one_day ? days : '1'), 0};
    size_t start = open_write(settings, WRITE_SPECIAL, SPECIAL_RUN_TIMES, out);
    sign_put(out, label);
    put_hex(out, to - from == STEPS_IN_DAY * ALPHA_STEP ? whole_day : from / ALPHA_STEP, 2);
    put_hex(out, to / ALPHA_STEP % STEPS_IN_DAY, 2);
    close_write(settings, start, out);
    put_special(settings, SPECIAL_RUN_DAYS, run_days, out);
}

static void put_pairs(const alpha_settings *settings, int function, const int *values, size_t count,
                      sign_buffer *out) {
    size_t start = open_write(settings, WRITE_SPECIAL, function, out);
    for (size_t i = 0; i < count; i++) {
        sign_put_pair(out, values[i]);
    }
    close_write(settings, start, out);
}

void alpha_set_clock(const alpha_settings *settings, const sign_datetime *datetime,
                     sign_buffer *out) {
    const int time[] = {datetime->hour, datetime->minute};
    const int date[] = {datetime->month, datetime->day, datetime->year};
    const char weekday[] = {(char)('1' + datetime->weekday), 0};
    put_pairs(settings, SPECIAL_TIME, time, 2, out);
    put_special(settings, SPECIAL_WEEKDAY, weekday, out);
    put_pairs(settings, SPECIAL_DATE, date, 3, out);
    put_special(settings, SPECIAL_HOURS, settings->twelve_hour ? "S" : "M", out);
}

void alpha_set_speaker(const alpha_settings *settings, bool on, sign_buffer *out) {
    put_special(settings, SPECIAL_SPEAKER, on ? "00" : "FF", out);
}

void alpha_beep(const alpha_settings *settings, const alpha_tone *tone, sign_buffer *out) {
    size_t start = open_write(settings, WRITE_SPECIAL, SPECIAL_TONE, out);
    sign_put(out, tone != NULL ? TONE_CUSTOM : TONE_BEEPS);
    if (tone != NULL) {
        put_hex(out, tone->pitch, 2);
        put_hex(out, tone->tenths, 1);
        put_hex(out, tone->count - 1, 1);
    }
    close_write(settings, start, out);
}

void alpha_reset(const alpha_settings *settings, sign_buffer *out) {
    put_special(settings, SPECIAL_RESET, "", out);
}

void alpha_ask_info(const alpha_settings *settings, sign_buffer *out) {
    put_bare(settings, READ_SPECIAL, SPECIAL_INFO, out);
}

void alpha_answer(sign_bytes command, sign_buffer *out) {
    size_t start = open_packet(ANSWER_NULS, ANSWER_TYPE, 0, out);
    sign_put_bytes(out, command.data, command.size);
    close_packet(start, true, out);
}

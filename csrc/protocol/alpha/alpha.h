/* Adaptive's Alpha and BetaBrite signs. Each encoder appends whole packets to `out`, which must be
 * empty, with room for SIGN_PACKET_LIMIT bytes. Labels and numbers must be within the ranges given
 * here. With `confirm`, the packets also clear the sign's error status, and read it after each
 * write. */
#ifndef SIGN_PROTOCOL_ALPHA_H
#define SIGN_PROTOCOL_ALPHA_H

#include "protocol/calendar.h"
#include "protocol/dialogue.h"
#include "protocol/image.h"
#include "protocol/item.h"
#include "protocol/stream.h"

#pragma GCC visibility push(hidden)

enum {
    ALPHA_ADDR_LIMIT = 255,
    ALPHA_LABELS = 95,       /* a label is a printable ASCII character */
    ALPHA_PRIORITY = '0',    /* the text that hides all others; no other file has this label */
    ALPHA_SHORT_LIMIT = 125, /* bytes in that file, and in a string */
    ALPHA_TEXT_LIMIT = 16000,
    ALPHA_SEQUENCE_LIMIT = 128,
    ALPHA_PITCH_LIMIT = 254,
    ALPHA_TENTHS_LIMIT = 15,
    ALPHA_TONES_LIMIT = 16,
    ALPHA_STEP = 600, /* run times count in this many seconds */
    ALPHA_NO_EFFECT = 0,
};

typedef struct {
    const char *name;
    int type;
    int width, height; /* 0 if unknown */
    unsigned lacks;
    bool is_red;
} alpha_model;

typedef struct {
    alpha_model model;
    int addr;
    int effect; /* for frames that name none */
    bool twelve_hour, checksum, confirm;
} alpha_settings;

/* The values are the protocol's letters. */
typedef enum { ALPHA_TEXT = 'A', ALPHA_STRING = 'B', ALPHA_IMAGE = 'D' } alpha_file_type;

typedef struct {
    int label;
    alpha_file_type type;
    int size;                  /* in bytes, but for an image */
    int width, height, colors; /* an image has 1, 3 or 8 colours */
} alpha_file;

typedef struct {
    sign_message message;
    const sign_bytes *replacement; /* for "~", which the sign lacks; or NULL to refuse it */
} alpha_content;

typedef struct {
    int pitch, tenths, count; /* the last two from 1 */
} alpha_tone;

extern const sign_vocabulary alpha_vocabulary[];
extern const sign_name alpha_effects[];
extern const sign_name alpha_file_types[];
/* The sets of days that one file can run on. */
extern const sign_name alpha_days[];
extern const sign_charset alpha_charset[];
/* Ends with a NULL name. */
extern const alpha_model alpha_models[];

/* One that no table has is nameless, and lacks nothing. */
alpha_model alpha_model_of(int type);
/* Whether a packet may be sent to this type character. */
bool alpha_is_type(int character);
bool alpha_is_label(int character, alpha_file_type type);
/* The label that a string or image item calls, or -1. */
int alpha_label_of(const sign_item *item);

/* Appends only what a text file or a string would hold. It may overflow `out`. */
bool alpha_put_content(const alpha_settings *settings, alpha_file_type type, alpha_content content,
                       sign_buffer *out, sign_failure *failure);
/* Writes a text file or a string, unless the content is larger than the file. */
bool alpha_write(const alpha_settings *settings, const alpha_file *file, alpha_content content,
                 sign_buffer *out, sign_failure *failure);
bool alpha_write_image(const alpha_settings *settings, const alpha_file *file,
                       const sign_image *image, sign_buffer *out, sign_failure *failure);
void alpha_release(const alpha_settings *settings, sign_buffer *out);
void alpha_erase(const alpha_settings *settings, sign_buffer *out);
void alpha_configure(const alpha_settings *settings, const alpha_file *files, size_t count,
                     sign_buffer *out);
void alpha_set_sequence(const alpha_settings *settings, sign_bytes labels, sign_buffer *out);
/* `from` and `to` are whole steps of one day, in seconds; `days` is a value of alpha_days. */
void alpha_set_window(const alpha_settings *settings, int label, int days, int from, int to,
                      sign_buffer *out);
void alpha_set_clock(const alpha_settings *settings, const sign_datetime *datetime,
                     sign_buffer *out);
void alpha_set_speaker(const alpha_settings *settings, bool on, sign_buffer *out);
/* NULL is the sign's three beeps. */
void alpha_beep(const alpha_settings *settings, const alpha_tone *tone, sign_buffer *out);
void alpha_reset(const alpha_settings *settings, sign_buffer *out);
void alpha_ask_info(const alpha_settings *settings, sign_buffer *out);
/* What a sign sends back: a write command, in a packet of its own kind. It may overflow `out`. */
void alpha_answer(sign_bytes command, sign_buffer *out);

/* Reads a request or an answer. It needs no settings. */
void alpha_decode(sign_reader *reader, const void *settings);

/* Waits for the answers to reads of the error status and the general information. The data of an
 * answer is its whole packet. */
extern const sign_dialogue alpha_dialogue;

#pragma GCC visibility pop
#endif

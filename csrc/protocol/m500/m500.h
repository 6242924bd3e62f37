/* Bestlink M500 moving-message signs. A packet is made in two steps: each section encoder appends
 * one section to `out`, which must have room for M500_SECTION_LIMIT bytes and no more, and
 * m500_packet joins sections. Settings and numbers must be within the ranges given here. */
#ifndef SIGN_PROTOCOL_M500_H
#define SIGN_PROTOCOL_M500_H

#include "protocol/calendar.h"
#include "protocol/charset.h"
#include "protocol/image.h"
#include "protocol/item.h"
#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

enum {
    M500_ADDRESSES = 128,
    M500_FILE_LIMIT = 99, /* from 1; also the longest list of files */
    M500_ENTRY_LIMIT = 9, /* schedules and playlists, from 0 */
    M500_IMAGE_LIMIT = 7, /* from 0 */
    M500_ALARM_LIMIT = 255,
    M500_SECTION_LIMIT = 8190,
    M500_CHARACTER_LIMIT = 7000, /* about what the sign holds */
    M500_WIDTH = 80,
    M500_HEIGHT = 7,
    M500_IMAGE_SIZE = 4 * M500_HEIGHT * M500_WIDTH / 8,
    M500_NO_EFFECT = -1,
};

typedef struct {
    uint8_t addresses[M500_ADDRESSES];
    size_t address_count;        /* 0 sends no list */
    int effect;                  /* for frames that name none */
    const sign_charset *charset; /* for decoding */
    bool twelve_hour;
} m500_settings;

typedef struct {
    uint8_t numbers[M500_FILE_LIMIT];
    size_t count;
} m500_files;

typedef struct {
    bool weekdays[7]; /* from Sunday */
    int from, to;     /* seconds of the day; `to` is outside the window */
    m500_files files;
} m500_window;

extern const sign_vocabulary m500_vocabulary[];
extern const sign_name m500_effects[];
/* Its values are indices into m500_charsets. */
extern const sign_name m500_charset_names[];
extern const sign_charset *const m500_charsets[];

/* Appends the code of the symbol that pictures a character, if there is one. Text may hold it. */
bool m500_put_symbol(int32_t code_point, sign_buffer *out);

/* An empty message is one blank frame. */
bool m500_file(const m500_settings *settings, int number, sign_message message, sign_buffer *out,
               sign_failure *failure);
void m500_playlist(int id, const m500_files *files, sign_buffer *out);
/* A NULL window cancels the entry. */
bool m500_schedule(int id, const m500_window *window, sign_buffer *out, sign_failure *failure);
void m500_alarm(int count, int minutes, sign_buffer *out);
void m500_chime(bool on, sign_buffer *out);
/* When the sign turns on, or off, in seconds of the day. 0 is also the value for "never". */
void m500_power_time(bool on, int seconds, sign_buffer *out);
void m500_clock(const m500_settings *settings, const sign_datetime *datetime, sign_buffer *out);
/* A smaller image goes at the top left. */
bool m500_store_image(int id, const sign_image *image, sign_buffer *out, sign_failure *failure);
void m500_self_test(sign_buffer *out);

/* Joins sections that were made above, in their order, but for an image, which goes last. */
bool m500_packet(const m500_settings *settings, bool erase, const sign_bytes *sections,
                 size_t count, sign_buffer *out, sign_failure *failure);
/* Both steps at once, for a packet of one file. `out` is empty, with room for SIGN_PACKET_LIMIT. */
bool m500_show(const m500_settings *settings, bool erase, int number, sign_message message,
               sign_buffer *out, sign_failure *failure);
/* Stores the image under the id `number - 1`, with a file that shows it. */
bool m500_show_image(const m500_settings *settings, bool erase, int number, const sign_image *image,
                     sign_buffer *out, sign_failure *failure);

void m500_decode(sign_reader *reader, const void *settings);

#pragma GCC visibility pop
#endif

/* Whatever items a text encoder accepts, in whatever order, make exactly one whole packet. */
#include "protocol/m500/m500.h"
#include "protocol/tricolor/tricolor.h"
#include "targets.h"

enum { ITEM_LIMIT = 64 };

static const char *const names[] = {
    NULL,    "red",  "green", "wipe",  "up",   "scroll", "double_up",
    "flash", "left", "wide",  "phone", "beep", "cat",    "welcome",
};

static sign_item take_item(sign_bytes *input) {
    sign_item item = {.kind = (sign_item_kind)fuzz_choice(input, SIGN_ITEM_KINDS)};
    int value = fuzz_choice(input, 256);
    item.name = names[value % (int)(sizeof names / sizeof *names)];
    item.number = value == 255 ? 1e300 : value - 1;
    item.text = (sign_bytes){(const uint8_t *)" a text ", (size_t)value % 9};
    return item;
}

static void check_whole(sign_decoder decoder, const sign_buffer *packet) {
    sign_span span = sign_next_span(decoder, sign_buffer_bytes(packet), true);
    assert(span.kind == SIGN_SPAN_PACKET && span.length == packet->size);
}

static void try_tricolor(sign_message message) {
    const tricolor_settings settings = {.addr = 1, .max_length = TRICOLOR_LENGTH_LIMIT};
    uint8_t room[SIGN_PACKET_LIMIT];
    sign_buffer packet = SIGN_BUFFER(room);
    sign_failure failure;
    if (tricolor_show(&settings, message, &packet, &failure)) {
        check_whole((sign_decoder){tricolor_decode, &settings}, &packet);
    }
}

static void try_m500(sign_message message) {
    const m500_settings settings = {.effect = M500_NO_EFFECT};
    uint8_t file_room[M500_SECTION_LIMIT];
    uint8_t room[SIGN_PACKET_LIMIT];
    sign_buffer file = SIGN_BUFFER(file_room);
    sign_buffer packet = SIGN_BUFFER(room);
    sign_failure failure;
    if (m500_file(&settings, 1, message, &file, &failure)) {
        sign_bytes section = sign_buffer_bytes(&file);
        bool joined = m500_packet(&settings, false, &section, 1, &packet, &failure);
        assert(joined);
        check_whole((sign_decoder){m500_decode, &settings}, &packet);
        uint8_t shown_room[SIGN_PACKET_LIMIT];
        sign_buffer shown = SIGN_BUFFER(shown_room);
        bool is_shown = m500_show(&settings, false, 1, message, &shown, &failure);
        assert(is_shown && shown.size == packet.size && memcmp(shown_room, room, shown.size) == 0);
    }
}

void fuzz_message(sign_bytes input) {
    sign_item items[ITEM_LIMIT];
    size_t count = 0;
    while (input.size > 0 && count < ITEM_LIMIT) {
        items[count++] = take_item(&input);
    }
    try_tricolor((sign_message){items, items + count});
    try_m500((sign_message){items, items + count});
}

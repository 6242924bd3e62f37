#include "protocol/m500/wire.h"

static bool is_section(sign_bytes section, int type) {
    return section.size > 1 && section.data[0] == type;
}

static size_t count_characters(sign_bytes section) {
    enum { FILE_HEADER_SIZE = 3 };
    size_t count = 0;
    if (!is_section(section, SECTION_FILE) || section.data[1] == PLAYLIST_MARK) {
        return 0;
    }
    for (size_t i = FILE_HEADER_SIZE; i < section.size; i++) {
        if (section.data[i] == CODE) {
            i++; /* its argument is no character */
        } else if (section.data[i] >= FIRST_GLYPH && section.data[i] <= LAST_GLYPH) {
            count++;
        }
    }
    return count;
}

static bool check_capacity(const sign_bytes *sections, size_t count, const sign_buffer *packet,
                           sign_failure *failure) {
    size_t characters = 0;
    if (packet->overflowed) {
        return sign_fail(failure, SIGN_INVALID, "the packet is longer than %zu bytes",
                         packet->capacity);
    }
    for (size_t i = 0; i < count; i++) {
        characters += count_characters(sections[i]);
    }
    if (characters > M500_CHARACTER_LIMIT) {
        return sign_fail(failure, SIGN_INVALID,
                         "the text has %zu characters; the sign holds about %d", characters,
                         M500_CHARACTER_LIMIT);
    }
    return true;
}

static void put_opening(const m500_settings *settings, bool erase, sign_buffer *out) {
    const uint8_t opening[] = {PACKET_EDGE, END, END, erase};
    sign_put_bytes(out, opening, sizeof opening);
    if (settings->address_count > 0) {
        sign_put(out, SECTION_ADDRESSES);
        sign_put_bytes(out, settings->addresses, settings->address_count);
        sign_put(out, END);
    }
}

bool m500_packet(const m500_settings *settings, bool erase, const sign_bytes *sections,
                 size_t count, sign_buffer *out, sign_failure *failure) {
    /* No capture shows how an image ends, so nothing is sent after one. */
    sign_bytes image = {NULL, 0};
    put_opening(settings, erase, out);
    for (size_t i = 0; i < count; i++) {
        if (!is_section(sections[i], SECTION_IMAGE)) {
            sign_put_bytes(out, sections[i].data, sections[i].size);
        } else if (image.size == 0) {
            image = sections[i];
        } else {
            return sign_fail(failure, SIGN_INVALID, "a packet holds one image: send each alone");
        }
    }
    sign_put_bytes(out, image.data, image.size);
    sign_put(out, PACKET_EDGE);
    return check_capacity(sections, count, out, failure);
}

bool m500_show(const m500_settings *settings, bool erase, int number, sign_message message,
               sign_buffer *out, sign_failure *failure) {
    uint8_t bytes[M500_SECTION_LIMIT];
    sign_buffer file = SIGN_BUFFER(bytes);
    if (!m500_file(settings, number, message, &file, failure)) {
        return false;
    }
    sign_bytes section = sign_buffer_bytes(&file);
    return m500_packet(settings, erase, &section, 1, out, failure);
}

#include "protocol/m500/m500.h"
#include "targets.h"

void fuzz_m500(sign_bytes input) {
    m500_settings settings = {.charset = m500_charsets[fuzz_choice(&input, 3)]};
    check_stream((sign_decoder){m500_decode, &settings}, settings.charset, input);
}

void fuzz_m500_message(sign_bytes input) {
    sign_item items[FUZZ_ITEM_LIMIT];
    sign_message message = take_message(input, m500_vocabulary, items);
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
    }
}

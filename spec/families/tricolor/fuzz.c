#include "protocol/tricolor/tricolor.h"
#include "targets.h"

void fuzz_tricolor(sign_bytes input) {
    check_stream((sign_decoder){tricolor_decode, NULL}, NULL, input);
}

void fuzz_tricolor_message(sign_bytes input) {
    sign_item items[FUZZ_ITEM_LIMIT];
    sign_message message = take_message(input, tricolor_vocabulary, items);
    const tricolor_settings settings = {.addr = 1, .max_length = TRICOLOR_LENGTH_LIMIT};
    uint8_t room[SIGN_PACKET_LIMIT];
    sign_buffer packet = SIGN_BUFFER(room);
    sign_failure failure;
    if (tricolor_show(&settings, message, &packet, &failure)) {
        check_whole((sign_decoder){tricolor_decode, &settings}, &packet);
    }
}

#include "protocol/alpha/alpha.h"
#include "targets.h"

static const sign_decoder decoder = {alpha_decode, NULL};

void fuzz_alpha(sign_bytes input) {
    check_stream(decoder, alpha_charset, input);
}

void fuzz_alpha_message(sign_bytes input) {
    alpha_settings settings = {.model = alpha_models[fuzz_choice(&input, 8)], .checksum = true};
    int choice = fuzz_choice(&input, 3);
    settings.effect = choice == 0 ? ALPHA_NO_EFFECT : sign_value_of(alpha_effects, "hold");
    alpha_file file = {.label = 'A', .type = choice == 1 ? ALPHA_STRING : ALPHA_TEXT, .size = 400};
    sign_item items[FUZZ_ITEM_LIMIT];
    alpha_content content = {take_message(input, alpha_vocabulary, items), NULL};
    uint8_t room[SIGN_PACKET_LIMIT];
    sign_buffer packet = SIGN_BUFFER(room);
    sign_failure failure;
    if (alpha_write(&settings, &file, content, &packet, &failure)) {
        check_whole(decoder, &packet);
        for (size_t i = 0; i < packet.size; i++) {
            assert(room[i] < 0x80);
        }
    }
}

static sign_verdict find_in_pieces(sign_bytes request, sign_bytes line, size_t piece) {
    size_t start = 0;
    for (size_t end = piece;; end += piece) {
        bool final = end > line.size;
        sign_bytes pending = {line.data + start, (final ? line.size : end) - start};
        sign_reply reply = alpha_dialogue.find_reply(request, pending, final);
        if (reply.verdict != SIGN_REPLY_NONE || final) {
            return reply.verdict;
        }
        assert(reply.spent <= pending.size);
        start += reply.spent;
    }
}

/* Packets cover any command, and how the line is split never changes the verdict. */
void fuzz_alpha_dialogue(sign_bytes input) {
    static const uint8_t read_errors[] = "\0\0\0\0\0\1Z00\2F*\4";
    const alpha_settings settings = {.confirm = true};
    sign_bytes request = {read_errors, sizeof read_errors - 1};
    size_t piece = 1 + (size_t)fuzz_choice(&input, 40);
    for (size_t offset = 0; offset < input.size;) {
        sign_packet packet = alpha_dialogue.packet_at(&settings, input, offset);
        assert(packet.size > 0 && packet.size <= input.size - offset);
        assert(packet.rest >= 0 && packet.rest < 60);
        offset += packet.size;
        assert(!packet.continues || offset < input.size);
    }
    assert(find_in_pieces(request, request, piece) == SIGN_REPLY_NONE);
    assert(find_in_pieces(request, input, piece) == find_in_pieces(request, input, input.size + 1));
    find_in_pieces(input, input, piece);
}

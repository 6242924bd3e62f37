/* However the bytes are split, an echo is no answer, and a real answer is found. */
#include "protocol/signaltech/signaltech.h"
#include "targets.h"

enum { ANSWER_SIZE = 5, KEPT_LIMIT = 8 };

static sign_verdict find_in_pieces(sign_bytes request, sign_bytes line, size_t piece) {
    size_t start = 0;
    for (size_t end = piece;; end += piece) {
        bool final = end > line.size;
        sign_bytes pending = {line.data + start, (final ? line.size : end) - start};
        sign_reply reply = signaltech_dialogue.find_reply(request, pending, final);
        if (reply.verdict != SIGN_REPLY_NONE || final) {
            return reply.verdict;
        }
        assert(reply.spent <= pending.size && pending.size - reply.spent <= KEPT_LIMIT);
        start += reply.spent;
    }
}

static bool holds_answer(sign_bytes line, sign_verdict reply) {
    const uint8_t answer[] = {0x16, 0x16, 0x02, reply == SIGN_REPLY_ACK ? 0x06 : 0x15, 0x03};
    for (size_t at = 0; at + ANSWER_SIZE <= line.size; at++) {
        if (memcmp(line.data + at, answer, ANSWER_SIZE) == 0) {
            return true;
        }
    }
    return false;
}

void fuzz_signaltech_reply(sign_bytes input) {
    signaltech_settings settings = {.ack = true};
    settings.addr = fuzz_choice(&input, SIGNALTECH_ADDR_LIMIT + 1);
    settings.digits = 1 + fuzz_choice(&input, SIGNALTECH_DIGIT_LIMIT);
    size_t piece = 1 + (size_t)fuzz_choice(&input, 40);
    uint8_t room[SIGNALTECH_PACKET_LIMIT + ANSWER_SIZE];
    sign_buffer line = SIGN_BUFFER(room);
    signaltech_status(&settings, signaltech_statuses[fuzz_choice(&input, 3)].value, &line);
    sign_bytes request = sign_buffer_bytes(&line);
    assert(signaltech_dialogue.packet_at(&settings, request, 0).expected == SIGN_EXPECT_REPLY);
    assert(find_in_pieces(request, request, piece) == SIGN_REPLY_NONE);
    signaltech_answer(true, &line);
    assert(find_in_pieces(request, sign_buffer_bytes(&line), piece) == SIGN_REPLY_ACK);

    sign_verdict reply = find_in_pieces(request, input, piece);
    assert(reply == SIGN_REPLY_NONE || holds_answer(input, reply));
    signaltech_dialogue.packet_at(&settings, input, 0);
    find_in_pieces(input, input, piece);
}

void fuzz_signaltech(sign_bytes input) {
    signaltech_settings settings = {.digits = 1 + fuzz_choice(&input, SIGNALTECH_DIGIT_LIMIT)};
    check_stream((sign_decoder){signaltech_decode, &settings}, NULL, input);
}

#include "protocol/stream.h"

static sign_span classify(sign_decoder decoder, sign_bytes input, bool final) {
    if (input.size >= SIGN_STREAM_PACKET_LIMIT) {
        input.size = SIGN_STREAM_PACKET_LIMIT;
        final = true;
    }
    sign_reader reader = {.input = input, .final = final};
    decoder.read(&reader, decoder.settings);
    if (sign_reader_ok(&reader)) {
        sign_span_kind kind = reader.flaw != NULL ? SIGN_SPAN_FLAWED : SIGN_SPAN_PACKET;
        return (sign_span){kind, reader.at, reader.flaw};
    }
    if (reader.truncated && !final) {
        return (sign_span){SIGN_SPAN_PARTIAL, 0, NULL};
    }
    size_t length = reader.opening > 0 ? reader.opening : 1;
    return (sign_span){reader.started ? SIGN_SPAN_CUT : SIGN_SPAN_NOISE, length, NULL};
}

sign_span sign_next_span(sign_decoder decoder, sign_bytes input, bool final) {
    sign_span span = classify(decoder, input, final);
    if (span.kind != SIGN_SPAN_CUT && span.kind != SIGN_SPAN_NOISE) {
        return span;
    }
    for (; span.length < input.size; span.length++) {
        sign_bytes rest = {input.data + span.length, input.size - span.length};
        if (classify(decoder, rest, final).kind != SIGN_SPAN_NOISE) {
            break;
        }
    }
    return span;
}

size_t sign_decode_span(sign_decoder decoder, sign_bytes span, sign_sink *sink,
                        sign_history *history) {
    sign_reader reader = {.input = span, .final = true, .sink = sink, .history = history};
    bool is_too_long = span.size > SIGN_STREAM_PACKET_LIMIT;
    if (is_too_long) {
        reader.input.size = SIGN_STREAM_PACKET_LIMIT;
    }
    decoder.read(&reader, decoder.settings);
    if (sign_reader_ok(&reader)) {
        return reader.reported;
    }
    sign_field fault = {.kind = SIGN_FIELD_NOTE,
                        .key = "fault",
                        .offset = reader.reported,
                        .remark = reader.remark};
    if (reader.truncated) {
        reader.at = reader.input.size;
        fault.remark =
            is_too_long ? "the packet has no end within 64 KiB" : "the packet is cut short";
    }
    fault.length = reader.at - reader.reported;
    sink->field(sink, &fault);
    return reader.at;
}

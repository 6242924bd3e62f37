/* The bytes of the Signal-Tech protocol, private to this folder.
 * Request: SYN SYN STX addr mode reply-wanted digits... checksum ETX
 * Answer:  SYN SYN STX ACK-or-NAK ETX */
#ifndef SIGN_PROTOCOL_SIGNALTECH_WIRE_H
#define SIGN_PROTOCOL_SIGNALTECH_WIRE_H

#include "protocol/signaltech/signaltech.h"

enum { STX = 0x02, ETX = 0x03, ACK = 0x06, NAK = 0x15, SYN = 0x16 };

enum { MODE_OLD_NUMBER, MODE_FULL, MODE_OPEN, MODE_CLOSED, MODE_BLANK, MODE_NUMBER = 0x06 };

enum { OPENING_SIZE = 3, ANSWER_SIZE = 5, REPLY_WANTED_AT = 5 };

static inline bool opens_packet(const uint8_t *bytes) {
    return bytes[0] == SYN && bytes[1] == SYN && bytes[2] == STX;
}

/* Over everything after the opening. */
static inline int checksum(const uint8_t *packet, size_t size) {
    int sum = 0;
    for (size_t i = OPENING_SIZE; i < size; i++) {
        sum ^= packet[i];
    }
    return sum;
}

#endif

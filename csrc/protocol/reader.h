/* What decoders are written with. A decoder reads one packet from the start of the input and
 * reports each field to a sink. The first fault sticks: later reads give 0 and report nothing, so
 * a decoder is straight-line code that checks sign_reader_ok() only in its loops. */
#ifndef SIGN_PROTOCOL_READER_H
#define SIGN_PROTOCOL_READER_H

#include "protocol/buffer.h"
#include "protocol/charset.h"
#include "protocol/names.h"

#pragma GCC visibility push(hidden)

typedef enum {
    SIGN_FIELD_NOTE,    /* framing, or a remark: it explains bytes, and is no part of the result */
    SIGN_FIELD_BARE,    /* an item without a value */
    SIGN_FIELD_FLAG,    /* in `number` */
    SIGN_FIELD_NUMBER,  /* in `number` */
    SIGN_FIELD_NUMBERS, /* one in each of `bytes` */
    SIGN_FIELD_WORD,    /* printable ASCII */
    SIGN_FIELD_TEXT,    /* in the sign's character set */
    SIGN_FIELD_UNKNOWN, /* a code in `number`, and a word for its kind in `bytes` */
} sign_field_kind;

typedef struct {
    sign_field_kind kind;
    const char *key;
    double number;
    sign_bytes bytes;
    size_t offset, length; /* the input read since the field before */
    const char *remark;    /* for an explanation; "" if there is none */
} sign_field;

typedef enum {
    SIGN_GROUP_RECORD, /* fields by their keys; a packet is one */
    SIGN_GROUP_LIST,   /* values or groups, in order */
    SIGN_GROUP_ITEMS,  /* keys with their values, in order */
} sign_group;

/* No decoder nests its groups deeper, the packet included. */
enum { SIGN_GROUP_DEPTH = 8 };

typedef struct sign_sink sign_sink;
struct sign_sink {
    void (*field)(sign_sink *sink, const sign_field *field);
    /* Both NULL for a sink that takes the fields flat. A key of NULL appends to a list. */
    void (*open)(sign_sink *sink, const char *key, sign_group group);
    void (*close)(sign_sink *sink);
};

/* What a decoder keeps of a stream's earlier packets, for its remarks. It is zero at first, and
 * any bytes are safe in it. */
typedef struct {
    uint8_t bytes[128];
} sign_history;

enum { SIGN_REMARK_SIZE = 96 };

typedef struct {
    sign_bytes input;
    size_t at;
    size_t reported; /* where the last field ended */
    sign_sink *sink; /* or NULL */
    bool final;      /* no more input will follow */
    bool started;    /* set by the decoder once it has seen a packet's opening */
    size_t opening;  /* its size, if its tail would pass for another; or 0 */
    bool truncated;  /* the input ended too soon */
    bool malformed;
    /* A literal, such as "a wrong checksum", if the sign would reject the packet. `explain` shows
     * only fields, so the decoder says it in one of those too. */
    const char *flaw;
    sign_history *history;         /* or NULL */
    char remark[SIGN_REMARK_SIZE]; /* on the next field, or else the fault; only with a sink */
} sign_reader;

static inline bool sign_reader_ok(const sign_reader *reader) {
    return !reader->truncated && !reader->malformed;
}

/* Lets a field of no fixed length be reported before the input is found to be cut. */
static inline bool sign_at_end(const sign_reader *reader) {
    return reader->at == reader->input.size;
}

/* The byte `ahead` places on, without taking it. */
int sign_peek(sign_reader *reader, size_t ahead);
int sign_take(sign_reader *reader);
/* Empty after a fault. */
sign_bytes sign_take_bytes(sign_reader *reader, size_t size);
/* Takes the next byte only if it is this one. */
bool sign_accept(sign_reader *reader, int byte);
void sign_expect(sign_reader *reader, int byte);
/* The format names the fault, which lies in the bytes taken since the last report. */
__attribute__((format(printf, 3, 4))) void sign_require(sign_reader *reader, bool condition,
                                                        const char *format, ...);
int sign_take_decimal(sign_reader *reader, int digits, int least, int most);
/* Takes a byte that the table must hold, and returns its name. `what` is for the fault. */
const char *sign_take_name(sign_reader *reader, const sign_name *table, const char *what);

/* Adds to the explanation of the next field. */
__attribute__((format(printf, 2, 3))) void sign_remark(sign_reader *reader, const char *format,
                                                       ...);

/* Each reports the bytes taken since the last report. */
void sign_report(sign_reader *reader, sign_field field);
void sign_report_note(sign_reader *reader, const char *note);
void sign_report_bare(sign_reader *reader, const char *key);
void sign_report_flag(sign_reader *reader, const char *key, bool flag);
void sign_report_number(sign_reader *reader, const char *key, double number);
void sign_report_word(sign_reader *reader, const char *key, const char *word);
void sign_report_bytes(sign_reader *reader, const char *key, sign_field_kind kind,
                       sign_bytes bytes);
/* An item that has no known meaning. `what` is its kind, such as "effect". */
void sign_report_unknown(sign_reader *reader, const char *what, int code);

/* Takes a byte that the table must hold, and reports its name. */
void sign_read_name(sign_reader *reader, const char *key, const sign_name *table);
/* Takes and reports a run of the characters that the set holds. */
void sign_read_text(sign_reader *reader, const sign_charset *charset);
/* Takes two ASCII digits and reports them. */
void sign_read_pair(sign_reader *reader, const char *key, int least, int most);
/* Takes and reports HHMMSS. */
void sign_read_time(sign_reader *reader);
/* Takes two digits of a year and reports it in full. */
void sign_read_year(sign_reader *reader);

void sign_open(sign_reader *reader, const char *key, sign_group group);
void sign_close(sign_reader *reader);

#pragma GCC visibility pop
#endif

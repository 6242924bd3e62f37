#include "protocol/signaltech/signaltech.h"
#include "binding/numeric.h"

static void configure(lua_State *L, int options, sign_codec *codec) {
    signaltech_settings *settings = codec->settings;
    /* Devices must have an address; decoders and simulators need none. */
    settings->addr = sign_optional_integer_field(L, options, "addr", 0, SIGNALTECH_ADDR_LIMIT, 0);
    settings->digits = sign_integer_field(L, options, "digits", 1, SIGNALTECH_DIGIT_LIMIT);
    settings->ack = sign_flag_field(L, options, "ack");
    settings->blank = sign_optional_integer_field(L, options, "blank", 0, UINT8_MAX, 0);
    if (!signaltech_is_blank(settings->blank)) {
        sign_raise_expected(L, sign_push_field(L, options, "blank"), "blank", "0x00 or 0x20");
    }
}

static int show(lua_State *L) {
    uint8_t packet[SIGNALTECH_PACKET_LIMIT];
    return sign_show_digits(L, &sign_signaltech_family, signaltech_show, SIGN_BUFFER(packet));
}

static int status(lua_State *L) {
    const sign_codec *codec = sign_check_device(L, &sign_signaltech_family, 1);
    uint8_t packet[SIGNALTECH_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    signaltech_status(codec->settings, sign_check_name(L, 2, "status", signaltech_statuses), &out);
    return sign_push_buffer(L, &out);
}

static int clear(lua_State *L) {
    uint8_t packet[SIGNALTECH_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    signaltech_clear(sign_check_device(L, &sign_signaltech_family, 0)->settings, &out);
    return sign_push_buffer(L, &out);
}

static int probe(lua_State *L) {
    uint8_t packet[SIGNALTECH_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    signaltech_probe(sign_check_device(L, &sign_signaltech_family, 0)->settings, &out);
    return sign_push_buffer(L, &out);
}

static int answer(lua_State *L) {
    uint8_t packet[SIGNALTECH_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    signaltech_answer(lua_toboolean(L, 1), &out);
    return sign_push_buffer(L, &out);
}

static const luaL_Reg functions[] = {
    {"show", show},   {"status", status}, {"clear", clear},
    {"probe", probe}, {"answer", answer}, {NULL, NULL},
};

const sign_family sign_signaltech_family = {
    .name = "signaltech",
    .settings_size = sizeof(signaltech_settings),
    .configure = configure,
    .decode = signaltech_decode,
    .functions = functions,
    .last_address = SIGNALTECH_ADDR_LIMIT,
    .dialogue = &signaltech_dialogue,
};

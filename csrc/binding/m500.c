#include "protocol/m500/m500.h"
#include "binding/content.h"
#include "binding/image.h"

enum { SECTIONS_LIMIT = 256, SMALL_SECTION_LIMIT = 512, DAY = 86400 };

/* Reads one number, or a list of one to `capacity` of them, and returns how many. */
static size_t check_numbers(lua_State *L, int index, const char *what, int least, int most,
                            sign_buffer numbers) {
    if (!lua_istable(L, index)) {
        sign_put(&numbers, sign_check_integer(L, index, what, least, most));
        return 1;
    }
    size_t count = sign_lua_length(L, index);
    if (count == 0 || count > numbers.capacity) {
        sign_raise(L, "a list for %s holds 1 to %d numbers", what, (int)numbers.capacity);
    }
    for (int i = 1; i <= (int)count; i++) {
        lua_rawgeti(L, index, i);
        sign_put(&numbers, sign_check_integer(L, lua_gettop(L), what, least, most));
        lua_pop(L, 1);
    }
    return count;
}

static void configure_addresses(lua_State *L, int field, m500_settings *settings) {
    if (lua_type(L, field) == LUA_TSTRING && strcmp(lua_tostring(L, field), "all") == 0) {
        for (int address = 0; address < M500_ADDRESSES; address++) {
            settings->addresses[settings->address_count++] = (uint8_t)address;
        }
    } else if (lua_type(L, field) == LUA_TNUMBER || lua_istable(L, field)) {
        settings->address_count = check_numbers(L, field, "addr", 0, M500_ADDRESSES - 1,
                                                SIGN_BUFFER(settings->addresses));
    } else if (!sign_lua_is_false(L, field)) {
        sign_raise_expected(L, field, "addr", "a number, a list of them, \"all\" or false");
    }
}

static void configure(lua_State *L, int options, sign_codec *codec) {
    m500_settings *settings = codec->settings;
    configure_addresses(L, sign_push_field(L, options, "addr"), settings);
    int effect = sign_push_field(L, options, "effect");
    settings->effect = sign_lua_is_false(L, effect)
                           ? M500_NO_EFFECT
                           : sign_check_name(L, effect, "effect", m500_effects);
    int charset = sign_push_field(L, options, "charset");
    settings->charset = m500_charsets[sign_check_name(L, charset, "charset", m500_charset_names)];
    settings->twelve_hour = sign_twelve_hour_field(L, options);
    codec->text = (sign_text_rules){
        .charset = settings->charset,
        .charset_names = m500_charset_names,
        .charsets = m500_charsets,
        .put_symbol = m500_put_symbol,
    };
}

static const sign_codec *check_device(lua_State *L, int arity) {
    return sign_check_device(L, &sign_m500_family, arity);
}

static int show(lua_State *L) {
    static const char *const options[] = {"slot", "file", "erase", NULL};
    const sign_codec *codec = check_device(L, 2);
    if (sign_is_failure(L, 2)) {
        return 3;
    }
    lua_settop(L, 3);
    sign_check_options(L, 3, options);
    const char *key = sign_given_key(L, 3, "slot", "file");
    int number = sign_optional_integer_field(L, 3, key, 1, M500_FILE_LIMIT, 1);
    bool erase = sign_flag_field(L, 3, "erase");
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_message_storage storage;
    sign_message message;
    sign_failure failure;
    const sign_image *image = sign_to_image(L, 2);
    if (image != NULL) {
        bool ok = m500_show_image(codec->settings, erase, number, image, &out, &failure);
        return sign_push_encoded(L, ok, &out, &failure);
    }
    if (!sign_read_message(L, 2, &codec->text, &storage, &message, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = m500_show(codec->settings, erase, number, message, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int packet(lua_State *L) {
    const sign_codec *codec = check_device(L, 2);
    sign_bytes sections[SECTIONS_LIMIT];
    luaL_checktype(L, 2, LUA_TTABLE);
    size_t count = sign_lua_length(L, 2);
    sign_failure failure;
    if (count > SECTIONS_LIMIT) {
        sign_fail(&failure, SIGN_INVALID, "a packet holds %d sections at most", SECTIONS_LIMIT);
        return sign_push_refusal(L, &failure);
    }
    for (int i = 0; i < (int)count; i++) {
        lua_rawgeti(L, 2, i + 1);
        luaL_checktype(L, -1, LUA_TSTRING);
        sections[i] = sign_to_bytes(L, -1); /* the list keeps it alive */
        lua_pop(L, 1);
    }
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    bool ok = m500_packet(codec->settings, lua_toboolean(L, 3), sections, count, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int file_section(lua_State *L) {
    const sign_codec *codec = check_device(L, 2);
    int number = sign_check_integer(L, 2, "the file", 1, M500_FILE_LIMIT);
    if (sign_is_failure(L, 3)) {
        return 3;
    }
    uint8_t bytes[M500_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_message_storage storage;
    sign_message message;
    sign_failure failure;
    if (!sign_read_message(L, 3, &codec->text, &storage, &message, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = m500_file(codec->settings, number, message, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static m500_files check_files(lua_State *L, int index) {
    m500_files files;
    files.count = check_numbers(L, index, "files", 1, M500_FILE_LIMIT, SIGN_BUFFER(files.numbers));
    return files;
}

static int playlist_section(lua_State *L) {
    check_device(L, 2);
    int id = sign_check_integer(L, 2, "the playlist", 0, M500_ENTRY_LIMIT);
    sign_check_table(L, 3, "the files");
    m500_files files = check_files(L, 3);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    m500_playlist(id, &files, &out);
    return sign_push_buffer(L, &out);
}

static m500_window check_window(lua_State *L, int index) {
    m500_window window;
    int days = sign_push_field(L, index, "days");
    sign_check_table(L, days, "days");
    for (int day = 0; day < 7; day++) {
        lua_rawgeti(L, days, day + 1);
        window.weekdays[day] = lua_toboolean(L, -1);
        lua_pop(L, 1);
    }
    window.from = sign_integer_field(L, index, "from", 0, DAY);
    window.to = sign_integer_field(L, index, "to", 0, DAY);
    window.files = check_files(L, sign_push_field(L, index, "files"));
    return window;
}

static int schedule_section(lua_State *L) {
    check_device(L, 2);
    int id = sign_check_integer(L, 2, "the schedule entry", 0, M500_ENTRY_LIMIT);
    bool cancel = sign_lua_is_false(L, 3);
    m500_window window = cancel ? (m500_window){0} : check_window(L, 3);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_failure failure;
    bool ok = m500_schedule(id, cancel ? NULL : &window, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int entry_count(lua_State *L) {
    check_device(L, 0);
    lua_pushinteger(L, M500_ENTRY_LIMIT + 1);
    return 1;
}

static int alarm_section(lua_State *L) {
    check_device(L, 2);
    bool cancel = sign_lua_is_false(L, 2);
    int count = cancel ? 0 : sign_check_integer(L, 2, "the count", 0, M500_ALARM_LIMIT);
    int minutes = cancel ? 0 : sign_check_integer(L, 3, "the minutes", 0, M500_ALARM_LIMIT);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    m500_alarm(count, minutes, &out);
    return sign_push_buffer(L, &out);
}

static int chime_section(lua_State *L) {
    check_device(L, 1);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    m500_chime(sign_check_boolean(L, 2, "the chime"), &out);
    return sign_push_buffer(L, &out);
}

static int power_time_section(lua_State *L) {
    check_device(L, 2);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    int seconds = sign_lua_is_false(L, 3) ? 0 : sign_check_integer(L, 3, "the time", 0, DAY);
    m500_power_time(lua_toboolean(L, 2), seconds, &out);
    return sign_push_buffer(L, &out);
}

static int clock_section(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    sign_datetime datetime = sign_check_datetime(L, 2);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    m500_clock(codec->settings, &datetime, &out);
    return sign_push_buffer(L, &out);
}

static int image_section(lua_State *L) {
    check_device(L, 2);
    int id = sign_check_integer(L, 2, "the image's id", 0, M500_IMAGE_LIMIT);
    if (sign_is_failure(L, 3)) {
        return 3;
    }
    const sign_image *image = sign_check_image(L, 3);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_failure failure;
    bool ok = m500_store_image(id, image, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int self_test_section(lua_State *L) {
    check_device(L, 0);
    uint8_t bytes[SMALL_SECTION_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    m500_self_test(&out);
    return sign_push_buffer(L, &out);
}

static const luaL_Reg functions[] = {
    {"show", show},
    {"packet", packet},
    {"file_section", file_section},
    {"playlist_section", playlist_section},
    {"schedule_section", schedule_section},
    {"entry_count", entry_count},
    {"alarm_section", alarm_section},
    {"chime_section", chime_section},
    {"power_time_section", power_time_section},
    {"clock_section", clock_section},
    {"image_section", image_section},
    {"self_test_section", self_test_section},
    {NULL, NULL},
};

const sign_family sign_m500_family = {
    .name = "m500",
    .settings_size = sizeof(m500_settings),
    .configure = configure,
    .decode = m500_decode,
    .functions = functions,
    .last_address = M500_ADDRESSES - 1,
    .vocabulary = m500_vocabulary,
};

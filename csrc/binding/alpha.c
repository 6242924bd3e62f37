#include "protocol/alpha/alpha.h"
#include "binding/content.h"
#include "binding/image.h"
#include "binding/suggest.h"

enum { DAY = 86400, USUAL_PITCH = 128 };

static alpha_model check_model(lua_State *L, int index) {
    if (lua_type(L, index) != LUA_TSTRING) {
        sign_raise_expected(L, index, "model", "a name, or a type character");
    }
    sign_bytes name = sign_to_bytes(L, index);
    if (name.size == 1 && alpha_is_type(name.data[0])) {
        return alpha_model_of(name.data[0]);
    }
    lua_newtable(L);
    for (const alpha_model *model = alpha_models; model->name != NULL; model++) {
        if (strlen(model->name) == name.size && memcmp(model->name, name.data, name.size) == 0) {
            return *model;
        }
        lua_pushboolean(L, true);
        lua_setfield(L, -2, model->name);
    }
    sign_raise(L, "%s", sign_push_unknown(L, index, "model", lua_gettop(L)));
}

static void configure(lua_State *L, int options, sign_codec *codec) {
    alpha_settings *settings = codec->settings;
    settings->addr = sign_integer_field(L, options, "addr", 0, ALPHA_ADDR_LIMIT);
    settings->model = check_model(L, sign_push_field(L, options, "model"));
    int effect = sign_push_field(L, options, "effect");
    settings->effect = sign_lua_is_false(L, effect)
                           ? ALPHA_NO_EFFECT
                           : sign_check_name(L, effect, "effect", alpha_effects);
    settings->twelve_hour = sign_twelve_hour_field(L, options);
    settings->checksum = sign_flag_field(L, options, "checksum");
    settings->confirm = sign_flag_field(L, options, "confirm");
    int replace = sign_push_field(L, options, "replace");
    if (lua_type(L, replace) == LUA_TSTRING && strcmp(lua_tostring(L, replace), "~") == 0) {
        sign_raise_expected(L, replace, "replace", "one character that the sign can show, or \"\"");
    }
    codec->text.charset = alpha_charset;
}

static const sign_codec *check_device(lua_State *L, int arity) {
    return sign_check_device(L, &sign_alpha_family, arity);
}

/* A digit may be given as a number. */
static int check_label(lua_State *L, int index, const char *what, alpha_file_type type) {
    int label = -1;
    if (lua_type(L, index) == LUA_TNUMBER) {
        label = '0' + sign_check_integer(L, index, what, 0, 9);
    } else if (lua_type(L, index) == LUA_TSTRING && sign_lua_length(L, index) == 1) {
        label = (uint8_t)lua_tostring(L, index)[0];
    }
    if (!alpha_is_label(label, type)) {
        sign_raise_expected(L, index, what,
                            type == ALPHA_TEXT     ? "one ASCII character, such as \"A\""
                            : type == ALPHA_STRING ? "one ASCII character other than 0 and ?"
                                                   : "one ASCII character other than 0");
    }
    return label;
}

/* One entry of the list that `configure` takes. */
static alpha_file check_file(lua_State *L, int index) {
    static const char *const keys[] = {"label", "type", "size", NULL};
    static const char *const image_keys[] = {"label", "type", "width", "height", "colors", NULL};
    alpha_file file = {0};
    sign_check_table(L, index, "a file");
    int type = sign_push_field(L, index, "type");
    file.type = (alpha_file_type)sign_check_name(L, type, "type", alpha_file_types);
    sign_check_options(L, index, file.type == ALPHA_IMAGE ? image_keys : keys);
    file.label = check_label(L, sign_push_field(L, index, "label"), "label", file.type);
    if (file.type == ALPHA_IMAGE) {
        file.width = sign_integer_field(L, index, "width", 1, SIGN_IMAGE_WIDTH_LIMIT);
        file.height = sign_integer_field(L, index, "height", 1, SIGN_IMAGE_HEIGHT_LIMIT);
        file.colors = sign_optional_integer_field(L, index, "colors", 1, 8, 8);
        if (file.colors != 1 && file.colors != 3 && file.colors != 8) {
            sign_raise_expected(L, sign_push_field(L, index, "colors"), "colors", "1, 3 or 8");
        }
    } else {
        int most = file.type == ALPHA_STRING ? ALPHA_SHORT_LIMIT : ALPHA_TEXT_LIMIT;
        file.size = sign_integer_field(L, index, "size", 1, most);
    }
    lua_settop(L, type - 1);
    return file;
}

/* The device's `files` are those that it last configured, by their labels. If it has not done so,
 * any file may be there, and be as large as the protocol allows. */
static bool find_file(lua_State *L, int label, alpha_file_type type, alpha_file *file,
                      sign_failure *failure) {
    const char key[] = {(char)label, 0};
    bool is_short = type == ALPHA_STRING || label == ALPHA_PRIORITY;
    *file = (alpha_file){label,
                         type,
                         is_short ? ALPHA_SHORT_LIMIT : ALPHA_TEXT_LIMIT,
                         SIGN_IMAGE_WIDTH_LIMIT,
                         SIGN_IMAGE_HEIGHT_LIMIT,
                         0};
    int files = sign_push_field(L, 1, "files");
    bool is_there = !lua_istable(L, files) || label == ALPHA_PRIORITY;
    if (!is_there && lua_istable(L, sign_push_field(L, files, key))) {
        *file = check_file(L, files + 1);
        is_there = file->type == type;
    }
    lua_settop(L, files - 1);
    if (!is_there) {
        return sign_fail(failure, SIGN_INVALID, "the sign is configured with no %s \"%c\"",
                         sign_name_of(alpha_file_types, (int)type), label);
    }
    return true;
}

/* A call to a file that is not there would show nothing. */
static bool find_called_files(lua_State *L, sign_message message, sign_failure *failure) {
    for (const sign_item *item = message.begin; item < message.end; item++) {
        alpha_file file;
        bool is_call = item->kind == SIGN_ITEM_STRING || item->kind == SIGN_ITEM_IMAGE;
        alpha_file_type type = item->kind == SIGN_ITEM_STRING ? ALPHA_STRING : ALPHA_IMAGE;
        int label = is_call ? alpha_label_of(item) : -1;
        if (label >= 0 && !find_file(L, label, type, &file, failure)) {
            return false;
        }
    }
    return true;
}

enum { NO_FILE = -1 };

/* With NO_FILE, it returns only the bytes that a text file would hold. */
static int write_value(lua_State *L, const sign_codec *codec, int index, int label,
                       alpha_file_type type) {
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_bytes replacement = {codec->text.replacement, codec->text.replacement_size};
    alpha_content content = {.replacement = codec->text.replaces ? &replacement : NULL};
    sign_message_storage storage;
    sign_failure failure;
    alpha_file file;
    if (!sign_read_message(L, index, &codec->text, &storage, &content.message, &failure) ||
        !find_called_files(L, content.message, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    if (label == NO_FILE) {
        bool ok = alpha_put_content(codec->settings, type, content, &out, &failure);
        return sign_push_encoded(L, ok, &out, &failure);
    }
    if (!find_file(L, label, type, &file, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = alpha_write(codec->settings, &file, content, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

/* The one image file that the device has configured. Making room for one would erase the sign. */
static bool find_only_image(lua_State *L, const sign_image *image, alpha_file *only,
                            sign_failure *failure) {
    bool is_known = lua_istable(L, sign_push_field(L, 1, "files"));
    int count = 0;
    for (int label = 0; is_known && label <= INT8_MAX; label++) {
        alpha_file file;
        if (alpha_is_label(label, ALPHA_IMAGE) &&
            find_file(L, label, ALPHA_IMAGE, &file, failure)) {
            *only = file;
            count++;
        }
    }
    if (count > 1) {
        return sign_fail(failure, SIGN_INVALID,
                         "the sign is configured with %d images: call set_image with a label, and "
                         "show <image LABEL>",
                         count);
    }
    if (count == 0) {
        return sign_fail(
            failure, SIGN_INVALID,
            "making room for an image erases the sign, so first call configure{{label = "
            "\"A\", type = \"text\", size = 1000}, {label = \"p\", type = \"image\", "
            "width = %zu, height = %zu}}",
            image->width, image->height);
    }
    return true;
}

static int show_image(lua_State *L, const sign_codec *codec, const sign_image *image, int label) {
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_failure failure;
    alpha_file stored = {0};
    alpha_file text;
    if (!find_only_image(L, image, &stored, &failure) ||
        !find_file(L, label, ALPHA_TEXT, &text, &failure) ||
        !alpha_write_image(codec->settings, &stored, image, &out, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    const char name[] = {(char)stored.label, 0};
    const sign_item call = {.kind = SIGN_ITEM_IMAGE, .name = name};
    alpha_content content = {.message = {&call, &call + 1}};
    bool ok = alpha_write(codec->settings, &text, content, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int show(lua_State *L) {
    static const char *const options[] = {"slot", "file", NULL};
    const sign_codec *codec = check_device(L, 2);
    if (sign_is_failure(L, 2)) {
        return 3;
    }
    lua_settop(L, 3);
    sign_check_options(L, 3, options);
    const char *key = sign_given_key(L, 3, "slot", "file");
    int slot = sign_push_field(L, 3, key);
    int label = lua_isnil(L, slot) ? 'A' : check_label(L, slot, key, ALPHA_TEXT);
    const sign_image *image = sign_to_image(L, 2);
    if (image != NULL) {
        return show_image(L, codec, image, label);
    }
    return write_value(L, codec, 2, label, ALPHA_TEXT);
}

static int content(lua_State *L) {
    return write_value(L, check_device(L, 1), 2, NO_FILE, ALPHA_TEXT);
}

static int set_string(lua_State *L) {
    const sign_codec *codec = check_device(L, 2);
    int label = check_label(L, 2, "the label", ALPHA_STRING);
    if (sign_is_failure(L, 3)) {
        return 3;
    }
    return write_value(L, codec, 3, label, ALPHA_STRING);
}

static int set_image(lua_State *L) {
    const sign_codec *codec = check_device(L, 2);
    int label = check_label(L, 2, "the label", ALPHA_IMAGE);
    if (sign_is_failure(L, 3)) {
        return 3;
    }
    const sign_image *image = sign_check_image(L, 3);
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_failure failure;
    alpha_file file;
    if (!find_file(L, label, ALPHA_IMAGE, &file, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = alpha_write_image(codec->settings, &file, image, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static size_t check_list(lua_State *L, int index, const char *what, int most) {
    sign_check_table(L, index, what);
    size_t count = sign_lua_length(L, index);
    if (count == 0 || count > (size_t)most) {
        sign_raise(L, "%s must be a list of 1 to %d", what, most);
    }
    return count;
}

static int configure_files(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    alpha_file files[ALPHA_LABELS];
    bool is_taken[UINT8_MAX] = {[ALPHA_PRIORITY] = true};
    size_t count = check_list(L, 2, "the files", ALPHA_LABELS - 1);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 2, (int)i + 1);
        files[i] = check_file(L, lua_gettop(L));
        lua_pop(L, 1);
        if (is_taken[files[i].label]) {
            sign_raise(L, "the label \"%c\" is taken by %s file", files[i].label,
                       files[i].label == ALPHA_PRIORITY ? "the priority" : "another");
        }
        is_taken[files[i].label] = true;
    }
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    alpha_configure(codec->settings, files, count, &out);
    return sign_push_buffer(L, &out);
}

static int set_sequence(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    uint8_t labels[ALPHA_SEQUENCE_LIMIT];
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    sign_failure failure;
    size_t count = check_list(L, 2, "the labels", ALPHA_SEQUENCE_LIMIT);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 2, (int)i + 1);
        labels[i] = (uint8_t)check_label(L, lua_gettop(L), "a label", ALPHA_TEXT);
        lua_pop(L, 1);
    }
    for (size_t i = 0; i < count; i++) {
        alpha_file file;
        if (!find_file(L, labels[i], ALPHA_TEXT, &file, &failure)) {
            return sign_push_refusal(L, &failure);
        }
    }
    alpha_set_sequence(codec->settings, (sign_bytes){labels, count}, &out);
    return sign_push_buffer(L, &out);
}

static int set_window(lua_State *L) {
    const sign_codec *codec = check_device(L, 4);
    int label = check_label(L, 2, "the label", ALPHA_TEXT);
    int days = sign_check_name(L, 3, "days", alpha_days);
    int from = sign_check_integer(L, 4, "from", 0, DAY - 1);
    int to = sign_check_integer(L, 5, "to", from + 1, DAY);
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    alpha_set_window(codec->settings, label, days, from, to, &out);
    return sign_push_buffer(L, &out);
}

static int set_clock(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    sign_datetime datetime = sign_check_datetime(L, 2);
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    alpha_set_clock(codec->settings, &datetime, &out);
    return sign_push_buffer(L, &out);
}

static int set_speaker(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    alpha_set_speaker(codec->settings, sign_check_boolean(L, 2, "the speaker"), &out);
    return sign_push_buffer(L, &out);
}

static alpha_tone check_tone(lua_State *L, int index) {
    static const char *const keys[] = {"seconds", "count", "pitch", NULL};
    alpha_tone tone;
    sign_check_options(L, index, keys);
    int field = sign_push_field(L, index, "seconds");
    double tenths = lua_isnil(L, field) ? 1 : 10 * sign_check_seconds(L, field, "seconds");
    if (tenths < 1 || tenths > ALPHA_TENTHS_LIMIT) {
        sign_raise_expected(L, field, "seconds", "from 0.1 to 1.5");
    }
    tone.tenths = (int)(tenths + 0.5);
    tone.count = sign_optional_integer_field(L, index, "count", 1, ALPHA_TONES_LIMIT, 1);
    tone.pitch = sign_optional_integer_field(L, index, "pitch", 0, ALPHA_PITCH_LIMIT, USUAL_PITCH);
    return tone;
}

static int beep(lua_State *L) {
    const sign_codec *codec = check_device(L, 1);
    bool is_custom = !lua_isnoneornil(L, 2);
    alpha_tone tone = is_custom ? check_tone(L, 2) : (alpha_tone){0};
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    alpha_beep(codec->settings, is_custom ? &tone : NULL, &out);
    return sign_push_buffer(L, &out);
}

static int push_fixed(lua_State *L, void (*encode)(const alpha_settings *, sign_buffer *)) {
    uint8_t bytes[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(bytes);
    encode(check_device(L, 0)->settings, &out);
    return sign_push_buffer(L, &out);
}

static int release(lua_State *L) {
    return push_fixed(L, alpha_release);
}

static int erase(lua_State *L) {
    return push_fixed(L, alpha_erase);
}

static int reset(lua_State *L) {
    return push_fixed(L, alpha_reset);
}

static int info(lua_State *L) {
    return push_fixed(L, alpha_ask_info);
}

static int answer(lua_State *L) {
    enum { FRAMING_SIZE = 32 };
    sign_bytes command = sign_to_bytes(L, 1);
    sign_buffer out = {.capacity = command.size + FRAMING_SIZE};
    out.data = lua_newuserdata(L, out.capacity);
    alpha_answer(command, &out);
    return sign_push_buffer(L, &out);
}

static int describe_model(lua_State *L) {
    alpha_model model = check_model(L, 1);
    lua_pushfstring(L, "%c", model.type);
    lua_pushinteger(L, model.width);
    lua_pushinteger(L, model.height);
    lua_pushboolean(L, model.is_red);
    return 4;
}

static const luaL_Reg functions[] = {
    {"show", show},
    {"content", content},
    {"set_string", set_string},
    {"set_image", set_image},
    {"configure", configure_files},
    {"set_sequence", set_sequence},
    {"set_window", set_window},
    {"set_clock", set_clock},
    {"set_speaker", set_speaker},
    {"beep", beep},
    {"release", release},
    {"erase", erase},
    {"reset", reset},
    {"info", info},
    {"answer", answer},
    {"model", describe_model},
    {NULL, NULL},
};

const sign_family sign_alpha_family = {
    .name = "alpha",
    .settings_size = sizeof(alpha_settings),
    .configure = configure,
    .decode = alpha_decode,
    .functions = functions,
    .last_address = ALPHA_ADDR_LIMIT,
    .vocabulary = alpha_vocabulary,
    .dialogue = &alpha_dialogue,
};

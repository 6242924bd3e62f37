#include "binding/image.h"

#include "binding/check.h"
#include "binding/parts.h"
#include "binding/result.h"

#define IMAGE_TYPE "sign.image"

sign_image *sign_push_image(lua_State *L, size_t width, size_t height) {
    sign_image *image = lua_newuserdata(L, sizeof *image + width * height);
    image->width = width;
    image->height = height;
    memset(image->dots, '.', width * height);
    sign_lua_set_type(L, IMAGE_TYPE);
    return image;
}

const sign_image *sign_to_image(lua_State *L, int index) {
    return sign_lua_test_userdata(L, index, IMAGE_TYPE);
}

const sign_image *sign_check_image(lua_State *L, int index) {
    const sign_image *image = sign_to_image(L, index);
    if (image == NULL) {
        sign_raise_expected(L, index, "the image", "made by sign.image");
    }
    return image;
}

/* Leaves the row on the stack. */
static sign_bytes push_row(lua_State *L, size_t row) {
    lua_rawgeti(L, 1, (int)row + 1);
    if (lua_type(L, -1) != LUA_TSTRING) {
        sign_raise_expected(L, lua_gettop(L), "a row", "a string");
    }
    return sign_to_bytes(L, -1);
}

static bool check_row(size_t row, sign_bytes letters, sign_failure *failure) {
    static const char known[] = " " SIGN_IMAGE_COLORS;
    if (row == SIGN_IMAGE_HEIGHT_LIMIT) {
        return sign_fail(failure, SIGN_INVALID, "an image has %d rows at most",
                         SIGN_IMAGE_HEIGHT_LIMIT);
    }
    for (size_t column = 0; column < letters.size; column++) {
        if (column == SIGN_IMAGE_WIDTH_LIMIT) {
            return sign_fail(failure, SIGN_INVALID, "row %zu of the image is wider than %d dots",
                             row + 1, SIGN_IMAGE_WIDTH_LIMIT);
        }
        if (memchr(known, letters.data[column], sizeof known - 1) == NULL) {
            return sign_fail(failure, SIGN_INVALID,
                             "row %zu, column %zu of the image is no color: use R, G, Y, O, their "
                             "small letters, or \".\" for black",
                             row + 1, column + 1);
        }
    }
    return true;
}

static int core_image(lua_State *L) {
    sign_bytes rows[SIGN_IMAGE_HEIGHT_LIMIT];
    sign_check_table(L, 1, "the rows");
    luaL_checkstack(L, SIGN_IMAGE_HEIGHT_LIMIT + LUA_MINSTACK, NULL);
    size_t height = sign_lua_length(L, 1);
    size_t width = 0;
    for (size_t row = 0; row < height; row++) {
        sign_failure failure;
        sign_bytes letters = push_row(L, row);
        if (!check_row(row, letters, &failure)) {
            return sign_push_failure(L, &failure);
        }
        rows[row] = letters;
        width = letters.size > width ? letters.size : width;
    }
    sign_image *image = sign_push_image(L, width, height);
    for (size_t row = 0; row < height; row++) {
        for (size_t column = 0; column < rows[row].size; column++) {
            int letter = rows[row].data[column];
            image->dots[row * width + column] = (char)(letter == ' ' ? '.' : letter);
        }
    }
    return 1;
}

void sign_add_images(lua_State *L) {
    luaL_newmetatable(L, IMAGE_TYPE);
    lua_setfield(L, -2, "Image");
    lua_pushcfunction(L, core_image);
    lua_setfield(L, -2, "image");
}

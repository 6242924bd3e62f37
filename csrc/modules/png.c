/* The module `sign.png`, which lua/sign/png.meta.lua describes. */
#include "binding/compat.h"
#include "modules/png/file.h"

int luaopen_sign_png(lua_State *L);

static size_t check_side(lua_State *L, int index, int limit) {
    lua_Integer side = luaL_checkinteger(L, index);
    luaL_argcheck(L, side >= 1 && side <= limit, index, "out of range");
    return (size_t)side;
}

static int push_rows(lua_State *L, const sign_dots *dots) {
    char letters[SIGN_IMAGE_WIDTH_LIMIT];
    size_t width = dots->grid.width * dots->zoom;
    lua_newtable(L);
    for (size_t row = 0; row < dots->grid.height * dots->zoom; row++) {
        for (size_t column = 0; column < width; column++) {
            letters[column] = sign_dots_letter(dots, row, column);
        }
        lua_pushlstring(L, letters, width);
        lua_rawseti(L, -2, (int)row + 1);
    }
    return 1;
}

static int push_problem(lua_State *L, const char *problem) {
    lua_pushnil(L);
    lua_pushstring(L, problem);
    return 2;
}

static int read_rows(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    sign_size room = {check_side(L, 2, SIGN_IMAGE_WIDTH_LIMIT),
                      check_side(L, 3, SIGN_IMAGE_HEIGHT_LIMIT)};
    bool is_as_is = lua_toboolean(L, 4);
    sign_png *png = lua_newuserdata(L, sizeof *png);
    if (!sign_read_png(path, room, png)) {
        return push_problem(L, png->problem);
    }
    sign_drawing_finish(&png->drawing);
    if (is_as_is || sign_drawing_fits(&png->drawing, room)) {
        return push_rows(L, &png->drawing.dots);
    }
    const char *problem = sign_logo_finish(&png->logo, room);
    return problem == NULL ? push_rows(L, &png->logo.dots) : push_problem(L, problem);
}

int luaopen_sign_png(lua_State *L) {
    lua_pushcfunction(L, read_rows);
    return 1;
}

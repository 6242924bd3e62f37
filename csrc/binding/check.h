/* Mistakes in the user's program. Each call here returns a good value or raises, at the line of
 * the nearest caller outside the library. `what` names the value in the error; indices are
 * absolute. */
#ifndef SIGN_BINDING_CHECK_H
#define SIGN_BINDING_CHECK_H

#include "binding/compat.h"
#include "protocol/calendar.h"
#include "protocol/names.h"

#pragma GCC visibility push(hidden)

/* The format is lua_pushfstring's. */
_Noreturn void sign_raise(lua_State *L, const char *format, ...);
/* "WHAT must be EXPECTED, not VALUE". */
_Noreturn void sign_raise_expected(lua_State *L, int index, const char *what, const char *expected);

int sign_check_integer(lua_State *L, int index, const char *what, int least, int most);
double sign_check_seconds(lua_State *L, int index, const char *what);
bool sign_check_boolean(lua_State *L, int index, const char *what);
void sign_check_table(lua_State *L, int index, const char *what);
/* The value of a name in the table. */
int sign_check_name(lua_State *L, int index, const char *what, const sign_name *names);
/* Accepts a table of options with no keys but those of `known`. */
void sign_check_keys(lua_State *L, int table, int known);
/* Accepts nil, or a table with no keys but these; the list ends with NULL. */
void sign_check_options(lua_State *L, int index, const char *const *keys);

/* Pushes a field of a table that may be nil, and returns its index. */
int sign_push_field(lua_State *L, int table, const char *key);
/* Which of an option's two names the table uses: `key`, unless it has `alias`. Both raise. */
const char *sign_given_key(lua_State *L, int table, const char *key, const char *alias);
int sign_integer_field(lua_State *L, int table, const char *key, int least, int most);
int sign_optional_integer_field(lua_State *L, int table, const char *key, int least, int most,
                                int fallback);
/* False if absent. */
bool sign_flag_field(lua_State *L, int table, const char *key);
/* Reads the `hours` option. */
bool sign_twelve_hour_field(lua_State *L, int table);
/* From a table as os.date gives it. */
sign_datetime sign_check_datetime(lua_State *L, int index);

/* Adds the names to the set on top of the stack. */
void sign_add_names(lua_State *L, const sign_name *names);

#pragma GCC visibility pop
#endif

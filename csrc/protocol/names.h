/* Name tables, which serve encoders, decoders and Lua alike. A table ends with a NULL name.
 * Where several names share a value, the first is the one that decoders report. */
#ifndef SIGN_PROTOCOL_NAMES_H
#define SIGN_PROTOCOL_NAMES_H

#pragma GCC visibility push(hidden)

typedef struct {
    const char *name;
    int value; /* not negative */
} sign_name;

/* -1 if the table lacks the name, or the name is NULL. */
int sign_value_of(const sign_name *table, const char *name);

/* NULL if the table lacks the value. */
const char *sign_name_of(const sign_name *table, int value);

#pragma GCC visibility pop
#endif

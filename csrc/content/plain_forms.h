/* Plain forms of characters, where Unicode's decompositions give none. Private to this folder. */
#ifndef SIGN_CONTENT_PLAIN_FORMS_H
#define SIGN_CONTENT_PLAIN_FORMS_H

#include <stdint.h>

#pragma GCC visibility push(hidden)

/* ASCII text, or one similar character in UTF-8 to look up in turn; NULL if there is none. */
const char *sign_plain_form(int32_t code_point);

#pragma GCC visibility pop
#endif

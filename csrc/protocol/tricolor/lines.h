/* Writes a pair of lines, whose characters the sign takes in turn. Private to this folder. */
#ifndef SIGN_PROTOCOL_TRICOLOR_LINES_H
#define SIGN_PROTOCOL_TRICOLOR_LINES_H

#include "protocol/tricolor/pen.h"

#pragma GCC visibility push(hidden)

/* Interleaves two lines, each of which starts in `style`. The shorter one stands at the left
 * unless it is `centered`. */
bool tricolor_put_lines(tricolor_pen *pen, tricolor_style style, sign_message top,
                        sign_message bottom, bool centered);

#pragma GCC visibility pop
#endif

/* A badge is a disc or a tile with a mark on it. On so few dots it would be a blot. */
#ifndef SIGN_MODULES_PNG_BADGE_H
#define SIGN_MODULES_PNG_BADGE_H

#include "modules/png/ink.h"

#pragma GCC visibility push(hidden)

/* If the ink is a badge, leaves only its mark. A mark that was cut out takes the badge's ink. There
 * must be some ink, and some is left. */
void sign_remove_badge(sign_sample *sample);

#pragma GCC visibility pop
#endif

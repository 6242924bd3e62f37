#include "protocol/alpha/wire.h"

enum {
    BETABRITE_LACKS = THERMOMETER | ALPHA_3,
    SERIES_200_LACKS = THERMOMETER | ALPHA_3 | BETABRITE_EXTRAS | FLASHING_LETTERS,
    SERIES_4000_LACKS = THERMOMETER | ALPHA_3 | BETABRITE_EXTRAS | COMPRESSION,
};

const alpha_model alpha_models[] = {
    {"all", 'Z', 0, 0, 0, false},
    {"betabrite", '^', 80, 7, BETABRITE_LACKS, false},
    {"210c", 'u', 60, 7, SERIES_200_LACKS, false},
    {"220c", 'u', 0, 0, SERIES_200_LACKS, false},
    {"215c", 'f', 90, 7, SERIES_200_LACKS, false},
    {"215r", 'e', 90, 7, SERIES_200_LACKS, true},
    {"4080c", 't', 80, 16, SERIES_4000_LACKS, false},
    {"4120c", 'a', 120, 16, SERIES_4000_LACKS, false},
    {"4160c", 'b', 160, 16, SERIES_4000_LACKS, false},
    {"4200c", 'c', 200, 16, SERIES_4000_LACKS, false},
    {"4240c", 'd', 240, 16, SERIES_4000_LACKS, false},
    {"4120r", 'g', 120, 16, SERIES_4000_LACKS, true},
    {"4160r", 'h', 160, 16, SERIES_4000_LACKS, true},
    {"4200r", 'i', 200, 16, SERIES_4000_LACKS, true},
    {"4240r", 'j', 240, 16, SERIES_4000_LACKS, true},
    {NULL, 0, 0, 0, 0, false},
};

alpha_model alpha_model_of(int type) {
    const alpha_model *model = alpha_models;
    while (model->name != NULL && model->type != type) {
        model++;
    }
    return model->name != NULL ? *model : (alpha_model){.type = type};
}

bool alpha_is_type(int character) {
    return sign_is_printable(character) && character != ANSWER_TYPE && character != ERASING_TYPE &&
           character != ',';
}

static unsigned needs_of_effect(int effect) {
    switch (effect) {
    case COMPRESSED:
        return COMPRESSION;
    case 'u':
    case 'v':
        return ALPHA_3;
    case SPECIAL | 'A':
    case SPECIAL | 'B':
        return BETABRITE_EXTRAS;
    default:
        return 0;
    }
}

static unsigned needs_of(sign_item_kind kind, int code) {
    switch (kind) {
    case SIGN_ITEM_FRAME:
        return needs_of_effect(code);
    case SIGN_ITEM_FONT:
        return strchr("135689", code) == NULL ? BETABRITE_EXTRAS : 0;
    case SIGN_ITEM_FLASH:
        return FLASHING_LETTERS;
    case SIGN_ITEM_TEMPERATURE:
        return THERMOMETER;
    default:
        return 0;
    }
}

bool alpha_model_has(const alpha_model *model, sign_item_kind kind, int code) {
    return (model->lacks & needs_of(kind, code)) == 0;
}

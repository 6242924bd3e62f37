#include "modules/png/file.h"

#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <string.h>

enum { SIGNATURE_SIZE = 8 };

/* How the files begin that people take for a PNG. A "?" is any byte. */
static const struct {
    const char *start, *name;
} other_formats[] = {
    {"\xFF\xD8\xFF", "a JPEG"},
    {"GIF8", "a GIF"},
    {"BM", "a BMP"},
    {"RIFF", "a WebP"},
    {"II*", "a TIFF"},
    {"MM?*", "a TIFF"},
    {"%PDF", "a PDF"},
    {"8BPS", "a Photoshop"},
    {"????ftyp", "an AVIF or HEIC"},
    {"<svg", "an SVG"},
    {"<?xml", "an SVG or other XML"},
};

static bool refuse(sign_png *out, const char *problem, const char *detail) {
    (void)snprintf(out->problem, sizeof out->problem, "%s%s", problem, detail);
    return false;
}

static bool starts_with(const uint8_t *bytes, const char *start) {
    while (*start != '\0' && (*start == '?' || (uint8_t)*start == *bytes)) {
        start++;
        bytes++;
    }
    return *start == '\0';
}

static bool read_signature(FILE *file, sign_png *out) {
    uint8_t start[SIGNATURE_SIZE] = {0};
    size_t size = fread(start, 1, sizeof start, file);
    if (ferror(file)) {
        return refuse(out, "", strerror(errno));
    }
    if (size == 0) {
        return refuse(out, "the file is empty", "");
    }
    for (size_t i = 0; i < sizeof other_formats / sizeof *other_formats; i++) {
        if (starts_with(start, other_formats[i].start)) {
            (void)snprintf(out->problem, sizeof out->problem, "it is %s file: save it as a PNG",
                           other_formats[i].name);
            return false;
        }
    }
    return png_sig_cmp(start, 0, size) == 0 || refuse(out, "it is not a PNG file", "");
}

static void on_error(png_structp png, const char *message) {
    refuse(png_get_error_ptr(png), "the file is damaged: ", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message) {
    (void)png;
    (void)message;
}

/* Of what a file may hold beside its pixels, only transparency and gamma are read. The rest can
 * be slow to unpack. */
static sign_size read_header(png_structp png, png_infop info) {
    png_set_sig_bytes(png, SIGNATURE_SIZE);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours has the better message */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT, (png_const_bytep) "gAMA", 1);
    png_read_info(png, info);
    return (sign_size){png_get_image_width(png, info), png_get_image_height(png, info)};
}

static void ask_for_rgba(png_structp png, png_infop info) {
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, UINT8_MAX, PNG_FILLER_AFTER);
    png_set_alpha_mode(png, PNG_ALPHA_PNG, PNG_DEFAULT_sRGB);
    png_read_update_info(png, info);
}

/* The pixels from (x, y) on, at these steps. A file leaves out a pass that has none. */
static void read_pass(png_structp png, sign_png *out, int x, int y, int x_step, int y_step) {
    sign_size size = out->drawing.size;
    for (; (size_t)x < size.width && (size_t)y < size.height; y += y_step) {
        png_read_row(png, (png_bytep)out->row, NULL);
        sign_drawing_add(&out->drawing, out->row, (size_t)y, (size_t)x, (size_t)x_step);
        sign_logo_add(&out->logo, out->row, (size_t)y, (size_t)x, (size_t)x_step);
    }
}

static void read_pixels(png_structp png, png_infop info, sign_png *out) {
    if (png_get_interlace_type(png, info) == PNG_INTERLACE_NONE) {
        read_pass(png, out, 0, 0, 1, 1);
        return;
    }
    for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++) {
        read_pass(png, out, PNG_PASS_START_COL(pass), PNG_PASS_START_ROW(pass),
                  PNG_PASS_COL_OFFSET(pass), PNG_PASS_ROW_OFFSET(pass));
    }
}

static bool decode(png_structp png, png_infop info, sign_size room, sign_png *out) {
    if (setjmp(png_jmpbuf(png))) {
        return false;
    }
    sign_size size = read_header(png, info);
    if (size.width > SIGN_PNG_SIDE_LIMIT || size.height > SIGN_PNG_SIDE_LIMIT) {
        (void)snprintf(out->problem, sizeof out->problem,
                       "it is %zu by %zu pixels, and a side may have %d at most", size.width,
                       size.height, SIGN_PNG_SIDE_LIMIT);
        return false;
    }
    sign_drawing_begin(&out->drawing, size, room);
    sign_logo_begin(&out->logo, size);
    ask_for_rgba(png, info);
    read_pixels(png, info, out);
    png_read_end(png, NULL);
    return true;
}

static bool read_chunks(FILE *file, sign_size room, sign_png *out) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, out, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    bool done =
        info != NULL ? decode(png, info, room, out) : refuse(out, "libpng cannot start", "");
    png_destroy_read_struct(&png, &info, NULL);
    return done || (feof(file) && refuse(out, "the file is cut short", ""));
}

bool sign_read_png(const char *path, sign_size room, sign_png *out) {
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return refuse(out, "", strerror(errno));
    }
    bool done = read_signature(file, out) && read_chunks(file, room, out);
    (void)fclose(file);
    return done;
}

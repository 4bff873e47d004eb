#include "core/picture/png.h"
#include "r_util.h"

/* The `palette` and the `rows` of a picture whose `pixels` are raw bytes. */
static SEXP r_png_rows(SEXP pixels, SEXP width, SEXP height) {
  const av_picture picture = {RAW(pixels), Rf_asInteger(width), Rf_asInteger(height)};
  if (picture.width < 1 || picture.height < 1 ||
      3.0 * picture.width * picture.height != Rf_length(pixels)) {
    Rf_error("The pixels do not fill the picture.");
  }
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"palette", "rows", ""}));
  SEXP palette = r_new_element(result, 0, RAWSXP, (R_xlen_t)3 * AV_PALETTE_SIZE);
  SEXP rows = r_new_element(result, 1, RAWSXP, ((R_xlen_t)picture.width + 1) * picture.height);
  r_check_status(av_png_rows(&picture, (uint8_t(*)[3])RAW(palette), RAW(rows)));
  UNPROTECT(1);
  return result;
}

static SEXP r_png_checksum(SEXP bytes) {
  return Rf_ScalarReal(av_png_checksum(RAW(bytes), (size_t)Rf_xlength(bytes)));
}

static SEXP r_zlib_checksum(SEXP bytes) {
  return Rf_ScalarReal(av_zlib_checksum(RAW(bytes), (size_t)Rf_xlength(bytes)));
}

const R_CallMethodDef r_png_routines[] = {R_ROUTINE(png_rows, 3),
                                          R_ROUTINE(png_checksum, 1),
                                          R_ROUTINE(zlib_checksum, 1),
                                          {NULL, NULL, 0}};

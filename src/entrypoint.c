// R calls this on loading; forwarding to Rust also keeps the linker from dropping the library.
void R_init_bayescenv_extendr(void *dll);
// Keeps a caught panic from printing to the console, unless EXTENDR_BACKTRACE is 1.
void register_extendr_panic_hook(void);

void R_init_bayescenv(void *dll) {
    register_extendr_panic_hook();
    R_init_bayescenv_extendr(dll);
}

// R calls this on loading; forwarding to Rust also keeps the linker from dropping the library.
void R_init_bayescenv_extendr(void *dll);

void R_init_bayescenv(void *dll) {
    R_init_bayescenv_extendr(dll);
}
